//! What goes over the line, in each variant.

use keiki_registers::{Fence, Model};
use keiki_sim::{Bus, Fault, Faults, Script, SerialLine};
use takemoto_xm110::units::Amperes;
use takemoto_xm110::*;

use crate::{UNIT, simulated};

#[test]
fn a_plain_call_makes_the_request_in_the_manual() {
    let script = Script::new([("01 04 0F A5 00 03 A3 3C", "01 04 06 00 01 00 02 00 03 BC 92")]);
    let mut words = [0; 3];
    Xm::new(script, UNIT).client().read_input(0x0FA5, &mut words).wait().unwrap();
    assert_eq!(words, [1, 2, 3]);
}

#[test]
fn a_value_and_its_scale_come_in_one_request() {
    let script =
        Script::new([("01 04 0F A0 00 05 33 3F", "01 04 0A FF FE FF FF FF FE 00 01 30 39 54 E8")]);
    let current = Xm::new(script, UNIT).read(Current(Conductor::R)).wait().unwrap();
    assert_eq!(current.to_string(), "123.45 A");
}

#[test]
fn the_settings_move_the_address_and_swap_the_bytes() {
    let script =
        Script::new([("01 04 0F 9F 00 05 03 33", "01 04 0A FE FF FF FF FE FF 01 00 39 30 A2 C6")]);
    let mut meter = Xm::new(script, UNIT)
        .with_address_base(AddressBase::OneLess)
        .with_byte_order(ByteOrder::LowFirst);
    assert_eq!(meter.read(Current(Conductor::R)).wait().unwrap().to_string(), "123.45 A");
    assert_eq!(
        meter.variant(),
        Variant::new(ByteOrder::LowFirst, WordOrder::HighFirst, AddressBase::OneLess)
    );
}

#[test]
fn each_twin_puts_an_energy_on_the_wire_in_its_own_way() {
    // 123,456 counts are 0001 E240.
    let (as_listed, one_less) = (4024, 4023);
    let orders = [[0x0001, 0xE240], [0x0100, 0x40E2], [0xE240, 0x0001], [0x40E2, 0x0100]];
    let expected = [as_listed, one_less].into_iter().flat_map(|at| orders.map(|words| (at, words)));
    for (variant, (address, expected)) in Variant::ALL.into_iter().zip(expected) {
        let mut words = [0; 2];
        simulated(variant).1.client().read_input(address, &mut words).wait().unwrap();
        assert_eq!(words, expected, "{variant:?}");
    }
}

#[test]
fn every_fence_is_answered_whatever_the_meter_and_the_setting() {
    for (actual, stated) in Variant::ALL.into_iter().flat_map(|a| Variant::ALL.map(|b| (a, b))) {
        let mut meter = simulated(actual).1.with_variant(stated);
        let fence = meter.client().prepare(bus::wire::Request::ServerId).fence();
        let Fence::Read { start, longest, .. } = fence else { panic!("{fence:?}") };
        for count in 1..=longest {
            let result = meter.client().read_input(start, &mut vec![0; count.into()]).wait();
            assert_eq!(result, Ok(()), "{actual:?} as {stated:?}");
        }
    }
    assert_eq!(Xm110::MAP.functions(), [bus::wire::Function::ReadInputRegisters]);
}

#[test]
fn a_late_reply_is_fenced_off_without_function_08() {
    let (twin, _) = simulated(Variant::default());
    let faults = Faults::new(1);
    let line = SerialLine::new(Bus::new().with(UNIT, twin)).with_faults(&faults);
    let mut meter = Xm::new(line.link(), UNIT);
    assert!(meter.read(Current(Conductor::R)).wait().is_ok());

    faults.once(Fault::LateReply);
    assert!(meter.read(PowerFactor).wait().is_err());
    assert_eq!(meter.read(Frequency).wait().unwrap().to_string(), "50.0 Hz");
    assert_eq!(meter.read(Current(Conductor::N)).wait(), Ok(Amperes::new(dec!(3.1)).into()));
}
