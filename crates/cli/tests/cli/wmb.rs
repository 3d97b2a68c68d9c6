//! The Watanabe WMB modules.

use std::time::{Duration, Instant};

use keiki_registers::Table;
use keiki_sim::Twin;
use serde_json::{Value, json};
use watanabe_wmb::{Ao4, Di16, Dio8rExtended};

use crate::harness::{Simulator, keiki, serve};

fn values(arguments: &str) -> Value {
    let rows = keiki(&format!("read {arguments} --format json")).succeeds().json();
    rows.iter().map(|row| row["value"].clone()).collect()
}

#[test]
fn the_simulators_give_the_manuals_readings() {
    assert_eq!(values("wmb-di16+di16a ch2.count ch4.count --sim"), json!([578_174, 577_929]));
    assert_eq!(values("wmb-ai8 --sim"), json!([50.0, 0.0, 100.0, 120.0, 0.0, 60.5, -20.0, -10.35]));
    assert_eq!(values("wmb-mai6 *.temperature --sim"), json!([50.0, 0.0, 100.0]));
}

#[test]
fn relays_end_up_as_their_names_say() {
    let simulator = Simulator::start("wmb-dio8r+dio8ra --tcp 127.0.0.1:0");
    let target = format!("wmb-dio8r+dio8ra --tcp {}", simulator.place);
    let pairs = "ch1.output=on ch2.output.inverted=energised ch3.output.inverted=released";
    keiki(&format!("write {target} {pairs} pulse-width=10 ch9-ch10.start-stop=start")).succeeds();
    let relays = [1, 2, 3, 9, 10].map(|number| format!("ch{number}.output.actual")).join(" ");
    assert_eq!(values(&format!("{target} {relays}")), json!([true, true, false, true, false]));
    keiki(&format!("write {target} ch2.output.inverted=on")).fails(2, "energised, released");
}

#[test]
fn a_japanese_name_reaches_the_module_as_shift_jis() {
    let twin = Twin::<Di16>::new();
    let (_server, link) = serve(twin.clone());
    keiki(&format!("write wmb-di16 name=¥100 {link}")).fails(2, "would not read back");
    keiki(&format!("write wmb-di16 name={} {link}", "盤".repeat(17))).fails(2, "32 bytes");
    assert_eq!(twin.take_writes(), []);
    keiki(&format!("write wmb-di16 name=空調 {link}")).succeeds();
    assert_eq!(twin.words(Table::Holding, 0x1B58, 3), [0x8BF3, 0x92B2, 0]);
    assert_eq!(values(&format!("wmb-di16 name {link}")), json!(["空調"]));
}

#[test]
fn a_response_delay_longer_than_the_time_out_can_be_written() {
    let simulator = Simulator::start("wmb-ao4 --pty");
    let started = Instant::now();
    let link = format!("--serial {} --timeout 900ms", simulator.place);
    keiki(&format!("write wmb-ao4 response-delay=1000 ch1.output=50 {link}")).succeeds();
    assert!(started.elapsed() >= Duration::from_secs(2), "both replies are delayed");
}

#[test]
fn a_span_is_never_written_to_a_live_output() {
    let twin = Twin::<Ao4>::new();
    let (_server, link) = serve(twin.clone());
    keiki(&format!("write wmb-ai8 ch1.input.span=2 {link}")).fails(2, "WMB-AO4");
    assert_eq!(twin.take_writes(), []);
}

#[test]
fn the_plain_model_can_be_written_with_an_extension_fitted_but_not_the_reverse() {
    let (_server, link) = serve(Twin::<Dio8rExtended>::new());
    keiki(&format!("write wmb-dio8r ch1.output=on {link}")).succeeds();
    let (_server, link) = serve(Twin::<Di16>::new());
    keiki(&format!("write wmb-di16+di16a ch17.count.limit=9999 {link}"))
        .fails(2, "not wmb-di16+di16a");
}
