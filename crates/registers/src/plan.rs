//! Planning: choosing the requests that read some points in the least line time, and taking the points
//! out of the replies. It does no I/O.

mod capture;
mod cost;
mod cover;
mod refusals;
mod settle;
mod slots;
mod split;

pub(crate) use capture::{Block, Captured};
pub use cost::RequestCost;
pub(crate) use cover::{cover, needs};
pub(crate) use refusals::Refusals;
pub(crate) use settle::settle;
pub(crate) use slots::{Slot, Slots};
pub(crate) use split::{Lack, Split};
