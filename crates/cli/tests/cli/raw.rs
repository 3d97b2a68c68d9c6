use std::sync::{Arc, Mutex};

use keiki_registers::UnitId;
use keiki_sim::{Answer, Bus, Respond, SerialLine};
use serde_json::json;

use crate::harness::{keiki, serve};

type Heard = Arc<Mutex<Vec<Vec<u8>>>>;

/// A device that gives `answer` to each request, and the requests that it has had.
fn device(answer: fn(&[u8]) -> Vec<u8>) -> (impl Respond, Heard) {
    let heard = Heard::default();
    let log = heard.clone();
    let device = move |request: &[u8]| {
        log.lock().unwrap().push(request.to_vec());
        Some(Answer::new(answer(request)))
    };
    (device, heard)
}

/// Each register below 1000 holds its own address, and writes are taken.
fn counting(request: &[u8]) -> Vec<u8> {
    let word = |at: usize| u16::from_be_bytes([request[at], request[at + 1]]);
    match request[0] {
        3 | 4 if word(1) + word(3) > 1000 => vec![request[0] | 0x80, 2],
        3 | 4 => {
            let data = (word(1)..word(1) + word(3)).flat_map(u16::to_be_bytes);
            [request[0], 2 * request[4]].into_iter().chain(data).collect()
        }
        _ => request[..5].to_vec(),
    }
}

#[test]
fn a_read_has_a_row_for_each_address_in_every_format() {
    let read = |flags| keiki(&format!("raw read input 0186H 2 --sim {flags}")).succeeds().stdout;
    assert_eq!(
        read("--format json").lines().nth(1).unwrap(),
        r#"{"unit":1,"table":"input","address":391,"value":21981,"raw":"55DD"}"#
    );
    assert_eq!(
        read("--format csv"),
        "unit,table,address,value,raw\n1,input,390,0,0000\n1,input,391,21981,55DD\n"
    );
    assert!(read("").ends_with("\n   1  input  391 (0187H)  21981  55DD\n"), "{}", read(""));
}

#[test]
#[cfg(unix)]
fn on_a_serial_line_only_the_request_is_sent() {
    let (device, heard) = device(|_| vec![0x01, 0x02, 0b101, 0b1]);
    let bus = Bus::new().with(UnitId::from_byte(7), device);
    let pty = SerialLine::new(bus.clone()).serve_pty().unwrap();
    let stream = SerialLine::new(bus).serve_tcp("127.0.0.1:0").unwrap();
    let links =
        [format!("serial {}", pty.path().display()), format!("rtu-over-tcp {}", stream.address())];
    for link in links {
        let rows = keiki(&format!("raw read coils 16 9 --{link} --unit 7 --format json"))
            .succeeds()
            .json();
        assert_eq!(
            rows.iter().map(|row| &row["value"]).collect::<Vec<_>>(),
            [1, 0, 1, 0, 0, 0, 0, 0, 1]
        );
        assert_eq!(
            rows[8],
            json!({"unit": 7, "table": "coil", "address": 24, "value": 1, "raw": "1"})
        );
    }
    assert_eq!(*heard.lock().unwrap(), [[0x01, 0, 16, 0, 9]; 2]);
}

#[test]
fn a_long_read_takes_several_requests_and_keeps_what_it_got() {
    let (device, heard) = device(counting);
    let (_server, link) = serve(device);
    let outcome = keiki(&format!("raw read holding 700 400 {link} --format json"));
    let rows = outcome.fails(1, "exception 02H (illegal data address); check the table").json();
    assert!(rows.len() == 250 && rows.iter().all(|row| row["value"] == row["address"]));
    assert_eq!(
        *heard.lock().unwrap(),
        [[3, 0x02, 0xBC, 0, 125], [3, 0x03, 0x39, 0, 125], [3, 0x03, 0xB6, 0, 125]]
    );
}

#[test]
fn a_number_like_40001_is_sent_as_it_stands_and_explained_if_it_is_refused() {
    let (device, heard) = device(counting);
    let (_server, link) = serve(device);
    let hint = "the table holding and the address 0 (0000H) on the wire";
    assert_eq!(keiki(&format!("raw read holding 40001 {link}")).fails(1, hint).stdout, "");
    keiki(&format!("raw read holding 400001 {link}")).fails(2, hint);
    assert_eq!(*heard.lock().unwrap(), [[3, 0x9C, 0x41, 0, 1]]);
}

