use keiki_registers::named::{ChangeError, Survey};
use keiki_registers::{Model, Role, Span, Table};
use watanabe_wmb::sim::Twin;
use watanabe_wmb::*;

use crate::{ch, write_by_name};

fn default_requests<M: Model>() -> Vec<Span> {
    Survey::<M>::named(&[""; 0], RequestCost::NETWORK).unwrap().requests().to_vec()
}

#[test]
fn a_default_read_takes_no_holding_register_and_no_reserved_address() {
    let (bits, words) =
        (|at, n| Span::new(Table::Discrete, at, n), |at, n| Span::new(Table::Input, at, n));
    assert_eq!(default_requests::<Di16>(), [bits(0, 16), words(0, 32), words(0x40, 32)]);
    assert_eq!(
        default_requests::<Dio8r>(),
        [bits(0, 8), bits(0x80, 8), words(0, 16), words(0x40, 16)]
    );
    assert_eq!(default_requests::<Mai6>(), [words(0, 3), words(0x10, 3), words(0x20, 3)]);
    assert_eq!(default_requests::<Ao4>(), [words(0, 4)]);
}

#[test]
fn a_backup_takes_no_output_command_or_preset() {
    let settings = Dio8r::MAP.registers().filter(|register| register.role() == Role::Setting);
    let names: Vec<_> = settings.map(|register| register.name()).collect();
    assert_eq!(names, ["{0}.count.limit", "pulse-width", "name", "response-delay"]);
}

#[test]
fn an_inverted_output_takes_only_the_relays_state() {
    let twin = Twin::<Dio8r>::new();
    for ambiguous in ["on", "off", "1", "0"] {
        let error = write_by_name(&twin, &[("ch1.output.inverted", ambiguous)]).unwrap_err();
        assert!(error.to_string().ends_with("choices: energised, released"), "{error}");
    }
    let pairs =
        [("ch1.output.inverted", "energised"), ("ch2.output", "energised"), ("ch3.output", "on")];
    write_by_name(&twin, &pairs).unwrap();
    assert_eq!(twin.take_writes(), [(0x0001, vec![1, 1]), (0x0080, vec![0])]);
}

#[test]
fn one_relay_cannot_be_driven_in_two_ways() {
    let twin = Twin::<Dio8r>::new();
    for other in [
        ("ch2.output.inverted", "released"),
        ("ch2.output.one-shot", "on"),
        ("ch1-ch2.start-stop", "start"),
        ("ch1-ch2.forced-stop", "on"),
    ] {
        let result = write_by_name(&twin, &[("ch2.output", "on"), other]);
        let expected = format!(
            "ch2.output and {} both drive the relay of ch2; write only one of them",
            other.0
        );
        assert!(matches!(result, Err(ChangeError::Invalid(reason)) if reason == expected));
    }
    assert_eq!(twin.take_writes(), []);
}

#[test]
fn a_start_under_a_forced_stop_warns_unless_the_same_change_lifts_it_first() {
    let twin = Twin::<Dio8r>::new();
    twin.set(ForcedStop(Pair::of::<1>()), true);
    let start = ("ch1-ch2.start-stop", "start");
    assert_eq!(
        write_by_name(&twin, &[start]).unwrap(),
        ["the module ignores ch1-ch2.start-stop while ch1-ch2.forced-stop is on"]
    );
    assert_eq!(write_by_name(&twin, &[start, ("ch1-ch2.forced-stop", "off")]).unwrap(), [""; 0]);
    assert_eq!(twin.get(ActualRelay(ch(1))), Relay::Energised);
}

#[test]
fn the_fixed_value_is_written_before_the_fixed_mode_which_then_warns_of_commands() {
    let twin = Twin::<Ao4>::new();
    write_by_name(&twin, &[("ch1.output.mode", "fixed"), ("ch1.output.fixed", "25")]).unwrap();
    assert_eq!(twin.take_writes(), [(0x0040, vec![2500]), (0x0030, vec![2])]);
    assert_eq!(
        write_by_name(&twin, &[("ch1.output", "60")]).unwrap(),
        ["the module ignores ch1.output while ch1.output.mode is fixed"]
    );
    let warnings = write_by_name(&twin, &[("ch1.output", "60"), ("ch1.output.mode", "hold")]);
    assert_eq!(warnings.unwrap(), [""; 0]);
    assert_eq!(twin.get(ActualOutput(ch(1))).to_string(), "60.00 %");
}

#[test]
fn a_limit_below_the_count_warns() {
    let twin = Twin::<Di16>::new();
    assert_eq!(write_by_name(&twin, &[("ch2.count.limit", "578174")]).unwrap(), [""; 0]);
    assert_eq!(
        write_by_name(&twin, &[("ch2.count.limit", "9999")]).unwrap(),
        ["the count of ch2, 578174, would be above its limit of 9999 and may be lost"]
    );
    assert_eq!(write_by_name(&twin, &[("ch2.preset.count", "9999")]).unwrap().len(), 1);
    assert_eq!(write_by_name(&twin, &[("ch2.preset.count", "10000")]).unwrap().len(), 2);
}
