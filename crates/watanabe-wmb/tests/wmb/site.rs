//! Modules that drop, cap or delay a write, or restart; and writing to all of them at once.

use std::time::Duration;

use keiki_registers::named::{Change, ChangeError, Commission};
use keiki_registers::{Device, Table};
use keiki_sim::Simulate;
use watanabe_wmb::bus::{Buffer, Call, Cause, Exception, Retry};
use watanabe_wmb::sim::Twin;
use watanabe_wmb::units::{Count, Percent};
use watanabe_wmb::*;

use crate::{UNIT, ch, simulated, write_by_name};

fn with_quirk<M: Simulate>(quirk: &str) -> Twin<M> {
    let twin = Twin::new();
    twin.set_quirk(quirk).unwrap();
    twin
}

fn change<M: Commission>(pairs: &[(&str, &str)]) -> Change<M> {
    Change::parse(pairs.iter().copied(), Options::NONE).unwrap()
}

#[test]
fn a_capped_setting_shows_both_values_and_what_depends_on_it_is_not_written() {
    let twin = with_quirk::<Ao4>("caps-writes");
    let pairs =
        [("ch1.output.mode", "fixed"), ("ch1.output.fixed", "110"), ("ch2.output.fixed", "5")];
    assert_eq!(
        write_by_name(&twin, &pairs).unwrap_err().to_string(),
        "the device accepted ch1.output.fixed but reads back another value\n\
         ch1.output.fixed is 100.00 %, not 110.00 %\n\
         written: ch2.output.fixed\n\
         not written: ch1.output.mode"
    );
    assert_eq!(twin.take_writes(), [(0x0040, vec![11_000, 500])]);
}

#[test]
fn what_holds_its_value_is_read_back_and_a_pulse_or_preset_is_not() {
    let twin = with_quirk::<Dio8r>("drops-writes");
    for (pair, both) in [
        (("ch1.output", "on"), "ch1.output is off, not on"),
        (("ch1-ch2.forced-stop", "on"), "ch1-ch2.forced-stop is off, not on"),
        (("pulse-width", "5"), "pulse-width is 1 s, not 5 s"),
    ] {
        assert!(write_by_name(&twin, &[pair]).unwrap_err().to_string().ends_with(both));
    }
    let pulses = [("ch1.output.one-shot", "on"), ("ch3-ch4.start-stop", "start"), ("wink", "5")];
    write_by_name(&twin, &pulses).unwrap();
    write_by_name(&twin, &[("ch1.preset.count", "5")]).unwrap();
}

#[test]
fn a_value_has_one_second_to_show_and_is_written_once() {
    for (quirk, is_kept) in
        [("late-writes", true), ("late-writes=990", true), ("late-writes=60000", false)]
    {
        let twin = with_quirk::<Ao4>(quirk);
        assert_eq!(write_by_name(&twin, &[("ch1.output.fixed", "25")]).is_ok(), is_kept, "{quirk}");
        assert_eq!(twin.take_writes(), [(0x0040, vec![2500])]);

        let (mut module, fixed) = (Wmb::<Ao4>::new(twin, UNIT), FixedOutput(ch(2)));
        module.write(fixed, Percent::new(30)).wait().unwrap();
        assert_eq!(module.confirm(fixed, Percent::new(30)).wait().is_ok(), is_kept, "{quirk}");
    }
}

/// A module that stays away from the restart command on. It adds up the time that passes.
struct Away(Twin<Ai8>, Option<Duration>, Cause);

impl Transport for Away {
    async fn exchange(&mut self, call: &Call<'_>, reply: &mut Buffer) -> Result<usize, bus::Error> {
        let Some(time) = &mut self.1 else {
            self.1 = call.request().may_change_device().then_some(Duration::ZERO);
            return self.0.exchange(call, reply).await;
        };
        *time +=
            call.gap() + if let Cause::Timeout(waited) = self.2 { waited } else { Duration::ZERO };
        Err(bus::Error::unknown(call, self.2))
    }
}

