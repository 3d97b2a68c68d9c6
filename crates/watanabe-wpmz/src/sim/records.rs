//! The twin's logs and waveforms, and the windows that show them.

use std::vec;
use std::vec::Vec;

use keiki_registers::bus::Exception;
use keiki_registers::codec::Integer;
use keiki_registers::{Entry, Point, Table};
use keiki_sim::Memory;

use super::state::{Record, Simulated, get, put};
use crate::index::Channel;
use crate::measurement::{Verdict, WaveformPhase, WaveformResult, WaveformState};
use crate::setting::log::{OverwriteAlarmLogs, OverwriteWaveformLogs};
use crate::trace::*;

const INVALID: i32 = i32::MIN;

fn store(logs: &mut Vec<Record>, room: usize, may_overwrite: bool, record: Record) {
    if logs.len() < room || may_overwrite {
        logs.insert(0, record);
        logs.truncate(room);
    }
}

/// A hill that is `height` high at `top`, and 0 from `reach` points away.
fn hill(at: i32, top: i32, reach: i32, height: i32) -> i32 {
    let left = i64::from((reach * reach - (at - top).pow(2)).max(0));
    (i64::from(height) * left * left / i64::from(reach).pow(4)) as i32
}

/// Logs a surge on input A.
pub(super) fn record_trend<M: Simulated>(memory: &mut Memory<M>, minutes: u32) {
    let a: Vec<_> = (0..300).map(|at| 12_345 + hill(at, 150, 60, 6000)).collect();
    let sum = a.iter().map(|a| a + 5000).collect();
    let record = Record { minutes, alarms: Alarms::AL1, curves: [a, vec![5000; 300], sum] };
    let may_overwrite = get(memory, OverwriteAlarmLogs) != 0;
    store(&mut memory.state.records.alarm_logs, 8, may_overwrite, record);
}

/// Compares a press stroke. Every second one has a bump that leaves the upper band.
pub(super) fn compare_waveform<M: Simulated>(memory: &mut Memory<M>, channel: Channel) {
    let last = &memory.state.records.waveforms[channel as usize];
    let fails = last.as_ref().is_some_and(|last| last.alarms.is_empty());
    let curve = |shift, bump| {
        (0..150).map(|at| hill(at, 75, 70, 12_000) + hill(at, 105, 12, bump) + shift).collect()
    };
    let record = Record {
        minutes: 1,
        alarms: if fails { Alarms::AL1 } else { Alarms::empty() },
        curves: [curve(0, if fails { 4500 } else { 0 }), curve(2000, 0), curve(-2000, 0)],
    };
    let verdict = if fails { Verdict::Ng } else { Verdict::Ok };
    put(memory, WaveformState(channel).entry(), WaveformPhase::Ended.code().into());
    put(memory, WaveformResult(channel).entry(), verdict.code().into());
    let may_overwrite = get(memory, OverwriteWaveformLogs) != 0;
    let records = &mut memory.state.records;
    records.waveforms[channel as usize] = Some(record.clone());
    store(
        &mut records.waveform_logs[channel as usize][usize::from(fails)],
        4,
        may_overwrite,
        record,
    );
}

/// Takes a selection, and fills every window with what is selected.
pub(super) fn select<M: Simulated>(
    memory: &mut Memory<M>,
    entries: &[Entry],
    words: &[u16],
) -> Result<(), Exception> {
    let is_listed = |(entry, &word): (&Entry, &u16)| {
        let format = entry.register().format();
        format.choices.iter().any(|choice| choice.code() == word)
            || format.range.is_some_and(|[_, max, _]| max >= word.into())
    };
    if !entries.iter().zip(words).all(is_listed) {
        return Err(Exception::IllegalValue);
    }
    // Table 5.3 exempts only the selectors of the present waveform.
    if memory.state.locks_log_selectors && entries[0].span() >= SelectAlarmLog.entry().span() {
        memory.state.open_change()?;
    }
    memory.set_words(Table::Holding, entries[0].span().start(), words);

    let records = &memory.state.records;
    let at = |number: i32| number as usize;
    let alarm_log = window(
        records.alarm_logs.get(at(get(memory, SelectAlarmLog))),
        at(get(memory, SelectAlarmLogSource)),
        150 * at(get(memory, SelectAlarmLogHalf)),
    );
    let present = records.waveforms[at(get(memory, SelectWaveformChannel))].as_ref();
    let waveform = window(present, at(get(memory, SelectWaveformCurve)), 0);
    let logs = &records.waveform_logs[at(get(memory, SelectWaveformLogChannel))];
    let log = logs[at(get(memory, SelectWaveformLogKind))].get(at(get(memory, SelectWaveformLog)));
    let waveform_log = window(log, at(get(memory, SelectWaveformLogCurve)), 0);

    for (register, words) in [
        (AlarmLogPresent::REGISTER, &alarm_log[..]),
        (WaveformPoint::REGISTER, &waveform[4..]),
        (WaveformLogPresent::REGISTER, &waveform_log[..]),
    ] {
        memory.set_words(Table::Holding, register.first().start(), words);
    }
    Ok(())
}

/// Four words of header, and 150 points from `first`.
fn window(record: Option<&Record>, curve: usize, first: usize) -> Vec<u16> {
    let [high, low] = record.map_or(0, |record| record.minutes).to_words();
    let alarms = record.map_or(0, |record| record.alarms.bits());
    let point =
        |at: usize| record.map_or(INVALID, |record| record.curves[curve][first + at] & 0x00FF_FFFF);
    let points = (0..150).flat_map(|at| point(at).to_words());
    [record.is_some().into(), high, low, alarms].into_iter().chain(points).collect()
}
