//! Results as text, which the command and [`logging`](crate::logging) write alike. Scripts rely on
//! every field and column here, but it is no stable API.

mod cell;
mod influx;
mod points;
mod row;
mod sheet;
mod spreadsheet;

pub use cell::{Cell, json_object};
pub use influx::push as push_influx;
#[cfg(feature = "mqtt")]
pub(crate) use points::{check_names, points_of};
pub use row::{COLUMNS, Origin, Row};
pub use sheet::Sheet;
pub(crate) use spreadsheet::csv_line;
