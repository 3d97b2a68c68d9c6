//! All the points of a model as one enum.

use core::fmt::{self, Write};
use core::hash::Hash;
use core::str::FromStr;

use modbus_core_traits::Table;

use super::model::Model;
use super::selection::Selection;
use crate::declaration::{Context, Entry, Span, Way};
use crate::value::{Sample, Text, ValueError, narrow};

/// A model whose points are also one enum. Generic code finds the enum here.
///
/// ```
/// use watanabe_wms::registers::{HasRegisters, RegisterEnum};
/// use watanabe_wms::*;
///
/// fn readable<M: HasRegisters>() -> Vec<M::Register> {
///     M::Register::all().filter(|register| register.is_readable()).collect()
/// }
/// assert_eq!(readable::<Wld>()[0].to_string(), "current.r");
/// ```
pub trait HasRegisters: Model {
    /// The enum.
    type Register: RegisterEnum<Model = Self>;
}

/// An enum with a variant for each point type of a model, as [`register_enum!`](crate::register_enum)
/// declares it. It has the first five methods itself, so only generic code needs this trait.
///
/// It displays as the point's name, and parses from that in any letter case. Reading one gives a
/// [`Sample`], which has the value or status, and the unit. It can share a read with typed points.
/// As by name, a code that the manual does not list is [`Value::Unlisted`](crate::Value::Unlisted), also
/// where the typed point would give an error.
///
/// ```
/// use watanabe_wms::{registers::WldRegister, *};
///
/// let mut meter = Wms::<Wld>::new(sim::Twin::<Wld>::new(), UnitId::new(1)?);
/// let chosen: WldRegister = "voltage.rs".parse()?;
/// assert!(matches!(chosen, WldRegister::Voltage(Voltage(_, PhasePair::Rs, _))));
///
/// let energy = Energy(Circuit::CH1A, Direction::Imported);
/// let (sample, energy) = meter.read((chosen, energy)).wait()?;
/// assert_eq!(format!("{chosen} is {sample}"), "voltage.rs is 219.81 V");
/// assert_eq!(sample.reading().value()?.to_f64(), Some(219.81));
/// assert_eq!(energy.amount()?, units::WattHours::new(8870));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// It comes only from a point that the model has:
///
/// ```compile_fail,E0277
/// use watanabe_wms::{registers::WldRegister, *};
///
/// let _ = WldRegister::from(ResetAllEnergy);
/// ```
pub trait RegisterEnum:
    Selection<Self::Model, Output = Sample>
    + FromStr<Err = ParseRegisterError>
    + fmt::Display
    + fmt::Debug
    + Eq
    + Hash
    + Send
    + Sync
    + 'static
{
    /// The model that has these points.
    type Model: Model;

    /// Every point, in the order of the model's map.
    fn all() -> impl Iterator<Item = Self> + Send {
        Self::Model::MAP.entries().filter_map(Self::from_entry)
    }

    /// The points that have `address` among their words.
    fn at(table: Table, address: u16) -> impl Iterator<Item = Self> + Send {
        Self::Model::MAP.entries_at(table, address).filter_map(Self::from_entry)
    }

    /// The point's addresses.
    fn span(self) -> Span {
        self.entry().span()
    }

    /// Whether a plain read takes the point. Reading any other is an [error](crate::Error::Unreadable).
    fn is_readable(self) -> bool {
        self.entry().register().access().read == Way::Plain
    }

    /// The point without its type, which leads to its declaration.
    fn entry(self) -> Entry;

    /// The point that `entry` is, if the model has it.
    fn from_entry(entry: Entry) -> Option<Self>;

    #[doc(hidden)]
    fn sample(self, words: &[u16], context: Context) -> Result<Sample, ValueError>;
}

/// A name that is no point of the model.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, thiserror::Error)]
#[error("{model} has no point named \"{name}{}\"", if *is_cut { "…" } else { "" })]
pub struct ParseRegisterError {
    model: &'static str,
    name: Text<96>,
    is_cut: bool,
}

/// The point of the model that a person means by `typed`.
pub fn parse<R: RegisterEnum>(typed: &str) -> Result<R, ParseRegisterError> {
    let (map, mut name) = (R::Model::MAP, Text::default());
    let mut letters = typed.trim().chars().map(narrow);
    let is_cut = letters.try_for_each(|letter| name.write_char(letter)).is_err();
    let found = map.registers().filter(|_| !is_cut).find_map(|row| row.entry_named(&name));
    found.and_then(R::from_entry).ok_or(ParseRegisterError { model: map.name(), name, is_cut })
}

