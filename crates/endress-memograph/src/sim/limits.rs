//! The simulated limit window.

use std::collections::BTreeMap;
use std::string::String;
use std::vec;
use std::vec::Vec;

use keiki_registers::Choice;
use keiki_registers::codec::{Integer, Scale};

use super::State;
use crate::Limit;
use crate::float::sealed::Layout;
use crate::limit::{DELAY, LimitFunction, LimitKind, LimitStatus, READ_OUT_OFF, SPAN};

/// One limit of a simulated recorder.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SimLimit {
    /// What it watches for.
    pub kind: LimitKind,
    /// The threshold, or the lower end of a band.
    pub value: f32,
    /// The time of a gradient, in seconds.
    pub span: u16,
    /// The delay, in seconds.
    pub delay: u32,
    /// The upper end of a band.
    pub value2: f32,
}

impl SimLimit {
    /// A limit whose other numbers are 0.
    pub const fn new(kind: LimitKind, value: f32) -> Self {
        Self { kind, value, span: 0, delay: 0, value2: 0.0 }
    }

    /// The limit with the fields of `value;span;delay;value2` that are not empty.
    fn changed(mut self, text: &str) -> Result<Self, LimitStatus> {
        if text.chars().all(|letter| letter == ';') {
            return Err(LimitStatus::DataMissing);
        }
        for (index, field) in text.split(';').enumerate().filter(|(_, field)| !field.is_empty()) {
            match index {
                0 => self.value = float(field)?,
                1 => self.span = seconds(field, SPAN)?,
                2 => self.delay = seconds(field, DELAY)?,
                3 => self.value2 = float(field)?,
                _ => return Err(LimitStatus::Failed),
            }
        }
        Ok(self)
    }

    fn words(self, limit: Limit) -> Vec<u16> {
        let head = u16::from_be_bytes([limit.number(), self.kind as u8]);
        let [delay_high, delay_low] = self.delay.to_words();
        let mut words = vec![head, 0, 0, self.span, delay_high, delay_low, 0, 0];
        self.value.put(&mut words[1..3]);
        self.value2.put(&mut words[6..]);
        words
    }
}

fn float(field: &str) -> Result<f32, LimitStatus> {
    let value: f32 = field.parse().map_err(|_| LimitStatus::Failed)?;
    if value.is_finite() { Ok(value) } else { Err(LimitStatus::OutOfRange) }
}

fn seconds<I: Integer + Into<i64> + TryFrom<i64>>(
    field: &str,
    range: Scale<I>,
) -> Result<I, LimitStatus> {
    let seconds = field.parse().map_err(|_| LimitStatus::Failed)?;
    range.integer(seconds).map_err(|_| LimitStatus::OutOfRange)
}

pub(super) fn at_power_on() -> BTreeMap<Limit, SimLimit> {
    use LimitKind::{Gradient, InBand, Lower, OutBand, Upper};
    BTreeMap::from([
        (
            Limit::of::<1>(),
            SimLimit { delay: 4, value2: 123.45, ..SimLimit::new(InBand, -999_999.0) },
        ),
        (Limit::of::<2>(), SimLimit::new(Lower, -20.0)),
        (Limit::of::<3>(), SimLimit { span: 30, ..SimLimit::new(Gradient, 2.5) }),
        (Limit::of::<4>(), SimLimit { value2: 60.0, ..SimLimit::new(OutBand, 10.0) }),
        (Limit::of::<7>(), SimLimit::new(Upper, 100.0)),
    ])
}

#[derive(Clone, Debug, Default)]
pub(super) struct Procedure {
    status: u16,
    /// The number from which the next read looks for an active limit.
    read_out: Option<u8>,
    pending: Option<Pending>,
}

#[derive(Clone, Debug, Default)]
struct Pending {
    limits: BTreeMap<Limit, SimLimit>,
    reason: Option<String>,
}

fn active(state: &State) -> impl Iterator<Item = (Limit, SimLimit)> {
    let limits = state.limits.iter().map(|(limit, setting)| (*limit, *setting));
    limits.filter(|(_, setting)| setting.kind != LimitKind::Off)
}

pub(super) fn read(state: &mut State) -> Vec<u16> {
    let Some(from) = state.limit_window.read_out else { return vec![state.limit_window.status] };
    let next = active(state).find(|(limit, _)| limit.number() >= from);
    let Some((limit, setting)) = next.or_else(|| active(state).next()) else { return Vec::new() };
    state.limit_window.read_out = Some(limit.number() + 1);
    setting.words(limit)
}

pub(super) fn write(state: &mut State, [function, number]: [u8; 2], text: &str) {
    state.limit_window.read_out = None;
    let function = LimitFunction::from_code(function.into()).ok_or(LimitStatus::BadNumber);
    let result = function.and_then(|function| run(state, function, number, text));
    state.limit_window.status = result.err().unwrap_or(LimitStatus::Ok).code();
}

fn run(
    state: &mut State,
    function: LimitFunction,
    number: u8,
    text: &str,
) -> Result<(), LimitStatus> {
    use LimitStatus::{BadNumber, DataMissing, NotActive, NotPossibleNow};
    let limit = Limit::new(number).map_err(|_| BadNumber);
    let stored = active(state).find(|(active, _)| Ok(*active) == limit).map(|(_, setting)| setting);
    let window = &mut state.limit_window;
    match function {
        LimitFunction::Select if number == READ_OUT_OFF => {}
        LimitFunction::Select => window.read_out = Some(limit?.number()),
        _ if state.limits_locked => return Err(NotPossibleNow),
        LimitFunction::Begin => window.pending = Some(Pending::default()),
        LimitFunction::Change => {
            let pending = window.pending.as_mut().filter(|pending| pending.reason.is_none());
            let (limit, pending) = (limit?, pending.ok_or(NotPossibleNow)?);
            let setting = pending.limits.get(&limit).copied().or(stored).ok_or(NotActive)?;
            pending.limits.insert(limit, setting.changed(text)?);
        }
        LimitFunction::Reason if text.is_empty() => return Err(DataMissing),
        LimitFunction::Reason => {
            window.pending.as_mut().ok_or(NotPossibleNow)?.reason = Some(text.into());
        }
        LimitFunction::Accept => {
            let Pending { limits, reason } = window.pending.take().ok_or(NotPossibleNow)?;
            state.limits.extend(limits);
            state.log(reason.as_deref().unwrap_or("Limits changed"));
        }
    }
    Ok(())
}
