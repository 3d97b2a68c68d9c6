use core::fmt::{self, Write};

use bitflags::Flags;

use super::choice::Listed;

/// The bits of a status word with their names, whatever `bitflags` type they came from.
#[derive(Clone, Copy)]
pub struct FlagSet {
    bits: u64,
    names: Names,
}

#[derive(Clone, Copy)]
enum Names {
    /// The constant of a mask.
    Constants(fn(u64) -> Option<&'static str>),
    /// Names as they are shown, each with the number of its bit. The second `&` keeps a set small.
    Listed(&'static &'static [Listed]),
}

/// The name of one bit: its constant in lower case with hyphens, or `bit12` if it has none.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FlagName {
    bit: u32,
    name: Option<&'static str>,
    is_constant: bool,
}

impl FlagSet {
    /// No bits.
    pub const EMPTY: Self = Self { bits: 0, names: Names::Constants(|_| None) };

    /// The bits of `flags`, unnamed ones included.
    pub fn new<F: Flags<Bits: Into<u64>>>(flags: F) -> Self {
        let name_of = |mask| {
            let is_it =
                |flag: &&bitflags::Flag<F>| flag.is_named() && flag.value().bits().into() == mask;
            F::FLAGS.iter().find(is_it).map(bitflags::Flag::name)
        };
        Self { bits: flags.bits().into(), names: Names::Constants(name_of) }
    }

    pub(crate) const fn listed(bits: u64, names: &'static &'static [Listed]) -> Self {
        Self { bits, names: Names::Listed(names) }
    }

    /// Those of these flags that `text` names, joined by `+` or `,`. It may also be `none`, or the
    /// word as a number.
    pub(crate) fn parse(self, text: &str) -> Option<u64> {
        let text = text.trim();
        let mask = |name: &str| self.iter().find(|flag| flag.is(name.trim())).map(FlagName::mask);
        let named = || text.split(['+', ',']).try_fold(0, |bits, name| Some(bits | mask(name)?));
        match text.strip_prefix("0x") {
            Some(hex) => u64::from_str_radix(hex, 16).ok(),
            None if text.eq_ignore_ascii_case("none") => Some(0),
            None => text.parse().ok().or_else(named),
        }
    }

    /// The word.
    pub const fn bits(self) -> u64 {
        self.bits
    }

    /// Whether no bit is set.
    pub const fn is_empty(self) -> bool {
        self.bits == 0
    }

    /// The bits that are set, lowest first.
    pub fn iter(self) -> impl Iterator<Item = FlagName> {
        (0..u64::BITS).filter(move |bit| self.bits >> bit & 1 == 1).map(move |bit| {
            match self.names {
                Names::Constants(name_of) => {
                    FlagName { bit, name: name_of(1 << bit), is_constant: true }
                }
                Names::Listed(names) => {
                    let listed = names.iter().find(|listed| u32::from(listed.code()) == bit);
                    FlagName { bit, name: listed.map(|listed| listed.name()), is_constant: false }
                }
            }
        })
    }
}

impl FlagName {
    /// The bit as a mask.
    pub const fn mask(self) -> u64 {
        1 << self.bit
    }

    pub(crate) fn is(self, name: &str) -> bool {
        let letters = name.chars().map(lower_with_hyphens);
        self.name.is_some_and(|own| own.chars().map(lower_with_hyphens).eq(letters))
    }
}

fn lower_with_hyphens(letter: char) -> char {
    if letter == '_' { '-' } else { letter.to_ascii_lowercase() }
}

impl fmt::Display for FlagName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.name {
            Some(name) if !self.is_constant => f.write_str(name),
            Some(constant) => {
                constant.chars().try_for_each(|letter| f.write_char(lower_with_hyphens(letter)))
            }
            None => write!(f, "bit{}", self.bit),
        }
    }
}

/// The names joined by `+`, or `none`.
impl fmt::Display for FlagSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut names = self.iter();
        match names.next() {
            Some(first) => {
                write!(f, "{first}").and_then(|()| names.try_for_each(|name| write!(f, "+{name}")))
            }
            None => f.write_str("none"),
        }
    }
}

impl fmt::Debug for FlagSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl PartialEq for FlagSet {
    fn eq(&self, other: &Self) -> bool {
        self.bits == other.bits
    }
}

impl Eq for FlagSet {}
