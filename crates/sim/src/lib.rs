#![doc = include_str!("../README.md")]

mod bus;

pub use bus::{Answer, Bus, Respond};
