//! The wiring, voltage and current ratings of a WMS, and how to change them.
//!
//! The meter needs its ratings in a set order, they must agree with each other, and a change erases
//! the channel's energy, minima and maxima. So a change has three stages:
//!
//! 1. State the new ratings, from [`Ratings::begin`], or for any model from [`NewRatings::new`]. Each
//!    step offers only the next, in [this order](crate#the-order-of-the-ratings).
//! 2. [`Wms::review_ratings`](crate::Wms::review_ratings) reads the meter, checks every rule, and says
//!    which channels would be erased.
//! 3. [`Wms::apply_ratings`](crate::Wms::apply_ratings) writes what differs and reads it back.
//!
//! Whatever is not stated stays as it is, so changing one channel looks like setting up a new meter.
//!
//! ```
//! use watanabe_wms::*;
//!
//! let mut meter = Wms::<Pe6n07>::new(sim::Twin::<Pe6n07>::new(), UnitId::new(1)?);
//!
//! let ratings = Ratings::<Pe6n07>::begin([Channel::CH5])
//!     .wiring(Wiring::ThreePhase3Wire)
//!     .in_use(Branches::Both)?
//!     .system(System::ONE)
//!     .voltage(InputVoltage::V220)?
//!     .primary_voltage(PrimaryVoltage::V220)
//!     .current(InputCurrent::A5)
//!     .primary_current(PrimaryCurrent::A750)?
//!     // A new CT on another channel needs only the last two steps. Alone, it is `begin_at_current`.
//!     .and_at_current([Channel::CH2])
//!     .current(InputCurrent::A400)
//!     .primary_current(PrimaryCurrent::A400)?;
//! let change = meter.review_ratings(ratings).wait()?;
//! assert_eq!(change.erases(), Channels::CH2 | Channels::CH5);
//! meter.apply_ratings(&change).wait()?;
//! assert_eq!(meter.read_ratings().wait()?.primary_current(Channel::CH2), PrimaryCurrent::A400);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A wrong order does not compile:
//!
//! ```compile_fail,E0599
//! # use watanabe_wms::*;
//! Ratings::<Pe1n>::begin().current(InputCurrent::A5);
//! ```

mod apply;
mod code;
pub mod order;
mod register;
mod rule;
mod state;
#[cfg(feature = "serde")]
mod stored;

#[cfg(feature = "std")]
pub(crate) use apply::write_low_cut;
pub use apply::{RatingChange, RatingError};
pub use code::{InputCurrent, InputVoltage, PrimaryCurrent, PrimaryVoltage, Wiring};
pub use order::{Branches, NewRatings};
pub use register::*;
pub use rule::RuleError;
#[cfg(feature = "sim")]
pub(crate) use state::BLOCK;
pub use state::Ratings;
