//! Declarations: what a manual says of each register, as a row, a point and a map.

mod coding;
mod entry;
mod erased;
mod error;
mod index;
mod map;
mod options;
mod point;
mod power;
mod register;
mod rows;
mod span;

pub use coding::{Codec, Context, Encode, Format, Raw};
pub use entry::Entry;
#[cfg(feature = "std")]
pub use erased::Encoder;
pub use erased::{Decoder, Erased, sample};
pub use error::Error;
pub use index::{Index, IndexError, Labels};
pub(crate) use map::outline::Runs;
pub use map::{Dialect, Map};
pub use options::{DeviceOption, OptionValue, Options};
pub use point::{Guarded, GuardedWrite, Input, Point, PointOf, Readable, Writable};
pub use power::{Direction, Phase, Quadrant};
#[cfg(feature = "std")]
pub(crate) use register::folded;
pub use register::{Access, Axis, Register, Role, Way};
pub use span::Span;