/// Joins a model's tables into an enum of all its points. See [`RegisterEnum`] for what it can do.
///
/// Each table is a [`registers!`](crate::registers) that begins with `macro`, and is named by a path
/// through which its point types can be reached too. The enum gets a constant `TABLES`, private to the
/// crate, which is the list for the model's [`Map`](crate::Map).
///
/// ```
/// use keiki_registers::{bus::wire::Function, codec::Whole, *};
///
/// #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
/// pub struct Gate;
///
/// pub mod entrance {
///     keiki_registers::registers! {
///         macro rows for super::Gate;
///
///         /// The people who have come in.
///         People as PeopleIn "people.in" Input 0 [r] Measurement: super::Whole<u16> {};
///     }
/// }
///
/// registers! {
///     macro rows for Gate;
///
///     /// The people who are inside.
///     People "people" Input 1 [r] Measurement: Whole<u16> {};
/// }
///
/// register_enum! {
///     /// Any point of a gate.
///     pub enum GateRegister for Gate { entrance::rows, rows }
/// }
///
/// impl Model for Gate {
///     const MAP: &'static Map =
///         &Map::new("gate", "A made-up gate", &[Function::ReadInputRegisters], GateRegister::TABLES);
///
///     async fn identify<T: Transport>(_: &mut Device<Self, T>) -> Result<Identity, Error> {
///         Ok(Identity::Possible)
///     }
/// }
///
/// fn main() {
///     assert!(GateRegister::all().eq([entrance::People.into(), People.into()]));
///     assert_eq!("people.in".parse(), Ok(GateRegister::PeopleIn(entrance::People)));
/// }
/// ```
#[macro_export]
macro_rules! register_enum {
    ($(
        $(#[$attribute:meta])*
        pub enum $name:ident for $model:ident { $($($table:ident)::+),+ $(,)? }
    )*) => {$(
        $crate::register_enum! { @next [$(#[$attribute])* $name] $model [] [] $([$($table)+])+ }
    )*};

    // Walks down a table's path, and then asks the table for its rows.
    (@next $head:tt $model:ident $rows:tt [$($module:ident)*] [$list:ident] $($tables:tt)*) => {
        $($module::)* $list! { [$($module)*] $model [$head $model $rows $($tables)*] }
    };
    (@next $head:tt $model:ident $rows:tt [$($module:ident)*] [$next:ident $($path:ident)+] $($tables:tt)*) => {
        $crate::register_enum! { @next $head $model $rows [$($module)* $next] [$($path)+] $($tables)* }
    };
    (@rows [$head:tt $model:ident [$($done:tt)*] $($tables:tt)*] $(
        [$variant:ident $($_type:ident)?] $text:literal $point:ty,
    )*) => {
        $crate::register_enum! { @next $head $model [$($done)* $($variant $text $point,)*] [] $($tables)* }
    };
    (@type [$($module:ident)*] $model:ident $point:ident) => { $($module::)* $point };
    (@type [$($module:ident)*] $model:ident $point:ident $_m:ident) => { $($module::)* $point<$model> };

    // Every function is `#[inline]`, so that none is compiled for a program that does not call it.
    (@next [$(#[$attribute:meta])* $name:ident] $model:ident [$($variant:ident $text:literal $point:ty,)*] []) => {
        $(#[$attribute])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum $name {$(
            #[doc = concat!("`", $text, "`")]
            $variant($point),
        )*}

        impl $name {
            pub(crate) const TABLES: &[&[&$crate::Register]] = &[&[$(<$point as $crate::Point>::REGISTER),*]];

            /// Every point, in the order of the model's map.
            #[inline]
            pub fn all() -> impl Iterator<Item = Self> {
                <Self as $crate::RegisterEnum>::all()
            }

            /// The points that have `address` among their words.
            #[inline]
            pub fn at(table: $crate::Table, address: u16) -> impl Iterator<Item = Self> {
                <Self as $crate::RegisterEnum>::at(table, address)
            }

            /// The point's addresses.
            #[inline]
            pub fn span(self) -> $crate::Span {
                $crate::RegisterEnum::span(self)
            }

            /// Whether a plain read takes the point. Reading any other is an error.
            #[inline]
            pub fn is_readable(self) -> bool {
                $crate::RegisterEnum::is_readable(self)
            }

            /// The point without its type, which leads to its declaration.
            #[inline]
            pub fn entry(self) -> $crate::Entry {
                match self {
                    $(Self::$variant(point) => $crate::Point::entry(point),)*
                }
            }
        }

        impl $crate::HasRegisters for $model {
            type Register = $name;
        }

        impl $crate::RegisterEnum for $name {
            type Model = $model;

            #[inline]
            fn entry(self) -> $crate::Entry {
                self.entry()
            }

            #[inline]
            fn from_entry(entry: $crate::Entry) -> Option<Self> {
                $(if let Some(point) = <$point as $crate::Point>::from_entry(entry) {
                    return Some(Self::$variant(point));
                })*
                None
            }

            #[inline]
            fn sample(
                self,
                words: &[u16],
                context: $crate::codec::Context,
            ) -> ::core::result::Result<$crate::Sample, $crate::ValueError> {
                match self {$(
                    Self::$variant(_) => $crate::macro_support::sample(<$point as $crate::Point>::CODEC, words, context),
                )*}
            }
        }

        $(impl From<$point> for $name {
            #[inline]
            fn from(point: $point) -> Self {
                Self::$variant(point)
            }
        })*

        impl ::core::fmt::Display for $name {
            #[inline]
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                ::core::fmt::Display::fmt(&self.entry(), f)
            }
        }

        impl ::core::str::FromStr for $name {
            type Err = $crate::ParseRegisterError;

            #[inline]
            fn from_str(name: &str) -> ::core::result::Result<Self, Self::Err> {
                $crate::macro_support::parse(name)
            }
        }

        $crate::__serde_as_text!([] $name, |name| name.parse().ok());
        $crate::bus::wire::__defmt!(Display: $name);
        $crate::__select_enum!($name for $model);
    };
}
