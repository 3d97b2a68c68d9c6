//! A driver that probes, and a surveyor: neither gives a value that a possible variant would not.

use keiki_registers::named::{Candidate, Scanner, Survey, Surveyor};
use keiki_registers::{Device, Table};
use keiki_sim::{Answer, Bus, Respond, SerialLine};
use takemoto_xm110::sim::{StrayReads, Twin};
use takemoto_xm110::*;

use crate::{UNIT, simulated};

const IMPORTED: Energy = Energy(Direction::Imported);

/// The values, and for an error that names an open option that option.
fn by_name<T: Transport>(
    surveyor: &mut Surveyor,
    device: &mut Device<Xm110, T>,
    names: &[&str],
) -> Vec<String> {
    let survey = Survey::named(names, RequestCost::default()).unwrap();
    let known = Scanner::new([Candidate::of::<Xm110>()]);
    surveyor.read(&survey, device, &known).wait().into_results().into_iter().map(shown).collect()
}

fn shown(result: Result<impl ToString, Error>) -> String {
    match result {
        Ok(value) => value.to_string(),
        Err(Error::Undecodable { problem: ValueError::Unsettled(option), .. }) => option.into(),
        Err(error) => error.to_string(),
    }
}

fn with_no_energy(variant: Variant) -> Twin<Xm110> {
    let (twin, _) = simulated(variant);
    twin.set_words(Table::Input, 4024, &[0; 12]);
    twin
}

#[test]
fn every_variant_reads_82_kilowatts_with_nothing_stated() {
    for variant in Variant::ALL {
        let (twin, _) = simulated(variant);
        let mut meter = Xm::probed(twin.clone(), UNIT).wait().unwrap();
        let (power, energy) = meter.read((ActivePower, IMPORTED)).wait().unwrap();
        assert_eq!([power.to_string(), energy.to_string()], ["82250 W", "12345600 Wh"]);
        let names = ["power.active", "energy.imported"];
        let read = by_name(&mut Surveyor::new(), &mut Device::new(twin, UNIT), &names);
        assert_eq!(read, ["82250 W", "12345600 Wh"]);
    }
}

#[test]
fn an_open_word_order_spoils_only_the_energies_that_depend_on_it() {
    for variant in Variant::ALL {
        let twin = with_no_energy(variant);
        let mut meter = Xm::probed(twin.clone(), UNIT).wait().unwrap();
        let (mut surveyor, mut device) = (Surveyor::new(), Device::new(twin.clone(), UNIT));
        // Read the other way round, 3 counts are 196,608, and 16 are more than the meter can show.
        for (watt_hours, expected) in [(0, "0 Wh"), (300, "word-order"), (1600, "1600 Wh")] {
            twin.set(IMPORTED, units::WattHours::new(watt_hours));
            assert_eq!(shown(meter.read(IMPORTED).wait()), expected);
            assert_eq!(shown(meter.read(ActivePower).wait()), "82250 W");
            let read = by_name(&mut surveyor, &mut device, &["energy.imported", "power.active"]);
            assert_eq!(read, [expected, "82250 W"]);
        }
    }
}

#[test]
fn a_later_probe_settles_what_an_earlier_one_could_not() {
    let twin = with_no_energy(Variant::ALL[2]);
    twin.set(Energy(Direction::Exported), units::WattHours::new(300));
    let mut meter = Xm::probed(twin.clone(), UNIT).wait().unwrap();
    let (mut surveyor, mut device) = (Surveyor::new(), Device::new(twin.clone(), UNIT));
    assert_eq!(by_name(&mut surveyor, &mut device, &["energy.exported"]), ["word-order"]);

    twin.set(IMPORTED, units::WattHours::new(1600));
    assert_eq!(by_name(&mut surveyor, &mut device, &["energy.exported"]), ["300 Wh"]);
    assert_eq!(meter.settle().wait().unwrap().word_order(), Some(WordOrder::LowFirst));
    assert_eq!(shown(meter.read(Energy(Direction::Exported)).wait()), "300 Wh");
}

#[test]
fn an_open_byte_order_spoils_what_depends_on_it_and_an_open_address_base_everything() {
    for (stray_reads, expected) in [
        (StrayReads::Refused, ["0.0 A", "byte-order"]),
        (StrayReads::Answered, ["address-base"; 2]),
    ] {
        let twin = Twin::<Xm110>::new();
        twin.set_words(Table::Input, 4000, &[0; 37]);
        twin.set_words(Table::Input, 4000, &[0xFFFF]);
        twin.edit(|memory| memory.state.stray_reads = stray_reads);
        let mut meter = Xm::probed(twin.clone(), UNIT).wait().unwrap();
        twin.set_words(Table::Input, 4005, &[0x0102]);
        let [r, s] = [Conductor::R, Conductor::S].map(|at| shown(meter.read(Current(at)).wait()));
        assert_eq!(r, expected[0]);
        assert!(["byte-order", expected[1]].contains(&s.as_str()), "{s}");
    }
}

#[test]
fn what_is_stated_wins() {
    let (twin, meter) = simulated(Variant::ALL[4]);
    let mut meter = meter.with_address_base(AddressBase::AsListed);
    assert_eq!(meter.settle().wait().unwrap().address_base(), Some(AddressBase::OneLess));
    assert_eq!(shown(meter.read(ActivePower).wait()), "270300 W");

    let mut device = Device::new(twin, UNIT);
    device.set_options(Options::NONE.with(AddressBase::AsListed));
    assert_eq!(by_name(&mut Surveyor::new(), &mut device, &["power.active"]), ["270300 W"]);
}

#[test]
fn a_meter_that_is_exchanged_during_a_silence_is_probed_again() {
    let bus = Bus::new().with(UNIT, Twin::<Xm110>::new());
    let mut device = Device::new(SerialLine::new(bus.clone()).link(), UNIT);
    let mut surveyor = Surveyor::new();
    let mut power = || by_name(&mut surveyor, &mut device, &["power.active"]).remove(0);
    assert_eq!(power(), "82250 W");
    bus.detach(UNIT);
    assert!(power().contains("did not answer"));
    bus.attach(UNIT, simulated(Variant::ALL[4]).0);
    assert_eq!(power(), "82250 W");
}

#[test]
fn a_meter_behind_a_limit_on_length_is_probed_and_read_in_pieces() {
    for (variant, longest) in Variant::ALL.into_iter().flat_map(|it| [(it, 4), (it, 20)]) {
        let (mut twin, _) = simulated(variant);
        let short = move |request: &[u8]| match request[4] {
            count if count > longest => Some(Answer::new([0x84, 3])),
            _ => twin.respond(request),
        };
        let link = SerialLine::new(Bus::new().with(UNIT, short)).link();
        let mut meter = Xm::probed(link, UNIT).wait().unwrap();
        assert_eq!(meter.variant(), variant);
        let (power, energy) = meter.read((ActivePower, IMPORTED)).wait().unwrap();
        assert_eq!([power.to_string(), energy.to_string()], ["82250 W", "12345600 Wh"]);
    }
}
