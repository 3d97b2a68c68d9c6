//! Finding out whether a unit is there, and which model it is.

mod candidate;
mod transcript;

use std::string::{String, ToString};
use std::vec::Vec;

use modbus_core_traits::wire::{Diagnostic, MAX_PDU, Request, Words};
use modbus_core_traits::{Cause, Client, Exception, Outcome, Retry};

pub use self::candidate::Candidate;
use modbus_core_traits::{self as bus, Fence, Transport, UnitId};

use self::transcript::Transcript;
use super::error::ChangeError;
use crate::declaration::{DeviceOption, Map, Options};
use crate::device::Identity;
use crate::value::Text;

/// Looks for units and names their models. It never writes.
///
/// ```
/// use keiki_registers::named::{Candidate, Presence, Scanner};
/// use keiki_registers::{UnitId, Wait};
/// use watanabe_wms::{Pe1n, Wld};
/// # let mut bus = keiki_sim::Twin::<Pe1n>::new();
///
/// let scanner = Scanner::new([Candidate::of::<Wld>(), Candidate::of::<Pe1n>()]);
/// let Presence::Answers(found) = scanner.examine(&mut bus, UnitId::new(3)?).wait()? else {
///     panic!("unit 3 is silent");
/// };
/// assert_eq!(found.model().map(|map| map.name()), Some("wms-pe1n"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// No one request is answered by every model, so each different [`Fence`] of the candidates is tried,
/// and an absent unit costs one time-out for each. Give it a transport with a short time-out and
/// without [`Retry`].
#[derive(Clone, Debug)]
#[must_use]
pub struct Scanner {
    candidates: Vec<Candidate>,
    knocks: Vec<Fence>,
    retries: u8,
}

/// What is at one address.
#[derive(Clone, Debug)]
pub enum Presence {
    /// Nothing answers, or a gateway says that nothing does.
    Absent,
    /// Only damaged replies come, or too many, as when two units share the address or the parity is
    /// wrong.
    Garbled(bus::Error),
    /// A unit answers, if only with exceptions.
    Answers(Found),
}

/// What is known of a unit that answers.
#[derive(Clone, Debug, Default)]
pub struct Found {
    model: Option<&'static Map>,
    options: Options,
    probe_failure: Option<String>,
    possible: Vec<&'static Map>,
    name: Option<Text>,
}

impl Found {
    fn sure(map: &'static Map, probed: Option<Result<Options, ChangeError>>) -> Self {
        let found = Self { model: Some(map), ..Self::default() };
        match probed {
            None => found,
            Some(Err(error)) => Self { probe_failure: Some(error.to_string()), ..found },
            Some(Ok(options)) => {
                let open = map.options().iter().filter(|option| options.choice(option).is_none());
                let open: Vec<_> = open.map(DeviceOption::name).collect();
                let failure = || std::format!("its answers leave {} open", open.join(" and "));
                Self { options, probe_failure: (!open.is_empty()).then(failure), ..found }
            }
        }
    }

    /// The model, if exactly one candidate is sure.
    pub const fn model(&self) -> Option<&'static Map> {
        self.model
    }

    /// What the model's [probe](super::Commission::probe) found.
    pub const fn options(&self) -> Options {
        self.options
    }

    /// Why the model's probe could not settle every option.
    pub fn probe_failure(&self) -> Option<&str> {
        self.probe_failure.as_deref()
    }

    /// The models that a unit which is not recognised could be.
    pub fn possible(&self) -> &[&'static Map] {
        &self.possible
    }

    /// What a unit that is not recognised has where a candidate keeps its model string.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }
}

impl Scanner {
    /// A scanner that knows these models.
    pub fn new(candidates: impl IntoIterator<Item = Candidate>) -> Self {
        let candidates: Vec<_> = candidates.into_iter().collect();
        let mut knocks = std::vec![Fence::Echo];
        for fence in candidates.iter().map(|candidate| candidate.map().fence()) {
            if !knocks.iter().any(|&knock| request_of(knock) == request_of(fence)) {
                knocks.push(fence);
            }
        }
        Self { candidates, knocks, retries: 1 }
    }

    /// Sets how often a request is repeated once there is a sign of a unit. It is 1 at first.
    pub fn with_retries(self, retries: u8) -> Self {
        Self { retries, ..self }
    }

