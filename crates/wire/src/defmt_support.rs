//! One way to format under `defmt`, which follows this crate's feature wherever it expands.

#[cfg(feature = "defmt")]
pub use defmt::{Debug2Format, Display2Format, Format, Formatter};

/// Logs types as their `Display` or `Debug` text. Generic parameters go in brackets before one type.
#[cfg(feature = "defmt")]
#[doc(hidden)]
#[macro_export]
macro_rules! __defmt {
    (Display [$($generics:tt)*] $type:ty) => { $crate::__defmt!(@Display2Format [$($generics)*] $type); };
    (Debug [$($generics:tt)*] $type:ty) => { $crate::__defmt!(@Debug2Format [$($generics)*] $type); };
    ($text:ident: $($type:ty),* $(,)?) => { $($crate::__defmt!($text [] $type);)* };
    (@$adapter:ident [$($generics:tt)*] $type:ty) => {
        impl<$($generics)*> $crate::defmt_support::Format for $type {
            // Inline, so that a program that logs nothing refers to no logger.
            #[inline]
            fn format(&self, f: $crate::defmt_support::Formatter<'_>) {
                $crate::defmt_support::Format::format(&$crate::defmt_support::$adapter(self), f);
            }
        }
    };
}

#[cfg(not(feature = "defmt"))]
#[doc(hidden)]
#[macro_export]
macro_rules! __defmt {
    ($($ignored:tt)*) => {};
}

__defmt!(Display: crate::Error, crate::Exception, crate::Table, crate::UnitId);
__defmt!(Debug: crate::Function);
