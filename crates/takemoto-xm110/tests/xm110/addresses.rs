//! The manual's list of registers, as literals.

use keiki_registers::named::{Catalog, Survey};
use keiki_registers::{Model, Span, Table};
use takemoto_xm110::*;

#[track_caller]
fn assert_at(words: u16, rows: &[(&str, u16)]) {
    let catalog = Catalog::new(Xm110::MAP);
    for &(name, register) in rows {
        let span = catalog.find(name).unwrap().span();
        assert_eq!(span, Span::new(Table::Input, register, words), "{name}");
    }
}

#[test]
fn the_model_passes_the_audit() {
    assert_eq!(keiki_sim::audit::<Xm110>(), [""; 0]);
}

#[test]
fn present_values_are_at_4000_to_4036() {
    assert_at(
        1,
        &[
            ("scale.current", 4000),
            ("scale.voltage", 4001),
            ("scale.power", 4002),
            ("scale.energy", 4003),
            ("current.r", 4004),
            ("current.s", 4005),
            ("current.t", 4006),
            ("current.n", 4007),
            ("voltage.rs", 4008),
            ("voltage.st", 4009),
            ("voltage.tr", 4010),
            ("voltage.rn", 4011),
            ("voltage.sn", 4012),
            ("voltage.tn", 4013),
            ("power.active", 4014),
            ("power.reactive", 4015),
            ("power.factor", 4016),
            ("frequency", 4017),
            ("demand.current.r", 4018),
            ("demand.current.n", 4021),
            ("demand.power", 4022),
            ("current.extended", 4023),
            ("contact.di1", 4036),
            ("contact.di3", 4036),
        ],
    );
    assert_at(
        2,
        &[
            ("energy.imported", 4024),
            ("energy.exported", 4026),
            ("energy.reactive.imported.lag", 4028),
            ("energy.reactive.imported.lead", 4030),
            ("energy.reactive.exported.lag", 4032),
            ("energy.reactive.exported.lead", 4034),
        ],
    );
}

#[test]
fn harmonics_are_at_4037_to_4161() {
    assert_at(
        1,
        &[
            ("harmonic.current.r.total", 4037),
            ("harmonic.current.r.fundamental", 4038),
            ("harmonic.current.r.h3", 4039),
            ("harmonic.current.r.h5", 4041),
            ("harmonic.current.s.total", 4048),
            ("harmonic.current.s.h9", 4054),
            ("harmonic.current.t.fundamental", 4060),
            ("harmonic.current.t.h15", 4068),
            ("harmonic.current.r.thd", 4070),
            ("harmonic.current.r.h3.ratio", 4071),
            ("harmonic.current.s.h7.ratio", 4084),
            ("harmonic.current.t.thd", 4090),
            ("harmonic.current.t.h15.ratio", 4098),
            ("harmonic.voltage.rn.total", 4100),
            ("harmonic.voltage.rn.fundamental", 4101),
            ("harmonic.voltage.rn.h3", 4102),
            ("harmonic.voltage.sn.h11", 4118),
            ("harmonic.voltage.tn.total", 4122),
            ("harmonic.voltage.tn.h15", 4131),
            ("harmonic.voltage.rn.thd", 4133),
            ("harmonic.voltage.rn.h3.ratio", 4134),
            ("harmonic.voltage.sn.h13.ratio", 4150),
            ("harmonic.voltage.tn.thd", 4153),
            ("harmonic.voltage.tn.h15.ratio", 4161),
        ],
    );
}

#[test]
fn each_register_from_4000_to_4162_is_either_a_value_or_a_spare() {
    for register in 3990..4170 {
        let is_value = Xm110::MAP.entries_at(Table::Input, register).next().is_some();
        let kinds = u8::from(is_value) + u8::from(Xm110::MAP.is_spare(Table::Input, register));
        assert_eq!(kinds, u8::from((4000..=4162).contains(&register)), "{register}");
    }
}

#[test]
fn only_the_listed_orders_exist() {
    let numbers: Vec<_> = (0..=255).filter_map(Order::new).map(Order::number).collect();
    assert_eq!(numbers, [3, 5, 7, 9, 11, 13, 15]);
    assert_eq!(Order::new(11), Some(Order::H11));
}

#[test]
fn a_default_read_is_one_request_and_the_whole_map_two() {
    let survey =
        |patterns: &[&str]| Survey::<Xm110>::named(patterns, RequestCost::default()).unwrap();
    assert_eq!(survey(&[]).requests(), [Span::new(Table::Input, 4000, 37)]);
    assert_eq!(survey(&[]).entries().len(), 29);
    assert_eq!(survey(&["*"]).requests().len(), 2);
}
