//! A dependency that pulls in std or alloc on demand, to show that the check notices.
#![no_std]

#[cfg(feature = "alloc")]
extern crate alloc;
#[cfg(feature = "std")]
extern crate std;
