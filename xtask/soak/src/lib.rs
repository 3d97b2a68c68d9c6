//! Runs the RTU link against 31 mixed units on a faulty line, on simulated time, and checks every
//! result against what the units did.

mod adapter;
mod device;
mod report;
mod run;

pub use report::Report;
pub use run::{Protection, soak};
