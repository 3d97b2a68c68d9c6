//! The frames of section 16.3 and the addresses of section 16.4.

use keiki_registers::{Model, Table};
use keiki_sim::{Respond, Script};
use toho_wsz::bus::Exception;
use toho_wsz::units::Milliseconds;
use toho_wsz::*;

use crate::{UNIT, simulated};

const READ: (&str, &str) = ("01 04 00 20 00 02 70 01", "01 04 04 00 00 03 E8 FB 3A");
const WRITE_10: (&str, &str) = ("01 10 00 31 00 01 02 00 05 62 72", "01 10 00 31 00 01 50 06");
const WRITE_06: (&str, &str) = ("01 06 00 31 00 05 18 06", "01 06 00 31 00 05 18 06");
const READ_ALL: &str = "01 04 00 20 00 0B B0 07";

#[test]
fn the_response_delay_is_written_as_in_section_16_3_1_3() {
    let mut converter = Wsz::new(Script::new([WRITE_06]), UNIT);
    assert_eq!(converter.write(ResponseDelay, Milliseconds::new(5)).wait(), Ok(()));
}

#[test]
fn plain_calls_make_the_frames_of_sections_16_3_1_1_and_16_3_1_2() {
    let mut converter = Wsz::new(Script::new([READ, WRITE_10]), UNIT);
    let mut words = [0xFFFF; 2];
    converter.client().read_input(0x0020, &mut words).wait().unwrap();
    assert_eq!(words, [0, 1000]);
    assert_eq!(converter.client().write_registers(0x0031, &[5]).wait(), Ok(()));
}

#[test]
fn the_twin_gives_the_replies_of_section_16_3_2() {
    let (mut twin, _) = simulated();
    let pdu = |frame: &str| {
        let bytes: Vec<_> =
            frame.split(' ').map(|hex| u8::from_str_radix(hex, 16).unwrap()).collect();
        bytes[1..bytes.len() - 2].to_vec()
    };
    for (request, reply) in [READ, WRITE_10, WRITE_06] {
        assert_eq!(twin.respond(&pdu(request)).unwrap().pdu(), pdu(reply));
    }
}

#[test]
fn the_exception_of_section_16_3_2_4_is_an_error() {
    let mut converter = Wsz::new(Script::new([(READ_ALL, "01 84 03 03 01")]), UNIT);
    // The driver would go on to ask in pieces, of which the manual has no example.
    let error = converter.client().read_input(0x0020, &mut [0; 11]).wait().unwrap_err();
    assert_eq!(error.exception(), Some(Exception::IllegalValue));
}

#[test]
fn one_request_of_11_registers_gives_every_channel_and_its_type() {
    let reply = "01 04 16 00 00 03 E8 00 00 FF 83 00 00 D8 F0 00 00 27 10 00 00 00 0B 00 03 A6 82";
    let mut converter = Wsz::new(Script::new([(READ_ALL, reply); 2]), UNIT);
    let now = converter.read_all().wait().unwrap();
    assert_eq!(now.input_type(), InputType::Thermistor);
    assert_eq!(
        now.channels().map(|reading| reading.to_string()),
        ["100.0 °C", "-12.5 °C", "open wire", "over range"]
    );
    assert_eq!(
        Channel::ALL.map(|channel| now.thermistor_connected(channel)),
        [true, true, false, true].map(Reading::Ok)
    );
    // A single channel comes with its type too.
    assert_eq!(converter.read(Measurement(Channel::CH1)).wait(), Ok(now.channel(Channel::CH1)));
}

#[test]
fn every_address_is_that_of_section_16_4() {
    use Table::{Holding, Input};
    let listed: Vec<_> =
        Z5038::MAP.entries().map(|entry| (entry.to_string(), entry.span())).collect();
    let listed: Vec<_> = listed
        .iter()
        .map(|(name, span)| (name.as_str(), span.table(), span.start(), span.count()))
        .collect();
    assert_eq!(
        listed,
        [
            ("ch1.value", Input, 0x20, 2),
            ("ch2.value", Input, 0x22, 2),
            ("ch3.value", Input, 0x24, 2),
            ("ch4.value", Input, 0x26, 2),
            ("ch1.pulse.level", Input, 0x28, 1),
            ("ch2.pulse.level", Input, 0x28, 1),
            ("ch3.pulse.level", Input, 0x28, 1),
            ("ch4.pulse.level", Input, 0x28, 1),
            ("ch1.thermistor.connected", Input, 0x29, 1),
            ("ch2.thermistor.connected", Input, 0x29, 1),
            ("ch3.thermistor.connected", Input, 0x29, 1),
            ("ch4.thermistor.connected", Input, 0x29, 1),
            ("input-type", Input, 0x2A, 1),
            ("version.firmware", Input, 0x30, 1),
            ("response-delay", Holding, 0x31, 1),
            ("reset.count", Holding, 0x32, 1),
        ]
    );
}
