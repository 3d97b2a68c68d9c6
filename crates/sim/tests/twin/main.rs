//! The twin and the audit, tried on made-up models.
#![allow(unreachable_pub, reason = "the macros declare public items")]

mod audit;
mod diagnostics;
mod gauge;
mod memory;
mod registers;
