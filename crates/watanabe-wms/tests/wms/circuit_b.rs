//! Circuit B of a 3-wire channel. The twin's CH1 to CH3 are 3-wire, and its CH4 has two circuits.

use keiki_registers::named::Survey;
use keiki_registers::{Device, Table};
use watanabe_wms::bus::wire::Request;
use watanabe_wms::bus::{Buffer, Call, Cause, Exception};
use watanabe_wms::sim::{AbsentCircuit, Twin};
use watanabe_wms::units::WattHours;
use watanabe_wms::*;

use crate::UNIT;
use crate::by_name::write;

/// Notes the start and count of each read, and can lose those of the settings.
struct Tapped {
    twin: Twin<Pe6n07>,
    reads: Vec<(u16, u16)>,
    loses_settings: bool,
}

impl Transport for Tapped {
    async fn exchange(&mut self, call: &Call<'_>, reply: &mut Buffer) -> Result<usize, bus::Error> {
        if let Request::Read { table, start, count } = *call.request() {
            self.reads.push((start, count));
            if self.loses_settings && table == Table::Holding {
                return Err(bus::Error::unknown(call, Cause::Crc));
            }
        }
        self.twin.exchange(call, reply).await
    }
}

fn tapped(absent: AbsentCircuit) -> Tapped {
    let twin = Twin::<Pe6n07>::new();
    twin.edit(|memory| memory.state.absent_circuit = absent);
    Tapped { twin, reads: Vec::new(), loses_settings: false }
}

fn read(meter: &mut Tapped, patterns: &[&str]) -> Vec<String> {
    meter.reads.clear();
    let survey = Survey::<Pe6n07>::named(patterns, RequestCost::NETWORK).unwrap();
    let results = survey.run(&mut Device::new(meter, UNIT)).wait();
    results.iter().map(|result| result.map_or("error".into(), |it| it.to_string())).collect()
}

#[test]
fn a_pattern_reads_the_wirings_first_and_does_not_address_it() {
    let mut meter = tapped(AbsentCircuit::CopiesA);
    let energies = read(&mut meter, &["ch*.energy.imported"]);
    let absent = "not measured";
    let expected = ["8870 Wh", absent, "3860 Wh", absent, "4640 Wh", absent, "1200 Wh", "1200 Wh"];
    assert_eq!(energies[..8], expected);
    assert_eq!(meter.reads[..4], [(0x1000, 6), (0x0500, 4), (0x0530, 4), (0x0560, 4)]);
    assert_eq!(meter.reads[4].0, 0x0590);
}

#[test]
fn no_read_of_everything_touches_it() {
    for patterns in [&[][..], &["*"]] {
        let mut meter = tapped(AbsentCircuit::Refused);
        assert!(!read(&mut meter, patterns).contains(&"error".into()));
        let mut client = bus::Client::new(meter.twin, UNIT);
        for (start, count) in meter.reads.into_iter().filter(|&(start, _)| start < 0x1000) {
            client.read_input(start, &mut vec![0; count.into()]).wait().unwrap();
        }
    }
}

#[test]
fn each_pass_follows_the_wiring_that_it_finds() {
    let mut meter = tapped(AbsentCircuit::CopiesA);
    let absent = "not measured";
    for (wiring, shown) in
        [(0, "50.00 Hz"), (1, absent), (2, absent), (3, absent), (4, absent), (5, "50.00 Hz")]
    {
        meter.twin.set_words(Table::Holding, 0x1003, &[wiring]);
        assert_eq!(read(&mut meter, &["ch4b.freq*y"]), [shown], "{wiring}");
    }
}

#[test]
fn without_the_wirings_circuit_b_has_no_value_and_circuit_a_has() {
    let mut meter = Tapped { loses_settings: true, ..tapped(AbsentCircuit::CopiesA) };
    assert_eq!(read(&mut meter, &["ch1*.energy.imported"])[..2], ["8870 Wh", "error"]);
}

#[test]
fn a_point_named_in_full_is_asked_for_and_costs_no_other_request() {
    let mut meter = tapped(AbsentCircuit::CopiesA);
    assert_eq!(read(&mut meter, &["CH1B.energy.imported", "ch1a.freq*y"]), ["8870 Wh", "50.00 Hz"]);
    assert_eq!(meter.reads, [(0x0518, 4), (0x0780, 2)]);
    let both = read(&mut meter, &["ch1b.energy.*ported", "ch1b.energy.imported"]);
    assert_eq!(both, ["8870 Wh", "not measured"]);
}

#[test]
fn a_typed_sum_of_the_circuits_counts_nothing_twice() {
    let mut meter = Wms::<Pe6n07>::new(tapped(AbsentCircuit::CopiesA), UNIT);
    let energies = meter.read_circuits(|at| Energy(at, Direction::Imported)).wait().unwrap();
    let amounts = energies.iter().flatten().filter_map(|energy| energy.amount().ok());
    assert_eq!(amounts.map(WattHours::to_f64).sum::<f64>(), 19_770.0);
    assert!(!meter.into_transport().reads.contains(&(0x0518, 4)));
}

#[test]
fn a_preset_or_reset_by_name_is_refused_by_the_wiring_that_the_change_leaves() {
    let twin = Twin::<Pe6n07>::new();
    for point in ["ch1b.preset.imported", "ch3b.preset.reactive.exported.lag"] {
        assert_eq!(
            write(&twin, &[(point, "5")]).unwrap_err().to_string(),
            format!(
                "cannot write {point}: its channel is not wired as 1p2w or 1p2w-2-branch, so it has no \
                 circuit B; use circuit A"
            )
        );
    }
    assert!(write(&twin, &[("ch2b.reset.min-max", "run")]).is_err());
    assert!(write(&twin, &[("ch4b.preset.imported", "5"), ("ch4.wiring", "1p3w")]).is_err());
    assert_eq!(twin.take_writes(), []);
    write(&twin, &[("ch4b.preset.imported", "5")]).unwrap();
    assert_eq!(twin.take_writes(), [(0x1128, vec![0, 0, 0, 5])]);
}

#[test]
fn a_typed_preset_is_refused_by_the_driver_and_a_plain_write_by_the_twin() {
    let (twin, mut meter) = crate::simulated::<Pe6n00>();
    let (preset, five) = (|at| EnergyPreset(at, Direction::Imported), WattHours::new(5));
    assert!(matches!(
        meter.preset(preset(Circuit::CH2B), five).wait(),
        Err(Error::Rejected { .. })
    ));
    meter.preset(preset(Circuit::CH4B), five).wait().unwrap();
    assert_eq!(twin.take_writes(), [(0x1128, vec![0, 0, 0, 5])]);
    let error = meter.write(preset(Circuit::CH2B), five).wait().unwrap_err();
    assert_eq!(error.bus().unwrap().exception(), Some(Exception::IllegalAddress));
}
