//! A change of settings that fails at each of its exchanges, on each kind of meter that the manual allows.

use std::time::Duration;

use keiki_registers::Device;
use keiki_registers::named::Commission;
use watanabe_wpmz::bus::{Buffer, Call, Cause};
use watanabe_wpmz::setting::input::Shift;
use watanabe_wpmz::sim::Twin;
use watanabe_wpmz::*;

use crate::{UNIT, saved, write_to};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Fault {
    LostRequest,
    LostReply,
    LinkDown,
}

/// Strikes once `healthy` exchanges have passed.
struct Faulty {
    twin: Twin<Wpmz3>,
    fault: Fault,
    healthy: i32,
}

impl Transport for Faulty {
    async fn exchange(&mut self, call: &Call<'_>, reply: &mut Buffer) -> Result<usize, bus::Error> {
        self.healthy -= 1;
        match (self.healthy, self.fault) {
            (-1, Fault::LostReply) => drop(self.twin.exchange(call, reply).await),
            (-1, _) | (..0, Fault::LinkDown) => {}
            _ => return self.twin.exchange(call, reply).await,
        }
        Err(bus::Error::unknown(call, Cause::Timeout(Duration::ZERO)))
    }
}

const KINDS: [(bool, bool); 4] = [(false, false), (false, true), (true, false), (true, true)];

fn meter_of((reads_show_unsaved, unlock_keeps_unsaved): (bool, bool)) -> Twin<Wpmz3> {
    let twin = Twin::<Wpmz3>::new();
    twin.edit(|memory| {
        memory.state.reads_show_unsaved = reads_show_unsaved;
        memory.state.unlock_keeps_unsaved = unlock_keeps_unsaved;
    });
    twin
}

/// Spares a second run the 400 reads that look for leftovers.
fn brief() -> Options {
    Options::NONE.with(AbandonedChanges::Dropped)
}

const CHANGE: &[(&str, &str)] =
    &[("a.pattern1.shift", "7"), ("al1.pattern1.zone.lower", "9"), ("system.language", "english")];

/// Calls `check` with the meter after a fault struck `pairs` at each exchange in turn.
fn interrupt(
    kind: (bool, bool),
    fault: Fault,
    pairs: &[(&str, &str)],
    check: impl Fn(&Twin<Wpmz3>),
) {
    let new = after(pairs);
    for healthy in 0.. {
        let twin = meter_of(kind);
        let mut link = Faulty { twin: twin.clone(), fault, healthy };
        let result = write_to::<Wpmz3>(&mut link, brief(), pairs);
        if link.healthy >= 0 {
            return assert!(healthy > 8, "only {healthy} exchanges");
        }
        println!("{kind:?}, {fault:?} after {healthy}");
        assert!(result.is_err() || saved(&twin) == new);
        check(&twin);
    }
}

fn after(pairs: &[(&str, &str)]) -> Vec<u16> {
    let twin = Twin::<Wpmz3>::new();
    write_to::<Wpmz3>(twin.clone(), brief(), pairs).unwrap();
    saved(&twin)
}

#[test]
fn a_fault_at_any_step_leaves_all_old_or_all_new_and_a_second_run_finishes() {
    let (old, new) = (after(&[]), after(CHANGE));
    assert!(old != new);
    for (kind, fault) in KINDS.into_iter().zip([
        Fault::LostRequest,
        Fault::LostReply,
        Fault::LinkDown,
        Fault::LinkDown,
    ]) {
        interrupt(kind, fault, CHANGE, |twin| {
            assert!([&old, &new].contains(&&saved(twin)));
            write_to::<Wpmz3>(twin.clone(), brief(), CHANGE).unwrap();
            assert!(saved(twin) == new);
        });
    }
}

#[test]
fn an_interrupted_change_of_mode_is_finished_by_a_second_run() {
    let pairs = [("mode", "multi"), ("terminal1.function", "multi-a")];
    let new = after(&pairs);
    for kind in [(true, false), (false, true)] {
        interrupt(kind, Fault::LinkDown, &pairs, |twin| {
            write_to::<Wpmz3>(twin.clone(), brief(), &pairs).unwrap();
            assert!(saved(twin) == new);
        });
    }
}

/// Writes a shift of 7 and stops, as a program that is killed does.
fn abandon(twin: &Twin<Wpmz3>) {
    let mut meter = Wpmz::<Wpmz3>::new(twin.clone(), UNIT);
    drop(meter.unlock().wait().unwrap().write(Shift(Channel::A, Pattern::P1), 7).wait());
}

const LATER: &[(&str, &str)] = &[("b.pattern1.shift", "3")];

#[test]
fn a_later_change_does_not_keep_what_an_abandoned_one_left() {
    // A meter that keeps such values and also shows them cannot be told from one that saved them.
    for (kind, hides_unlock) in
        [((false, true), false), ((false, true), true), ((true, false), false)]
    {
        let twin = meter_of(kind);
        twin.edit(|memory| memory.state.hides_unlock = hides_unlock);
        abandon(&twin);
        write_to::<Wpmz3>(twin.clone(), Options::NONE, LATER).unwrap();
        assert!(saved(&twin) == after(LATER), "{kind:?}");
    }
}

#[test]
fn a_meter_that_was_surely_locked_is_not_searched_for_leftovers() {
    // The model and the mode twice, the activity twice, the unlock, the value read, written and saved,
    // the activity, and the value.
    let link = Faulty { twin: Twin::new(), fault: Fault::LinkDown, healthy: 12 };
    write_to::<Wpmz3>(link, Options::NONE, LATER).unwrap();
}

#[test]
fn a_failed_change_puts_the_old_values_back_without_saving() {
    let twin = meter_of((true, true));
    // The model, the mode and the zone's other end twice, the unlock, the activity, three old values and
    // one write pass.
    let faulty = Faulty { twin: twin.clone(), fault: Fault::LostReply, healthy: 12 };
    let error = write_to::<Wpmz3>(faulty, brief(), CHANGE).unwrap_err().to_string();
    assert!(error.contains("not saved, and the meter may still be unlocked"), "{error}");
    let writes = twin.take_writes();
    assert!(writes.contains(&(0x1806, vec![0, 9])) && !writes.contains(&(0x0BB8, vec![0, 0])));
    write_to::<Wpmz3>(twin.clone(), brief(), LATER).unwrap();
    assert!(saved(&twin) == after(LATER));
}

#[test]
fn leftovers_that_break_a_rule_block_only_one_save() {
    let twin = meter_of((false, true));
    let mut meter = Wpmz::<Wpmz3>::new(twin.clone(), UNIT);
    let upper = setting::alarm::Zone(Alarm::Al2, Pattern::P1, setting::End::Upper);
    drop(meter.unlock().wait().unwrap().write(upper, -1).wait());
    let error = write_to::<Wpmz3>(twin.clone(), Options::NONE, LATER).unwrap_err().to_string();
    assert!(error.contains("(code 0014H)") && error.contains("zone of AL2, pattern 1"), "{error}");
    write_to::<Wpmz3>(twin.clone(), Options::NONE, LATER).unwrap();
    assert!(saved(&twin) == after(LATER));
}

#[test]
fn an_unlocked_meter_warns_that_its_reads_may_be_unsaved() {
    let twin = meter_of((true, false));
    let mut device = Device::<Wpmz3, _>::new(twin.clone(), UNIT);
    assert_eq!(Wpmz3::may_show_unsaved(&mut device).wait(), Ok(false));
    abandon(&twin);
    assert_eq!(Wpmz3::may_show_unsaved(&mut device).wait(), Ok(true));
}
