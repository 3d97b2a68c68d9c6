//! What formats under `defmt`.

use core::fmt::{Debug, Display};

use modbus_core_traits::wire::__defmt;

use crate::codec::OrCode;
use crate::declaration::{Entry, Error, IndexError};
use crate::device::{Identity, ParseRegisterError};
use crate::value::{
    Choice, Coded, Decimal, FlagName, FlagSet, ParseDecimalError, Reading, Reason, Sample, Text,
    Total, TotalStep, Value, ValueError,
};

__defmt!(Display: Decimal, Entry, FlagName, FlagSet, Reason, Sample, Value);
__defmt!(Display: Error, IndexError, ParseDecimalError, ParseRegisterError, ValueError);
__defmt!(Display [C: Choice] Coded<C>);
__defmt!(Display [Q: Display, C: Display] OrCode<Q, C>);
__defmt!(Display [const N: usize] Text<N>);
__defmt!(Display [Q: Display] Total<Q>);
__defmt!(Debug: Identity);
__defmt!(Debug [Q: Debug] TotalStep<Q>);

// By the value's own format, since a word of flags has no `Display`.
impl<T: defmt::Format> defmt::Format for Reading<T> {
    fn format(&self, f: defmt::Formatter<'_>) {
        match self {
            Self::Ok(value) => defmt::write!(f, "{}", value),
            Self::Uncertain(value) => defmt::write!(f, "{} (uncertain)", value),
            Self::Invalid(reason) => defmt::write!(f, "{}", reason),
        }
    }
}
