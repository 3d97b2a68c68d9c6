//! `--trace`: every frame, on standard error.

use std::fmt;

use modbus_transport_rtu::{Observer, Traffic};

use crate::failure;

#[derive(Clone, Copy)]
pub(crate) struct Tracer {
    pub(crate) on: bool,
}

impl Observer for Tracer {
    fn observe(&mut self, traffic: Traffic<'_>) {
        match traffic {
            _ if !self.on => {}
            Traffic::Sent(frame) => note(format_args!("> {}", hex(frame))),
            Traffic::Received(frame) => note(format_args!("< {}", hex(frame))),
            Traffic::Skipped(bytes) => note(format_args!("? {} (skipped)", hex(bytes))),
            Traffic::TimedOut(waited) => {
                note(format_args!("! no reply within {} ms", waited.as_millis()))
            }
            _ => {}
        }
    }
}

/// Where several buses are polled, each has a thread that is named for it.
fn note(line: fmt::Arguments<'_>) {
    match std::thread::current().name().filter(|name| *name != "main") {
        Some(bus) => failure::note(format_args!("{bus} {line}")),
        None => failure::note(line),
    }
}

pub(crate) fn hex(bytes: &[u8]) -> impl fmt::Display {
    fmt::from_fn(move |f| {
        bytes.iter().enumerate().try_for_each(|(index, byte)| {
            write!(f, "{}{byte:02X}", if index == 0 { "" } else { " " })
        })
    })
}
