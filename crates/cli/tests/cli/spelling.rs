//! Models, values and times as people type them.

use keiki::Model;
use keiki_registers::Options;
use keiki_registers::named::{Assignment, Catalog};

use crate::harness::keiki;
use crate::poller::{meter, poll};

#[test]
fn every_model_is_known_by_its_nameplate() {
    for (name, plates) in [
        ("wld", &["WLD-PA13R", "WLD-PA12R-222M-4A000", "WLD-PA□□R-2□□□-□A□00"][..]),
        ("wms-pe1n", &["WMS-PE1N-00A000", "PE1N", "Watanabe WMS PE1N"]),
        ("wms-pe6n-00", &["WMS-PE6N-00A000", "WMS-PE6N-00A□00", "wms_pe6n_00"]),
        ("wms-pe6n-07", &["WMS-PE6N-00A007", "WMSPE6N00A107", "ＷＭＳ－ＰＥ６Ｎ－００Ａ００７"]),
        ("wmb-di16", &["WMB-DI16", "WMB-DI16-00D000", "DI16"]),
        ("wmb-di16+di16a", &["WMB-DI16(WMB-DI16A)", "WMB-DI16 + WMB-DI16A", "WMB-DI16A"]),
        ("wmb-dio8r", &["WMBDIO8R", "WMB-DIO8R-00D000"]),
        ("wmb-dio8r+dio8ra", &["WMB-DIO8R(WMB-DIO8RA)", "WMB-DIO8RA"]),
        ("wmb-ai8", &["WMB AI8"]),
        ("wmb-ao4", &["WMB-AO4-00D000"]),
        ("wmb-mai6", &["MAI6"]),
        ("wpmz-1", &["WPMZ1", "WPMZ-1-3PX-RS"]),
        ("wpmz-3", &["WPMZ-3-1", "ＷＰＭＺ−３"]),
        ("ws-z5038", &["ＷＳ－Ｚ５０３８", "Z5038", "TOHO WSZ5038"]),
        ("xm-110", &["XM110", "X M - 1 1 0", "XM-110-6"]),
        ("memograph-m", &["RSG45", "Memograph M", "Endress+Hauser Memograph M RSG45"]),
    ] {
        for plate in plates {
            assert_eq!(plate.parse().map(Model::name), Ok(name), "{plate}");
        }
    }
}

#[test]
fn a_code_that_does_not_settle_the_model_gets_no_guess() {
    let refusal = |typed: &str| typed.parse::<Model>().unwrap_err().to_string();
    for typed in
        ["WMS-PE6N", "PE6N", "WMS-PE6N-00A", "WMS-PE6N-00A0", "WMS-PE6N-00A003", "WMS-PE6N-00-007"]
    {
        assert!(refusal(typed).contains("WMS-PE6N-00A□07 is wms-pe6n-07"), "{typed}");
    }
    for typed in ["WPMZ", "WPMZ-1/3", "WPMZ-5", "WPMZ-13"] {
        assert!(refusal(typed).contains("wpmz-1 and wpmz-3"), "{typed}");
    }
    for typed in ["WS-Z6000A", "XM2-110", "XM-1100", "RSG35", "WMB-DI16+DIO8RA", "WMS-PE1N/6N", ""]
    {
        assert_eq!(refusal(typed), format!("unknown model {typed:?}; `keiki models` lists them"));
    }
    assert!(refusal("wmb-ia8").contains("did you mean wmb-ai8?"));
}

fn words(model: &str, point: &str, typed: &str) -> Result<Vec<u16>, String> {
    let entry = Catalog::new(model.parse::<Model>().unwrap().map()).find(point).unwrap();
    let assignment = Assignment::parse(entry, typed, Options::NONE);
    assignment.map(|value| value.words().to_vec()).map_err(|error| error.to_string())
}

#[test]
fn values_reach_every_driver_as_they_were_meant() {
    for (model, point, typed, expected) in [
        ("wms-pe1n", "system1.primary-voltage", "6.6kV", &[0x0008][..]),
        ("wms-pe1n", "system1.primary-voltage", "6600", &[0x0008]),
        ("wms-pe1n", "ch1.primary-current", "750 A", &[0x0019]),
        ("wms-pe1n", "ch1.primary-current", "1kA", &[0x001B]),
        ("wms-pe1n", "low-cut", "１．５", &[15]),
        ("wmb-dio8r", "ch1.output", "ｏｎ", &[1]),
        ("wpmz-1", "al1.pattern1.level.threshold", "−２", &[0xFFFF, 0xFFFE]),
        ("wpmz-1", "al1.pattern1.delay.on", "0.5 s", &[5]),
        ("ws-z5038", "response-delay", "0.25s", &[250]),
        ("memograph-m", "universal1.value", "－６．３", &[0x0080, 0xC0C9, 0x999A]),
    ] {
        assert_eq!(words(model, point, typed).as_deref(), Ok(expected), "{point}={typed}");
    }
    for (model, point, typed, cause) in [
        ("wms-pe1n", "ch1.input-current", "5", "the code of another"),
        ("wms-pe1n", "ch1.input-current", "3", "not one of the choices"),
        ("wms-pe1n", "ch1.primary-current", "1,500", "comma"),
        ("wms-pe1n", "low-cut", "1.5 A", "does not convert"),
        ("wpmz-1", "al1.pattern1.delay.on", "20", "more than one"),
        ("memograph-m", "universal1.value", "1,500", "comma"),
    ] {
        let refusal = words(model, point, typed).unwrap_err();
        assert!(refusal.contains(cause), "{refusal}");
    }
}

#[test]
fn every_choice_is_found_in_full_width_capitals() {
    let wide = |name: &str| -> String {
        name.to_uppercase().chars().filter_map(|c| char::from_u32(u32::from(c) + 0xFEE0)).collect()
    };
    let mut found = 0;
    for entry in Model::all()
        .flat_map(|model| model.map().registers())
        .filter_map(|row| row.entries().next())
    {
        for choice in entry.register().format().choices {
            let parse = |text: &str| Assignment::parse(entry, text, Options::NONE).ok();
            assert_eq!(parse(&wide(choice.name())), parse(choice.name()), "{entry}");
            found += usize::from(parse(choice.name()).is_some());
        }
    }
    assert!(found > 1000, "{found}");
}

#[test]
fn text_is_never_narrowed() {
    assert_eq!(words("wmb-di16", "name", "Ａ１").unwrap()[..3], [0x8260, 0x8250, 0]);
    assert!(words("wmb-di16", "name", &"Ａ".repeat(20)).unwrap_err().contains("longer"));
    assert!(words("memograph-m", "event", "ＡＢ").is_err());
}

#[test]
fn flags_take_full_width_values() {
    let line = "read XM110 current.r --sim --unit ３ --option=byte-order＝ｌｏｗ－ｆｉｒｓｔ --timeout １．５ｓ --format ｊｓｏｎ";
    assert_eq!(keiki(line).succeeds().json()[0]["unit"], 3);
}

#[test]
fn a_time_with_an_unclear_comma_is_refused() {
    keiki("read wld --sim --timeout 1,500ms").fails(2, "\"1,500ms\" is ambiguous");
    keiki("read wld --sim --timeout 1,5s").succeeds();
    let file = format!("interval = '1,000ms'\n[[bus]]\nsim = true\n{}", meter("a", 1));
    poll(file, "--cycles 1").fails(2, "bus.toml:1: interval: \"1,000ms\" is ambiguous");
}
