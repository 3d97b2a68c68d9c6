use keiki_registers::Device;
use keiki_registers::named::Change;
use toho_wsz::units::Milliseconds;
use toho_wsz::*;

use crate::{UNIT, simulated};

fn counts(converter: &mut Wsz<impl Transport>) -> [String; 4] {
    converter.read_all().wait().unwrap().channels().map(|count| count.to_string())
}

#[test]
fn the_response_delay_takes_both_ends_of_its_range() {
    let (twin, mut converter) = simulated();
    for delay in [0, 250].map(Milliseconds::new) {
        converter.write(ResponseDelay, delay).wait().unwrap();
        assert_eq!(converter.read(ResponseDelay).wait(), Ok(delay));
    }
    assert_eq!(twin.take_writes(), [(0x31, vec![0]), (0x31, vec![250])]);
}

#[test]
fn a_delay_that_does_not_fit_sends_nothing() {
    let (twin, mut converter) = simulated();
    for delay in [dec!(-1), dec!(251), dec!(5.5)] {
        let result = converter.write(ResponseDelay, Milliseconds::new(delay)).wait();
        assert!(matches!(result, Err(Error::Rejected { .. })), "{delay}");
    }
    assert_eq!(twin.take_writes(), []);
}

#[test]
fn counts_are_cleared_singly_or_all_at_once() {
    let (twin, mut converter) = simulated();
    converter.write(ResetCount, Channel::CH1.into()).wait().unwrap();
    converter.write(ResetCount, Channel::CH4.into()).wait().unwrap();
    assert_eq!(counts(&mut converter), ["0", "48213", "1520774", "0"]);
    converter.write(ResetCount, Counts::All).wait().unwrap();
    assert_eq!(counts(&mut converter), ["0"; 4]);
    assert_eq!(twin.take_writes(), [(0x32, vec![1]), (0x32, vec![4]), (0x32, vec![5])]);
}

#[test]
fn the_twin_keeps_counts_while_it_measures_something_else() {
    let (twin, mut converter) = simulated();
    twin.set(Measurement(Channel::CH1), dec!(77));
    sim::select(&twin, InputType::DemandPulse);
    sim::select(&twin, InputType::Thermistor);
    converter.write(ResetCount, Counts::Ch2).wait().unwrap();
    assert_eq!(counts(&mut converter)[1], "21.8 °C");
    sim::select(&twin, InputType::SlowPulse);
    assert_eq!(counts(&mut converter), ["77", "0", "1520774", "96"]);
}

#[test]
fn by_name_clearing_warns_and_each_register_has_its_own_request() {
    let (twin, _) = simulated();
    let mut device = Device::<Z5038, _>::new(twin.clone(), UNIT);
    let change =
        Change::parse([("reset.count", "ch3"), ("response-delay", "20 ms")], Options::NONE);
    let reviewed = change.unwrap().review(&mut device).wait().unwrap();
    assert_eq!(reviewed.warnings().len(), 1);
    assert!(reviewed.warnings()[0].starts_with("reset.count clears"));
    reviewed.apply(&mut device, &mut |_, _| {}).wait().unwrap();
    assert_eq!(twin.take_writes(), [(0x31, vec![20]), (0x32, vec![3])]);
}

#[test]
fn a_written_delay_is_added_to_a_short_time_out() {
    let (_, converter) = simulated();
    let mut converter = converter.with_timeout(std::time::Duration::from_millis(50));
    assert_eq!(converter.write(ResponseDelay, Milliseconds::new(250)).wait(), Ok(()));
    assert!(converter.read_all().wait().is_ok());
}
