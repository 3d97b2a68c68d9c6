//! What a codec is. The codecs themselves are in [`crate::codec`].

use core::fmt;

use super::entry::Entry;
use super::options::Options;
use crate::value::{Decimal, FlagSet, Listed, Sample, ValueError};

/// Decodes a point's registers.
///
/// # A codec of one's own
///
/// This one is for a register of four decimal digits, a nibble each. [`Encode`] makes it writable,
/// and the constant `NEW` lets a [`registers!`](crate::registers) row name it.
///
/// ```
/// use keiki_registers::codec::{Codec, Context, Encode, Format};
/// use keiki_registers::*;
///
/// #[derive(Clone, Copy, Debug)]
/// pub struct Bcd;
///
/// impl Bcd {
///     pub const NEW: Self = Self;
/// }
///
/// impl Codec for Bcd {
///     type Raw = [u16; 1];
///     type Value = u16;
///
///     fn decode(&self, [word]: [u16; 1], _: Context) -> Result<u16, ValueError> {
///         [12, 8, 4, 0].into_iter().try_fold(0, |number, shift| match word >> shift & 0xF {
///             digit @ 0..=9 => Ok(10 * number + digit),
///             _ => Err(ValueError::Unlisted(word)),
///         })
///     }
///
///     fn show(&self, number: u16) -> Sample {
///         Sample::new(Value::Number(number.into()))
///     }
///
///     fn format(&self) -> Format {
///         Format::default()
///     }
/// }
///
/// impl Encode for Bcd {
///     type Input = u16;
///
///     fn encode(&self, number: u16, _: Context) -> Result<[u16; 1], ValueError> {
///         if number > 9999 {
///             return Err(ValueError::Other("it has more than four digits"));
///         }
///         Ok([[1000, 100, 10, 1].into_iter().fold(0, |word, place| word << 4 | number / place % 10)])
///     }
///
///     fn parse(&self, text: &str) -> Result<u16, ValueError> {
///         text.parse().map_err(|_| ValueError::NotANumber)
///     }
/// }
///
/// registers! {
///     fn rows for Timer;
///
///     /// The year of the calendar.
///     Year "year" Holding 0x0000 [rw] Setting: Bcd {};
/// }
/// # #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
/// # pub struct Timer;
/// # impl Model for Timer {
/// #     const MAP: &'static Map = {
/// #         use bus::wire::Function::{ReadHoldingRegisters, WriteRegister};
/// #         &Map::new("timer", "A made-up timer", &[ReadHoldingRegisters, WriteRegister], &[rows()])
/// #     };
/// #     async fn identify<T: Transport>(_: &mut Device<Self, T>) -> Result<Identity, Error> {
/// #         Ok(Identity::Possible)
/// #     }
/// # }
/// # impl keiki_sim::Simulate for Timer {
/// #     type State = ();
/// #     fn power_on(_: &mut keiki_sim::Memory<Self>) {}
/// # }
///
/// let twin = keiki_sim::Twin::<Timer>::new();
/// let mut timer = Device::<Timer, _>::new(twin.clone(), UnitId::new(1)?);
/// timer.write(Year, 2026).wait()?;
/// assert_eq!(twin.words(Table::Holding, 0x0000, 1), [0x2026]);
/// assert_eq!(timer.read(Year).wait()?, 2026);
///
/// let error = timer.write(Year, 10_000).wait().unwrap_err();
/// assert_eq!(error.to_string(), "cannot write year: it has more than four digits");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub trait Codec: Sync + 'static {
    /// The registers: `[u16; N]`. A coil or discrete input is one register that holds 0 or 1.
    type Raw: Raw;
    /// What reading the point gives.
    type Value;

    /// The value of `raw`. It never panics, whatever the registers hold.
    fn decode(&self, raw: Self::Raw, context: Context) -> Result<Self::Value, ValueError>;

    /// The value without its type.
    fn show(&self, value: Self::Value) -> Sample;

    /// What a list of registers says about the value.
    fn format(&self) -> Format;

    /// Both [`Codec::decode`] and [`Codec::show`], for a codec that can show more than its type holds.
    #[doc(hidden)]
    fn decode_untyped(&self, raw: Self::Raw, context: Context) -> Result<Sample, ValueError> {
        self.decode(raw, context).map(|value| self.show(value))
    }
}

/// Encodes a value, for a write or for a simulated device to hold.
///
/// [`Codec`] has an example.
pub trait Encode: Codec {
    /// What writing the point takes.
    type Input;

