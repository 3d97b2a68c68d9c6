//! The first and last address of each group, as literals from the manual's tables.

use keiki_registers::named::Catalog;
use keiki_registers::{Model, Table};
use watanabe_wms::*;

#[track_caller]
fn assert_at<M: Model>(table: Table, rows: &[(&str, u16, u16)]) {
    let catalog = Catalog::new(M::MAP);
    for &(name, address, words) in rows {
        let span = catalog.find(name).unwrap().span();
        assert_eq!((span.table(), span.start(), span.count()), (table, address, words), "{name}");
    }
}

#[test]
fn wld_follows_tables_5_1_to_5_5() {
    assert_at::<Wld>(Table::Holding, &[("reset.min-max", 0x1028, 1)]);
    assert_at::<Wld>(
        Table::Input,
        &[
            ("current.r", 0x0000, 2),
            ("current.t", 0x0002, 2),
            ("current.s", 0x0004, 2),
            ("current.n", 0x0006, 2),
            ("current.r.min", 0x0008, 2),
            ("current.n.max", 0x0016, 2),
            ("voltage.rs", 0x0186, 2),
            ("voltage.st.min", 0x0194, 2),
            ("voltage.tr.max", 0x01A2, 2),
            ("power.active", 0x0380, 4),
            ("power.reactive.min", 0x038D, 4),
            ("power.factor.max", 0x039A, 1),
            ("energy.imported", 0x0500, 4),
            ("energy.reactive.exported.lead", 0x0514, 4),
            ("frequency", 0x0780, 2),
            ("frequency.max", 0x0784, 2),
            ("model", 0x07D0, 10),
            ("block.power.active", 0x0980, 4),
            ("block.power.active.max", 0x0988, 4),
            ("block.energy.imported", 0x098C, 4),
            ("block.energy.exported", 0x0990, 4),
            ("pulse.count.displayed", 0x0994, 2),
            ("pulse.count.cumulative", 0x0996, 4),
            ("pulse.on-time.displayed", 0x099A, 2),
            ("pulse.on-time.cumulative", 0x099C, 2),
        ],
    );
}

#[test]
fn pe6n_measurements_follow_tables_5_17_to_5_24() {
    assert_at::<Pe6n07>(
        Table::Input,
        &[
            ("ch1a.current.r", 0x0000, 2),
            ("ch1a.current.t", 0x0002, 2),
            ("ch6b.current.s.max", 0x011C, 2),
            ("ch1a.voltage.rs", 0x0186, 2),
            ("ch6b.voltage.tr.max", 0x032E, 2),
            ("ch1a.power.active", 0x0380, 4),
            ("ch6b.power.active.max", 0x04BB, 4),
            ("ch1a.power.reactive", 0x0384, 4),
            ("ch6b.power.reactive.max", 0x04BF, 4),
            ("ch1a.power.factor", 0x0388, 1),
            ("ch6b.power.factor.max", 0x04C3, 1),
            ("ch1a.energy.imported", 0x0500, 4),
            ("ch6b.energy.exported", 0x060C, 4),
            ("ch1a.energy.reactive.imported.lag", 0x0508, 4),
            ("ch1a.energy.reactive.imported.lead", 0x050C, 4),
            ("ch6b.energy.reactive.exported.lag", 0x0618, 4),
            ("ch6b.energy.reactive.exported.lead", 0x061C, 4),
            ("ch1a.frequency", 0x0780, 2),
            ("ch6b.frequency.max", 0x07C6, 2),
            ("ch1a.short.power.active", 0x09A0, 2),
            ("ch6b.short.power.active.max", 0x0A2C, 2),
            ("ch1a.short.power.reactive", 0x09A2, 2),
            ("ch6b.short.power.reactive.max", 0x0A2E, 2),
            ("ch1a.short.energy.imported", 0x0A30, 2),
            ("ch6b.short.energy.reactive.exported.lead", 0x0ABE, 2),
            ("miswiring", 0x07E0, 1),
            ("ch1a.miswiring", 0x07E1, 1),
            ("ch6b.miswiring", 0x07EC, 1),
        ],
    );
}

#[test]
fn settings_and_commands_follow_tables_5_8_to_5_13() {
    assert_at::<Pe6n07>(
        Table::Holding,
        &[
            ("ch1.wiring", 0x1000, 1),
            ("ch6.wiring", 0x1005, 1),
            ("system1.input-voltage", 0x1006, 1),
            ("system2.input-voltage", 0x1007, 1),
            ("ch1.input-current", 0x1008, 1),
            ("ch6.input-current", 0x100D, 1),
            ("ch1.primary-current", 0x100E, 1),
            ("ch6.primary-current", 0x1013, 1),
            ("system1.primary-voltage", 0x1014, 1),
            ("system2.primary-voltage", 0x1015, 1),
            ("system2.channels", 0x1016, 1),
            ("circuits-in-use", 0x1017, 1),
            ("ch1a.reset.min-max", 0x1028, 1),
            ("ch6b.reset.min-max", 0x1033, 1),
            ("reset.min-max", 0x1034, 1),
            ("wink", 0x1035, 1),
            ("reset.energy", 0x107F, 1),
            ("ch1a.preset.imported", 0x1080, 4),
            ("ch6b.preset.reactive.exported.lead", 0x119C, 4),
            ("ch1a.short.preset.imported", 0x11A0, 2),
            ("ch6b.short.preset.reactive.exported.lead", 0x122E, 2),
        ],
    );
    assert_at::<Pe1n>(Table::Holding, &[("low-cut", 0x1020, 1), ("reset.energy", 0x107F, 1)]);
}

#[test]
fn each_model_has_only_its_own_addresses() {
    fn has<M: Model>(table: Table, address: u16) -> bool {
        M::MAP.entries_at(table, address).next().is_some()
    }
    for address in [0x1001, 0x1007, 0x1016, 0x1017, 0x1029, 0x1034, 0x1035, 0x1098] {
        assert!(!has::<Pe1n>(Table::Holding, address), "{address:04X}");
    }
    for address in [0x1020, 0x1035, 0x11A0] {
        assert!(!has::<Pe6n00>(Table::Holding, address), "{address:04X}");
    }
    assert!(!has::<Pe6n00>(Table::Input, 0x09A0));
    assert!(!has::<Pe6n07>(Table::Input, 0x0006));
    assert!(!has::<Pe6n07>(Table::Input, 0x018C));
    assert!(!has::<Wld>(Table::Input, 0x07E0));
}

#[test]
fn ct_and_vt_codes_follow_tables_5_9_and_5_10() {
    let currents = [
        5., 6., 7.5, 8., 10., 12., 15., 20., 25., 30., 40., 50., 60., 75., 80., 100., 120., 150.,
        200., 250., 300., 400., 500., 600., 750., 800., 1000., 1200., 1500., 1600., 2000., 2500.,
        3000., 4000., 5000., 6000., 7500., 8000., 9000.,
    ];
    assert!(
        PrimaryCurrent::ALL
            .iter()
            .map(|ct| (ct.code(), ct.amperes().to_f64()))
            .eq((0x01..=0x27).zip(currents))
    );
    let voltages = [
        110., 220., 440., 690., 1100., 2200., 3300., 6600., 11000., 13200., 13800., 15000., 16500.,
        22000., 24000., 33000., 66000., 77000.,
    ];
    assert!(
        PrimaryVoltage::ALL
            .iter()
            .map(|vt| (vt.code(), vt.volts().to_f64()))
            .eq((0x01..=0x12).zip(voltages))
    );
    assert!(Wiring::ALL.iter().map(|wiring| wiring.code()).eq([0, 1, 2, 4, 5]));
}
