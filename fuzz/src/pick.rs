//! Turns the fuzzer's numbers into models, options, points and values, so that few inputs are wasted.

use arbitrary::Arbitrary;
use keiki_cli::models::Model;
use keiki_registers::named::Assignment;
use keiki_registers::{Decimal, Entry, Map, Options, Way};

/// The item that `number` names, counting round and round.
pub fn among<T>(items: impl IntoIterator<Item = T>, number: impl Into<usize>) -> Option<T> {
    let mut items: Vec<_> = items.into_iter().collect();
    number.into().checked_rem(items.len()).map(|index| items.swap_remove(index))
}

/// Any model that the command line knows, with any of its options stated.
#[derive(Arbitrary, Clone, Copy, Debug)]
pub struct Variant(u8, [u8; 4]);

impl Variant {
    /// The model.
    pub fn model(self) -> Model {
        among(Model::all(), self.0).expect("there are models")
    }

    /// The options, taken as those of `map`.
    pub fn options(self, map: &Map) -> Options {
        let pairs = map.options().iter().zip(self.1).filter_map(|(option, number)| {
            Some((option.name(), among(option.choices(), number.checked_sub(1)?)?.name()))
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
        among(among(map.registers(), self.0)?.entries(), self.1)
    }

    /// A point of `map` that can be written.
    pub fn writable(self, map: &Map) -> Option<Entry> {
        let registers = map.registers().filter(|register| register.access().write != Way::No);
        among(among(registers, self.0)?.entries(), self.1)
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
    /// The text for `entry`.
    pub fn text(self, entry: Entry) -> Option<String> {
        let format = entry.register().format();
        Some(match self {
            Self::Choice(number) => among(format.choices, number)?.name().into(),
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
        Assignment::parse(entry, &self.text(entry)?, options).ok()
    }
}
