//! The manual's worked exchanges, byte for byte.

use keiki_sim::Script;
use watanabe_wmb::bus::Exception;
use watanabe_wmb::bus::wire::Diagnostic;
use watanabe_wmb::units::{Percent, Ratio};
use watanabe_wmb::*;

use crate::{UNIT, ch};

fn module<M: Module>(request: &str, reply: &str) -> Wmb<M, Script> {
    Wmb::new(Script::new([(request, reply)]), UNIT)
}

fn first<M: Module, const N: usize>() -> [Channel<M>; N] {
    std::array::from_fn(|index| ch(index as u8 + 1))
}

fn energised(relays: [Relay; 10]) -> Vec<u8> {
    (1..).zip(relays).filter(|(_, relay)| relay.is_energised()).map(|(number, _)| number).collect()
}

#[test]
fn table_3_7_reads_ten_outputs_into_the_extension() {
    let mut module = module::<Dio8rExtended>("01 01 00 00 00 0A BC 0D", "01 01 02 89 03 9E 6D");
    assert_eq!(energised(module.read(first().map(RelayOutput)).wait().unwrap()), [1, 4, 8, 9, 10]);
}

#[test]
fn table_3_11_reads_what_ten_relays_are_doing() {
    let mut module = module::<Dio8rExtended>("01 02 00 80 00 0A F9 E5", "01 02 02 E5 00 F3 28");
    assert_eq!(energised(module.read(first().map(ActualRelay)).wait().unwrap()), [1, 3, 6, 7, 8]);
}

#[test]
fn table_3_23_energises_relay_5() {
    let mut module = module::<Dio8r>("01 05 00 04 FF 00 CD FB", "01 05 00 04 FF 00 CD FB");
    assert_eq!(module.write(RelayOutput(ch(5)), Relay::Energised).wait(), Ok(()));
}

#[test]
fn table_3_32_echoes() {
    let mut module = module::<Ai8>("01 08 00 00 55 AA 5F 24", "01 08 00 00 55 AA 5F 24");
    assert_eq!(module.client().diagnostic(Diagnostic::Echo, 0x55AA).wait(), Ok(0x55AA));
}

#[test]
fn table_3_36_energises_relays_5_to_7_at_once() {
    let mut module = module::<Dio8r>("01 0F 00 04 00 03 01 07 3F 55", "01 0F 00 04 00 03 54 0B");
    let relays = [5, 6, 7].map(|number| (RelayOutput(ch(number)), Relay::Energised));
    assert_eq!(module.write_many(&relays).wait(), Ok(()));
}

#[test]
fn table_3_40_writes_three_spans() {
    let mut module =
        module::<Ai8>("01 10 00 00 00 03 06 00 00 9C 40 FF FF C8 B4", "01 10 00 00 00 03 80 08");
    let spans = [(1, dec!(0)), (2, dec!(20)), (3, dec!(32.7675))]
        .map(|(number, span)| (InputSpan(ch(number)), Ratio::new(span)));
    assert_eq!(module.write_many(&spans).wait(), Ok(()));
}

#[test]
fn table_3_45_is_a_refusal() {
    let mut module = module::<Ai8>("01 04 00 00 00 08 F1 CC", "01 84 02 C2 C1");
    // The driver would go on to ask in pieces, of which the manual has no example.
    let error = module.client().read_input(0x0000, &mut [0; 8]).wait().unwrap_err();
    assert_eq!(error.exception(), Some(Exception::IllegalAddress));
}

#[test]
fn table_4_50_reads_four_counts_in_one_request() {
    let mut module = module::<Di16>(
        "01 04 00 00 00 08 F1 CC",
        "01 04 10 00 00 00 00 00 08 D2 7E 00 00 00 00 00 08 D1 89 EF B9",
    );
    let counts = module.read(first().map(PulseCount)).wait().unwrap();
    assert_eq!(counts.map(|count| count.to_string()), ["0", "578174", "0", "577929"]);
}

#[test]
fn table_4_53_starts_the_first_pair() {
    let mut module = module::<Dio8r>("01 05 01 80 FF 00 8C 2E", "01 05 01 80 FF 00 8C 2E");
    assert_eq!(module.write(StartStop(Pair::of::<1>()), Order::Start).wait(), Ok(()));
}

#[test]
fn table_4_55_reads_eight_analogue_inputs() {
    let mut module = module::<Ai8>(
        "01 04 00 00 00 08 F1 CC",
        "01 04 10 13 88 00 00 27 10 2E E0 00 00 17 A2 F8 30 FB F5 51 7E",
    );
    let inputs = module.read(first().map(AnalogInput)).wait().unwrap();
    assert_eq!(
        inputs.map(|input| input.to_string()),
        ["50.00 %", "0.00 %", "100.00 %", "120.00 %", "0.00 %", "60.50 %", "-20.00 %", "-10.35 %"]
    );
}

#[test]
fn table_4_58_commands_four_analogue_outputs() {
    let mut module = module::<Ao4>(
        "01 10 00 00 00 04 08 13 88 17 70 1B 58 1F 40 33 70",
        "01 10 00 00 00 04 C1 CA",
    );
    let outputs = [(1, 50), (2, 60), (3, 70), (4, 80)]
        .map(|(number, percent)| (AnalogOutput(ch(number)), Percent::new(percent)));
    assert_eq!(module.write_many(&outputs).wait(), Ok(()));
}

#[test]
fn table_4_60_reads_three_temperatures() {
    let mut module = module::<Mai6>("01 04 00 20 00 03 B1 C1", "01 04 06 13 88 00 00 27 10 98 13");
    let temperatures = module.read(first().map(RtdTemperature)).wait().unwrap();
    assert_eq!(temperatures.map(|value| value.to_string()), ["50.00 °C", "0.00 °C", "100.00 °C"]);
}
