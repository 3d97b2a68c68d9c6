//! The kinds of number that registers hold, to and from their bits.

use core::fmt::{self, Write};
use core::marker::PhantomData;
use core::str::FromStr;

use crate::declaration::Raw;
use crate::value::{Exact, Text, Value, ValueError};

/// How a [`Field`](super::Field) is stored: `u16`, `i16`, `u32`, `i32`, `u64`, `i64`, `f32` or `f64`,
/// or one of those [`Apart`].
pub trait Storage: Sync + 'static {
    /// Its registers.
    type Raw: Raw;
    #[doc(hidden)]
    const KIND: Kind;
}

/// The number `N`, whose words do not follow each other. [`Field::picks`](super::Field::picks) says
/// where each is.
///
/// The row has `WORDS` registers, which one request reads. Up to two high words may be anywhere else,
/// in a row of the role [`HighWords`](crate::Role::HighWords) that `with` names. If those take a
/// request of their own, they are read before and after the rest, so that a carry cannot tear the number.
#[derive(Clone, Copy, Debug)]
pub struct Apart<N, const WORDS: usize>(PhantomData<N>);

impl<N: Storage, const WORDS: usize> Storage for Apart<N, WORDS> {
    type Raw = [u16; WORDS];
    const KIND: Kind = N::KIND;
}

/// A [`Storage`] as a value.
#[derive(Clone, Copy, Debug)]
#[expect(missing_docs, reason = "the names say it all")]
pub struct Kind {
    pub name: &'static str,
    pub bits: u32,
    pub is_signed: bool,
    /// Behind a pointer, so that firmware with no float links no code for one.
    pub float: Option<&'static Floating>,
}

/// What only floats need.
#[derive(Debug)]
pub struct Floating {
    /// The shortest decimal form, unless it is NaN or infinite.
    pub(super) read: fn(u64) -> Option<Exact>,
    /// The float that gives back every digit.
    pub(super) write: fn(Exact) -> Result<u64, ValueError>,
    pub(super) nearest: fn(Exact) -> Option<Value>,
}

macro_rules! storages {
    ($($number:ident: $words:literal, $is_signed:literal, $float:expr;)*) => {
        $(impl Storage for $number {
            type Raw = [u16; $words];
            const KIND: Kind =
                Kind { name: stringify!($number), bits: 16 * $words, is_signed: $is_signed, float: $float };
        })*

        impl Kind {
            /// Every kind.
            pub const ALL: &[Self] = &[$($number::KIND),*];
        }
    };
}

macro_rules! floating {
    ($float:ident) => {
        Some(&Floating {
            read: |bits| Exact::of(format_args!("{:e}", $float::from_bits(bits as _))),
            write: |number| {
                Ok(exact_float::<$float>(&printed(number).unwrap_or_default())?.to_bits().into())
            },
            nearest: |number| printed(number)?.parse().ok().map(Value::Float64),
        })
    };
}

storages! {
    u16: 1, false, None;
    i16: 1, true, None;
    u32: 2, false, None;
    i32: 2, true, None;
    u64: 4, false, None;
    i64: 4, true, None;
    f32: 2, true, floating!(f32);
    f64: 4, true, floating!(f64);
}

impl Kind {
    /// Its number of registers.
    pub const fn words(self) -> u16 {
        self.bits.div_ceil(16) as u16
    }

    /// The least and greatest integer.
    pub const fn limits(self) -> (i128, i128) {
        let count = 1 << self.bits;
        if self.is_signed { (-count / 2, count / 2 - 1) } else { (0, count - 1) }
    }

    /// The integer in `bits`.
    pub const fn integer(self, bits: u64) -> i128 {
        let number = bits as i128;
        if number > self.limits().1 { number - (1 << self.bits) } else { number }
    }

    /// The bits of an integer, whether it is given as signed or not.
    pub const fn bits_of(self, integer: i128) -> u64 {
        integer as u64 & u64::MAX >> (64 - self.bits)
    }
}

fn printed(number: Exact) -> Option<Text<56>> {
    let mut text = Text::default();
    write!(text, "{number}").ok().map(|()| text)
}

/// Reads a number such as `-12.5` or `1.2e-3`, if the float `F` gives back every digit of it.
pub fn exact_float<F: FromStr + fmt::LowerExp>(text: &str) -> Result<F, ValueError> {
    let text = text.trim();
    let typed: Exact = text.parse()?;
    let float: F = text.parse().map_err(|_| ValueError::NotANumber)?;
    let shown = |printed: fmt::Arguments<'_>| Exact::of(printed) == Some(typed);
    let places = typed.count() - 1;
    if shown(format_args!("{float:e}")) || shown(format_args!("{float:.places$e}")) {
        return Ok(float);
    }
    Err(ValueError::Other(match size_of::<F>() {
        4 => "a 32-bit float cannot hold it: it keeps about 7 digits, from 1e-38 to 3e38",
        _ => "a 64-bit float cannot hold it: it keeps about 15 digits, from 1e-308 to 1e308",
    }))
}
