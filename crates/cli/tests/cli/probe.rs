use keiki_registers::Table;
use serde_json::{Value, json};
use takemoto_xm110::Xm110;
use takemoto_xm110::sim::Twin;

use crate::harness::{Outcome, Simulator, keiki, serve};

const UNUSUAL: &str =
    "--option byte-order=low-first --option word-order=low-first --option address-base=one-less";

fn values(outcome: &Outcome) -> Value {
    outcome.json().iter().map(|row| row["value"].clone()).collect()
}

#[test]
fn a_probe_gives_the_options_that_read_an_unusual_meter() {
    let expected = keiki("read xm-110 * --sim --format json").succeeds().stdout;
    for (serve, link) in [("--pty", "--serial"), ("--tcp 127.0.0.1:0", "--tcp")] {
        let simulator = Simulator::start(&format!("xm-110 {serve} {UNUSUAL}"));
        let link = format!("{link} {} --format json", simulator.place);
        assert_eq!(keiki(&format!("read xm-110 * {link}")).succeeds().stdout, expected);
        keiki(&format!("read xm-110 {link} --option address-base=as-listed"))
            .fails(1, "`address-base` may be wrong");

        let probe = keiki(&format!("probe xm-110 {link}")).succeeds();
        assert_eq!(values(&probe), json!(["low-first", "low-first", "one-less"]));
        assert_eq!(probe.stderr, format!("to read this device, add: {UNUSUAL}\n"));
        assert_eq!(keiki(&format!("read xm-110 * {link} {UNUSUAL}")).succeeds().stdout, expected);
    }
}

#[test]
fn in_process_the_options_choose_the_variant_that_is_probed() {
    let probe = keiki("probe xm-110 --sim --option word-order=low-first --format json").succeeds();
    assert_eq!(values(&probe), json!(["high-first", "low-first", "as-listed"]));
}

#[test]
fn what_a_probe_cannot_tell_has_no_value() {
    let twin = Twin::<Xm110>::new();
    twin.set_words(Table::Input, 4024, &[0; 12]);
    let (_server, link) = serve(twin);
    let probe = keiki(&format!("probe xm-110 {link} --format json")).succeeds();
    assert_eq!(values(&probe), json!(["high-first", null, "as-listed"]));
    assert!(probe.stderr.contains("cannot tell word-order:"), "{}", probe.stderr);
}

#[test]
fn another_model_is_not_probed() {
    keiki("probe ws-z5038 --sim").fails(2, "nothing to probe");
    let (_server, link) = serve(Twin::<toho_wsz::Z5038>::new());
    keiki(&format!("probe xm-110 {link}")).fails(2, "another model, not xm-110");
}

#[test]
fn nothing_can_be_written_to_an_xm_110() {
    keiki("write xm-110 energy.imported=0 --sim --yes").fails(2, "read-only");
}
