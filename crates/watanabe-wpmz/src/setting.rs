//! Every setting, in the groups of the manual's table 5.3.
//!
//! A setting is read like any other point, and written between an [unlock](crate::Wpmz::unlock) and
//! a save. Settings counted in display digits are whole numbers: on a display with two decimals,
//! 12345 is 123.45. By name they refuse a decimal point. Those whose choices differ between the
//! models are in [`wpmz1`] and [`wpmz3`].

pub mod alarm;
pub mod calc;
mod code;
mod digits;
pub mod hold;
pub mod input;
pub mod line;
pub mod log;
pub mod multi;
mod per_model;
pub mod screen;
pub mod system;
pub mod unit;
pub mod waveform;

use core::ops::RangeInclusive;

pub use code::*;
use digits::Digits;
pub(crate) use digits::SYMBOL as DIGITS;
use keiki_registers::codec::{Number, NumberOr};
use keiki_registers::units::Seconds;
pub use per_model::{wpmz1, wpmz3};

const SIGNED: RangeInclusive<i64> = -99_999..=99_999;
const UNSIGNED: RangeInclusive<i64> = 0..=99_999;

type Time = Number<u16, Seconds>;
type TimeOrOff = NumberOr<Seconds, Timer>;
const FOUR_DIGITS: RangeInclusive<i64> = 0..=9999;
