mod typed;

use core::fmt::{self, Write};

use self::typed::is_meant;
use crate::value::{Text, display, plain};

/// Which of several like values is meant: a channel, a phase, a pattern. It cannot be out of range.
///
/// [`indices!`](crate::indices) and [`numbered!`](crate::numbered) declare them.
pub trait Index: Copy {
    /// What each position adds to a point's name.
    const LABELS: Labels;

    /// The position, counted from 0.
    fn position(self) -> u8;

    /// The index at a position, counted from 0.
    fn at(position: u8) -> Option<Self>;
}

/// What each position of an [`Index`] adds to a point's name.
///
/// A first label that is empty marks the plain form of a value, as the present voltage is beside its
/// minimum and maximum. A default read takes only that position.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Labels {
    /// One label for each position.
    Named(&'static [&'static str]),
    /// A prefix and a number from 1 to the count: `ch1`, `ch2`.
    Numbered(&'static str, u8),
}

impl Labels {
    /// The number of positions.
    pub const fn count(self) -> u8 {
        match self {
            Self::Named(labels) => labels.len() as u8,
            Self::Numbered(_, count) => count,
        }
    }

    /// The label of a position, counted from 0.
    pub fn label(self, position: u8) -> impl fmt::Display {
        display(move |f| match self {
            Self::Named(labels) => f.write_str(labels.get(usize::from(position)).unwrap_or(&"")),
            Self::Numbered(prefix, _) => write!(f, "{prefix}{}", u16::from(position) + 1),
        })
    }

    pub(crate) fn is_blank(self, position: u8) -> bool {
        matches!(self, Self::Named(labels) if labels.get(usize::from(position)) == Some(&""))
    }

    /// Shows `index` as its label, or where that is empty as `plain` in lower case.
    #[doc(hidden)]
    pub fn show<I: Index>(f: &mut fmt::Formatter<'_>, index: I, plain: &str) -> fmt::Result {
        let lower = lower_case(plain);
        let label = I::LABELS.label(index.position());
        crate::value::units::show(
            f,
            if I::LABELS.is_blank(index.position()) { &lower } else { &label },
            "",
        )
    }

    /// The index that shows as `text`.
    #[doc(hidden)]
    pub fn find<I: Index + fmt::Display>(text: &str) -> Option<I> {
        (0..I::LABELS.count()).filter_map(I::at).find(|index| {
            let mut shown = Text::<96>::default();
            write!(shown, "{index}").is_ok() && shown == text
        })
    }

    /// The index that someone typed. `aliases` are other names of the first positions.
    #[doc(hidden)]
    pub fn parse<I: Index + fmt::Display>(
        typed: &str,
        what: &'static str,
        aliases: &'static [&'static str],
    ) -> Result<I, IndexError> {
        let found = plain(typed).ok().and_then(|typed| {
            (0..I::LABELS.count()).filter_map(I::at).find(|index| {
                let alias = aliases.get(usize::from(index.position()));
                is_meant(index, &typed) || alias.is_some_and(|alias| is_meant(alias, &typed))
            })
        });
        let first = aliases.first().unwrap_or(&"1");
        found.ok_or(IndexError { what, problem: Problem::Name { labels: &I::LABELS, first } })
    }
}

fn lower_case(name: &str) -> impl fmt::Display {
    display(|f| name.chars().try_for_each(|letter| f.write_char(letter.to_ascii_lowercase())))
}

/// A channel or similar index that the model does not have. It says which there are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct IndexError {
    what: &'static str,
    problem: Problem,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Problem {
    Number {
        number: u8,
        count: u8,
    },
    /// `first` names a first position that has no label.
    Name {
        labels: &'static Labels,
        first: &'static str,
    },
}

impl IndexError {
    #[doc(hidden)]
    pub const fn new(what: &'static str, number: u8, count: u8) -> Self {
        Self { what, problem: Problem::Number { number, count } }
    }
}

