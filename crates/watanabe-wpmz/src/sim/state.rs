//! What the twin remembers, and how its parts reach it.

use std::collections::BTreeMap;
use std::vec::Vec;

use keiki_registers::bus::Exception;
use keiki_registers::{Coded, Entry, Point};
use keiki_sim::{Memory, Refusal, Simulate};

use crate::commission::{number, words};
use crate::model::Meter;
use crate::setting::{Mode, wpmz3};
use crate::trace::Alarms;

/// What a simulated meter has besides its registers. Reach it with [`keiki_sim::Twin::edit`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct State {
    /// Its menu is open, so it answers nothing.
    pub menu_open: bool,
    /// It answers this many more requests with the busy exception.
    pub busy_for: u32,
    /// While it is unlocked, reads show the values that wait for the save.
    pub reads_show_unsaved: bool,
    /// An unlock keeps the values of a change that was never saved.
    pub unlock_keeps_unsaved: bool,
    /// While it is unlocked, `activity` stays `running`.
    pub hides_unlock: bool,
    /// Saving a new line setting silences it for good, from that save's own reply on.
    pub new_line_cuts_link: bool,
    /// It refuses every holding register of input B, with exception 02H.
    pub refuses_input_b: bool,
    /// It refuses to select a log unless it is unlocked.
    pub locks_log_selectors: bool,
    /// It refuses a write to any of these addresses, with exception 03H.
    pub refused_addresses: Vec<u16>,
    pub(super) is_cut_off: bool,
    /// It has given an exception while unlocked.
    pub(super) wants_new_unlock: bool,
    /// The words that wait for the save, while it is unlocked.
    pub(super) unsaved: Option<BTreeMap<u16, u16>>,
    /// The digits that each input's digital zero takes off.
    pub(super) zeros: [Option<i32>; 2],
    pub(super) records: Records,
}

impl State {
    /// Whether it has been unlocked and has not saved since.
    pub const fn is_unlocked(&self) -> bool {
        self.unsaved.is_some()
    }

    /// The words that wait for the save, if it takes more.
    pub(super) fn open_change(&mut self) -> Result<&mut BTreeMap<u16, u16>, Exception> {
        self.unsaved.as_mut().filter(|_| !self.wants_new_unlock).ok_or(Exception::IllegalValue)
    }

    /// Section 4-1-3.
    pub(super) fn note<R>(&mut self, result: Result<R, Refusal>) -> Result<R, Refusal> {
        self.wants_new_unlock |= self.is_unlocked() && matches!(result, Err(Refusal::Exception(_)));
        result
    }
}

#[derive(Clone, Debug)]
pub(super) struct Record {
    pub(super) minutes: u32,
    pub(super) alarms: Alarms,
    /// A, B and the calculation, or a waveform and its upper and lower bands.
    pub(super) curves: [Vec<i32>; 3],
}

/// The newest log of each list is first.
#[derive(Clone, Debug, Default)]
pub(super) struct Records {
    pub(super) alarm_logs: Vec<Record>,
    pub(super) waveform_logs: [[Vec<Record>; 2]; 2],
    pub(super) waveforms: [Option<Record>; 2],
}

pub(super) trait Simulated: Meter + Simulate<State = State> {}

impl<M: Meter + Simulate<State = State>> Simulated for M {}

/// The number in a point of one or two registers, whichever model it is of.
pub(super) fn get<M: Simulated>(memory: &Memory<M>, point: impl Point) -> i32 {
    number(&memory.words(point.entry().span()))
}

pub(super) fn put<M: Simulated>(memory: &mut Memory<M>, entry: Entry, number: i32) {
    memory.set_words(entry.span().table(), entry.span().start(), &words(entry, number));
}

pub(super) fn mode<M: Simulated>(memory: &Memory<M>) -> Coded<Mode> {
    Coded::from_code(get(memory, wpmz3::MeasuringMode) as u16)
}