    /// The registers for `input`, if it fits exactly. A write has [`Context::words`] only if the
    /// codec has a [preview](Encode::preview).
    fn encode(&self, input: Self::Input, context: Context) -> Result<Self::Raw, ValueError>;

    /// Reads an input as a person types it. It accepts what [`Codec::show`] prints.
    fn parse(&self, text: &str) -> Result<Self::Input, ValueError>;

    /// For a point that is only a part of one register, its bits. A write then holds the bus, reads
    /// the register first, and keeps the other bits.
    fn own_bits(&self, context: Context) -> u16 {
        let _ = context;
        u16::MAX
    }

    /// For a codec that cannot encode without the row named by `with`: `input` as it would read back,
    /// after every check that needs no device. A write then holds the bus, and reads that row first.
    fn preview(&self, input: &Self::Input) -> Option<Result<Sample, ValueError>> {
        let _ = input;
        None
    }
}

/// An array of registers.
pub trait Raw: sealed::Sealed + Copy + AsRef<[u16]> + AsMut<[u16]> + Send + Sync + 'static {
    /// The number of registers.
    const WORDS: u16;
    /// All zeros.
    const ZERO: Self;

    /// The array, if `words` has the right length.
    fn from_slice(words: &[u16]) -> Option<Self>;
}

mod sealed {
    pub trait Sealed {}

    impl<const N: usize> Sealed for [u16; N] {}
}

impl<const N: usize> Raw for [u16; N] {
    const WORDS: u16 = N as u16;
    const ZERO: Self = [0; N];

    fn from_slice(words: &[u16]) -> Option<Self> {
        words.try_into().ok()
    }
}

/// What a codec may need besides the point's own registers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Context {
    words: [u16; 2],
    /// Otherwise they were not read.
    pub(crate) has_words: bool,
    options: Options,
    position: u8,
}

impl Context {
    /// `words` are those of the row named by `with`, padded with zeros.
    pub const fn new(words: [u16; 2], options: Options) -> Self {
        Self { words, has_words: true, options, position: 0 }
    }

    /// The same context, for decoding or encoding `entry`.
    #[must_use]
    pub const fn of(self, entry: Entry) -> Self {
        Self { position: entry.first_position(), ..self }
    }

    /// The position of the point's first index, from 0. Points that share their registers, by a
    /// stride of 0, find their own bit or byte with it.
    pub const fn position(self) -> u8 {
        self.position
    }

    /// The registers of the row named by `with`, read in the same request where the map allows and
    /// otherwise in the same pass.
    pub const fn words(self) -> [u16; 2] {
        self.words
    }

    /// What the caller has stated about the device.
    pub const fn options(self) -> Options {
        self.options
    }
}

impl From<Options> for Context {
    fn from(options: Options) -> Self {
        Self { options, ..Self::default() }
    }
}

/// What a list of registers says about a value.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Format {
    /// The unit's symbol. It is empty if there is none, or if it is known only after a read.
    pub symbol: &'static str,
    /// The least and greatest value, and the step between values, which is 0 if there is no one step.
    pub range: Option<[Decimal; 3]>,
    /// The names of its codes.
    pub choices: &'static [Listed],
    /// The names of its bits.
    pub flags: Option<FlagSet>,
    /// Whether it is a running total, which only rises until it returns to 0.
    #[doc(hidden)]
    pub is_total: bool,
    /// The amount at which a total returns to 0, if that is known.
    #[doc(hidden)]
    pub wraps_at: Option<Decimal>,
}

impl Format {
    /// A value in this unit, of which nothing more is said.
    pub fn in_unit(symbol: &'static str) -> Self {
        Self { symbol, ..Self::default() }
    }

    /// The same format with names for some or all codes.
    #[must_use]
    pub const fn with_choices(self, choices: &'static [Listed]) -> Self {
        Self { choices, ..self }
    }
}

/// The range and unit, then the names, with commas between.
impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.range {
            Some([min, max, _]) => {
                crate::value::units::show(f, &format_args!("{min} to {max}"), self.symbol)?
            }
            None => f.write_str(self.symbol)?,
        }
        let mut comma = if self.range.is_some() || !self.symbol.is_empty() { ", " } else { "" };
        let mut add =
            |part: &dyn fmt::Display| write!(f, "{}{part}", core::mem::replace(&mut comma, ", "));
        self.choices.iter().try_for_each(|choice| add(&choice.name()))?;
        self.flags.iter().try_for_each(|flags| add(flags))
    }
}
