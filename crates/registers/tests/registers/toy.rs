//! A model with one of everything that makes planning hard.
#![allow(unreachable_pub, reason = "the macros declare public items")]

use keiki_registers::codec::{Codec, Command, Context, Format, Number, Switch};
use keiki_registers::named::Commission;
use keiki_registers::units::{Count, Seconds};
use keiki_registers::*;

/// It reads at most `LIMIT` registers at once, and writes at most 4.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Toy<const LIMIT: u16 = 125>;

numbered! {
    pub struct Three: "channel" = Labels::Numbered("ch", 3);
    pub struct Six: "channel" = Labels::Numbered("ch", 6);
    pub struct Many: "relay" = Labels::Numbered("relay", 130);
}

indices! {
    pub enum Stat { Present = "", Max = "max" }
}

choices! {
    pub enum Speed { Slow = 0 "slow", Fast = 5 "fast" }
}

impl OptionValue for Speed {
    const OPTION: DeviceOption = DeviceOption::new::<Self>(1, "speed", "How fast it is");
}

bitflags::bitflags! {
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub struct Alarms: u16 {
        const LOW = 1 << 0;
        const TOO_HOT = 1 << 4;
    }
}

/// Gives back what it was given: the point's registers, and the first of its context.
#[derive(Debug)]
pub struct Verbatim<const N: usize>;

impl<const N: usize> Verbatim<N> {
    const NEW: Self = Self;
}

impl<const N: usize> Codec for Verbatim<N> {
    type Raw = [u16; N];
    type Value = Vec<u16>;

    fn decode(&self, raw: [u16; N], context: Context) -> Result<Vec<u16>, ValueError> {
        Ok([&raw[..], &context.words()[..1]].concat())
    }

    fn show(&self, words: Vec<u16>) -> Sample {
        let words: Vec<_> = words.iter().map(|word| format!("{word:04X}")).collect();
        Sample::new(Value::Text(words.join(" ").parse().unwrap()))
    }

    fn format(&self) -> Format {
        Format::default()
    }
}

registers! {
    pub fn rows<M: Model>;

    /// What two other rows depend on.
    Factor "factor" Input 0 [r] Detail: Verbatim<1> {};
    /// Close enough to its context for some limits.
    Near(Six: 1) "{0}.near" Input 1 [r] Measurement: Verbatim<1> {} with Factor;
    /// Two registers.
    Long(Stat: 2) "total.{0}" Input 9 [r] Measurement: Verbatim<2> {};
    /// Two more, to run across.
    Other(Stat: 2) "subtotal.{0}" Input 13 [r] Detail: Verbatim<2> {};
    /// Cut off from its context by the unlisted address 17.
    Far(Three: 1) "{0}.far" Input 18 [r] Detail: Verbatim<1> {} with Factor;
    /// Has its context after it, beyond two spares.
    Paired(Three: 5) "{0}.paired" Input 21 [r] Detail: Verbatim<2> {} with Status;
    /// A context for each channel.
    Status(Three: 5) "{0}.status" Input 25 [r] Detail: Verbatim<1> {};
    /// Four registers.
    Wide(Three: 4) "{0}.wide" Input 36 [r] Detail: Verbatim<4> {};
    /// Reading it has an effect, so no request may run across it.
    Cursor "log.cursor" Input 48 [(r)] Step: Verbatim<1> {};
    /// With gaps of every size between.
    Sparse(Six: [0, 2, 5, 10, 20, 45]) "{0}.sparse" Input 49 [r] Detail: Verbatim<1> {};
    /// At the end of the address space.
    Top "top" Input 0xFFFE [r] Detail: Verbatim<2> {};

    /// A setting.
    Delay(Six: 1) "{0}.delay" Holding 0 [rw] Setting: Number<u16, Seconds> { range: 0..=100 };
    /// A setting of two registers.
    Limit(Three: 2) "{0}.limit" Holding 6 [rw] Setting: Number<u32, Count> {};
    /// A setting of the line.
    Address "address" Holding 12 [rw] Line: Number<u16, Count> { range: 1..=247 };
    /// Write-only.
    Reset(Three: 1) "{0}.reset" Holding 13 [w] Clear: Command<1> {};
    /// Written only through a procedure.
    Rating "rating" Holding 16 [r(w)] Setting: Number<u16, Count> {};
    /// Ends the conversation.
    Restart "restart" Holding 17 [w] Restart: Command<1> {};

    /// Bits side by side.
    Relay(Many: 1) "{0}" Coil 0 [rw] Output: Switch {};
    /// Bits on both sides of the limit of 2,000.
    Remote(Six: 1) "{0}.remote" Coil 1997 [r] Detail: Switch {};
    /// Bits in another table.
    Contact(Six: [0, 7, 8, 17, 33, 64]) "{0}.contact" Discrete 0 [r] Detail: Switch {};
}

const SPARES: &[Span] = &[
    Span::new(Table::Input, 7, 2),
    Span::new(Table::Input, 23, 2),
    Span::new(Table::Input, 28, 2),
    Span::new(Table::Input, 33, 2),
    Span::new(Table::Input, 50, 44),
    Span::new(Table::Coil, 130, 1867),
    Span::new(Table::Discrete, 1, 63),
];

/// The map again, as literals: the first and last address of each run that can be read.
pub const RUNS: [(Table, u16, u16); 8] = [
    (Table::Input, 0, 16),
    (Table::Input, 18, 47),
    (Table::Input, 49, 94),
    (Table::Input, 0xFFFE, 0xFFFF),
    (Table::Holding, 0, 12),
    (Table::Holding, 16, 16),
    (Table::Coil, 0, 2002),
    (Table::Discrete, 0, 64),
];

impl<const LIMIT: u16> Model for Toy<LIMIT> {
    const MAP: &'static Map =
        &Map::new("toy", "A made-up device", &[], const { &[rows::<Self>()] })
            .with_spares(SPARES)
            .with_options(&[Speed::OPTION])
            .with_limits(LIMIT, 4);

    async fn identify<T: Transport>(device: &mut Device<Self, T>) -> Result<Identity, Error> {
        device.read(Factor).await.map(|_| Identity::Confirmed)
    }
}

impl Commission for Toy {}
