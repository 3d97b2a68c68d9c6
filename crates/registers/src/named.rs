//! Points by name, for programs that learn at run time what to read or write.
//!
//! A [`Catalog`] finds points, a [`Survey`] plans the reading of any number of them, and a [`Surveyor`]
//! runs that plan on one unit, making sure of its model and options. A [`Change`] writes points
//! through the device's own procedure. A [`Scanner`] finds and names the units on a bus, and a
//! [`Capture`] explains frames from one. A [`check`] finds out whether a real unit agrees with its
//! driver. With the `files` feature, a `Backup` saves and restores a device's settings.
//!
//! Each takes a model as a type, as in `Survey::<Wld>::named(..)`, or [as a value](crate::AnyModel), as
//! in `Survey::of(model, ..)`. The crate `keiki` has every model as a value.

mod assignment;
#[cfg(feature = "files")]
mod backup;
mod capture;
mod catalog;
mod change;
pub mod check;
#[doc(hidden)]
pub mod checklist;
mod commission;
mod error;
mod procedures;
#[cfg(feature = "files")]
mod restore;
mod scan;
mod survey;
mod surveyor;

pub use assignment::Assignment;
#[cfg(feature = "files")]
pub use backup::{Backup, BackupErrors, BackupOccupant, Setting};
pub use capture::{Capture, CaptureError, HexError, LoggedFrame, Meaning, Part, Side, parse_hex};
pub use catalog::Catalog;
pub use change::{Change, Reviewed};
pub use commission::{Commission, Progress, warnings_by_role};
pub use error::{ChangeError, NameError, UnfinishedChange};
pub use procedures::AnyCommission;
#[doc(hidden)]
pub use procedures::PointRules;
#[cfg(feature = "files")]
pub use restore::{Difference, LineSettings, Restore, Restored};
pub use scan::{Candidate, Found, Presence, Scanner};
pub use survey::Survey;
pub use surveyor::{Findings, Surveyor};

pub use crate::value::suggest;
