//! `keiki listen`, on a serial device server that the test plays.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::process::{Child, Stdio};

use keiki::named::parse_hex;
use serde_json::{Value, json};

use crate::harness::{command, keiki};
use crate::recording::folder;

/// The manual's read of a voltage from unit 1.
const EXCHANGE: &str = "01 04 01 86 00 02 91 DE  01 04 04 00 00 55 DD 04 8D";

struct Listening {
    child: Child,
    server: TcpListener,
    line: TcpStream,
}

impl Listening {
    fn start(arguments: &str) -> Self {
        let server = TcpListener::bind("127.0.0.1:0").unwrap();
        let link = format!("--rtu-over-tcp {}", server.local_addr().unwrap());
        let mut listen = command(&format!("listen {arguments} {link} --format json"));
        let child = listen.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        Self { child, line: server.accept().unwrap().0, server }
    }

    fn say(&mut self, bytes: &str) {
        self.line.write_all(&parse_hex(bytes).unwrap()).unwrap();
    }

    fn rows(&mut self, count: usize) -> Vec<Value> {
        let lines = BufReader::new(self.child.stdout.as_mut().unwrap()).lines().take(count);
        lines.map(|line| serde_json::from_str(&line.unwrap()).unwrap()).collect()
    }
}

impl Drop for Listening {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

#[test]
fn it_names_values_sends_nothing_and_leaves_a_recording_when_killed() {
    let file = folder("listen").join("a");
    let mut listening = Listening::start(&format!("wld@1 --record {}", file.display()));
    listening.say(&format!("DD 04 8D {EXCHANGE}"));
    let rows = listening.rows(1);
    assert_eq!(json!([rows[0]["point"], rows[0]["value"]]), json!(["voltage.rs", 219.81]));
    assert!(rows[0]["time"].is_string());

    listening.child.kill().unwrap();
    assert_eq!(listening.line.read(&mut [0]).unwrap_or(0), 0);
    assert_eq!(keiki(&format!("decode wld --format json --file {}", file.display())).json(), rows);
}

#[test]
fn a_unit_with_no_model_is_unlisted_also_after_the_link_was_lost() {
    let mut listening = Listening::start("wld@2");
    listening.line.shutdown(std::net::Shutdown::Both).unwrap();
    listening.line = listening.server.accept().unwrap().0;
    listening.say(EXCHANGE);
    let row = |row: &Value| json!([row["status"], row["table"], row["address"], row["raw"]]);
    assert_eq!(
        listening.rows(2).iter().map(row).collect::<Value>(),
        json!([["unlisted", "input", 390, "0000"], ["unlisted", "input", 391, "55DD"]])
    );
}

#[test]
fn bytes_that_make_no_sense_get_advice() {
    let mut listening = Listening::start("");
    listening.say(&"7E 98 E6 18 9E 66 ".repeat(10));
    let notes = BufReader::new(listening.child.stderr.as_mut().unwrap()).lines().take(3);
    let notes: String = notes.map(Result::unwrap).collect();
    assert!(notes.contains("speed (baud rate) or parity, or swap the wires"), "{notes}");
}

#[test]
fn it_needs_a_serial_line_and_a_unit_for_each_model() {
    keiki("listen --sim").fails(2, "neither a serial port nor a serial device server");
    keiki("listen wld --sim").fails(2, "as in wld@1");
    keiki("listen wld@1-2 wms-pe1n@2 --sim").fails(2, "two devices are given unit 2");
}
