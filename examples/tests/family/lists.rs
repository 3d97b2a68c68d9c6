//! Lists made at run time, and code that is generic over power meters.

use std::sync::{Arc, Mutex};

use keiki_registers::{Device, Point};
use keiki_sim::{Answer, Bus, Respond, Twin};
use watanabe_wms::power::PowerMeter;
use watanabe_wms::*;

const UNIT: UnitId = UnitId::of::<1>();

/// A PE6N that refuses reads of more than `longest`, and the start and count of each that it answers.
fn meter(longest: u16) -> (Wms<Pe6n07, Bus>, impl Fn() -> Vec<(u16, u16)>) {
    let (mut twin, reads) = (Twin::<Pe6n07>::new(), Arc::new(Mutex::new(Vec::new())));
    let log = Arc::clone(&reads);
    let unit = move |request: &[u8]| {
        if let [0x04, a, b, c, d] = *request {
            let (start, count) = (u16::from_be_bytes([a, b]), u16::from_be_bytes([c, d]));
            if count > longest {
                return Some(Answer::new([0x84, 0x03]));
            }
            log.lock().unwrap().push((start, count));
        }
        twin.respond(request)
    };
    let link = Bus::new().with(UNIT, unit);
    (Wms::<Pe6n07>::new(link, UNIT), move || reads.lock().unwrap().clone())
}

/// The 9 currents and 9 voltages of CH1-A, in turns.
fn in_turns() -> Vec<registers::Pe6n07Register> {
    let lines = Stat::ALL.into_iter().flat_map(|stat| (0..3).map(move |line| (line, stat)));
    let both = |(line, stat): (usize, Stat)| {
        let current = Current(Circuit::CH1A, Phase::ALL[line], stat);
        [current.into(), Voltage(Circuit::CH1A, PhasePair::ALL[line], stat).into()]
    };
    lines.flat_map(both).collect()
}

#[test]
fn a_list_is_planned_as_a_whole_and_keeps_its_order() {
    let ((mut meter, reads), points) = (meter(125), in_turns());
    let values = meter.read_vec(&points).wait().unwrap();
    // Tables 5.17 and 5.18 list no address between one statistic and the next.
    assert_eq!(reads(), [(0, 6), (8, 6), (16, 6), (0x186, 6), (0x192, 6), (0x19E, 6)]);
    assert_eq!((values.len(), values[1].to_string()), (18, "219.81 V".into()));
    let singly = points.iter().map(|&point| meter.read(point).wait().unwrap());
    assert!(singly.eq(values));
}

#[test]
fn a_refused_list_is_read_in_pieces() {
    let ((mut meter, reads), pairs) = (meter(2), PhasePair::ALL);
    let points = Vec::from(pairs.map(|pair| Voltage(Circuit::CH1A, pair, Stat::Present)));
    assert_eq!(meter.read_vec(&points).wait().unwrap()[0].to_string(), "219.81 V");
    assert_eq!(reads(), [(0x186, 2), (0x188, 2), (0x18A, 2)]);
}

#[test]
fn a_callback_gets_each_point_once_whatever_the_length() {
    let ((mut meter, reads), all) = (meter(125), in_turns());
    for length in [0, 1, 16, 17, 18] {
        let (points, mut seen) = (&all[..length], Vec::new());
        let each = |point, value| seen.push((point, value));
        meter.read_each(points.iter().copied(), each).wait().unwrap();
        let values = meter.read_vec(points).wait().unwrap();
        assert_eq!(seen, Vec::from_iter(points.iter().copied().zip(values)));
        assert_eq!(reads().is_empty(), length == 0);
    }
}

#[test]
fn the_powers_of_a_list_add_up() {
    let (twin, watts) = (Twin::<Pe6n07>::new(), units::Watts::new);
    let points = Vec::from_iter(Circuit::ALL.iter().map(|&it| ActivePower(it, Stat::Present)));
    points.iter().for_each(|&point| twin.set(point, Reading::Invalid(Reason::NotMeasured)));
    twin.set(points[0], Reading::Ok(watts(dec!(1200.07))));
    twin.set(points[7], Reading::Ok(watts(dec!(-200.01))));
    let powers = Wms::<Pe6n07>::new(twin, UNIT).read_vec(&points).wait().unwrap();
    let total: units::Watts = powers.iter().filter_map(|power| power.ok()).sum();
    assert_eq!(format!("{total} {total:.1}"), "1000.06 W 1000.1 W");
}

#[test]
fn a_generic_plan_and_list_can_be_spawned() {
    fn reading<M: PowerMeter>(bus: bus::TaskBus) -> impl Future + Send + 'static {
        async move {
            let (mut device, circuit) = (Device::<M, _>::new(bus, UNIT), M::FIRST_CIRCUIT);
            let points = (M::frequency(circuit), Phase::ALL.map(|it| M::current(circuit, it)));
            let planned = device.run(&Plan::new(points, RequestCost::NETWORK)).await;
            let each = device.read_each([points], |_, _| {}).await;
            assert_eq!(device.read_vec(&[points]).await, each.and(planned).map(|it| vec![it]));
        }
    }
    let bus = bus::TaskBus::new(Twin::<Wld>::new());
    tokio::runtime::Runtime::new().unwrap().block_on(reading::<Wld>(bus));
}

fn names<M: PowerMeter>(circuit: &str) -> String {
    assert_eq!("ch1a".parse(), Ok(M::FIRST_CIRCUIT));
    let circuit = circuit.parse().unwrap();
    let entries = [
        M::current(circuit, Phase::S).entry(),
        M::line_voltage(circuit, Phase::T).entry(),
        M::active_power(circuit).entry(),
        M::reactive_power(circuit).entry(),
        M::power_factor(circuit).entry(),
        M::frequency(circuit).entry(),
        M::energy(circuit, Direction::Exported).entry(),
        M::reactive_energy(circuit, Quadrant::ImportedLead).entry(),
    ];
    entries.map(|entry| entry.to_string()).join(" ")
}

#[test]
fn every_power_meter_gives_the_same_points() {
    let expected = "current.s voltage.tr power.active power.reactive power.factor frequency \
        energy.exported energy.reactive.imported.lead";
    assert_eq!(names::<takemoto_xm110::Xm110>("ch1a"), expected);
    assert_eq!(names::<Wld>("ch1a"), expected);
    let of = |circuit| format!("{circuit}.{}", expected.replace(' ', &format!(" {circuit}.")));
    assert_eq!(names::<Pe1n>("ch1a"), of("ch1a"));
    assert_eq!(names::<Pe6n00>("ch4b"), of("ch4b"));
    assert_eq!(names::<Pe6n07>("ch6a"), of("ch6a"));
}

#[test]
fn a_driver_keeps_its_settings_through_its_device() {
    let (meter, reads) = meter(125);
    let mut meter = Wms::from(meter.with_max_read(4).into_device());
    meter.device().read_vec(&in_turns()).wait().unwrap();
    assert_eq!(reads().iter().map(|&(_, count)| count).max(), Some(4));
}
