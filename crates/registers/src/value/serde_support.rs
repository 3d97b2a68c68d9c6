//! Lets the declaring macros follow this crate's `serde` feature, whichever crate they expand in.

/// Serialises a type as its `Display` text, and reads it back with `$parse`.
#[cfg(feature = "serde")]
#[doc(hidden)]
#[macro_export]
macro_rules! __serde_as_text {
    ([$($generics:tt)*] $type:ty, $parse:expr) => {
        const _: () = {
            use $crate::serde_support::serde::{Deserialize, Deserializer, Serialize, Serializer};

            impl<$($generics)*> Serialize for $type {
                fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                    serializer.collect_str(self)
                }
            }

            impl<'de, $($generics)*> Deserialize<'de> for $type {
                fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                    deserializer.deserialize_str($crate::serde_support::FromText(stringify!($type), $parse))
                }
            }
        };
    };
}

#[cfg(not(feature = "serde"))]
#[doc(hidden)]
#[macro_export]
macro_rules! __serde_as_text {
    ($($ignored:tt)*) => {};
}

#[cfg(feature = "serde")]
pub use serde;

#[cfg(feature = "serde")]
#[derive(Debug)]
pub struct FromText<T>(pub &'static str, pub fn(&str) -> Option<T>);

#[cfg(feature = "serde")]
impl<T> serde::de::Visitor<'_> for FromText<T> {
    type Value = T;

    fn expecting(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        write!(f, "a string that holds a {}", self.0)
    }

    fn visit_str<E: serde::de::Error>(self, text: &str) -> Result<T, E> {
        self.1(text).ok_or_else(|| E::invalid_value(serde::de::Unexpected::Str(text), &self))
    }
}
