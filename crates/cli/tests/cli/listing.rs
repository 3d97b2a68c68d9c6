use serde_json::json;

use crate::harness::keiki;

#[test]
fn every_model_lists_its_points_and_reads_from_its_simulator() {
    let models = keiki("models --format json").succeeds().json();
    assert!(models.iter().any(|model| model["model"] == "wms-pe6n-07"));
    for model in models.iter().map(|model| model["model"].as_str().unwrap()) {
        assert!(!keiki(&format!("registers {model} --format json")).succeeds().json().is_empty());
        let rows = keiki(&format!("read {model} --sim --format json")).succeeds().json();
        assert!(rows.iter().any(|row| row["status"] == "ok"), "{model}");
        keiki(&format!("read {model} * --sim")).succeeds();
    }
}

#[test]
fn a_register_has_its_wire_address_and_choices() {
    let row = &keiki("registers wms-pe6n-00 ch1.wiring --format json").succeeds().json()[0];
    let fields = ["point", "table", "address", "words", "access"].map(|field| row[field].clone());
    assert_eq!(fields, [json!("ch1.wiring"), json!("holding"), json!(4096), json!(1), json!("rw")]);
    assert_eq!(
        row["choices"],
        json!({"1p2w": 0, "1p3w": 1, "3p3w": 2, "1p2w-220v": 4, "1p2w-2-branch": 5})
    );
}

#[test]
fn write_only_points_are_listed_too() {
    let csv = keiki("registers wms-pe1n ch1a.preset.imported --format csv").succeeds().stdout;
    assert!(
        csv.lines()
            .nth(1)
            .unwrap()
            .starts_with("ch1a.preset.imported,holding,4224,4,w,,,Wh,0,999999999999,1,")
    );
}

#[test]
fn a_misspelt_model_gets_a_suggestion() {
    keiki("registers wms-pe6m-07").fails(2, "did you mean wms-pe6n-07?");
}

#[test]
fn a_point_in_digits_says_so_in_listings_and_reads_as_a_plain_number() {
    let point = "wpmz-1 al1.pattern1.level.threshold";
    assert!(
        keiki(&format!("registers {point}")).succeeds().stdout.contains("-99999 to 99999 digits")
    );
    assert_eq!(
        keiki(&format!("read {point} --sim --format json")).succeeds().json()[0]["symbol"],
        ""
    );
    let backup = keiki("backup wpmz-1 - --sim").succeeds().stdout;
    assert!(backup.contains("\"al1.pattern1.level.threshold\" = 0  # -99999 to 99999 digits"));
}
