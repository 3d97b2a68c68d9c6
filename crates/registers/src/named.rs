//! Points by name, for programs that learn at run time what to read or write.
//!
//! A [`Catalog`] finds points, a [`Survey`] reads any number of them, and a [`Change`] writes them
//! through the device's own procedure.

mod assignment;
mod catalog;
mod change;
mod commission;
mod error;
mod survey;

pub use assignment::Assignment;
pub use catalog::{Catalog, suggest};
pub use change::{Change, Reviewed};
pub use commission::{Commission, Progress, warnings_by_role};
pub use error::{ChangeError, NameError};
pub use survey::Survey;
