//! A driver on a transport of your own: here a channel to another thread, as a message bus or a
//! radio link might offer.
//!
//! `cargo run --example own_transport`

use std::sync::mpsc::{self, Sender};

use keiki_sim::Respond;
use watanabe_wms::bus::{Buffer, Call, Cause, DEFAULT_TIMEOUT, LinkError};
use watanabe_wms::*;

/// Each request brings its own reply channel, so a late reply cannot reach a later request.
struct Mailbox(Sender<(Vec<u8>, Sender<Vec<u8>>)>);

impl Transport for Mailbox {
    async fn exchange(&mut self, call: &Call<'_>, reply: &mut Buffer) -> Result<usize, bus::Error> {
        let not_sent = |cause| bus::Error::not_sent(call, cause);
        let len =
            call.request().encode(reply).map_err(|error| not_sent(Cause::BadRequest(error)))?;
        let (answer_to, answer) = mpsc::channel();
        self.0
            .send((reply[..len].to_vec(), answer_to))
            .map_err(|_| not_sent(Cause::Link(LinkError::Closed)))?;

        let timeout = call.timeout_or(DEFAULT_TIMEOUT);
        let pdu = answer
            .recv_timeout(timeout)
            .map_err(|_| bus::Error::unknown(call, Cause::Timeout(timeout)))?;
        // The driver checks the reply against the request, its length included.
        reply.iter_mut().zip(&pdu).for_each(|(slot, byte)| *slot = *byte);
        Ok(pdu.len())
    }
}

fn volts() -> anyhow::Result<Reading<units::Volts>> {
    let (requests, inbox) = mpsc::channel::<(Vec<u8>, Sender<Vec<u8>>)>();
    std::thread::spawn(move || {
        let mut twin = sim::Twin::<Pe1n>::new();
        for (request, answer_to) in inbox {
            let _ = twin.respond(&request).map(|answer| answer_to.send(answer.pdu().to_vec()));
        }
    });

    let mut meter = Wms::<Pe1n>::new(Mailbox(requests), UnitId::new(1)?);
    Ok(meter.read(Voltage(Circuit::CH1A, PhasePair::Rs, Stat::Present)).wait()?)
}

fn main() -> anyhow::Result<()> {
    println!("{}", volts()?);
    Ok(())
}

#[test]
fn reads_the_simulated_meter() {
    assert_eq!(volts().unwrap().to_string(), "219.81 V");
}
