//! Planning: choosing the requests that read some points in the least line time, and taking the points
//! out of the replies. It does no I/O.

mod capture;
mod cost;
mod cover;
mod refusals;
mod settle;
mod slots;
mod split;

pub use capture::Block;
pub(crate) use capture::{Captured, ROUNDS};
pub use cost::RequestCost;
pub(crate) use cover::{cover, needs};
pub(crate) use refusals::Refusals;
pub(crate) use settle::settle;
pub use slots::Slot;
pub(crate) use slots::Slots;
pub use split::Lack;
pub(crate) use split::Split;
