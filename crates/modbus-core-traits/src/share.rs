//! Three ways for several drivers to use one link. They keep the same promises: exchanges never
//! interleave, no caller starves, a [`Held`](crate::Held) keeps the bus, and whatever is dropped or
//! panics gives its turn up.

mod local;
#[cfg(feature = "tokio")]
mod task;
#[cfg(feature = "std")]
mod thread;

pub use local::{LocalBus, LocalHandle};
#[cfg(feature = "tokio")]
pub use task::TaskBus;
#[cfg(feature = "std")]
pub use thread::ThreadBus;
