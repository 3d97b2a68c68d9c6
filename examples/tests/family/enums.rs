//! The register enum of every model.

use std::collections::HashSet;

use keiki_registers::named::Survey;
use keiki_registers::{Device, HasRegisters, RegisterEnum, Table};
use keiki_sim::{Simulate, Twin};
use takemoto_xm110::registers::Xm110Register;
use watanabe_wms::registers::{Pe6n07Register, WldRegister};
use watanabe_wms::*;
use watanabe_wpmz::registers::Wpmz3Register;

const UNIT: UnitId = UnitId::of::<1>();

fn has_every_point<M: HasRegisters>() {
    let all = Vec::from_iter(M::Register::all());
    assert!(all.iter().map(|register| register.entry()).eq(M::MAP.entries()));
    assert_eq!(HashSet::<_>::from_iter(&all).len(), all.len());
    for (register, entry) in all.into_iter().zip(M::MAP.entries()) {
        assert_eq!(entry.to_string().parse(), Ok(register));
        let span = entry.span();
        for address in [span.start(), span.start() + span.count() - 1] {
            let here = Vec::from_iter(M::Register::at(span.table(), address));
            assert_eq!(here.iter().filter(|it| **it == register).count(), 1, "{register}");
            let offsets = here.iter().map(|it| (address - it.span().start(), it.span().count()));
            assert!(offsets.into_iter().all(|(offset, count)| offset < count), "{register}");
        }
    }
}

/// Points by name take another way to the same registers and codecs.
fn reads_as_by_name<M: HasRegisters + Simulate>() {
    let mut device = Device::<M, _>::new(Twin::<M>::new(), UNIT);
    let survey = Survey::<M>::matching(|_| true, RequestCost::default());
    let by_name = survey.entries().iter().zip(survey.run(&mut device).wait());
    let (points, expected): (Vec<_>, Vec<_>) = by_name
        .filter_map(|(&entry, sample)| Some((M::Register::from_entry(entry)?, sample.ok()?)))
        .unzip();
    assert!(points.len() * 2 > survey.entries().len());
    assert_eq!(device.read_vec(&points).wait().unwrap(), expected);
}

macro_rules! models {
    ($($name:ident: $model:ty),* $(,)?) => {$(
        #[test]
        fn $name() {
            has_every_point::<$model>();
            reads_as_by_name::<$model>();
        }
    )*};
}

models! {
    wld: Wld, pe1n: Pe1n, pe6n00: Pe6n00, pe6n07: Pe6n07,
    di16: watanabe_wmb::Di16, di16_extended: watanabe_wmb::Di16Extended,
    dio8r: watanabe_wmb::Dio8r, dio8r_extended: watanabe_wmb::Dio8rExtended,
    ai8: watanabe_wmb::Ai8, ao4: watanabe_wmb::Ao4, mai6: watanabe_wmb::Mai6,
    wpmz1: watanabe_wpmz::Wpmz1, wpmz3: watanabe_wpmz::Wpmz3,
    z5038: toho_wsz::Z5038, xm110: takemoto_xm110::Xm110, memograph: endress_memograph::MemographM,
}

#[test]
fn a_name_gives_the_typed_point_and_its_reading() {
    let twin = Twin::<Pe6n07>::new();
    // Table 5.19: CH2-A's power is at 03B6H, in hundredths of a watt.
    twin.set_words(Table::Input, 0x03B6, &[0, 0, 0x0001, 0xE240]);
    let mut meter = Wms::<Pe6n07>::new(twin, UNIT);

    let register: Pe6n07Register = "ch2a.power.active".parse().unwrap();
    assert_eq!(register, ActivePower(Circuit::CH2A, Stat::Present).into());
    assert!(matches!(register, Pe6n07Register::ActivePower(ActivePower(_, Stat::Present))));
    assert!(Pe6n07Register::at(Table::Input, 0x03B9).eq([register]));
    assert_eq!(meter.read(register).wait().unwrap().to_string(), "1234.56 W");
    assert_eq!(" ＣＨ２Ａ.Power.Active".parse(), Ok(register));
    assert_eq!(serde_json::to_string(&register).unwrap(), r#""ch2a.power.active""#);
    assert_eq!(serde_json::from_str(r#""ch2a.power.active""#).ok(), Some(register));
}

#[test]
fn a_reading_keeps_its_status_and_unit_beside_a_typed_point() {
    let twin = Twin::<Wld>::new();
    twin.set_words(Table::Input, 0x0186, &[0x8000, 0]);
    let volts: WldRegister = "voltage.rs".parse().unwrap();
    let points = (volts, Energy(Circuit::CH1A, Direction::Imported));
    let (volts, energy) = Wms::<Wld>::new(twin, UNIT).read(points).wait().unwrap();
    assert_eq!((*volts.reading(), volts.symbol()), (Reading::Invalid(Reason::NotMeasured), "V"));
    assert_eq!(energy.to_string(), "8870 Wh");
}

#[test]
fn a_name_that_the_model_lacks_is_an_error() {
    let refusal = |name: &str| name.parse::<WldRegister>().unwrap_err().to_string();
    assert_eq!(refusal("ch2a.power.active"), r#"wld has no point named "ch2a.power.active""#);
    assert_eq!(refusal(""), r#"wld has no point named """#);
    assert_eq!(refusal("voltage"), r#"wld has no point named "voltage""#);
    assert_eq!(
        refusal(&"x".repeat(999)),
        format!(r#"wld has no point named "{}…""#, "x".repeat(96))
    );
}

#[test]
fn a_point_that_cannot_be_read_is_not_asked_for() {
    let never = |_: &[u8]| -> Option<keiki_sim::Answer> { panic!("a request was sent") };
    let mut link = keiki_sim::Bus::new().with(UNIT, never);
    let command = Pe6n07Register::from(ResetAllEnergy);
    let step = Wpmz3Register::from(watanabe_wpmz::SettingLock);
    assert!(!command.is_readable() && !step.is_readable());

    let error = Wms::<Pe6n07>::new(&mut link, UNIT).read(command).wait().unwrap_err();
    assert_eq!(error, Error::Unreadable { point: command.entry() });
    let mut meter = watanabe_wpmz::Wpmz::<watanabe_wpmz::Wpmz3>::new(link, UNIT);
    assert_eq!(meter.read(step).wait(), Err(Error::Unreadable { point: step.entry() }));
}

#[test]
fn points_that_share_a_register_are_all_found() {
    let names = Xm110Register::at(Table::Input, 4036).map(|register| register.to_string());
    assert!(names.eq(["contact.di1", "contact.di2", "contact.di3"]));
}

#[test]
fn types_of_one_name_have_their_own_variants() {
    let [input, calc] =
        ["a.pattern1.decimals", "calc.pattern1.decimals"].map(|name| name.parse().unwrap());
    assert!(matches!((input, calc), (Wpmz3Register::Decimals(_), Wpmz3Register::CalcDecimals(_))));
}
