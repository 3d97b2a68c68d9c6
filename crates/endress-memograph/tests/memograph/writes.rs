use endress_memograph::*;

use crate::{events, messages, simulated};

#[test]
fn a_quality_is_written_as_a_code_of_its_range() {
    let (twin, mut recorder) = simulated();
    let point = UniversalValue(Universal::of::<40>());
    for (reading, words) in [
        (Reading::Ok(7.5), [0x80, 0x40F0, 0]),
        (Reading::Uncertain(-7.5), [0x40, 0xC0F0, 0]),
        (Reading::Invalid(Reason::OpenWire), [0x01, 0, 0]),
        (Reading::Invalid(Reason::Uncertain), [0x04, 0, 0]),
    ] {
        recorder.write(point, reading).wait().unwrap();
        assert_eq!(twin.take_writes(), [(317, words.to_vec())]);
    }
}

#[test]
fn nan_and_infinity_send_nothing() {
    let (twin, mut recorder) = simulated();
    let input = Universal::of::<1>();
    for reading in [Reading::Ok(f32::NAN), Reading::Uncertain(f32::INFINITY)] {
        let single = recorder.write(UniversalValue(input), reading).wait();
        let double = recorder.write(UniversalValue64(input), reading.map(f64::from)).wait();
        assert!(matches!(
            [single, double],
            [Err(Error::Rejected { .. }), Err(Error::Rejected { .. })]
        ));
    }
    assert_eq!(twin.take_writes(), []);
}

#[test]
fn one_relay_is_switched_without_the_others() {
    let (twin, mut recorder) = simulated();
    let (first, last) = (SetRelay(Relay::of::<1>()), SetRelay(Relay::of::<12>()));
    recorder.write_many(&[(first, true), (last, true), (first, false)]).wait().unwrap();
    assert_eq!(
        twin.take_writes(),
        [(3152, vec![0x0101]), (3152, vec![0x0C01]), (3152, vec![0x0100])]
    );
    let states = recorder.read(Relay::ALL.map(RelayState)).wait().unwrap();
    assert_eq!(states.map(u8::from), [0, 0, 0, 0, 1, 0, 0, 0, 0, 0, 0, 1]);
}

#[test]
fn one_digital_input_is_written_without_the_others() {
    let (twin, mut recorder) = simulated();
    recorder.write(DigitalState(Digital::of::<20>()), true).wait().unwrap();
    assert_eq!(twin.take_writes(), [(1219, vec![1])]);
    assert_eq!(recorder.read(DigitalStates).wait(), Ok(Digitals::DIGITAL4 | Digitals::DIGITAL20));
}

#[test]
fn digital_inputs_17_to_20_are_in_the_second_register() {
    let (twin, mut recorder) = simulated();
    recorder.write(DigitalStates, Digitals::DIGITAL16 | Digitals::DIGITAL17).wait().unwrap();
    assert!(recorder.write(DigitalStates, Digitals::from_bits_retain(1 << 20)).wait().is_err());
    assert_eq!(twin.take_writes(), [(1240, vec![0x8000, 0x0001])]);
    let singly = [Digital::of::<4>(), Digital::of::<17>()].map(DigitalState);
    assert_eq!(recorder.read(singly).wait(), Ok([false, true]));
}

#[test]
fn an_event_takes_1_to_40_characters() {
    let (twin, mut recorder) = simulated();
    let longest = "0123456789".repeat(4);
    recorder.log_event("A").wait().unwrap();
    recorder.log_event(&longest).wait().unwrap();
    assert_eq!(messages(&twin), ["A ", &longest]);
    assert_eq!(events(&twin), ["A", &longest]);
}

#[test]
fn an_event_that_is_not_plain_text_sends_nothing() {
    let (twin, mut recorder) = simulated();
    for text in ["", "  ", &"x".repeat(41), "80 °C", "a;b", "two\nlines", "nul\0", "\x7F"] {
        assert!(matches!(recorder.log_event(text).wait(), Err(Error::Rejected { .. })), "{text:?}");
    }
    assert_eq!(twin.take_writes(), []);
}
