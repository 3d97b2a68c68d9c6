//! The protocol. It does no I/O and reads no clock: it takes bytes and the time, and says what to
//! do next.
//!
//! # The phases of a call
//!
//! ```text
//!                a frame with no reply is sent
//!  begin ──► Silence ───────────────────────────► Turnaround ──────────────────────┐
//!            ▲ ▲ ▲ │                                                               │
//!            │ │ │ │ a fence, a probe or the request is sent                       ▼
//!            │ │ │ ▼          nothing good comes, or the answer leaves no doubt
//!            │ │ Reply ────────────────────────────────────────────────────────► Done
//!            │ │  │ │                                                              ▲
//!            │ │  │ │ the request is answered, at a first contact or too soon      │
//!            │ │  │ └─────────────────────────► Confirm ───────────────────────────┘
//!            │ │  │ a fence rules nothing out      │
//!            │ │  ▼                                │ the unit is watched for strays,
//!            │ Settle                              │ so a closing fence follows
//!            └─────────────────────────────────────┘
//! ```
//!
//! A healthy call is `Silence`, `Reply`, `Done`. An answered fence or probe leads back to `Silence`.
//! A *probe* shows whether the adapter echoes. A *stray* is a reply that this link did not ask for.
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
//! Each owns its state, and imports only from the rows below its own.
//!
//! | Part | Knows |
//! | --- | --- |
//! | `exchange` | How one call moves between its phases |
//! | `phase`, `failure` | The phases; the error of a call that fails |
//! | `fencing`, `wait`, `surplus` | Which frame the call sends next; how long a phase listens; whether a frame is late or a stray |
//! | `transceiver`, `units` | Between calls: the line's bytes and times; each unit's record |
//! | `verdict`, `symptoms`, `block` | What a good frame is to the call; what other bytes suggest; what a read fence asks |
//! | `outstanding`, `strays`, `round_trips` | One unit's unanswered requests; the replies that nobody here asked for; how long answers take |
//! | `sent`, `adapter`, `shape`, `step`, `time`, `unit_set` | Plain values |
//!
//! Each `inline(never)` for `target_os = "none"` makes the images of `cargo xtask firmware` smaller. So
//! does each `repr`: a struct's first fields take shorter instructions, and an enum with a tag of its own
//! is copied whole.

mod adapter;
mod block;
mod exchange;
mod failure;
mod fencing;
mod outstanding;
mod phase;
mod round_trips;
mod sent;
mod shape;
mod step;
mod strays;
mod surplus;
mod symptoms;
mod time;
mod transceiver;
mod unit_set;
mod units;
mod verdict;
mod wait;

pub(crate) use exchange::{CallState, Exchange};
pub(crate) use step::{Event, Step};
pub(crate) use strays::Strays;
pub(crate) use time::Nanos;
pub(crate) use transceiver::Transceiver;
pub(crate) use units::Units;
