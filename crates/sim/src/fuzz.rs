//! Checks of any driver, for a fuzzer's bytes or for random ones. Each panics at a fault.

mod changes;
mod decoders;
mod input;
mod unruly;

pub use changes::changes;
pub use decoders::decoders;
pub use unruly::Unruly;
