//! Contact inputs, with their pulse counts and on-times.

use keiki_registers::Entry;
use keiki_registers::Point;
use keiki_registers::units::{Count, Minutes, Quantity};
use keiki_sim::{Memory, Simulate};

use super::{Simulated, Terminals};
use crate::{
    Channel, DigitalInput, HasDigitalInputs, OnTime, OnTimePreset, PulseCount, PulseLimit,
    PulsePreset, PulseTotal, Reading, Total,
};

/// Table 4.52.
const FIRST_COUNTS: [u32; 4] = [0, 578_174, 0, 577_929];

pub(super) struct Counters;

/// Gives an input `pulses` more pulses, returning to 0 after its limit. Use it in
/// [`Twin::edit`](super::Twin::edit).
pub fn count_pulses<M: HasDigitalInputs + Simulate>(
    memory: &mut Memory<M>,
    channel: Channel<M>,
    pulses: u32,
) {
    if let Some(count) = add(memory.get(PulseTotal(channel)), pulses.into()) {
        memory.set(PulseCount(channel), count);
    }
}

fn add<Q: Quantity>(total: Reading<Total<Q>>, more: u64) -> Option<Q> {
    let total = total.value().ok()?;
    let sum = total.amount().to_decimal().to_i64()?.checked_add_unsigned(more)?;
    Some(Q::from_decimal((sum % total.wraps_at().to_decimal().to_i64()?).into()))
}

impl<M: Simulated + HasDigitalInputs> Terminals<M> for Counters {
    fn power_on(&self, memory: &mut Memory<M>) {
        for (index, channel) in Channel::all().enumerate() {
            let number = u32::from(channel.number());
            let count = FIRST_COUNTS.get(index).copied().unwrap_or(10 * number);
            memory.set(PulseLimit(channel), Count::new(99_999_999));
            memory.set(PulseCount(channel), Count::new(count));
            memory.set(OnTime(channel), Minutes::new(count / 10));
            memory.set(DigitalInput(channel), number % 2 == 0);
        }
    }

    fn written(&self, memory: &mut Memory<M>, entry: Entry) {
        if let Some(preset) = OnTimePreset::<M>::from_entry(entry) {
            memory.set(OnTime(preset.0), memory.get(preset));
        }
        let preset = PulsePreset::<M>::from_entry(entry);
        if let Some(preset) = preset {
            memory.set(PulseCount(preset.0), memory.get(preset));
        }
        let limited = PulseLimit::<M>::from_entry(entry).map(|limit| limit.0);
        let changed = limited.or(preset.map(|preset| preset.0));
        if let Some(channel) = changed.filter(|&channel| !memory.get(PulseTotal(channel)).is_ok()) {
            memory.set(PulseCount(channel), Count::new(0));
        }
    }

    fn catch_up(&self, memory: &mut Memory<M>) {
        let now = memory.now().as_secs() / 60;
        let minutes = now - std::mem::replace(&mut memory.state.minutes_counted, now);
        for channel in Channel::all().filter(|_| minutes > 0) {
            let on_time = add(memory.get(OnTime(channel)), minutes);
            if let Some(on_time) = on_time.filter(|_| memory.get(DigitalInput(channel))) {
                memory.set(OnTime(channel), on_time);
            }
        }
    }
}
