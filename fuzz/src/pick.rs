//! Turns the fuzzer's numbers into models, options, points and values, so that few inputs are wasted.

use arbitrary::Arbitrary;
use keiki::Model;
use keiki_registers::codec::Format;
use keiki_registers::named::Assignment;
use keiki_registers::{Decimal, Entry, Map, Options, Register, Way};

/// The item that `number` names, counting round and round.
pub fn among<I: Iterator>(items: impl Fn() -> I, number: impl Into<usize>) -> Option<I::Item> {
    items().nth(number.into().checked_rem(items().count())?)
}

/// The model that `number` names.
pub fn model(number: u8) -> Model {
    among(Model::all, number).expect("there are models")
}

/// Any model in the list, with any of its options stated.
#[derive(Arbitrary, Clone, Copy, Debug)]
pub struct Variant(u8, [u8; 4]);

impl Variant {
    /// The model.
    pub fn model(self) -> Model {
        model(self.0)
    }

    /// The options, taken as those of `map`.
    pub fn options(self, map: &Map) -> Options {
        let pairs = map.options().iter().zip(self.1).filter_map(|(option, number)| {
            Some((option.name(), among(|| option.choices().iter(), number.checked_sub(1)?)?.name()))
        });
        map.parse_options(pairs).expect("a map accepts its own options")
    }
}

/// A point. Its declaration is chosen first, so that one with many instances does not crowd out the rest.
#[derive(Arbitrary, Clone, Copy, Debug)]
pub struct Point(u16, u8);

impl Point {
    /// Any point of `map`.
    pub fn any(self, map: &Map) -> Option<Entry> {
        self.of(among(|| map.registers(), self.0)?)
    }

    /// A point of `map` that can be written.
    pub fn writable(self, map: &Map) -> Option<Entry> {
        let registers = || map.registers().filter(|register| register.access().write != Way::No);
        self.of(among(registers, self.0)?)
    }

    /// A point of `register`.
    pub fn of(self, register: &'static Register) -> Option<Entry> {
        let count = register.axes().iter().map(|axis| usize::from(axis.labels().count())).product();
        register.entries().nth(usize::from(self.1).checked_rem(count)?)
    }
}

/// A value as a person might type it.
#[derive(Arbitrary, Clone, Copy, Debug)]
pub enum Typed<'a> {
    /// One of the point's choices.
    Choice(u8),
    /// So many steps above its least value, which may be too many.
    Steps(u32),
    /// Digits, and how many of them follow the point.
    Number(i32, u8),
    /// Anything.
    Text(&'a str),
}

impl Typed<'_> {
    /// The text for a value of this `format`.
    pub fn text(self, format: Format) -> Option<String> {
        Some(match self {
            Self::Choice(number) => among(|| format.choices.iter(), number)?.name().into(),
            Self::Steps(steps) => {
                let [min, _, step] = format.range?;
                min.checked_add(step.checked_mul(steps.into())?)?.to_string()
            }
            Self::Number(digits, places) => {
                Decimal::scaled(digits.into(), -((places % 8) as i8))?.to_string()
            }
            Self::Text(text) => text.into(),
        })
    }

    /// The value for `entry`, if that takes it.
    pub fn assign(self, entry: Entry, options: Options) -> Option<Assignment> {
        Assignment::parse(entry, &self.text(entry.register().format())?, options).ok()
    }
}