impl fmt::Display for IndexError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let what = self.what;
        let (labels, first) = match self.problem {
            Problem::Number { number, count } => {
                return write!(f, "there is no {what} {number}: the range is 1 to {count}");
            }
            Problem::Name { labels, first } => (*labels, first),
        };
        let first = lower_case(if labels.is_blank(0) { first } else { "" });
        write!(f, "there is no such {what}: it must be {first}{}", labels.label(0))?;
        match labels {
            Labels::Numbered(_, count @ 3..) => write!(f, " to {}", labels.label(count - 1)),
            _ => (1..labels.count()).try_for_each(|position| {
                let joint = if position + 1 < labels.count() { ", " } else { " or " };
                write!(f, "{joint}{}", labels.label(position))
            }),
        }
    }
}

impl core::error::Error for IndexError {}

/// Declares enums that are an [`Index`], each variant with its label.
///
/// ```
/// keiki_registers::indices! {
///     /// A phase.
///     pub enum Phase {
///         /// The first.
///         R = "r",
///         /// The second.
///         S = "s",
///     }
/// }
/// assert_eq!(Phase::ALL, [Phase::R, Phase::S]);
/// ```
///
/// A first line `#![extras]` adds `FromStr`, and under the feature `defmt`, `defmt::Format`.
#[macro_export]
macro_rules! indices {
    (#![extras] $(
        $(#[$attribute:meta])*
        pub enum $name:ident { $($(#[$variant_attribute:meta])* $variant:ident = $label:literal),+ $(,)? }
    )*) => {$(
        $crate::indices! { $(#[$attribute])* pub enum $name { $($(#[$variant_attribute])* $variant = $label),+ } }
        $crate::__index_extras!([] $name, stringify!($name), [$(stringify!($variant)),+]);
    )*};
    ($(
        $(#[$attribute:meta])*
        pub enum $name:ident { $($(#[$variant_attribute:meta])* $variant:ident = $label:literal),+ $(,)? }
    )*) => {$(
        $(#[$attribute])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum $name {
            $($(#[$variant_attribute])* $variant),+
        }

        impl $name {
            /// Every variant, in order.
            pub const ALL: [Self; [$($label),+].len()] = [$(Self::$variant),+];
        }

        impl $crate::Index for $name {
            const LABELS: $crate::Labels = $crate::Labels::Named(&[$($label),+]);

            fn position(self) -> u8 {
                self as u8
            }

            fn at(position: u8) -> Option<Self> {
                Self::ALL.get(usize::from(position)).copied()
            }
        }

        $crate::__index_text!([] $name, |index: Self| [$(stringify!($variant)),+][index as usize]);
    )*};
}

/// Declares an [`Index`] that is counted from 1, and whose count may depend on the model.
///
/// ```
/// use keiki_registers::{Labels, numbered};
///
/// numbered! {
///     /// One of the 40 inputs.
///     pub struct Input: "input" = Labels::Numbered("in", 40);
/// }
/// assert_eq!(Input::new(40), Ok(Input::of::<40>()));
/// assert_eq!(Input::new(41).unwrap_err().to_string(), "there is no input 41: the range is 1 to 40");
/// ```
///
/// With a model it reads `pub struct Channel<M: Module>: "channel" = M::CHANNELS;`.
///
/// A first line `#![extras]` adds `FromStr`, `ALL`, and under the feature `defmt`, `defmt::Format`.
/// `ALL` is an array, or a slice where the count depends on the model. With `, or "name"` after the
/// labels, that name also parses as the first.
///
/// ```
/// keiki_registers::numbered! {
///     #![extras]
///     /// One of the 3 inputs.
///     pub struct Input: "input" = keiki_registers::Labels::Numbered("in", 3);
/// }
/// assert_eq!(["in1", "IN 2", "3"].map(str::parse), Input::ALL.map(Ok));
/// let error = "in4".parse::<Input>().unwrap_err();
/// assert_eq!(error.to_string(), "there is no such input: it must be in1 to in3");
/// ```
#[macro_export]
macro_rules! numbered {
    (#![extras] $(
        $(#[$attribute:meta])*
        pub struct $name:ident $(<$model:ident: $bound:path>)?: $what:literal = $labels:expr $(, or $alias:literal)?;
    )*) => {$(
        $crate::numbered! { $(#[$attribute])* pub struct $name $(<$model: $bound>)?: $what = $labels; }
        $crate::__numbered_all!($name $(<$model: $bound>)?);
        $crate::__index_extras!([$($model: $bound)?] $name $(<$model>)?, $what, [$($alias)?]);
    )*};
    ($(
        $(#[$attribute:meta])*
        pub struct $name:ident $(<$model:ident: $bound:path>)?: $what:literal = $labels:expr;
    )*) => {$(
        $(#[$attribute])*
        #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name $(<$model>)? (u8, ::core::marker::PhantomData<($($model,)?)>);

        impl $(<$model: $bound>)? $name $(<$model>)? {
            /// How many there are.
            pub const COUNT: u8 = <Self as $crate::Index>::LABELS.count();

            /// The one with this number, counted from 1.
            pub const fn new(number: u8) -> Result<Self, $crate::IndexError> {
                if number == 0 || number > Self::COUNT {
                    return Err($crate::IndexError::new($what, number, Self::COUNT));
                }
                Ok(Self(number, ::core::marker::PhantomData))
            }

            /// The one with the number `N`, counted from 1. A number out of range fails the build.
            pub const fn of<const N: u8>() -> Self {
                const { assert!(N >= 1 && N <= Self::COUNT, concat!("the model has no such ", $what)) };
                Self(N, ::core::marker::PhantomData)
            }

            /// Every one, in order.
            pub fn all() -> impl DoubleEndedIterator<Item = Self> + ExactSizeIterator + Clone {
                (1..=Self::COUNT).map(|number| Self(number, ::core::marker::PhantomData))
            }

            /// The number, counted from 1.
            pub const fn number(self) -> u8 {
                self.0
            }
        }

        impl $(<$model: $bound>)? $crate::Index for $name $(<$model>)? {
            const LABELS: $crate::Labels = $labels;

            fn position(self) -> u8 {
                self.0 - 1
            }

            fn at(position: u8) -> Option<Self> {
                Self::new(position.checked_add(1)?).ok()
            }
        }

        impl $(<$model>)? ::core::fmt::Debug for $name $(<$model>)? {
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                f.debug_tuple(stringify!($name)).field(&self.0).finish()
            }
        }

        $crate::__index_text!([$($model: $bound)?] $name $(<$model>)?, |_| "1");
    )*};
}

/// Shows and serialises an index as its label. `$plain` names a first position that has none.
#[doc(hidden)]
#[macro_export]
macro_rules! __index_text {
    ([$($generics:tt)*] $type:ty, $plain:expr) => {
        impl<$($generics)*> ::core::fmt::Display for $type {
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                $crate::Labels::show(f, *self, $plain(*self))
            }
        }

        $crate::__serde_as_text!([$($generics)*] $type, $crate::Labels::find);
    };
}

/// Parses an index, and logs it.
#[doc(hidden)]
#[macro_export]
macro_rules! __index_extras {
    ([$($generics:tt)*] $type:ty, $what:expr, $aliases:expr) => {
        /// It takes the name that it prints, in any letter case, with or without marks between the
        /// words. The letters before a number may be left out, as in `3` for `ch3`.
        impl<$($generics)*> ::core::str::FromStr for $type {
            type Err = $crate::IndexError;

            fn from_str(typed: &str) -> Result<Self, $crate::IndexError> {
                $crate::Labels::parse(typed, $what, &$aliases)
            }
        }

        $crate::bus::wire::__defmt!(Display [$($generics)*] $type);
    };
}

/// Gives `ALL` to a numbered index.
#[doc(hidden)]
#[macro_export]
macro_rules! __numbered_all {
    ($name:ident) => {
        impl $name {
            /// Every one, as an array that maps to points for a single read.
            pub const ALL: [Self; Self::COUNT as usize] =
                $crate::__numbered_all!(@first Self::COUNT);
        }
    };
    ($name:ident<$model:ident: $bound:path>) => {
        impl<$model: $bound> $name<$model>
        where
            Self: 'static,
        {
            /// Every one that the model has, in order.
            // An array's length cannot depend on the model, so this is the start of the longest.
            pub const ALL: &'static [Self] = <[Self]>::split_at(
                const { &$crate::__numbered_all!(@first u8::MAX) },
                Self::COUNT as usize,
            )
            .0;
        }
    };
    (@first $count:expr) => {{
        let (mut all, mut position) = ([Self::of::<1>(); $count as usize], 0);
        while position < $count {
            all[position as usize].0 = position + 1;
            position += 1;
        }
        all
    }};
}
