//! The protocol. It does no I/O and reads no clock: it takes bytes and the time, and says what to
//! do next.
//!
//! # The phases of a call
//!
//! ```text
//!  begin ──► Silence ── a frame with no reply is sent ──► Turnaround ──────────────────┐
//!            ▲  ▲  │                                                                   │
//!            │  │  │ a fence, a probe or the request is sent                           ▼
//!            │  │  ▼                                                                  Done
//!            │  Reply ──── the request is answered, or nothing good comes ────────────► ▲
//!            │   │ │                                                                   │
//!            │   │ └────── it is answered, but there is a doubt ──► Confirm ───────────┘
//!            │   │ a fence is answered, but more may follow
//!            │   ▼
//!            Settle        (a fence whose answer leaves no doubt goes straight to Silence)
//! ```
//!
//! # A late reply
//!
//! A reply names only its unit, function and length, so the one to A below could pass for the one to
//! B. A *fence* keeps them apart: a harmless request whose reply is unlike any that is outstanding.
//! A unit answers in order, so that reply proves the older ones gone.
//!
//! ```text
//!    ms  link                       unit 1             outstanding   phase
//!     0  read A ──────────────────►                    A             Reply
//!   300  time-out: the call fails                      A             Done
//!   310  echo 5A01H, the fence ───►                    A, echo       Reply
//!   340  skips it ◄──────────────── the reply to A     A, echo       Reply
//!   350  ◄───────────────────────── echo 5A01H         nothing       Silence
//!   352  read B ──────────────────►                    B             Reply
//!   365  returns it ◄────────────── the reply to B     nothing       Done
//! ```
//!
//! # The parts
//!
//! Each owns its state, and imports only from rows below its own.
//!
//! | Part | Knows |
//! | --- | --- |
//! | `exchange` | The phase of one call |
//! | `fencing`, `wait` | Which frame the call sends next; how long a phase listens |
//! | `transceiver`, `units` | Between calls: the line's bytes and times; each unit's record |
//! | `verdict`, `symptoms` | What a good frame is to the call; what the other bytes suggest |
//! | `outstanding`, `sent`, `adapter`, `time` | One unit's unanswered requests; the last frame; whether the adapter echoes |

mod adapter;
mod exchange;
mod fencing;
mod outstanding;
mod sent;
mod symptoms;
mod time;
mod transceiver;
mod units;
mod verdict;
mod wait;

pub(crate) use exchange::{Event, Exchange, Step};
pub(crate) use transceiver::Transceiver;
pub(crate) use units::Units;