#[test]
fn a_write_takes_the_function_that_fits_or_the_one_named() {
    for (arguments, request) in [
        ("holding 0x10 -2", &[0x06, 0, 0x10, 0xFF, 0xFE][..]),
        ("holding 16 00FFH --function 10", &[0x10, 0, 0x10, 0, 1, 2, 0, 0xFF]),
        ("holding 16 65535 -32768", &[0x10, 0, 0x10, 0, 2, 4, 0xFF, 0xFF, 0x80, 0]),
        ("coil 3 on", &[0x05, 0, 3, 0xFF, 0]),
        ("coil 3 1 --function 0x0f", &[0x0F, 0, 3, 0, 1, 1, 1]),
        ("coil 3 0 1 off 1", &[0x0F, 0, 3, 0, 4, 1, 0b1010]),
    ] {
        let (device, heard) = device(counting);
        let (_server, link) = serve(device);
        let rows =
            keiki(&format!("raw write {arguments} {link} --yes --format json")).succeeds().json();
        assert_eq!(rows[0]["status"], "ok");
        assert_eq!(*heard.lock().unwrap(), [request], "{arguments}");
    }
}

#[test]
fn nothing_is_sent_that_is_wrong_or_not_agreed_to() {
    let (device, heard) = device(counting);
    let (_server, link) = serve(device);
    for (arguments, cause) in [
        ("write holding 16 -2", "sets holding 16 (0010H) to 65534 (FFFEH), on unit 1"),
        ("write holding 16 1", "add --yes"),
        ("send 41 00", "add --yes"),
        ("send 08 0001 0000", "add --yes"),
        ("write holding 0 65536 -y", "-32768 to 65535"),
        ("write holding 0 -32769 -y", "-32768 to 65535"),
        ("write holding 0 1.5 -y", "whole number"),
        ("write holding 0 1,500 -y", "comma"),
        ("write coil 0 2 -y", "a coil takes"),
        ("write input 0 1 -y", "can only be read"),
        ("write coil 0 1 --function 06 -y", "use 05 or 0F"),
        ("write holding 0 1 2 --function 06 -y", "2 values are too many"),
        ("write holding 0 1 --function 16 -y", "15 and 16 are 0F and 10"),
        (&format!("write holding 0 {} -y", "1 ".repeat(124)), "which writes 123"),
        ("write holding 65535 1 2 -y", "run past the last"),
        ("read holding 65535 2", "run past the last"),
        ("read holding 0 0", "from 1 to 65536"),
        ("send 03 0000 007E", "1 to 125 addresses, not 126"),
        ("send 01 04 01 86 00 02 91 DE", "leave out the unit and the CRC"),
    ] {
        keiki(&format!("raw {arguments} {link}")).fails(2, cause);
    }
    keiki(&format!("raw write holding 0 1 --dry-run {link}")).succeeds();
    keiki(&format!("raw send 41 --dry-run {link}")).succeeds();
    assert!(heard.lock().unwrap().is_empty());
}

#[test]
fn unit_0_of_a_serial_line_takes_only_writes() {
    let outcome =
        keiki("raw write holding 1020H 15 --sim --unit 0 --yes --trace --format json").succeeds();
    assert_eq!(outcome.json()[0]["status"], "sent");
    assert!(
        outcome.stderr.contains("every device") && outcome.stderr.contains("> 00 06 10 20 00 0F")
    );
    assert_eq!(keiki("raw send 06 1020 000F --sim --unit 0 --yes").succeeds().stdout, "");
    keiki("raw read holding 0 --sim --unit 0").fails(2, "broadcast");
    keiki("raw send 03 0000 0001 --sim --unit 0").fails(2, "broadcast");
}

#[test]
fn send_prints_the_reply_to_any_function_and_fails_on_an_exception() {
    let (device, _) =
        device(|request| if request == [0x41, 0xAB] { vec![0x41, 1, 2, 3] } else { vec![0xC2, 1] });
    let (_server, link) = serve(device);
    assert_eq!(keiki(&format!("raw send 41AB {link} -y")).succeeds().stdout, "41 01 02 03\n");
    let refused = keiki(&format!("raw send 42 {link} -y --format json")).fails(1, "exception 01H");
    assert_eq!(refused.json(), [json!({"unit": 1, "reply": "C2 01"})]);
    assert_eq!(keiki("raw send 0401860002 --sim").succeeds().stdout, "04 04 00 00 55 DD\n");
}
