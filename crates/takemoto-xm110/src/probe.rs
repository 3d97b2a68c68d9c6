//! Finding a meter's variant, by ruling out each one under which its registers make no sense.

mod window;

use core::fmt;
use core::ops::RangeInclusive;

use keiki_registers::{Device, Error, Model, OptionValue, Options, Transport, UnitId, bus};

use self::window::{Window, is_refusal};
use crate::codec::exponent;
use crate::driver::Xm;
use crate::model::Xm110;
use crate::variant::{AddressBase, ByteOrder, Variant, WordOrder};

/// Only a meter whose addresses are one less has this one, for its current scale.
const BEFORE_FIRST: u16 = 3999;

/// Only a meter whose addresses are as listed has this one, a spare.
const LAST: u16 = 4162;

/// 45 to 65 Hz.
const MAINS: RangeInclusive<u16> = 450..=650;

/// What a [probe](Xm::probe) found: the variants that fit a meter's answers. There is at least one.
///
/// Each setting is `None` if the answers leave it open. A probe never guesses.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[must_use]
pub struct Probe {
    fitting: [Option<Variant>; Variant::ALL.len()],
    saw_mains: bool,
}

impl Xm {
    /// A driver for the meter at `unit`, with the settings that a probe finds. It guesses none: see
    /// [`Xm::settle`]. Pass `&mut transport` to use the transport again afterwards.
    ///
    /// ```
    /// # use takemoto_xm110::*;
    /// # let bus = sim::Twin::<Xm110>::with_options(Options::NONE.with(WordOrder::LowFirst));
    /// let mut meter = Xm::probed(bus, UnitId::new(1)?).wait()?;
    /// assert_eq!(meter.variant().word_order(), WordOrder::LowFirst);
    /// assert_eq!(meter.read(Energy(Direction::Imported)).wait()?.to_string(), "12345600 Wh");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub async fn probed<T: Transport>(transport: T, unit: UnitId) -> Result<Xm<T>, Error> {
        let mut meter = Self::new(transport, unit);
        meter.settle().await.map(|_| meter)
    }
}

impl<T: Transport> Xm<T> {
    /// Probes the meter, and takes what it finds for each setting that is not known yet.
    ///
    /// While a setting stays open, a value that depends on it is an error that names it, and the others
    /// are read. A new meter's first few counts of energy are such a value, so call this again then.
    ///
    /// ```
    /// # use takemoto_xm110::*;
    /// # let twin = sim::Twin::<Xm110>::new();
    /// # twin.set_words(bus::Table::Input, 4024, &[0; 12]);
    /// // A new meter has no energy to show the word order.
    /// let mut meter = Xm::new(twin.clone(), UnitId::new(1)?);
    /// assert_eq!(meter.settle().wait()?.word_order(), None);
    ///
    /// twin.set(Energy(Direction::Imported), units::WattHours::new(1600));
    /// assert_eq!(meter.settle().wait()?.word_order(), Some(WordOrder::HighFirst));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub async fn settle(&mut self) -> Result<Probe, Error> {
        let probe = self.probe().await?;
        self.device.set_options(self.device.options().with_probed(probe.options()));
        Ok(probe)
    }

    /// Works out the byte order, word order and address base, whatever has been stated so far. It takes
    /// at most three reads, unless the unit needs them in pieces, and it changes no setting.
    ///
    /// It fails with [`Error::WrongModel`] if the unit lacks the registers, or no variant fits them.
    ///
    /// ```
    /// # use takemoto_xm110::*;
    /// # let bus = sim::Twin::<Xm110>::with_options(Options::NONE.with(WordOrder::LowFirst));
    /// let mut meter = Xm::new(bus, UnitId::new(1)?);
    /// let found = meter.probe().wait()?.variant()?;
    /// assert_eq!(found, Variant::new(ByteOrder::HighFirst, WordOrder::LowFirst, AddressBase::AsListed));
    /// meter.set_variant(found);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub async fn probe(&mut self) -> Result<Probe, Error> {
        Probe::run(&mut self.device).await
    }
}

impl Probe {
    /// The meter's variant, if only one fits.
    pub fn variant(self) -> Result<Variant, Undecided> {
        self.agreed(|variant| variant).ok_or(Undecided(self))
    }

    /// The byte order. It shows in the frequency, in large energies, and in scales other than 0 and -1.
    pub fn byte_order(self) -> Option<ByteOrder> {
        self.agreed(Variant::byte_order)
    }

    /// The word order. It shows in most energies of 16 counts or more.
    pub fn word_order(self) -> Option<WordOrder> {
        self.agreed(Variant::word_order)
    }

