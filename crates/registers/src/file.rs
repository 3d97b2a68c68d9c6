//! TOML files as people save them.
//!
//! A file may be UTF-8, UTF-16 or Shift-JIS, with or without a byte-order mark, and have any line
//! endings. Its comments may be in another encoding than its values, and a full-width space outside
//! quotes is a space. Every value knows its line, and numbers keep their digits.
//!
//! ```
//! use keiki_registers::file;
//!
//! let root = file::parse("panel.toml", b"unit = 3\r\nbuad = 9600\r\n")?;
//! assert_eq!(root.require("unit")?.integer(1..=247)?, 3_u8);
//! assert_eq!(
//!     root.allow_only(&["unit", "baud"]).unwrap_err().to_string(),
//!     "panel.toml:2: unknown key \"buad\"; did you mean baud?",
//! );
//! # Ok::<(), file::FileError>(())
//! ```

mod document;
mod encoding;
mod error;
mod item;
mod reading;
mod statement;
mod syntax;
mod table;
mod writing;

pub use error::FileError;
pub use item::{Content, Item};
pub use reading::{MAX_SIZE, parse, read};
pub use table::Table;
pub(crate) use writing::open_descriptor;
pub use writing::{quote, write};
