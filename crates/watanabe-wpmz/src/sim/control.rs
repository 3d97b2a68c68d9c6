//! What the twin's controls do to its measurements.

use keiki_registers::codec::Integer;
use keiki_registers::{Entry, Point, Reading, Table, dec};
use keiki_sim::Memory;

use super::records;
use super::state::{Simulated, get, mode, put};
use crate::commission::number;
use crate::control::*;
use crate::index::{Channel, Channels, Output, Pattern, Section};
use crate::measurement::*;
use crate::setting::{calc, input};

const HOLD_FLAGS: [DisplayFlags; 6] = [
    DisplayFlags::HOLD_PRESENT,
    DisplayFlags::HOLD_MAX,
    DisplayFlags::HOLD_MIN,
    DisplayFlags::HOLD_AMPLITUDE,
    DisplayFlags::HOLD_DEVIATION,
    DisplayFlags::HOLD_AVERAGE,
];

pub(super) fn power_on<M: Simulated>(memory: &mut Memory<M>) {
    for (channel, shown, raw) in
        [(Channel::A, dec!(123.45), 30_862), (Channel::B, dec!(50.00), 12_500)]
    {
        memory.set(DisplayOf(channel), shown);
        memory.set(RawInput(channel), raw);
        put(memory, PercentInput(channel).entry(), 2 * raw);
    }
    memory.set(CalculatedDisplay, Reading::Ok(dec!(173.45)));
    refresh(memory);
}

pub(super) fn write<M: Simulated>(memory: &mut Memory<M>, entry: Entry, word: u16) {
    let was_off = memory.words(entry.span()) == [0];
    // A command's register returns to 0 by itself, and a switch's does not.
    let is_switch = entry.register().format().choices.len() > 1;
    put(memory, entry, if is_switch { word.into() } else { 0 });
    if mode_for(entry).is_some_and(|needed| mode(memory) != needed) {
        return;
    }
    if entry == RecordTrend.entry() {
        records::record_trend(memory, 1);
    } else if entry == ResetAlarmLogs.entry() {
        memory.state.records.alarm_logs.clear();
    } else if let Some(WaveformTrigger(channel)) = Point::from_entry(entry) {
        records::compare_waveform(memory, channel);
    } else if let Some(ResetWaveformLogs(channel, kind)) = Point::from_entry(entry) {
        memory.state.records.waveform_logs[channel as usize][kind as usize].clear();
    } else if let Some(MultiTrigger(channel)) = Point::from_entry(entry) {
        step_cycle(memory, channel, was_off, word != 0);
    } else if let Some(Simulation(output)) = Point::from_entry(entry) {
        memory.set(OutputState(output), false);
    }
    refresh(memory);
}

/// Each pulse of the signal is one section, which holds the display at its end.
fn step_cycle<M: Simulated>(memory: &mut Memory<M>, channel: Channel, was_off: bool, is_on: bool) {
    let is_over = get(memory, MultiState(channel)) == MultiPhase::Result.code().into();
    let ended = if is_over { 0 } else { get(memory, MultiState(channel)) / 3 };
    let Some(&section) = Section::ALL.get(ended as usize) else { return };
    let ok = Verdict::Ok.code().into();
    if was_off && is_on {
        put(memory, MultiState(channel).entry(), 3 * ended + 2);
        put(memory, MultiResult(channel).entry(), 0);
        for &later in &Section::ALL[ended as usize..] {
            put(memory, SectionResult(channel, later).entry(), 0);
        }
    } else if !was_off && !is_on {
        let shown = memory.words(DisplayOf(channel).entry().span());
        memory.set_words(
            Table::Input,
            SectionDisplay(channel, section).entry().span().start(),
            &shown,
        );
        put(memory, SectionResult(channel, section).entry(), ok);
        put(memory, MultiState(channel).entry(), 3 * ended + 3);
        if section == Section::S4 {
            put(memory, MultiState(channel).entry(), MultiPhase::Result.code().into());
            put(memory, MultiResult(channel).entry(), ok);
        }
    }
}

/// Brings the measurements into line with the controls and the saved settings.
pub(super) fn refresh<M: Simulated>(memory: &mut Memory<M>) {
    let selected = memory.get(SelectedPattern).listed().filter(|_| memory.get(PatternOverride));
    let pattern = selected.unwrap_or(Pattern::P1);
    memory.set(ActivePattern, pattern);

    for channel in Channel::ALL {
        let sides = [channel.into(), Channels::Both];
        let mut flags = DisplayFlags::STABLE;
        for (held, flag) in Held::ALL.into_iter().zip(HOLD_FLAGS) {
            flags.set(flag, sides.iter().any(|&side| memory.get(Hold(side, held))));
        }
        flags.set(DisplayFlags::HOLD_RESET, sides.iter().any(|&side| memory.get(ResetHold(side))));
        let is_zeroed = sides.iter().any(|&side| memory.get(DigitalZero(side)));
        flags.set(DisplayFlags::DIGITAL_ZERO, is_zeroed);

        let span = DisplayOf(channel).entry().span();
        let old = memory.words(span);
        let zero = &mut memory.state.zeros[channel as usize];
        let input = number(&old[2..4]).saturating_add(zero.unwrap_or(0));
        *zero = zero.or(Some(input)).filter(|_| is_zeroed);
        let digits = input.saturating_sub(zero.unwrap_or(0)).to_words();
        let status = (flags.bits() | u32::from(old[1] & 0b111)).to_words();
        let places = memory.get(input::Decimals(channel, pattern)).code();
        memory.set_words(Table::Input, span.start(), &[&status[..], &digits, &[places]].concat());
    }
    let places = memory.get(calc::Decimals(pattern)).code();
    memory.set_words(Table::Input, CalculatedDisplay.entry().span().start() + 3, &[places]);

    for output in Output::ALL {
        let mut status = memory.get(OutputStatus(output));
        status.set(OutputFlags::RESET, memory.get(ResetOutputs));
        put(memory, OutputStatus(output).entry(), status.bits().into());
        if memory.get(Simulation(output)) {
            memory.set(OutputState(output), memory.get(SimulatedOutput(output)));
        }
    }
}
