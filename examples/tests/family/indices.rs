//! Every index parses, and lists its values.

use std::fmt::{Debug, Display};
use std::str::FromStr;

use keiki_registers::power::{Direction, Phase, Quadrant};
use keiki_registers::{Index, IndexError, UnitId, Wait};
use watanabe_wms::{Channel, Circuit, Pe1n, Pe6n00, Pe6n07, Stat, System, Wld, Wms, sim};
use {
    endress_memograph as memograph, takemoto_xm110 as xm, watanabe_wmb as wmb,
    watanabe_wpmz as wpmz,
};

fn check<I>(all: &[I], count: usize)
where
    I: Index + Debug + Display + PartialEq + FromStr<Err = IndexError> + defmt::Format,
{
    assert_eq!(all.len(), count, "{all:?}");
    for (position, &index) in all.iter().enumerate() {
        assert_eq!(usize::from(index.position()), position);
        assert_eq!(index.to_string().parse(), Ok(index));
        assert_eq!(format!(" {index} ").to_uppercase().parse(), Ok(index));
    }
    assert!("".parse::<I>().is_err());
}

fn refusal<I: Debug + FromStr<Err: Display>>(typed: &str) -> String {
    typed.parse::<I>().map_err(|error| error.to_string()).unwrap_err()
}

#[test]
fn every_index_lists_its_values_and_parses_what_it_prints() {
    use wpmz::{setting, trace};

    macro_rules! check {
        ($($index:ty = $count:literal),* $(,)?) => { $(check(&<$index>::ALL[..], $count);)* };
    }
    check! {
        Phase = 3, Direction = 2, Quadrant = 4,
        Circuit<Wld> = 1, Circuit<Pe1n> = 1, Circuit<Pe6n00> = 12, Circuit<Pe6n07> = 12,
        Channel<Pe1n> = 1, Channel<Pe6n07> = 6, System<Pe1n> = 1, System<Pe6n07> = 2,
        Stat = 3, watanabe_wms::PhasePair = 3,
        wmb::Channel<wmb::Di16> = 16, wmb::Channel<wmb::Ao4> = 4, wmb::Pair<wmb::Dio8r> = 4,
        toho_wsz::Channel = 4,
        xm::Conductor = 4, xm::PhasePair = 6, xm::Contact = 3, xm::Order = 7,
        memograph::Universal = 40, memograph::Maths = 12, memograph::Digital = 20,
        memograph::Relay = 12, memograph::Limit = 60, memograph::Batch = 4,
        wpmz::Channel = 2, wpmz::Channels = 3, wpmz::Source = 3, wpmz::Alarm = 4, wpmz::Output = 6,
        wpmz::Pattern = 8, wpmz::Section = 4, wpmz::Held = 6,
        setting::End = 2, setting::input::Knot = 16, setting::unit::Letter = 6,
        setting::screen::Numbers = 8, setting::screen::Graph = 4,
        setting::system::Terminal = 5, setting::system::Key = 4,
        trace::AlarmLogNumber = 8, trace::WaveformLogNumber = 4, trace::Place = 150,
        trace::WaveformLogKind = 2,
    }
}

#[test]
fn ch1a_parses_on_every_power_meter() {
    assert_eq!("ch1a".parse(), Ok(Circuit::<Wld>::CH1A));
    assert_eq!("ch1a".parse(), Ok(Circuit::<Pe1n>::CH1A));
    assert_eq!("ch1a".parse(), Ok(Circuit::<Pe6n00>::CH1A));
    assert_eq!("ch1a".parse(), Ok(Circuit::<Pe6n07>::CH1A));
}

#[test]
fn an_index_parses_as_people_write_it() {
    for typed in ["CH2-B", "ch 2 b", "2b", "ＣＨ２Ｂ"] {
        assert_eq!(typed.parse(), Ok(Circuit::<Pe6n07>::CH2B), "{typed}");
    }
    assert_eq!("3".parse(), Ok(Channel::<Pe6n07>::CH3));
    assert_eq!("5".parse(), Ok(xm::Order::H5));
    assert_eq!("imported-lag".parse(), Ok(Quadrant::ImportedLag));
    assert_eq!("Calculation".parse(), Ok(wpmz::Source::Calculation));
}

#[test]
fn what_could_be_another_index_is_refused() {
    for typed in ["1-2", "ch1 2", "1.0", "-1", "1.", "0", "17", "ch", "257"] {
        assert!(typed.parse::<wmb::Channel<wmb::Di16>>().is_err(), "{typed}");
    }
    for typed in ["2", "ch2", "a"] {
        assert!(typed.parse::<Circuit<Pe6n07>>().is_err(), "{typed}");
    }
    assert!("3".parse::<wmb::Pair<wmb::Dio8r>>().is_err());
    assert!("lag".parse::<Quadrant>().is_err());
}

#[test]
fn a_refusal_names_what_is_valid() {
    assert_eq!(refusal::<Circuit<Wld>>("ch1b"), "there is no such circuit: it must be ch1a");
    assert_eq!(refusal::<Channel<Pe6n07>>("7"), "there is no such channel: it must be ch1 to ch6");
    assert_eq!(refusal::<Stat>("mean"), "there is no such Stat: it must be present, min or max");
    assert_eq!(refusal::<UnitId>("0"), "unit 0 is not in the range 1 to 247");
    assert_eq!(refusal::<UnitId>("248"), "unit 248 is not in the range 1 to 247");
    assert_eq!(
        refusal::<UnitId>("256"),
        "a unit is a number from 1 to 247, or 255 for the device at the end of a TCP connection"
    );
}

#[test]
fn every_ordinary_unit_is_listed_and_parses() {
    assert!(UnitId::ALL.map(UnitId::get).into_iter().eq(1..=247));
    assert_eq!(UnitId::ALL.map(|unit| unit.to_string().parse()), UnitId::ALL.map(Ok));
    assert_eq!(" 255 ".parse(), Ok(UnitId::DIRECT));
}

#[test]
fn the_circuits_to_read_leave_out_branch_b_of_a_3_wire_channel() {
    // CH1 to CH3 are 3-wire, CH4 has two circuits, and CH5 and CH6 are not in use.
    let mut meter = Wms::<Pe6n07>::new(sim::Twin::<Pe6n07>::new(), UnitId::of::<1>());
    let ratings = meter.read_ratings().wait().unwrap();
    assert_eq!(ratings.circuits_in_use().on::<Pe6n07>().count(), 8);
    let names: Vec<_> = ratings.circuits().map(|circuit| circuit.to_string()).collect();
    assert_eq!(names, ["ch1a", "ch2a", "ch3a", "ch4a", "ch4b"]);

    let mut meter = Wms::<Pe1n>::new(sim::Twin::<Pe1n>::new(), UnitId::of::<1>());
    assert!(meter.read_ratings().wait().unwrap().circuits().eq([Circuit::CH1A]));
}
