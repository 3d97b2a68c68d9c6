use core::time::Duration;

use modbus_wire::{Exception, Reply};

use crate::{Buffer, Call, Cause, Counters, Error, Outcome, SendTransport, Transport};

const FIRST_PAUSE: Duration = Duration::from_millis(20);

/// The pause stops growing at 32 times the first.
const MAX_DOUBLINGS: u32 = 5;

/// A transport that tries a failed call again, where that is safe and may help.
///
/// | | |
/// | --- | --- |
/// | Safe | The call [is repeatable](Call::is_repeatable), or was surely [not sent](Outcome::NotSent). A write whose outcome is unknown is never repeated. |
/// | May help | A time-out, a damaged frame, a failed link, a reply that does not fit the request, or a gateway that cannot reach the unit. |
///
/// A device's own refusal is final. "Busy" is left to [`Client`](crate::Client), which asks again
/// with or without this wrapper.
///
/// Put it outside a sharing handle, so that other callers get their turn between the attempts.
///
/// ```
/// use modbus_core_traits::{Client, Retry, UnitId, Wait};
/// # use keiki_sim::{Fault, Faults, SerialLine};
/// # let meter = |_: &[u8]| Some(keiki_sim::Answer::new([0x04, 0x02, 0x00, 0x2A]));
/// # let faults = Faults::new(7);
/// # let link = SerialLine::new(keiki_sim::Bus::new().with(UnitId::new(1)?, meter)).with_faults(&faults).link();
///
/// let mut client = Client::new(Retry::new(link, 2), UnitId::new(1)?);
/// faults.once(Fault::BitFlip); // The simulated line damages the first reply.
///
/// let mut word = [0];
/// client.read_input(0, &mut word).wait()?;
/// assert_eq!(word, [42]);
/// assert_eq!(client.transport_mut().get_ref().counters().crc_errors, 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Retry<T> {
    transport: T,
    policy: Policy,
}

impl<T> Retry<T> {
    /// Makes up to `retries` more attempts after the first.
    pub const fn new(transport: T, retries: u8) -> Self {
        Self { transport, policy: Policy { retries, pause: FIRST_PAUSE } }
    }

    /// Sets the pause before the first retry, which is 20 ms at first. It doubles for each further
    /// one, up to 32 times its length.
    #[must_use]
    pub const fn with_pause(mut self, pause: Duration) -> Self {
        self.policy.pause = pause;
        self
    }

    /// The transport inside.
    pub const fn get_ref(&self) -> &T {
        &self.transport
    }

    /// The transport inside.
    pub const fn get_mut(&mut self) -> &mut T {
        &mut self.transport
    }

    /// Gives the transport back.
    pub fn into_inner(self) -> T {
        self.transport
    }
}

impl<T: Transport> Transport for Retry<T> {
    async fn exchange(&mut self, call: &Call<'_>, reply: &mut Buffer) -> Result<usize, Error> {
        let mut attempts = Attempts::new(self.policy, call);
        loop {
            let result = self.transport.exchange(&attempts.call, reply).await;
            if let Some(last) = attempts.settle(result, reply) {
                return last;
            }
        }
    }

    fn release(&mut self) {
        self.transport.release();
    }

    fn link_tally(&self) -> Counters {
        self.transport.link_tally()
    }

    fn makes_up(&self, call: &Call<'_>) -> bool {
        self.transport.makes_up(call)
    }
}

impl<T: SendTransport> SendTransport for Retry<T> {
    async fn exchange_send(&mut self, call: &Call<'_>, reply: &mut Buffer) -> Result<usize, Error> {
        let mut attempts = Attempts::new(self.policy, call);
        loop {
            let result = self.transport.exchange_send(&attempts.call, reply).await;
            if let Some(last) = attempts.settle(result, reply) {
                return last;
            }
        }
    }

    fn link_counters(&self) -> Option<Counters> {
        self.transport.link_counters()
    }
}

#[derive(Clone, Copy, Debug)]
struct Policy {
    retries: u8,
    pause: Duration,
}

/// One call's way through its attempts.
struct Attempts<'a> {
    policy: Policy,
    call: Call<'a>,
    retried: u8,
    /// The last failure after which the device may have acted.
    in_doubt: Option<Error>,
}

impl<'a> Attempts<'a> {
    fn new(policy: Policy, call: &Call<'a>) -> Self {
        Self { policy, call: call.with_retry(policy.retries > 0), retried: 0, in_doubt: None }
    }

    /// Returns the call's result, or `None` after readying the next attempt.
    fn settle(
        &mut self,
        result: Result<usize, Error>,
        reply: &Buffer,
    ) -> Option<Result<usize, Error>> {
        let fault = result.map_or_else(Some, |len| self.fault_in(reply.get(..len)?));
        let Some(fault) = fault.filter(|fault| may_pass(fault.cause())) else {
            return Some(result);
        };
        let not_sent = fault.outcome() == Outcome::NotSent;
        if !not_sent {
            self.in_doubt = Some(fault);
        }
        if self.retried == self.policy.retries || !(not_sent || self.call.is_repeatable()) {
            // "Not sent" would be untrue of the call if an earlier attempt went out.
            return Some(self.in_doubt.filter(|_| not_sent).map_or(result, Err));
        }
        #[cfg(feature = "tracing")]
        crate::events::repeated(&self.call, fault);
        let pause = self.policy.pause.saturating_mul(1 << MAX_DOUBLINGS.min(self.retried.into()));
        self.retried += 1;
        let has_retry = self.retried < self.policy.retries;
        self.call = self.call.with_gap(self.call.gap().max(pause)).with_retry(has_retry);
        None
    }

    fn fault_in(&self, pdu: &[u8]) -> Option<Error> {
        match Reply::decode_for(self.call.request(), pdu) {
            Ok(Reply::Exception { exception, .. }) => {
                Some(Error::from_exception(&self.call, exception))
            }
            // An empty reply is how a transport reports a call that has none.
            Err(error) if !pdu.is_empty() => {
                Some(Error::unknown(&self.call, Cause::BadReply(error)))
            }
            _ => None,
        }
    }
}

/// Whether the same request can fare better a moment later.
fn may_pass(cause: Cause) -> bool {
    matches!(
        cause,
        Cause::Timeout(_)
            | Cause::Crc
            | Cause::CutShort
            | Cause::Noise
            | Cause::NoEcho
            | Cause::BadReply(_)
            | Cause::Link(_)
            | Cause::Exception(Exception::GatewayPathUnavailable | Exception::GatewayTargetSilent)
    )
}
