use keiki_registers::named::{Catalog, Change, ChangeError, Commission};
use keiki_registers::{Device, Model};
use watanabe_wms::sim::Twin;
use watanabe_wms::*;

use crate::UNIT;

/// Returns the warnings.
pub(crate) fn write<M: Commission + keiki_sim::Simulate>(
    twin: &Twin<M>,
    pairs: &[(&str, &str)],
) -> Result<Vec<String>, ChangeError> {
    let mut device = Device::<M, _>::new(twin.clone(), UNIT);
    let reviewed =
        Change::parse(pairs.iter().copied(), Options::NONE)?.review(&mut device).wait()?;
    let warnings = reviewed.warnings().to_vec();
    reviewed.apply(&mut device, &mut |_, _| {}).wait().map(|()| warnings)
}

#[test]
fn pairs_in_any_order_are_written_in_the_order_of_table_5_6_with_presets_last() {
    let twin = Twin::<Pe6n07>::new();
    let pairs = [
        ("ch5a.preset.imported", "500"),
        ("ch5.primary-current", "100a"),
        ("circuits-in-use", "ch1a+ch1b+ch2a+ch2b+ch3a+ch3b+ch4a+ch4b+ch5a+ch5b"),
        ("ch5.input-current", "100A"),
        ("ch5.wiring", "3p3w"),
    ];
    assert_eq!(
        write(&twin, &pairs).unwrap()[0],
        "the change erases the energy, minima and maxima of CH5"
    );
    let addresses: Vec<_> = twin.take_writes().into_iter().map(|(address, _)| address).collect();
    assert_eq!(addresses, [0x1004, 0x1017, 0x100C, 0x1012, 0x1140]);
    assert_eq!(twin.get(Energy(Circuit::CH5A, Direction::Imported)).to_string(), "500 Wh");
}

#[test]
fn a_broken_rule_stops_every_write_of_the_change() {
    let twin = Twin::<Pe6n07>::new();
    for broken in
        [("ch1.primary-current", "300a"), ("ch6.input-current", "50a"), ("circuits-in-use", "ch1a")]
    {
        assert!(
            matches!(write(&twin, &[("wink", "5"), broken]), Err(ChangeError::Invalid(_))),
            "{broken:?}"
        );
    }
    assert_eq!(twin.take_writes(), []);
}

#[test]
fn a_new_low_cut_warns_and_an_equal_one_does_not() {
    let twin = Twin::<Pe1n>::new();
    assert_eq!(write(&twin, &[("low-cut", "0.5")]).unwrap().len(), 1);
    assert_eq!(write(&twin, &[("low-cut", "0.5")]).unwrap().len(), 0);
    assert_eq!(twin.take_writes(), [(0x1020, vec![5])]);
}

#[test]
fn a_default_read_takes_present_values_and_no_short_form() {
    let names: Vec<_> =
        Catalog::new(Pe1n::MAP).select(&[""; 0]).unwrap().iter().map(ToString::to_string).collect();
    assert_eq!(names.len(), 16);
    assert!(
        names.iter().all(|name| !name.contains("short")
            && !name.ends_with(".min")
            && !name.ends_with(".max"))
    );
}

#[test]
fn a_mask_is_spelt_out_beside_what_it_erases() {
    assert_eq!(
        write(&Twin::<Pe6n07>::new(), &[("circuits-in-use", "12")]).unwrap(),
        ["the change erases the energy, minima and maxima of CH1, CH3, CH4"]
    );
    fn remark<M: keiki_registers::named::Commission>(pair: (&str, &str)) -> Option<String> {
        let change = keiki_registers::named::Change::<M>::parse([pair], Default::default());
        change.unwrap().values()[0].remark().map(String::from)
    }
    assert!(remark::<Pe6n07>(("circuits-in-use", "12")).unwrap().contains("means ch2a+ch2b;"));
    assert!(remark::<Pe6n00>(("system2.channels", "24")).unwrap().contains("means ch4+ch5;"));
    assert_eq!(remark::<Pe6n07>(("circuits-in-use", "ch2a+ch2b")), None);
    assert_eq!(write(&Twin::<Pe6n07>::new(), &[("circuits-in-use", "255")]).unwrap(), [""; 0]);
}
