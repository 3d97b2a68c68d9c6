use std::io::{BufRead, BufReader};
use std::process::Stdio;

use keiki_registers::Table;
use keiki_sim::Twin;
use serde_json::Value;
use watanabe_wms::Pe1n;

use crate::harness::{command, keiki, serve};

#[test]
fn a_pipe_gets_each_pass_with_its_time_until_it_is_closed() {
    let twin = Twin::<Pe1n>::new();
    let (_server, link) = serve(twin.clone());
    let line = format!("read wms-pe1n low-cut --watch --interval 10ms --format json {link}");
    let mut child = command(&line).stdout(Stdio::piped()).spawn().unwrap();
    let mut rows = BufReader::new(child.stdout.take().unwrap())
        .lines()
        .map(|line| serde_json::from_str::<Value>(&line.unwrap()).unwrap());

    assert!(rows.next().unwrap()["time"].as_str().unwrap().ends_with('Z'));
    twin.set_words(Table::Holding, 0x1020, &[42]);
    assert!(rows.take(1000).any(|row| row["value"] == 4.2));
    assert_eq!(child.wait().unwrap().code(), Some(0));
}

#[test]
fn a_port_that_will_not_open_ends_the_watch() {
    keiki("read wld --watch --serial /no/such/port").fails(1, "does not exist");
}

#[test]
fn an_interval_needs_a_watch() {
    keiki("read wld --interval 2s --sim").fails(2, "--watch");
}
