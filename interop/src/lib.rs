//! Starts Keiki, pymodbus, mbpoll and Mosquitto for the tests that put them against each other.
//!
//! `cargo xtask interop` installs pymodbus and mbpoll, and says in `KEIKI` and `PYMODBUS_PYTHON` where the
//! `keiki` binary and the Python with pymodbus are. `cargo xtask broker` puts Mosquitto on the path.

mod process;
mod program;
mod site;

pub use process::{Output, Process};
pub use program::{Link, Server};
pub use site::{PASSWORD, Site};
