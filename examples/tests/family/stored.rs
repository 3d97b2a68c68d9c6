//! The `serde` forms. Programs keep them on disk, so a change here breaks their files.

use std::fmt::Debug;

use keiki_registers::UnitId;
use keiki_sim::Twin;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, from_value, json, to_value};

const UNIT: UnitId = UnitId::of::<1>();

/// Takes `value` through JSON, and through a format that does not describe itself.
#[track_caller]
fn stored<T: Serialize + DeserializeOwned + PartialEq + Debug>(value: &T) -> Value {
    let mut room = [0; 4096];
    let bytes = postcard::to_slice(value, &mut room).unwrap();
    assert_eq!(&postcard::from_bytes::<T>(bytes).unwrap(), value);
    let json = to_value(value).unwrap();
    assert_eq!(&from_value::<T>(json.clone()).unwrap(), value);
    json
}

#[track_caller]
fn refusal<T: DeserializeOwned + Debug>(json: Value) -> String {
    from_value::<T>(json).unwrap_err().to_string()
}

fn with(mut json: Value, key: &str, value: Value) -> Value {
    json[key] = value;
    json
}

#[test]
fn link_settings_need_only_what_differs_from_the_default() {
    use modbus_transport_rtu::{Counters, Line, Parity};
    use modbus_transport_tcp::Settings;

    let line = Line::new(9_600).with_parity(Parity::Even);
    assert_eq!(
        stored(&line),
        json!({
            "baud": 9600, "parity": "even", "stop_bits": "one", "echo": false, "kernel_rs485": false,
            "timeout_micros": 1_500_000, "broadcast_pause_micros": 100_000,
        })
    );
    assert_eq!(from_value::<Line>(json!({"baud": 9600, "parity": "even"})).unwrap(), line);
    assert!(refusal::<Line>(json!({"baudrate": 9600})).contains("unknown field"));

    assert_eq!(stored(&Settings::new())["max_unanswered"], 3);
    assert!(refusal::<Settings>(json!({"max_unanswered": 0})).contains("nonzero"));
    assert_eq!(stored(&UNIT), 1);
    assert_eq!(stored(&Counters::default())["crc_errors"], 0);
}

