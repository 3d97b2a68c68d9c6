//! The operators of an exact number, from its checked forms.

/// Gives the operators, `Sum` and `Into<f64>` to a type that has `ZERO`, the checked forms and `to_f64`.
#[doc(hidden)]
#[macro_export]
macro_rules! __operators {
    ($type:ty) => {
        $crate::__operators!($type: Add add, AddAssign add_assign, checked_add);
        $crate::__operators!($type: Sub sub, SubAssign sub_assign, checked_sub);

        /// Panics if the exact result does not fit, in a release build too.
        impl ::core::ops::Neg for $type {
            type Output = Self;

            #[track_caller]
            fn neg(self) -> Self {
                self.checked_neg().expect("the exact result has too many digits")
            }
        }

        /// Panics as `+` does. `try_fold` with `checked_add` is the checked form.
        impl ::core::iter::Sum for $type {
            fn sum<I: ::core::iter::Iterator<Item = Self>>(terms: I) -> Self {
                terms.fold(Self::ZERO, ::core::ops::Add::add)
            }
        }

        /// Panics as `+` does.
        impl<'a> ::core::iter::Sum<&'a Self> for $type {
            fn sum<I: ::core::iter::Iterator<Item = &'a Self>>(terms: I) -> Self {
                terms.copied().sum()
            }
        }

        /// The nearest float, for up to 15 digits.
        impl ::core::convert::From<$type> for f64 {
            fn from(number: $type) -> Self {
                number.to_f64()
            }
        }
    };
    ($type:ty: $operator:ident $method:ident, $assign:ident $assign_method:ident, $checked:ident) => {
        /// Panics if the exact result does not fit, in a release build too.
        impl ::core::ops::$operator for $type {
            type Output = Self;

            #[track_caller]
            fn $method(self, other: Self) -> Self {
                self.$checked(other).expect("the exact result has too many digits")
            }
        }

        /// Panics if the exact result does not fit, in a release build too.
        impl ::core::ops::$assign for $type {
            #[track_caller]
            fn $assign_method(&mut self, other: Self) {
                *self = ::core::ops::$operator::$method(*self, other);
            }
        }
    };
}
