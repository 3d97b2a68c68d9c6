//! Analogue inputs, RTDs and analogue outputs. The arithmetic is in the registers' own counts.

use core::ops::RangeInclusive;

use keiki_registers::units::Ratio;
use keiki_registers::{Entry, Point};
use keiki_sim::Memory;

use super::{Simulated, Terminals};
use crate::analog_input::{SIGNAL, TEMPERATURE};
use crate::{
    ActualOutput, AnalogInput, AnalogOutput, Ao4, Channel, Cutting, FixedOutput, HasAnalogInputs,
    InitialOutput, InputSpan, InputZero, LowCut, Mai6, Mode, OrCode, OutputMode, OutputSpan,
    OutputZero, RtdPercent, RtdSpan, RtdTemperature, RtdZero,
};

/// Table 4.57.
const FIRST_INPUTS: [i64; 8] = [5000, 0, 10_000, 12_000, 0, 6050, -2000, -1035];
/// Table 4.62.
const FIRST_TEMPERATURES: [i64; 3] = [5000, 0, 10_000];
const SPAN_OF_ONE: i64 = 2000;

pub(super) struct AnalogInputs;
pub(super) struct Rtds;
pub(super) struct AnalogOutputs;

impl<M: Simulated + HasAnalogInputs> Terminals<M> for AnalogInputs {
    fn power_on(&self, memory: &mut Memory<M>) {
        for (channel, counts) in Channel::<M>::all().zip(FIRST_INPUTS) {
            memory.set(InputSpan(channel), Ratio::new(1));
            memory.set(LowCut(channel), OrCode::Code(Cutting::Off));
            store(memory, AnalogInput(channel), counts);
        }
    }

    fn written(&self, memory: &mut Memory<M>, entry: Entry) {
        for channel in Channel::<M>::all() {
            let (zero, span, cut) = (InputZero(channel), InputSpan(channel), LowCut(channel));
            if [zero.entry(), span.entry(), cut.entry()].contains(&entry) {
                measure(memory, AnalogInput(channel), |memory, signal| {
                    let counts = adjust(memory, signal, zero, span, SIGNAL);
                    let is_on = matches!(memory.get(cut), OrCode::Amount(_));
                    if is_on && counts < signed(memory, cut) { 0 } else { counts }
                });
            }
        }
    }
}

impl Terminals<Mai6> for Rtds {
    fn power_on(&self, memory: &mut Memory<Mai6>) {
        for (channel, counts) in Channel::all().zip(FIRST_TEMPERATURES) {
            memory.set(RtdSpan(channel), Ratio::new(1));
            store(memory, RtdTemperature(channel), counts);
            scale_to_percent(memory, channel);
        }
    }

    fn written(&self, memory: &mut Memory<Mai6>, entry: Entry) {
        for channel in Channel::all() {
            let (zero, span) = (RtdZero(channel), RtdSpan(channel));
            if [zero.entry(), span.entry()].contains(&entry) {
                measure(memory, RtdTemperature(channel), |memory, signal| {
                    adjust(memory, signal, zero, span, TEMPERATURE)
                });
                scale_to_percent(memory, channel);
            }
        }
    }
}

fn scale_to_percent(memory: &mut Memory<Mai6>, channel: Channel<Mai6>) {
    let above_minus_50 = signed(memory, RtdTemperature(channel)) + 5000;
    store(memory, RtdPercent(channel), above_minus_50 * 100 / 250);
}

impl Terminals<Ao4> for AnalogOutputs {
    fn power_on(&self, memory: &mut Memory<Ao4>) {
        for channel in Channel::all() {
            memory.set(OutputSpan(channel), Ratio::new(1));
        }
    }

    fn ignores(&self, memory: &Memory<Ao4>, entry: Entry) -> bool {
        AnalogOutput::from_entry(entry)
            .is_some_and(|point| memory.get(OutputMode(point.0)) == Mode::Fixed)
    }

    fn written(&self, memory: &mut Memory<Ao4>, _: Entry) {
        Channel::all().for_each(|channel| drive(memory, channel));
    }

    fn restart(&self, memory: &mut Memory<Ao4>) {
        for channel in Channel::all() {
            if memory.get(OutputMode(channel)) == Mode::Initial {
                store(memory, AnalogOutput(channel), signed(memory, InitialOutput(channel)));
            }
            drive(memory, channel);
        }
    }
}

fn drive(memory: &mut Memory<Ao4>, channel: Channel<Ao4>) {
    let wanted = if memory.get(OutputMode(channel)) == Mode::Fixed {
        signed(memory, FixedOutput(channel))
    } else {
        signed(memory, AnalogOutput(channel))
    };
    let counts = adjust(memory, wanted, OutputZero(channel), OutputSpan(channel), SIGNAL);
    store(memory, ActualOutput(channel), counts);
}

/// Works an input's reading out again. A reading that a test has set since is the new signal.
fn measure<M: Simulated>(
    memory: &mut Memory<M>,
    input: impl Point,
    reading: impl FnOnce(&Memory<M>, i64) -> i64,
) {
    let (address, shown) = (input.entry().span().start(), signed(memory, input));
    let signal = match memory.state.signals.get(&address) {
        Some(&(signal, worked_out)) if worked_out == shown => signal,
        _ => shown,
    };
    let counts = reading(memory, signal);
    memory.state.signals.insert(address, (signal, counts));
    store(memory, input, counts);
}

fn adjust<M: Simulated>(
    memory: &Memory<M>,
    signal: i64,
    zero: impl Point,
    span: impl Point,
    range: RangeInclusive<i64>,
) -> i64 {
    let span = i64::from(memory.words(span.entry().span())[0]);
    ((signal + signed(memory, zero)) * span / SPAN_OF_ONE).clamp(*range.start(), *range.end())
}

fn signed<M: Simulated>(memory: &Memory<M>, point: impl Point) -> i64 {
    (memory.words(point.entry().span())[0] as i16).into()
}

fn store<M: Simulated>(memory: &mut Memory<M>, point: impl Point, counts: i64) {
    let span = point.entry().span();
    memory.set_words(span.table(), span.start(), &[counts as u16]);
}
