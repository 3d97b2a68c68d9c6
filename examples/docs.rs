//! Runs the Rust code of the README and the docs as tests.

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;

#[cfg(doctest)]
#[doc = include_str!("../docs/adding-a-device.md")]
struct AddingADevice;
