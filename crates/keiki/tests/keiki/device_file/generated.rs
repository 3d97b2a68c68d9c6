//! `cargo xtask package` also builds generated drivers as crates of their own, with no warning.

#[rustfmt::skip]
#[path = "../../fixtures/acme_em3.rs"]
#[allow(unused_attributes, unused_imports, unreachable_pub, dead_code, reason = "it is a crate's root")]
mod acme;

use keiki::registers::units::{Celsius, WattHours};
use keiki::registers::{Model as _, TotalAccumulator, TotalStep, dec};
use keiki::{Reading, bus};

use self::acme::*;
use super::*;

#[test]
fn the_driver_in_this_test_is_what_the_fixture_generates() {
    let generated = DeviceFile::parse("device.toml", FIXTURE.as_bytes()).unwrap().generate();
    let kept = include_str!("../../fixtures/acme_em3.rs").replace("\r\n", "\n");
    assert!(generated == kept, "run `keiki generate device-v1.toml > acme_em3.rs` in the fixtures");
}

#[test]
fn the_file_and_its_driver_read_the_same_values_with_the_same_requests() {
    let (twin, mut by_file) = unit(load(FIXTURE), &[]);
    by_file.device().assume_model();
    let mut typed = AcmeEm3Driver::new(twin.clone(), ONE);
    let points: Vec<_> = AcmeEm3Register::all().filter(|point| point.is_readable()).collect();
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..200 {
        for entry in AcmeEm3::MAP.registers().flat_map(|row| row.entries()) {
            let (span, most) = (entry.span(), [1, 3, 0x7E7E, u16::MAX][random.usize(..4)]);
            let word = || {
                if entry.to_string() == "model" {
                    0x4141 + random.u16(..9)
                } else {
                    random.u16(..=most)
                }
            };
            twin.set_words(
                span.table(),
                span.start(),
                &Vec::from_iter(std::iter::repeat_with(word).take(span.count().into())),
            );
        }
        let (named, asked) = (by_file.read(["*"]).wait().unwrap(), requests(&twin));
        let samples = typed.read_vec(&points).wait().unwrap();
        let named = named.iter().map(|(point, sample)| format!("{point} {sample}"));
        let samples = points.iter().zip(samples).map(|(point, sample)| format!("{point} {sample}"));
        assert_eq!(Vec::from_iter(samples), Vec::from_iter(named));
        assert_eq!(requests(&twin), asked);
    }
}

fn driver() -> (Twin<Strict>, AcmeEm3Driver<Twin<Strict>>) {
    let twin = Twin::with_map(AcmeEm3::MAP, Options::NONE);
    (twin.clone(), AcmeEm3Driver::new(twin, ONE))
}

#[test]
fn a_generated_point_has_its_type_and_unit() {
    let (twin, mut meter) = driver();
    twin.set_words(Table::Input, 80, &[5]);
    twin.set_words(Table::Input, 300, &[1]);
    twin.set_words(Table::Input, 0x60, &[215, 0, 0b1010]);
    twin.set_words(Table::Holding, 9, &[1]);
    let (heat, alarms, export) = meter.read((Temperature, Alarms, EnergyExport)).wait().unwrap();
    assert_eq!(heat, Reading::Ok(Celsius::new(dec!(21.5))));
    assert_eq!(alarms.value().map(|all| all.contains(AlarmsFlags::DOOR_OPEN)), Ok(true));
    assert_eq!(export.amount(), Ok(KilowattHours::new(dec!(6554.1))));
    assert!(meter.verify_model().wait().is_err());
}

#[test]
fn a_total_that_never_wraps_takes_a_fall_for_a_reset() {
    let (twin, mut meter) = driver();
    let mut used = TotalAccumulator::new(WattHours::new(100));
    let steps = [50, 70, 3].map(|count| {
        twin.set_words(Table::Input, 0x4B, &[count]);
        used.update(meter.read(Energy).wait().unwrap())
    });
    assert_eq!(steps, [TotalStep::First, TotalStep::Rose(WattHours::new(20)), TotalStep::Reset]);
}

/// Notes whether each call holds the bus, and each release as `None`.
struct Holds(Twin<Strict>, Vec<Option<bool>>);

impl Transport for Holds {
    async fn exchange(
        &mut self,
        call: &bus::Call<'_>,
        reply: &mut bus::Buffer,
    ) -> Result<usize, bus::Error> {
        self.1.push(Some(call.holds_bus()));
        self.0.exchange(call, reply).await
    }

    fn release(&mut self) {
        self.1.push(None);
    }
}

#[test]
fn a_typed_write_that_reads_first_holds_the_bus_and_no_other_does() {
    let (twin, _) = driver();
    twin.set_words(Table::Holding, 9, &[2, 0, 0xF0F0]);
    let mut meter = AcmeEm3Driver::new(Holds(twin.clone(), Vec::new()), ONE);
    meter.write(Mode, ModeChoice::Auto).wait().unwrap();
    meter.write(AlarmMute, true).wait().unwrap();
    meter.write_many(&[(AlarmLimit, Celsius::new(dec!(-1.5)))]).wait().unwrap();
    assert!(meter.write(AlarmLimit, Celsius::new(151)).wait().is_err());
    assert_eq!(twin.words(Table::Holding, 8, 4), [0xFF6A, 2, 1, 0xF0F8]);
    let (free, held) = (Some(false), Some(true));
    assert_eq!(meter.into_transport().1, [free, held, held, None, held, held, held, None, None]);
}
