//! What a link has to say, on standard error: its conclusions always, and with `--trace` every frame.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU32};

use keiki::rtu::{Observer, Traffic};

use crate::failure::{self, Failure, Result};

/// A peer that greets on every connection, or never stops, is quoted only so often and so far.
const MOST_GREETINGS: usize = 3;
const LONGEST_QUOTE: usize = 120;

static LOST_RECORDING: AtomicBool = AtomicBool::new(false);

pub(crate) fn lose_recording() {
    LOST_RECORDING.store(true, Relaxed);
}

/// Fails if a recording could not be written to its end. The command has gone on without it.
pub(crate) fn check_recordings() -> Result {
    match LOST_RECORDING.load(Relaxed) {
        true => Err(Failure::run("the recording is not complete, but all else was done")),
        false => Ok(()),
    }
}

#[derive(Clone)]
pub(crate) struct Tracer {
    shows_frames: bool,
    place: String,
    /// What begins the line of each frame, where there are several buses.
    pub(crate) label: String,
    greetings: Vec<String>,
    gateway_waits: Arc<AtomicU32>,
}

impl Tracer {
    /// For the link to `place`.
    pub(crate) fn new(place: &impl fmt::Display, shows_frames: bool) -> Self {
        Self {
            shows_frames,
            place: place.to_string(),
            label: String::new(),
            greetings: Vec::new(),
            gateway_waits: Arc::default(),
        }
    }

    /// How often the link has found a gateway's wait longer than it knew. Clones share the count.
    pub(crate) fn gateway_waits(&self) -> u32 {
        self.gateway_waits.load(Relaxed)
    }

    fn show(&self, line: fmt::Arguments<'_>) {
        failure::note(format_args!("{}{line}", self.label));
    }

    fn warn(&self, warning: fmt::Arguments<'_>) {
        failure::note(format_args!("keiki: {}: {warning}", self.place));
    }

    fn quote(&mut self, bytes: &[u8]) {
        let words = bytes.split(|byte| !byte.is_ascii_graphic()).filter(|word| !word.is_empty());
        let mut text = words.map(String::from_utf8_lossy).collect::<Vec<_>>().join(" ");
        text.truncate(LONGEST_QUOTE);
        if self.greetings.len() < MOST_GREETINGS && !self.greetings.contains(&text) {
            self.warn(format_args!("the peer says \"{text}\""));
            self.greetings.push(text);
        }
    }
}

impl Observer for Tracer {
    fn observe(&mut self, traffic: Traffic<'_>) {
        match traffic {
            Traffic::Strays(unit) => self.warn(format_args!(
                "unit {unit} sends replies that were not asked for, so either a second master is using the line or its serial server, or two units have this address; values that such a reply could pass for are withheld until they stop"
            )),
            Traffic::GatewayBusy(wait) if self.gateway_waits.fetch_add(1, Relaxed) == 0 => self.warn(format_args!(
                "the gateway seems to wait about {:.1} s for a unit that does not answer, and serves no other meanwhile; that is allowed for from here on, but set its own time-out shorter if you can",
                wait.as_secs_f64()
            )),
            Traffic::Greeting(text) => self.quote(text),
            Traffic::RecordingFailed(why) => {
                self.warn(format_args!("{why}"));
                lose_recording();
            }
            _ if !self.shows_frames => {}
            Traffic::Sent(frame) => self.show(format_args!("> {}", hex(frame))),
            Traffic::Received(frame) => self.show(format_args!("< {}", hex(frame))),
            Traffic::Skipped(bytes) => self.show(format_args!("? {} (skipped)", hex(bytes))),
            Traffic::TimedOut(waited) => {
                self.show(format_args!("! no reply within {} ms", waited.as_millis()))
            }
            _ => {}
        }
    }
}

pub(crate) fn hex(bytes: &[u8]) -> impl fmt::Display {
    fmt::from_fn(move |f| {
        bytes.iter().enumerate().try_for_each(|(index, byte)| {
            write!(f, "{}{byte:02X}", if index == 0 { "" } else { " " })
        })
    })
}
