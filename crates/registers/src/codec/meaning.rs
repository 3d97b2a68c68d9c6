//! What the number in a [`Field`](super::Field) stands for.

use super::number_or::OrCode;
use crate::value::units::Quantity;
use crate::value::{Choice, Coded, Decimal, FlagSet, Listed, Total, Value};

/// What a [`Field`](super::Field) is read as: a quantity or a plain `Decimal`, a [`Total`] or an
/// [`OrCode`] of one, a [`Coded`] choice, a `bool`, or flags from [`flags!`](crate::flags).
pub trait FieldValue: Copy + 'static {
    #[doc(hidden)]
    const SENSE: Sense;
    #[doc(hidden)]
    fn from_value(value: Value, wraps_at: Decimal) -> Option<Self>;
    #[doc(hidden)]
    fn to_value(self) -> Value;
}

/// A [`FieldValue`] as a value.
#[derive(Clone, Copy, Debug)]
#[expect(missing_docs, reason = "the names say it all")]
pub enum Sense {
    /// A number, unless it is one of the `codes`.
    Number {
        symbol: &'static str,
        is_total: bool,
        codes: &'static [Listed],
    },
    Switch,
    Choice(&'static [Listed]),
    /// Each name has the number of its bit.
    Flags(&'static &'static [Listed]),
}

impl<Q: Quantity> FieldValue for Q {
    const SENSE: Sense = Sense::Number { symbol: Q::SYMBOL, is_total: false, codes: &[] };

    fn from_value(value: Value, _: Decimal) -> Option<Self> {
        let Value::Number(number) = value else { return None };
        Some(Q::from_decimal(number))
    }

    fn to_value(self) -> Value {
        Value::Number(self.to_decimal())
    }
}

impl<Q: Quantity> FieldValue for Total<Q> {
    const SENSE: Sense = Sense::Number { symbol: Q::SYMBOL, is_total: true, codes: &[] };

    fn from_value(value: Value, wraps_at: Decimal) -> Option<Self> {
        Some(Self::new(Q::from_value(value, wraps_at)?, Q::from_decimal(wraps_at)))
    }

    fn to_value(self) -> Value {
        self.amount().to_value()
    }
}

impl<Q: Quantity, C: Choice> FieldValue for OrCode<Q, C> {
    const SENSE: Sense = Sense::Number { symbol: Q::SYMBOL, is_total: false, codes: C::LISTED };

    fn from_value(value: Value, wraps_at: Decimal) -> Option<Self> {
        match value {
            Value::Choice(choice) => C::from_code(choice.code()).map(Self::Code),
            _ => Q::from_value(value, wraps_at).map(Self::Amount),
        }
    }

    fn to_value(self) -> Value {
        match self {
            Self::Amount(amount) => amount.to_value(),
            Self::Code(code) => Value::Choice(code.listed()),
        }
    }
}

impl<C: Choice> FieldValue for Coded<C> {
    const SENSE: Sense = Sense::Choice(C::LISTED);

    fn from_value(value: Value, _: Decimal) -> Option<Self> {
        match value {
            Value::Choice(choice) => Some(Self::from_code(choice.code())),
            Value::Unlisted(code) => Some(Self::Unlisted(code)),
            _ => None,
        }
    }

    fn to_value(self) -> Value {
        self.into()
    }
}

impl FieldValue for bool {
    const SENSE: Sense = Sense::Switch;

    fn from_value(value: Value, _: Decimal) -> Option<Self> {
        let Value::Switch(on) = value else { return None };
        Some(on)
    }

    fn to_value(self) -> Value {
        Value::Switch(self)
    }
}

/// The flags in `bits`, for [`flags!`](crate::flags).
pub const fn flag_value(bits: u64, sense: Sense) -> Value {
    Value::Flags(FlagSet::listed(bits, if let Sense::Flags(names) = sense { names } else { &NONE }))
}

const NONE: &[Listed] = &[];

/// Declares `bitflags` types for a [`Field`](crate::codec::Field), each flag with its bit and its name.
///
/// ```
/// keiki_registers::flags! {
///     /// What is wrong.
///     pub struct Alarms {
///         HOT = 0 "hot",
///         DOOR_OPEN = 3 "door-open",
///     }
/// }
/// assert_eq!((Alarms::HOT | Alarms::DOOR_OPEN).bits(), 0b1001);
/// ```
#[macro_export]
macro_rules! flags {
    ($(
        $(#[$attribute:meta])*
        $visibility:vis struct $name:ident { $($flag:ident = $bit:literal $text:literal),+ $(,)? }
    )*) => {$(
        $crate::macro_support::bitflags! {
            $(#[$attribute])*
            #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
            $visibility struct $name: u64 {$(
                #[doc = concat!("Bit ", $bit, ", named `", $text, "`.")]
                const $flag = 1 << $bit;
            )+}
        }

        impl $crate::codec::FieldValue for $name {
            const SENSE: $crate::macro_support::Sense = {
                const NAMES: &[$crate::Listed] = &[$($crate::Listed::new($text, $bit)),+];
                $crate::macro_support::Sense::Flags(&NAMES)
            };

            fn from_value(value: $crate::Value, _: $crate::Decimal) -> Option<Self> {
                let $crate::Value::Flags(flags) = value else { return None };
                Some(Self::from_bits_retain(flags.bits()))
            }

            fn to_value(self) -> $crate::Value {
                $crate::macro_support::flag_value(self.bits(), Self::SENSE)
            }
        }
    )*};
}
