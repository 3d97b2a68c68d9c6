//! The status word that goes with each float. Manual BA01388R, section 2.6.14.

use core::fmt;

use keiki_registers::codec::{Codec, Context, Format};
use keiki_registers::units::{show, show_text};
use keiki_registers::{FlagSet, Listed, Reading, Reason, Sample, Value, ValueError};

const GOOD: u8 = 0x80;
const UNCERTAIN: u8 = 0x40;
const INVALID: u8 = 0x04;
/// The bits of a good or uncertain code that tell of limits.
const LIMIT_BITS: u8 = 0x03;

/// The codes that come with no value.
pub(crate) const FAULTS: [(u8, Reason); 7] = [
    (0x01, Reason::OpenWire),
    (0x02, Reason::OverRange),
    (0x03, Reason::UnderRange),
    (INVALID, Reason::Invalid),
    (0x06, Reason::ErrorValue),
    (0x07, Reason::SensorError),
    (0x08, Reason::NotMeasured),
];

bitflags::bitflags! {
    /// The limits that a channel is violating.
    #[doc(alias = "リミット値超過")]
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
    #[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
    pub struct Violations: u16 {
        /// A lower limit, or a falling gradient. With `UPPER_LIMIT`, it can also mean a band.
        const LOWER_LIMIT = 1 << 0;
        /// An upper limit, or a rising gradient. With `LOWER_LIMIT`, it can also mean a band.
        const UPPER_LIMIT = 1 << 1;
        /// The first of the limits assigned to this channel, whatever its number.
        const ASSIGNED_1 = 1 << 8;
        /// The second.
        const ASSIGNED_2 = 1 << 9;
        /// The third.
        const ASSIGNED_3 = 1 << 10;
        /// The fourth.
        const ASSIGNED_4 = 1 << 11;
        /// The fifth.
        const ASSIGNED_5 = 1 << 12;
        /// The sixth.
        const ASSIGNED_6 = 1 << 13;
        /// The seventh.
        const ASSIGNED_7 = 1 << 14;
        /// The eighth.
        const ASSIGNED_8 = 1 << 15;
    }
}

bitflags::bitflags! {
    /// A status word whose meaning is unknown, shown as numbered bits.
    struct UnlistedBits: u16 {}
}

/// What the recorder says of a value: good, uncertain or invalid, and which limits it violates.
#[doc(alias = "浮動小数点数のステータス")]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Status(pub(crate) u16);

impl Status {
    /// The status to write with `reading`. The recorder takes any code below 40H as invalid.
    pub(crate) fn of<V>(reading: &Reading<V>) -> Self {
        let code = match reading {
            Reading::Ok(_) => GOOD,
            Reading::Uncertain(_) => UNCERTAIN,
            Reading::Invalid(reason) => {
                FAULTS.iter().find(|(_, fault)| fault == reason).map_or(INVALID, |(code, _)| *code)
            }
        };
        Self(code.into())
    }

    /// The code in the word's low byte, listed or not.
    pub const fn code(self) -> u8 {
        self.0 as u8
    }

    /// `value` as this status qualifies it. With `()`, just the status.
    pub fn reading<V>(self, value: V) -> Reading<V> {
        match self.code() & !LIMIT_BITS {
            GOOD => Reading::Ok(value),
            UNCERTAIN => Reading::Uncertain(value),
            _ => {
                let fault = FAULTS.iter().find(|(code, _)| *code == self.code());
                Reading::Invalid(fault.map_or(Reason::UnlistedStatus, |(_, reason)| *reason))
            }
        }
    }

    /// The limits that the channel is violating.
    pub fn violations(self) -> Violations {
        let all = Violations::from_bits_truncate(self.0);
        match self.reading(()) {
            // There the low bits are part of the fault's code.
            Reading::Invalid(_) => all - Violations::LOWER_LIMIT - Violations::UPPER_LIMIT,
            _ => all,
        }
    }

    pub(crate) fn is_listed(self) -> bool {
        self.reading(()) != Reading::Invalid(Reason::UnlistedStatus)
    }

    /// The violations, or the whole word if its code is not listed.
    pub(crate) fn flags(self) -> FlagSet {
        if self.is_listed() {
            FlagSet::new(self.violations())
        } else {
            FlagSet::new(UnlistedBits::from_bits_retain(self.0))
        }
    }
}

/// `ok`, `uncertain`, the reason, or an unlisted code.
impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.reading(()).value() {
            Ok(()) => show_text(f, "ok"),
            Err(reason) if self.is_listed() => reason.fmt(f),
            Err(reason) => show(f, &format_args!("{reason} {:02X}H", self.code()), ""),
        }
    }
}

/// A status word with no value beside it.
#[derive(Clone, Copy, Debug)]
pub struct StatusWord;

impl StatusWord {
    pub(crate) const NEW: Self = Self;

    const CHOICES: [Listed; 2 + FAULTS.len()] = {
        let mut choices = [Listed::new("ok", GOOD as u16); 2 + FAULTS.len()];
        choices[1] = Listed::new(Reason::Uncertain.name(), UNCERTAIN as u16);
        let mut index = 0;
        while index < FAULTS.len() {
            choices[2 + index] = Listed::new(FAULTS[index].1.name(), FAULTS[index].0 as u16);
            index += 1;
        }
        choices
    };
}

impl Codec for StatusWord {
    type Raw = [u16; 1];
    type Value = Status;

    fn decode(&self, [word]: [u16; 1], _: Context) -> Result<Status, ValueError> {
        Ok(Status(word))
    }

    fn show(&self, status: Status) -> Sample {
        let name = status.reading(()).status();
        let choice = Self::CHOICES.into_iter().find(|choice| choice.name() == name);
        Sample::new(choice.map_or(Value::Unlisted(status.code().into()), Value::Choice))
            .with_flags(FlagSet::new(status.violations()))
    }

    fn format(&self) -> Format {
        Format::default().with_choices(&Self::CHOICES)
    }
}
