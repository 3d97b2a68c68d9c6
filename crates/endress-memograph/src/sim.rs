//! A simulated recorder, with the limit and batch procedures and an event list.
//!
//! ```
//! use endress_memograph::*;
//!
//! let twin = sim::Twin::<MemographM>::new();
//! let mut recorder = Memograph::new(twin.clone(), UnitId::new(1)?);
//!
//! // The other forms of a value follow the one that is set.
//! let input = Universal::of::<9>();
//! twin.set(UniversalValue(input), Reading::Invalid(Reason::OverRange));
//! assert_eq!(recorder.read(BareUniversal64(input)).wait()?.value(), Err(Reason::OverRange));
//!
//! recorder.log_event("ABCDE").wait()?;
//! assert_eq!(twin.edit(|memory| memory.state.events.clone()), ["ABCDE"]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! | What | Starts as |
//! | --- | --- |
//! | Universal inputs | 1 and 2 good; 3 over its upper limit; 4 uncertain; 5 an open wire; 6 good; others not measured |
//! | Maths channels | 1 good; 1 and 2 on; others not measured |
//! | Digital inputs, relays | Input 4 and relay 5 on; input 6 has a total |
//! | Limits | 1 in-band, 2 lower, 3 gradient, 4 out-band, 7 upper; others off |
//! | Batches | All set up and stopped, with no user administration |
//!
//! Values stand still until a test or a write changes them, and are not compared with the limits.
//! Every input and relay takes writes. Where the manual is silent, the twin answers a malformed
//! command with exception 03H, forgets unaccepted limit changes at the next beginning, and lets a
//! stopped batch be stopped. It keeps to the manual's order, so no change may follow the reason.

mod batches;
mod channels;
mod limits;

use std::collections::{BTreeMap, VecDeque};
use std::string::String;
use std::time::Duration;
use std::vec::Vec;

pub use batches::SimBatch;
use keiki_registers::bus::Exception;
use keiki_registers::bus::wire::Function;
use keiki_registers::{Entry, Point, Span};
pub use keiki_sim::{Bus, Twin};
use keiki_sim::{Refusal, Simulate};
pub use limits::SimLimit;

use crate::batch::BatchWindow;
use crate::event::Event;
use crate::limit::{LimitFunction, LimitWindow};
use crate::{Batch, Limit, MemographM};

type Memory = keiki_sim::Memory<MemographM>;

const EVENTS_KEPT: usize = 1000;

/// What a simulated recorder has besides its registers. Reach it with [`Twin::edit`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct State {
    /// The event list, oldest first. It holds the latest 1,000.
    pub events: VecDeque<String>,
    /// The active limits.
    pub limits: BTreeMap<Limit, SimLimit>,
    /// Limits cannot be changed at present.
    pub limits_locked: bool,
    /// The batches that are set up.
    pub batches: BTreeMap<Batch, SimBatch>,
    /// The ID and name of each user. With any, starting or stopping a batch needs one of them.
    pub users: Vec<(String, String)>,
    /// How long a universal input stays valid after it is written. `None` is for ever.
    pub input_timeout: Option<Duration>,
    /// No relay is set to "remote", so a command to one is acknowledged and does nothing.
    pub relays_are_local: bool,
    /// A start or stop gets result 0, and the batch stays as it is.
    pub batches_stall: bool,
    channels: channels::Tracking,
    limit_window: limits::Procedure,
    batch_result: u16,
}

impl State {
    fn log(&mut self, event: impl Into<String>) {
        if self.events.len() >= EVENTS_KEPT {
            self.events.pop_front();
        }
        self.events.push_back(event.into());
    }
}

/// Whether `span` is the start of `window`.
fn opens(window: Entry, span: Span) -> bool {
    window.span().start() == span.start() && window.span().contains(span)
}

/// The text in `words`, without its padding.
fn text_of(words: &[u16]) -> Result<String, Exception> {
    let text: String = words.iter().flat_map(|word| word.to_be_bytes()).map(char::from).collect();
    if text.chars().all(|letter| matches!(letter, ' '..='~')) {
        Ok(text.trim_end().into())
    } else {
        Err(Exception::IllegalValue)
    }
}

impl Simulate for MemographM {
    type State = State;

    const QUIRKS: &[(&str, &str, fn(&mut Memory))] = &[
        ("local-relays", "Acknowledges a relay command, and ignores it", |it| {
            it.state.relays_are_local = true;
        }),
        ("stalled-batches", "Reports no fault in a start or stop that it does not make", |it| {
            it.state.batches_stall = true;
        }),
    ];

    fn power_on(memory: &mut Memory) {
        channels::power_on(memory);
        memory.state.limits = limits::at_power_on();
        memory.state.batches = Batch::all().map(|batch| (batch, SimBatch::default())).collect();
    }

    fn read(memory: &mut Memory, span: Span) -> Result<Vec<u16>, Refusal> {
        let mut words = if opens(LimitWindow.entry(), span) {
            limits::read(&mut memory.state)
        } else if opens(BatchWindow.entry(), span) {
            batches::read(&memory.state)
        } else {
            channels::read(memory, span)?
        };
        words.resize(span.count().into(), 0);
        Ok(words)
    }

    fn write(
        memory: &mut Memory,
        function: Function,
        span: Span,
        words: &[u16],
    ) -> Result<(), Refusal> {
        let [head, rest @ ..] = words else { return Err(Exception::IllegalValue.into()) };
        let (is_event, is_batch) = (opens(Event.entry(), span), opens(BatchWindow.entry(), span));
        if (is_event || is_batch) && function != Function::WriteRegisters {
            return Err(Exception::IllegalFunction.into());
        }
        if is_event {
            memory.state.log(text_of(words)?);
        } else if is_batch {
            batches::write(&mut memory.state, head.to_be_bytes(), &text_of(rest)?)?;
        } else if opens(LimitWindow.entry(), span) {
            limits::write(&mut memory.state, head.to_be_bytes(), &text_of(rest)?);
            if head.to_be_bytes()[0] == LimitFunction::Accept as u8 {
                memory.restart();
            }
        } else {
            channels::write(memory, span, words)?;
        }
        Ok(())
    }
}