    /// Examines one address. It fails only if the link itself does, so that going on is of no use.
    pub async fn examine<T: Transport>(
        &self,
        transport: &mut T,
        unit: UnitId,
    ) -> Result<Presence, bus::Error> {
        let fence = match self.knock(self.client(&mut *transport, unit)).await? {
            Ok(fence) => fence,
            Err(damage) => return Ok(damage.map_or(Presence::Absent, Presence::Garbled)),
        };
        // Another model's fence might never be answered, which would shut the unit out.
        let mut client = self.client(Retry::new(transport, self.retries), unit);
        client.set_fence(fence);
        match self.recognise(&mut Transcript::new(client)).await {
            Err(error) if Sign::of(error) == Sign::Strays => Ok(Presence::Garbled(error)),
            found => found.map(Presence::Answers),
        }
    }

    fn client<T>(&self, transport: T, unit: UnitId) -> Client<T> {
        let mut client = Client::new(transport, unit);
        client.set_first_fence(true);
        let gaps = self.candidates.iter().map(|candidate| candidate.map().gap);
        client.set_gap(gaps.max().unwrap_or_default());
        client
    }

    /// Finds a fence that the unit answers, or else the damage to whatever came.
    async fn knock<T: Transport>(
        &self,
        mut client: Client<T>,
    ) -> Result<Result<Fence, Option<bus::Error>>, bus::Error> {
        let (mut refused, mut damage, mut buffer) = (None, None, [0; MAX_PDU]);
        for &fence in &self.knocks {
            client.set_fence(fence);
            for _ in 0..=self.retries {
                let call = client.prepare(request_of(fence));
                let mut result = client.call(call, &mut buffer).await.map(drop);
                // A second unit's echo looks like the adapter's, until the link has probed for that.
                if result.is_err_and(|error| error.cause() == Cause::OwnEcho) {
                    result = client.call(call, &mut buffer).await.map(drop);
                }
                let Err(error) = result else { return Ok(Ok(fence)) };
                match Sign::of(error) {
                    Sign::LinkDown => return Err(error),
                    Sign::Strays => return Ok(Err(Some(error))),
                    Sign::Damage => {
                        damage = Some(error);
                        continue;
                    }
                    Sign::Refusal if fence == Fence::Echo => return Ok(Ok(fence)),
                    // A refused read is a poor fence, since any read's refusal looks the same.
                    Sign::Refusal => refused = refused.or(Some(fence)),
                    Sign::Silence => {}
                }
                break;
            }
        }
        Ok(refused.ok_or(damage))
    }

    async fn recognise<T: Transport>(
        &self,
        transcript: &mut Transcript<T>,
    ) -> Result<Found, bus::Error> {
        let mut found = Found::default();
        for has_name in [true, false] {
            let mut sure = Vec::new();
            for candidate in
                self.candidates.iter().filter(|it| it.map().has_model_string() == has_name)
            {
                match candidate.identify(transcript).await? {
                    Identity::Confirmed => sure.push(candidate),
                    Identity::Possible => found.possible.push(candidate.map()),
                    Identity::Other(name) => {
                        found.name = found.name.or(name.filter(|name| !name.is_empty()));
                    }
                }
            }
            if let [only] = sure[..] {
                return Ok(Found::sure(only.map(), only.probe(transcript).await?));
            }
            if !sure.is_empty() {
                found.possible = sure.into_iter().map(Candidate::map).collect();
                break;
            }
        }
        Ok(found)
    }
}

fn request_of(fence: Fence) -> Request<'static> {
    match fence {
        Fence::Read { table, start, .. } => Request::Read { table, start, count: 1 },
        Fence::EchoOrRead { table, start, count } => Request::Read { table, start, count },
        _ => Request::Diagnostic {
            sub_function: Diagnostic::Echo,
            data: Words::from_bytes(&[0x55, 0xAA]).unwrap_or_default(),
        },
    }
}

/// What a failed exchange says about the unit.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Sign {
    Silence,
    Damage,
    Refusal,
    Strays,
    LinkDown,
}

impl Sign {
    fn of(error: bus::Error) -> Self {
        use Exception::{GatewayPathUnavailable, GatewayTargetSilent};
        match error.cause() {
            Cause::Timeout(_) | Cause::Exception(GatewayPathUnavailable | GatewayTargetSilent) => {
                Self::Silence
            }
            // Some peers hang up on what they cannot serve. A dead link fails the next call unsent.
            Cause::Link(_) if error.outcome() == Outcome::Unknown => Self::Silence,
            Cause::Exception(_) => Self::Refusal,
            Cause::Crc | Cause::CutShort | Cause::Noise | Cause::BadReply(_) => Self::Damage,
            Cause::Strays => Self::Strays,
            _ => Self::LinkDown,
        }
    }
}
