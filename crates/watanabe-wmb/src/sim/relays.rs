//! Relays, after section 4-5 of the manual.

use std::time::Duration;

use keiki_registers::units::Seconds;
use keiki_registers::{Entry, Point};
use keiki_sim::Memory;

use super::{Simulated, Terminals};
use crate::{
    ActualRelay, Channel, ForcedStop, HasRelays, InvertedOutput, OneShot, Order, Pair, PulseWidth,
    Relay, RelayOutput, StartStop,
};

pub(super) struct Relays;

impl<M: Simulated + HasRelays> Terminals<M> for Relays {
    fn power_on(&self, memory: &mut Memory<M>) {
        memory.set(PulseWidth, Seconds::new(1));
        self.restart(memory);
    }

    fn ignores(&self, memory: &Memory<M>, entry: Entry) -> bool {
        StartStop::<M>::from_entry(entry).is_some_and(|point| memory.get(ForcedStop(point.0)))
    }

    fn written(&self, memory: &mut Memory<M>, entry: Entry) {
        if let Some(point) = RelayOutput::<M>::from_entry(entry) {
            command(memory, point.0, memory.get(point));
        } else if let Some(point) = InvertedOutput::<M>::from_entry(entry) {
            command(memory, point.0, memory.get(point));
        } else if let Some(point) = OneShot::<M>::from_entry(entry).filter(|&at| memory.get(at)) {
            pulse(memory, point.0);
        } else if let Some(point) = StartStop::<M>::from_entry(entry) {
            give(memory, point.0, memory.get(point).listed().unwrap_or(Order::Stop));
        } else if let Some(point) = ForcedStop::<M>::from_entry(entry).filter(|&at| memory.get(at))
        {
            give(memory, point.0, Order::Stop);
        }
    }

    fn catch_up(&self, memory: &mut Memory<M>) {
        let now = memory.now();
        for channel in Channel::all() {
            if memory.state.pulse_ends.get(&channel.number()).is_some_and(|&end| end <= now) {
                hold(memory, channel, Relay::Released);
            }
        }
    }

    fn restart(&self, memory: &mut Memory<M>) {
        for channel in Channel::all() {
            command(memory, channel, Relay::Released);
        }
        for pair in Pair::all() {
            memory.set(StartStop(pair), Order::Stop);
            memory.set(ForcedStop(pair), false);
        }
    }
}

fn command<M: Simulated + HasRelays>(memory: &mut Memory<M>, channel: Channel<M>, relay: Relay) {
    memory.set(RelayOutput(channel), relay);
    memory.set(InvertedOutput(channel), relay);
    hold(memory, channel, relay);
}

fn hold<M: Simulated + HasRelays>(memory: &mut Memory<M>, channel: Channel<M>, relay: Relay) {
    memory.state.pulse_ends.remove(&channel.number());
    memory.set(OneShot(channel), false);
    memory.set(ActualRelay(channel), relay);
}

fn pulse<M: Simulated + HasRelays>(memory: &mut Memory<M>, channel: Channel<M>) {
    let end = memory.now() + Duration::from_secs_f64(memory.get(PulseWidth).to_f64());
    memory.state.pulse_ends.insert(channel.number(), end);
    memory.set(ActualRelay(channel), Relay::Energised);
}

fn give<M: Simulated + HasRelays>(memory: &mut Memory<M>, pair: Pair<M>, order: Order) {
    for &either in Order::ALL {
        hold(memory, pair.relay(either), Relay::energised_if(either == order));
    }
    if !memory.state.holds_start_stop {
        pulse(memory, pair.relay(order));
    }
}