    /// The address base. It shows in a live meter's values, and in which addresses a meter refuses.
    pub fn address_base(self) -> Option<AddressBase> {
        self.agreed(Variant::address_base)
    }

    /// The variants that fit.
    pub fn candidates(self) -> impl Iterator<Item = Variant> {
        self.fitting.into_iter().flatten()
    }

    /// The settings that are sure, with the others not stated.
    pub fn options(self) -> Options {
        fn with(options: Options, value: Option<impl OptionValue>) -> Options {
            value.map_or(options, |value| options.with(value))
        }
        with(with(with(Options::NONE, self.byte_order()), self.word_order()), self.address_base())
    }

    pub(crate) const fn saw_mains(self) -> bool {
        self.saw_mains
    }

    pub(crate) async fn run<T: Transport>(device: &mut Device<Xm110, T>) -> Result<Self, Error> {
        let mut device = device.hold();
        let another_model =
            Error::WrongModel { unit: device.unit(), expected: Xm110::MAP.name(), found: None };
        let window = Window::read(&mut device).await?.ok_or(another_model)?;

        let mut probe = Self { fitting: Variant::ALL.map(Some), saw_mains: false };
        probe.retain(|variant| window.is_in_range(variant));
        probe.try_the_ends(device.client()).await?;

        // The manual allows any frequency, so it counts only where some variant shows the mains. A dead
        // line shows 0, and its neighbour may be what looks like the mains, so 0 rules nothing out.
        let shows_mains = |variant| MAINS.contains(&window.frequency(variant));
        probe.saw_mains = probe.candidates().any(shows_mains);
        if probe.saw_mains {
            probe.retain(|variant| shows_mains(variant) || window.frequency(variant) == 0);
        }

        probe.candidates().next().map(|_| probe).ok_or(another_model)
    }

    /// Reads the addresses that only one base has, while there is something to learn from them.
    async fn try_the_ends<T: Transport>(
        &mut self,
        client: &mut bus::Client<T>,
    ) -> Result<(), Error> {
        let is_as_listed = |variant: Variant| variant.address_base() == AddressBase::AsListed;
        if self.candidates().all(is_as_listed) {
            return Ok(());
        }
        match knock(client, BEFORE_FIRST).await? {
            Knock::Refused => self.retain(is_as_listed),
            Knock::Unanswered => {}
            Knock::Answered(scale) => {
                self.retain(|variant| {
                    is_as_listed(variant) || exponent(variant.dialect().word(scale)).is_ok()
                });
                // A meter that answers any address at all proves nothing by answering that one.
                if self.address_base().is_none() && knock(client, LAST).await? == Knock::Refused {
                    self.retain(|variant| !is_as_listed(variant));
                }
            }
        }
        Ok(())
    }

    fn retain(&mut self, fits: impl Fn(Variant) -> bool) {
        self.fitting = self.fitting.map(|variant| variant.filter(|&variant| fits(variant)));
    }

    fn agreed<S: Copy + PartialEq>(self, setting: fn(Variant) -> S) -> Option<S> {
        let mut settings = self.candidates().map(setting);
        settings.next().filter(|&first| settings.all(|other| other == first))
    }
}

/// `byte-order=high-first, word-order unknown, address-base=as-listed`.
impl fmt::Display for Probe {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut comma = "";
        Xm110::MAP.options().iter().try_for_each(|option| {
            write!(f, "{}{}", core::mem::replace(&mut comma, ", "), option.name())?;
            match self.options().choice(option) {
                Some(choice) => write!(f, "={}", choice.name()),
                None => f.write_str(" unknown"),
            }
        })
    }
}

/// More than one variant fits a meter's answers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, thiserror::Error)]
#[error(
    "cannot tell every setting ({0}); probe again once the meter has voltage and has counted some \
     energy, or compare a reading with its display"
)]
pub struct Undecided(Probe);

impl Undecided {
    /// What could be told.
    pub const fn probe(self) -> Probe {
        self.0
    }
}

/// What came of reading an address that the meter may not have.
#[derive(PartialEq)]
enum Knock {
    Answered(u16),
    Refused,
    /// The manual lists no exceptions, so this may be a refusal. It may as well be a lost frame.
    Unanswered,
}

async fn knock<T: Transport>(client: &mut bus::Client<T>, address: u16) -> Result<Knock, Error> {
    let mut word = [0];
    match client.read_input(address, &mut word).await {
        Ok(()) => Ok(Knock::Answered(word[0])),
        Err(error) if is_refusal(error) => Ok(Knock::Refused),
        Err(error) if error.is_timeout() => Ok(Knock::Unanswered),
        Err(error) => Err(error.into()),
    }
}
