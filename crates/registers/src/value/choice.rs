mod typed;

use core::fmt;

use super::error::ValueError;

/// A code that a manual lists, with the name that files and the command line use for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Listed {
    name: &'static str,
    code: u16,
}

impl Listed {
    /// `name` is lower case and never a bare number, so that it cannot be mistaken for a code.
    pub const fn new(name: &'static str, code: u16) -> Self {
        Self { name, code }
    }

    /// The name.
    pub const fn name(self) -> &'static str {
        self.name
    }

    /// The code in the register.
    pub const fn code(self) -> u16 {
        self.code
    }
}

/// An enum of a register's codes. [`choices!`](crate::choices) declares one.
pub trait Choice: Copy + fmt::Debug + Eq + Send + Sync + 'static {
    /// Every variant.
    const ALL: &'static [Self];
    /// The name and code of every variant, in the same order.
    const LISTED: &'static [Listed];

    /// This variant's name and code.
    fn listed(self) -> Listed;

    /// The variant with this code.
    fn from_code(code: u16) -> Option<Self> {
        Self::ALL.iter().copied().find(|choice| choice.listed().code == code)
    }

    /// The variant with this name, in any letter case.
    fn from_name(name: &str) -> Option<Self> {
        Self::ALL.get(position(Self::LISTED, name)?).copied()
    }
}

/// It is apart from [`Choice::from_name`], so that it is not compiled for each enum.
#[inline(never)]
fn position(choices: &[Listed], name: &str) -> Option<usize> {
    choices.iter().position(|choice| choice.name.eq_ignore_ascii_case(name))
}

/// As [`Listed::find`], for a choice of a known type.
pub(crate) fn parse_choice<C: Choice>(typed: &str) -> Result<C, ValueError> {
    C::from_code(Listed::find(C::LISTED, typed)?.code).ok_or(ValueError::NoSuchChoice(C::LISTED))
}

/// Declares an enum of codes and their names.
///
/// ```
/// keiki_registers::choices! {
///     /// What the outputs do at power-on.
///     pub enum StartUp {
///         /// They stay off.
///         Off = 0 "off",
///         /// They return to their last state.
///         Resume = 2 "resume",
///     }
/// }
/// assert_eq!(StartUp::Resume.code(), 2);
/// assert_eq!("resume".parse(), Ok(StartUp::Resume));
/// ```
///
/// A variant's doc comment may be left out where its name says everything. A first line
/// `#![extras]` adds `defmt::Format`, under the feature `defmt`.
#[macro_export]
macro_rules! choices {
    (#![extras] $($(#[$attribute:meta])* $visibility:vis enum $name:ident $variants:tt)*) => {
        $crate::choices! { $($(#[$attribute])* $visibility enum $name $variants)* }
        $crate::bus::wire::__defmt!(Display: $($name),*);
    };
    ($(
        $(#[$attribute:meta])*
        $visibility:vis enum $name:ident {
            $($(#[$variant_attribute:meta])* $variant:ident = $code:literal $text:literal),+ $(,)?
        }
    )*) => {$(
        $(#[$attribute])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        #[repr(u16)]
        $visibility enum $name {
            $($(#[$variant_attribute])* #[doc = ""] #[doc = concat!("Named `", $text, "`.")] $variant = $code),+
        }

        #[allow(dead_code, unreachable_pub, reason = "the enum may be private")]
        impl $name {
            /// Every variant.
            pub const ALL: &'static [Self] = &[$(Self::$variant),+];

            /// The code in the register.
            pub const fn code(self) -> u16 {
                self as u16
            }

            /// The name in files and on the command line.
            pub const fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $text),+
                }
            }
        }

        impl $crate::Choice for $name {
            const ALL: &'static [Self] = Self::ALL;
            const LISTED: &'static [$crate::Listed] = &[$($crate::Listed::new($text, $code)),+];

            fn listed(self) -> $crate::Listed {
                $crate::Listed::new(self.name(), self.code())
            }
        }

        impl ::core::fmt::Display for $name {
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                f.pad(self.name())
            }
        }

        /// It takes the name, or the amount in it with any unit that converts.
        impl ::core::str::FromStr for $name {
            type Err = $crate::ValueError;

            fn from_str(name: &str) -> Result<Self, $crate::ValueError> {
                $crate::codec::Encode::parse(&$crate::codec::OneOf::<Self>::NEW, name)
            }
        }

        $crate::__serde_as_text!([] $name, |text| <$name as $crate::Choice>::from_name(text.trim()));
    )*};
}

/// A code as it was read: one that the manual lists, or one that it does not.
///
/// It compares equal to the choice that it holds. It is stored as the choice's name, or else as the
/// code's digits, and a stored code that has since been listed comes back as its choice.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Coded<C> {
    /// A code that the manual lists.
    Listed(C),
    /// Any other code, kept as it came.
    Unlisted(u16),
}

impl<C: Choice> Coded<C> {
    /// Looks `code` up.
    pub fn from_code(code: u16) -> Self {
        C::from_code(code).map_or(Self::Unlisted(code), Self::Listed)
    }

    /// The code in the register.
    pub fn code(self) -> u16 {
        match self {
            Self::Listed(choice) => choice.listed().code,
            Self::Unlisted(code) => code,
        }
    }

    /// The choice, if the manual lists the code.
    pub fn listed(self) -> Option<C> {
        match self {
            Self::Listed(choice) => Some(choice),
            Self::Unlisted(_) => None,
        }
    }
}

impl<C: Choice> From<C> for Coded<C> {
    fn from(choice: C) -> Self {
        Self::Listed(choice)
    }
}

impl<C: Choice> PartialEq<C> for Coded<C> {
    fn eq(&self, other: &C) -> bool {
        self.listed() == Some(*other)
    }
}

impl<C: Choice> fmt::Display for Coded<C> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        crate::value::sample::Value::from(*self).fmt(f)
    }
}

#[cfg(feature = "serde")]
impl<C: Choice> serde::Serialize for Coded<C> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Listed(choice) => serializer.serialize_str(choice.listed().name),
            Self::Unlisted(code) => serializer.collect_str(code),
        }
    }
}

#[cfg(feature = "serde")]
impl<'de, C: Choice> serde::Deserialize<'de> for Coded<C> {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_str(super::serde_support::FromText("choice or code", |text| {
            C::from_name(text).map(Self::Listed).or_else(|| text.parse().ok().map(Self::from_code))
        }))
    }
}
