//! A device that changes between the question and the writing, or shows a setting late.

use keiki_registers::bus::wire::Request;
use keiki_registers::bus::{self, Buffer, Call};
use keiki_registers::named::{Backup, ChangeError, LineSettings, Restored};
use keiki_registers::{Device, Table, Transport, UnitId, Wait};
use keiki_sim::Twin;
use watanabe_wmb::Ao4;
use watanabe_wms::Pe6n07;

const CH1: &str = "ch1.input-current = '5a'\nch1.primary-current = '750a'";
const CH3_INPUT: u16 = 0x100A;
const CH3_PRIMARY: u16 = 0x1010;

fn restore<M: keiki_registers::named::Commission + keiki_sim::Simulate>(
    link: impl Transport,
    settings: &str,
    at_the_question: impl FnOnce(),
) -> Result<Restored, ChangeError> {
    let file = format!("version = 1\nmodel = '{}'\n[settings]\n{settings}", M::MAP.name());
    let backup = Backup::<M>::parse("", file.as_bytes()).unwrap();
    let mut device = Device::new(link, UnitId::from_byte(1));
    let restore = backup.compare(&mut device, LineSettings::Keep, &mut |_, _| {}).wait()?;
    at_the_question();
    restore.apply(&mut device, &mut |_, _| {}).wait()
}

/// Gives CH3 a CT of 750 A to 5 A.
fn set_up_ch3(twin: &Twin<Pe6n07>) {
    twin.set_words(Table::Holding, CH3_INPUT, &[0]);
    twin.set_words(Table::Holding, CH3_PRIMARY, &[0x19]);
}

#[test]
fn a_channel_that_is_set_up_during_the_question_is_left_alone() {
    let twin = Twin::<Pe6n07>::new();
    let restored = restore::<Pe6n07>(twin.clone(), CH1, || set_up_ch3(&twin));
    assert_eq!(restored.unwrap(), Restored::default());
    assert_eq!(twin.take_writes(), [(0x1008, vec![0]), (0x100E, vec![0x19])]);
}

#[test]
fn a_new_difference_from_the_file_stops_the_restore_before_any_write() {
    let twin = Twin::<Pe6n07>::new();
    let settings = format!("{CH1}\nch3.input-current = '200a'\nch3.primary-current = '200a'");
    let result = restore::<Pe6n07>(twin.clone(), &settings, || set_up_ch3(&twin));
    let Err(ChangeError::Invalid(why)) = result else { panic!("{result:?}") };
    assert!(why.starts_with("ch3.input-current has become 5a since"), "{why}");
    assert_eq!(twin.take_writes(), []);
}

/// Someone sets up CH3 while CH1 is written.
struct Rival(Twin<Pe6n07>);

impl Transport for Rival {
    async fn exchange(&mut self, call: &Call<'_>, reply: &mut Buffer) -> Result<usize, bus::Error> {
        let len = self.0.exchange(call, reply).await;
        // The procedure's own read-back of all its ratings comes first.
        let is_written = self.0.words(Table::Holding, 0x100E, 1) == [0x19];
        if is_written && matches!(call.request(), Request::Read { count: 20.., .. }) {
            set_up_ch3(&self.0);
        }
        len
    }
}

#[test]
fn nothing_is_put_back_at_a_price_that_was_not_agreed_to() {
    let twin = Twin::<Pe6n07>::new();
    let restored = restore::<Pe6n07>(Rival(twin.clone()), CH1, || {}).unwrap();
    let changed = restored.side_effects().iter().map(|it| it.after().entry().to_string());
    assert!(changed.eq(["ch3.input-current", "ch3.primary-current"]));
    assert_eq!((restored.put_back().len(), twin.take_writes().len()), (0, 2));
}

#[test]
fn a_late_setting_is_written_once_and_a_capped_one_twice() {
    for (quirk, is_kept, writes) in [("late-writes", true, 1), ("caps-writes", false, 2)] {
        let twin = Twin::<Ao4>::new();
        twin.set_quirk(quirk).unwrap();
        let result = restore::<Ao4>(twin.clone(), "ch1.output.fixed = 110", || {});
        assert_eq!(result.is_ok(), is_kept, "{result:?}");
        assert_eq!(twin.take_writes(), vec![(0x0040, vec![11_000]); writes]);
    }
}