#[test]
fn a_restart_is_awaited_for_30_s() {
    for quirk in ["silent-restart=29000", "busy-restart=29000"] {
        let twin = with_quirk::<Ai8>(quirk);
        write_by_name(&twin, &[("reset.soft", "run")]).unwrap();
        assert!(Wmb::<Ai8>::new(twin, UNIT).read(AnalogInput(ch(1))).wait().is_ok(), "{quirk}");
    }
    // The last request goes out at 30 s.
    for (cause, millis) in [
        (Cause::Timeout(Duration::from_millis(1500)), 31_500),
        (Cause::Exception(Exception::GatewayTargetSilent), 30_000),
        (Cause::Link(bus::LinkError::Closed), 30_000),
    ] {
        let mut away = Away(Twin::new(), None, cause);
        let mut device = Device::<Ai8, _>::new(Retry::new(&mut away, 3), UNIT);
        let reviewed = change(&[("reset.soft", "run")]).review(&mut device).wait().unwrap();
        let error = reviewed.apply(&mut device, &mut |_, _| {}).wait().unwrap_err().to_string();
        assert!(
            error.starts_with("the device has not come back")
                && error.ends_with("written: reset.soft")
        );
        assert_eq!(away.1, Some(Duration::from_millis(millis)), "{cause:?}");
    }
}

#[test]
fn a_warning_that_arises_after_the_review_stops_the_write_and_a_running_count_does_not() {
    let twin = Twin::<Di16>::new();
    let mut device = Device::<Di16, _>::new(twin.clone(), UNIT);
    let mut write = |point, meanwhile| {
        let reviewed = change(&[(point, "9999")]).review(&mut device).wait().unwrap();
        twin.edit(|memory| sim::count_pulses(memory, meanwhile, 10_000));
        reviewed.apply(&mut device, &mut |_, _| {}).wait()
    };
    let Err(ChangeError::Invalid(why)) = write("ch1.count.limit", ch(1)) else { panic!() };
    assert!(why.contains("not agreed to: the count of ch1, 10000, would be above"), "{why}");
    assert_eq!(twin.take_writes(), []);
    write("ch2.count.limit", ch(2)).unwrap();
    assert_eq!(twin.get(PulseLimit(ch(2))), Count::new(9999));
}

#[test]
fn a_broadcast_has_the_order_and_the_checks_of_an_addressed_write() {
    let twin = Twin::<Dio8r>::new();
    let mut all = Device::new(twin.clone(), UnitId::BROADCAST);
    let stopped =
        change::<Dio8r>(&[("ch1-ch2.start-stop", "start"), ("ch1-ch2.forced-stop", "on")]);
    assert_eq!(
        stopped.review_broadcast().unwrap(),
        ["the module ignores ch1-ch2.start-stop while ch1-ch2.forced-stop is on"]
    );
    stopped.send_unchecked(&mut all).wait().unwrap();
    assert_eq!(twin.take_writes(), [(0x0188, vec![1]), (0x0180, vec![1])]);
    assert_eq!(twin.get(ActualRelay(ch(1))), Relay::Released);

    let clash = change(&[("ch2.output", "on"), ("ch2.output.one-shot", "on")]);
    assert!(matches!(clash.send_unchecked(&mut all).wait(), Err(ChangeError::Invalid(_))));
    // A check that needs a reading does not hide one that needs none.
    let counts = [("ch1.count.limit", "5"), ("ch2.count.limit", "5"), ("ch2.preset.count", "6")];
    assert!(
        change::<Dio8r>(&counts).review_broadcast().unwrap()[1].contains("the count of ch2, 6,")
    );

    twin.set_quirk("ignores-broadcasts").unwrap();
    change(&[("ch5.output", "on")]).send_unchecked(&mut all).wait().unwrap();
    assert_eq!(twin.take_writes(), []);
}

#[test]
fn the_twin_takes_at_least_two_addresses_with_0f_and_10() {
    let (twin, mut module) = simulated::<Dio8r>();
    let client = module.client();
    let results =
        [client.write_coils(0, &[true]).wait(), client.write_registers(0x60, &[5]).wait()];
    assert_eq!(results.map(|it| it.unwrap_err().exception()), [Some(Exception::IllegalValue); 2]);
    assert_eq!(twin.words(Table::Holding, 0x60, 1), [1]);
}

#[test]
fn an_unknown_quirk_lists_the_known_ones() {
    for quirk in ["late", "late-writes=soon", "drops-writes=1"] {
        let error = Twin::<Ai8>::new().set_quirk(quirk).unwrap_err();
        assert!(error.contains("is not a quirk of wmb-ai8, which has: drops-writes, "), "{error}");
    }
    assert!(Twin::<Ai8>::quirks().all(|(name, _)| Twin::<Ai8>::new().set_quirk(name).is_ok()));
}
