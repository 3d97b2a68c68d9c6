//! Starts Keiki, pymodbus and mbpoll for the tests that put them against each other.
//!
//! `cargo xtask interop` installs the other two, and says in `KEIKI` and `PYMODBUS_PYTHON` where the
//! `keiki` binary and the Python with pymodbus are.

mod process;
mod program;

pub use process::Output;
pub use program::{Link, Server};