#[test]
fn ratings_are_named_and_must_be_whole() {
    use watanabe_wms::*;

    let twin = Twin::<Pe1n>::new();
    for (address, code) in [(0x1000, 2), (0x1006, 0), (0x1008, 0), (0x100E, 0x13), (0x1014, 99)] {
        twin.set_words(bus::Table::Holding, address, &[code]);
    }
    let mut json = stored(&Wms::<Pe1n>::new(twin, UNIT).read_ratings().wait().unwrap());
    assert_eq!(
        json,
        json!({
            "ch1.wiring": "3p3w", "system1.input-voltage": "110v", "system1.primary-voltage": "99",
            "ch1.input-current": "5a", "ch1.primary-current": "200a",
        })
    );
    let extra = with(json.clone(), "ch2.wiring", json!("3p3w"));
    assert_eq!(refusal::<Ratings<Pe1n>>(extra), "a wms-pe1n has no rating ch2.wiring");
    let twice =
        serde_json::from_str::<Ratings<Pe1n>>(r#"{"ch1.wiring":"3p3w","ch1.wiring":"1p2w"}"#);
    assert!(twice.unwrap_err().to_string().starts_with("ch1.wiring is given twice"));
    json.as_object_mut().unwrap().remove("ch1.input-current");
    assert_eq!(refusal::<Ratings<Pe1n>>(json), "ch1.input-current is missing");

    let twin = Twin::<Pe6n07>::new();
    twin.set_words(bus::Table::Holding, 0x1016, &[0b100, 0b11]);
    let json = stored(&Wms::<Pe6n07>::new(twin, UNIT).read_ratings().wait().unwrap());
    assert_eq!([&json["system2.channels"], &json["circuits-in-use"]], ["CH3", "CH1A | CH1B"]);
}

#[test]
fn new_ratings_hold_only_what_is_stated_and_are_checked_as_the_steps_check() -> anyhow::Result<()> {
    use watanabe_wms::rating::NewRatings;
    use watanabe_wms::*;

    let new = Ratings::<Pe6n07>::begin([Channel::CH5])
        .wiring(Wiring::SinglePhase2Wire)
        .in_use(Branches::B)?
        .system(System::TWO)
        .voltage(InputVoltage::V220)?
        .primary_voltage(PrimaryVoltage::V6600)
        .current(InputCurrent::A5)
        .primary_current(PrimaryCurrent::A750)?
        .and_unused([Channel::CH6]);
    let json = stored(&new);
    assert_eq!(
        json,
        json!({
            "ch5.wiring": "1p2w", "ch5.in-use": "b", "ch5.system": "system2",
            "ch5.input-current": "5a", "ch5.primary-current": "750a", "ch6.in-use": "none",
            "system2.input-voltage": "220v", "system2.primary-voltage": "6600v",
        })
    );
    for (key, value, expected) in [
        ("ch5.wiring", "3p3w", "CH5 is three-phase 3-wire, so its branches A and B must be both"),
        ("ch5.wiring", "1p2w-220v", "so voltage system 2 must be rated 110 V"),
        ("ch5.input-current", "50a", "so its primary current must be 50 A, not 750 A"),
        ("ch5.primary-current", "25", "ch5.primary-current cannot be 25: that bare number"),
        ("system2.primary-voltage", "99", "it is not one of the choices"),
        ("ch5.system", "system1", "system1.input-voltage is missing"),
        ("ch6.in-use", "a", "ch6.wiring is missing"),
        ("ch1.primary-current", "750a", "ch1.input-current is missing"),
        ("ch7.wiring", "1p2w", "a wms-pe6n-07 has no rating ch7.wiring"),
    ] {
        let refusal = refusal::<NewRatings<Pe6n07>>(with(json.clone(), key, json!(value)));
        assert!(refusal.contains(expected), "{refusal}");
    }
    for key in json.as_object().unwrap().keys().filter(|&key| key != "ch6.in-use") {
        let mut json = json.clone();
        json.as_object_mut().unwrap().remove(key);
        assert_eq!(refusal::<NewRatings<Pe6n07>>(json), format!("{key} is missing"));
    }
    let twice =
        serde_json::from_str::<NewRatings<Pe6n07>>(r#"{"ch1.in-use":"none","ch1.in-use":"a"}"#);
    assert!(twice.unwrap_err().to_string().starts_with("ch1.in-use is given twice"));
    assert_eq!(stored(&NewRatings::<Pe1n>::new()), json!({}));
    Ok(())
}

#[test]
fn a_meters_own_ratings_are_stored_as_new_ones_unless_a_code_is_unlisted() -> anyhow::Result<()> {
    use watanabe_wms::rating::NewRatings;
    use watanabe_wms::*;

    let twin = Twin::<Pe1n>::new();
    let mut meter = Wms::<Pe1n>::new(twin.clone(), UNIT);
    let json = stored(&NewRatings::from(meter.read_ratings().wait()?));
    assert_eq!(
        json,
        json!({
            "ch1.wiring": "3p3w", "ch1.input-current": "200a", "ch1.primary-current": "200a",
            "system1.input-voltage": "220v", "system1.primary-voltage": "220v",
        })
    );
    let extra = with(json, "ch1.in-use", json!("both"));
    assert_eq!(refusal::<NewRatings<Pe1n>>(extra), "a wms-pe1n has no rating ch1.in-use");
    twin.set_words(bus::Table::Holding, 0x1014, &[99]);
    let unlisted = to_value(NewRatings::from(meter.read_ratings().wait()?)).unwrap_err();
    assert!(unlisted.to_string().starts_with("system1.primary-voltage holds the code 99"));

    // CH6 is unused, so its currents need not agree.
    let twin = Twin::<Pe6n07>::new();
    twin.set_words(bus::Table::Holding, 0x100D, &[1]);
    let json = stored(&NewRatings::from(Wms::<Pe6n07>::new(twin, UNIT).read_ratings().wait()?));
    assert_eq!([&json["ch1.in-use"], &json["ch6.input-current"]], ["both", "50a"]);
    Ok(())
}

#[test]
fn a_power_meters_readings_keep_their_units() {
    use watanabe_wms::*;

    let block = Wms::<Wld>::new(Twin::<Wld>::new(), UNIT).read_block().wait().unwrap();
    assert_eq!(stored(&block)["imported"]["ok"]["wraps_at"], "1000000000000 Wh");
    assert_eq!(
        stored(&(Circuit::<Wld>::CH1A, Stat::Present, Branches::Both)),
        json!(["1", "present", "both"])
    );
}

#[test]
fn a_converters_signals_must_suit_its_input_type() {
    use toho_wsz::*;

    let twin = Twin::<Z5038>::new();
    let mut converter = Wsz::new(twin.clone(), UNIT);
    sim::select(&twin, InputType::Current4To20);
    let json = stored(&converter.read_all().wait().unwrap());
    assert_eq!(json["channels"][0], json!({"ok": {"current": ["12.000 mA", "50.0 %"]}}));
    for other in ["0-10v", "slow-pulse", "unused"] {
        let json = with(json.clone(), "input_type", json!(other));
        assert_eq!(refusal::<Snapshot>(json), "a channel's signal does not suit the input type");
    }
    let version: Version = from_value(json!("010A")).unwrap();
    assert_eq!((version.code(), stored(&version)), (0x010A, json!("010A")));
}

#[test]
fn a_panel_meters_records_keep_their_size_and_places() {
    use watanabe_wpmz::*;

    let mut meter = Wpmz::<Wpmz3>::new(Twin::<Wpmz3>::new(), UNIT);
    let shown = stored(&meter.read_display(Source::A).wait().unwrap())["shown"].take();
    assert_eq!([&shown["reading"], &shown["places"]], [&json!({"ok": "123.45"}), &json!(2)]);
    assert!(refusal::<Shown>(with(shown, "places", json!(3))).contains("places"));

    assert_eq!(stored(&Waveform::new())["upper"][149], json!({"invalid": "not-measured"}));
    for count in [299, 301] {
        let points = json!(vec![Reading::Ok(1); count]);
        assert_eq!(
            refusal::<AlarmLog>(points),
            format!("invalid length {count}, expected 300 readings")
        );
    }

    let signal: Signal = from_value(json!("1.2500 mV/V")).unwrap();
    assert_eq!(
        (signal.value, signal.symbol, stored(&signal)),
        (dec!(1.25), "mV/V", json!("1.2500 mV/V"))
    );
    assert!(refusal::<Signal>(json!("1.25 kg")).contains("invalid value"));
    assert_eq!(stored(&Rule::Zone(Alarm::Al1, Pattern::P1))["zone"][0], "al1");
}

#[test]
fn a_recorders_value_must_agree_with_its_status() {
    use endress_memograph::*;

    let mut recorder = Memograph::new(Twin::<MemographM>::new(), UNIT);
    let inputs = recorder.read(Universal::ALL.map(UniversalValue)).wait().unwrap();
    let [good, .., broken] = [inputs[0], inputs[4]].map(|value| stored(&value));
    assert_eq!(broken, json!({"reading": {"invalid": "open-wire"}, "status": 1}));
    for json in [with(good, "status", json!(1)), with(broken, "status", json!(0x80))] {
        assert_eq!(
            refusal::<ProcessValue<f32>>(json),
            "the reading does not agree with its status word"
        );
    }
    stored(&recorder.read_batches().wait().unwrap());

    let limits = stored(&recorder.read_limits().wait().unwrap());
    assert!(
        refusal::<limit::LimitSettings>(json!([limits[0], limits[0]])).ends_with("is given twice")
    );
}

#[test]
fn what_is_sent_to_a_recorder_is_checked_on_its_way_in() -> anyhow::Result<()> {
    use endress_memograph::batch::{BatchDetails, Preset, User};
    use endress_memograph::limit::{ChangeReason, LimitChange};
    use endress_memograph::{Limit, units::Seconds};

    let change = LimitChange::new(Limit::of::<3>()).with_value(5.5)?.with_span(Seconds::new(10))?;
    let json = stored(&change);
    assert_eq!(
        json,
        json!({"limit": "limit3", "value": 5.5, "span": 10, "delay": null, "value2": null})
    );
    assert!(refusal::<LimitChange>(with(json, "span", json!(61))).contains("out of range"));

    let json = stored(&BatchDetails::new().with_name("Pale ale")?.with_preset(Preset::new(1200)?));
    assert_eq!(
        json,
        json!({"identifier": null, "name": "Pale ale", "number": null, "preset": "1200"})
    );
    assert!(refusal::<BatchDetails>(with(json, "name", json!("a;b"))).contains("`;`"));
    assert!(refusal::<Preset>(json!("0")).contains("invalid value"));

    assert_eq!(
        stored(&User::new("op1", "Night shift")?),
        json!({"id": "op1", "name": "Night shift"})
    );
    assert!(refusal::<User>(json!({"id": "operator1", "name": "x"})).contains("longer than 8"));
    assert_eq!(stored(&ChangeReason::new("New recipe")?), "New recipe");
    assert!(refusal::<ChangeReason>(json!("a;b")).contains("invalid value"));
    Ok(())
}
