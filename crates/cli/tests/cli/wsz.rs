use serde_json::json;
use toho_wsz::sim::{self, Twin};
use toho_wsz::{Channel, InputType, Measurement, Reading, Reason, Z5038, dec};

use crate::harness::{Simulator, keiki, serve};

#[test]
fn a_channel_has_the_unit_of_the_selected_type_or_a_status() {
    let twin = Twin::<Z5038>::new();
    sim::select(&twin, InputType::Thermistor);
    twin.set(Measurement(Channel::CH1), dec!(-12.5));
    twin.set(Measurement(Channel::CH2), Reading::Invalid(Reason::OpenWire));
    let (_server, link) = serve(twin);
    let rows = keiki(&format!("read ws-z5038 {link} --format json")).succeeds().json();
    assert_eq!([&rows[0]["value"], &rows[0]["symbol"]], [&json!(-12.5), &json!("°C")]);
    assert_eq!([&rows[1]["value"], &rows[1]["status"]], [&json!(null), &json!("open-wire")]);
}

#[test]
fn a_count_is_cleared_only_once_that_is_agreed_to() {
    let simulator = Simulator::start("ws-z5038 --pty");
    let link = format!("--serial {}", simulator.place);
    let count = || {
        let read = keiki(&format!("read ws-z5038 ch2.value {link} --format json"));
        read.succeeds().json()[0]["value"].clone()
    };
    keiki(&format!("write ws-z5038 reset.count=ch2 {link}")).fails(2, "--yes");
    keiki(&format!("write ws-z5038 reset.count=ch2 response-delay=251 {link} --yes"))
        .fails(2, "0 to 250");
    assert_eq!(count(), 48_213);
    keiki(&format!("write ws-z5038 reset.count=ch2 {link} --yes")).succeeds();
    assert_eq!(count(), 0);
}

#[test]
fn exception_04_is_named_a_hardware_fault() {
    let twin = Twin::<Z5038>::new();
    twin.edit(|memory| memory.state.hardware_fault = true);
    let (_server, link) = serve(twin);
    keiki(&format!("read ws-z5038 {link}")).fails(1, "hardware fault");
}
