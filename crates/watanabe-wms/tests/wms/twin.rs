use std::time::Duration;

use watanabe_wms::bus::Exception::{self, IllegalAddress, IllegalFunction, IllegalValue};
use watanabe_wms::*;

use crate::simulated;

#[test]
fn every_model_passes_the_audit() {
    use keiki_sim::audit;
    assert_eq!(
        [audit::<Wld>(), audit::<Pe1n>(), audit::<Pe6n00>(), audit::<Pe6n07>()].concat(),
        [""; 0]
    );
}

fn refusal(result: Result<(), bus::Error>) -> Option<Exception> {
    result.err().and_then(|error| error.exception())
}

#[test]
fn twins_are_as_strict_as_the_manual() {
    let (_, mut meter) = simulated::<Pe6n07>();
    let client = meter.client();
    assert_eq!(
        refusal(client.read_input(0x0004, &mut [0; 4]).wait()),
        Some(IllegalAddress),
        "across 0006H"
    );
    assert_eq!(
        refusal(client.read_input(0x0186, &mut [0; 1]).wait()),
        Some(IllegalAddress),
        "first half"
    );
    assert_eq!(
        refusal(client.read_input(0x0187, &mut [0; 1]).wait()),
        Some(IllegalAddress),
        "second half"
    );
    assert_eq!(
        refusal(client.read_holding(0x1028, &mut [0; 1]).wait()),
        Some(IllegalAddress),
        "write-only"
    );
    assert_eq!(refusal(client.read_coils(0, &mut [false]).wait()), Some(IllegalFunction));
    assert_eq!(refusal(client.write_register(0x1000, 3).wait()), Some(IllegalValue));
    assert_eq!(refusal(client.write_register(0x1028, 1).wait()), Some(IllegalValue));
    assert_eq!(
        refusal(client.write_register(0x1080, 0).wait()),
        Some(IllegalAddress),
        "part of a preset"
    );
    assert_eq!(refusal(client.write_registers(0x1028, &[0, 0]).wait()), Some(IllegalFunction));
    let (_, mut wld) = simulated::<Wld>();
    assert_eq!(refusal(wld.client().read_holding(0x1000, &mut [0]).wait()), Some(IllegalFunction));
}

#[test]
fn ratings_out_of_order_or_against_a_rule_are_refused() {
    let (twin, mut meter) = simulated::<Pe1n>();
    let client = meter.client();
    assert_eq!(
        refusal(client.write_register(0x100E, 0x19).wait()),
        Some(IllegalValue),
        "750 A on a 200 A input"
    );
    assert_eq!(client.write_register(0x1008, 0).wait(), Ok(()));
    assert_eq!(
        refusal(client.write_register(0x1000, 0).wait()),
        Some(IllegalValue),
        "wiring after current"
    );
    twin.advance(Duration::from_secs(10));
    assert_eq!(client.write_register(0x1000, 1).wait(), Ok(()));
    assert_eq!(
        refusal(client.write_register(0x1006, 1).wait()),
        Some(IllegalValue),
        "220 V on single-phase 3-wire"
    );
}

#[test]
fn a_meter_with_a_hardware_fault_goes_silent() {
    let (twin, mut meter) = simulated::<Wld>();
    twin.edit(|memory| memory.state.hardware_fault = true);
    let error = meter.read(Frequency(Circuit::CH1A, Stat::Present)).wait().unwrap_err();
    assert!(error.bus().unwrap().is_timeout());
}

#[test]
fn default_values_agree_with_each_other() {
    let (_, meter) = simulated::<Pe6n07>();
    let mut meter = meter.with_rated_power(RatedPower::Low);
    let now = Stat::Present;
    for (at, phases) in [(Circuit::CH1A, 3_f64.sqrt()), (Circuit::CH4B, 1.0)] {
        let points =
            (Voltage(at, PhasePair::Rs, now), Current(at, Phase::R, now), PowerFactor(at, now));
        let (volts, amperes, factor) = meter.read(points).wait().unwrap();
        let expected = phases
            * volts.value().unwrap().to_f64()
            * amperes.value().unwrap().to_f64()
            * factor.value().unwrap().to_f64();
        let [power, min, max] = meter
            .read(Stat::ALL.map(|stat| ActivePower(at, stat)))
            .wait()
            .unwrap()
            .map(|power| power.value().unwrap());
        assert!((power.to_f64() / expected - 1.0).abs() < 0.001 && min < power && power < max);
        assert_eq!(meter.read(ShortActivePower(at, now)).wait().unwrap().value(), Ok(power));
    }
}
