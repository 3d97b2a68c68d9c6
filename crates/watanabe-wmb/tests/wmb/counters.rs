use std::time::Duration;

use keiki_registers::{Span, Table};
use watanabe_wmb::units::{Count, Minutes};
use watanabe_wmb::*;

use crate::{ch, simulated};

#[test]
fn each_difference_is_taken_across_its_own_channels_limit() {
    let (twin, mut module) = simulated::<Di16Extended>();
    let channels = [(ch(1), 1, 1), (ch(17), 9999, 9998), (ch(32), 99_999_999, 99_999_999)];
    for (channel, limit, count) in channels {
        twin.set(PulseLimit(channel), Count::new(limit));
        twin.set(PulseCount(channel), Count::new(count));
    }
    let plan = module.plan(channels.map(|(channel, ..)| PulseTotal(channel)));
    let before = module.run(&plan).wait().unwrap().map(|total| total.value().unwrap());
    for (channel, count) in [(ch(1), 0), (ch(17), 3), (ch(32), 6)] {
        twin.set(PulseCount(channel), Count::new(count));
    }
    let now = module.run(&plan).wait().unwrap().map(|total| total.value().unwrap());
    assert_eq!([0, 1, 2].map(|i| now[i].since(before[i])), [1, 5, 7].map(|n| Some(Count::new(n))));
}

#[test]
fn the_limits_cost_one_more_request() {
    let (_, module) = simulated::<Di16>();
    let plan = module.plan([1, 2, 3, 4].map(|number| PulseTotal(ch(number))));
    let mut expected = [Span::new(Table::Input, 0, 8), Span::new(Table::Holding, 0, 8)];
    expected.sort();
    assert_eq!(plan.requests().collect::<Vec<_>>(), expected);
}

#[test]
fn there_is_no_difference_across_a_change_of_limit() {
    let (_, mut module) = simulated::<Dio8r>();
    let before = module.read(PulseTotal(ch(1))).wait().unwrap().value().unwrap();
    module.write(PulseLimit(ch(1)), Count::new(999)).wait().unwrap();
    assert_eq!(module.read(PulseTotal(ch(1))).wait().unwrap().value().unwrap().since(before), None);
}

#[test]
fn a_count_that_its_limit_does_not_allow_has_no_total() {
    let (twin, mut module) = simulated::<Di16>();
    for (limit, count) in [([0, 99], 100), ([0, 0], 0), ([0x05F5, 0xE100], 0)] {
        twin.set_words(Table::Holding, 0, &limit);
        twin.set(PulseCount(ch(1)), Count::new(count));
        assert_eq!(module.read(PulseTotal(ch(1))).wait(), Ok(Reading::Invalid(Reason::OutOfRange)));
    }
}

#[test]
fn presets_set_only_their_own_counter() {
    let (_, mut module) = simulated::<Dio8rExtended>();
    module.write(PulsePreset(ch(2)), Count::new(70_000)).wait().unwrap();
    module.write(OnTimePreset(ch(9)), Minutes::new(90)).wait().unwrap();
    let points = (PulseCount(ch(2)), PulseCount(ch(4)), OnTime(ch(9)));
    let (preset, other, on_time) = module.read(points).wait().unwrap();
    assert_eq!(format!("{preset}, {other}, {on_time}"), "70000, 577929, 90 min");
}

#[test]
fn on_time_grows_while_the_input_is_on_and_its_difference_crosses_the_top() {
    let (twin, mut module) = simulated::<Di16>();
    for (channel, on) in [(ch(1), true), (ch(2), false)] {
        twin.set(DigitalInput(channel), on);
        twin.set(OnTime(channel), Minutes::new(5_999_998));
    }
    let points = [OnTime(ch(1)), OnTime(ch(2))];
    let before = module.read(points).wait().unwrap().map(|total| total.value().unwrap());
    twin.advance(Duration::from_secs(5 * 60));
    let now = module.read(points).wait().unwrap().map(|total| total.value().unwrap());
    assert_eq!(now[0].amount(), Minutes::new(3));
    assert_eq!([0, 1].map(|i| now[i].since(before[i])), [5, 0].map(|n| Some(Minutes::new(n))));
}
