use keiki::Model;
use keiki_registers::Options;
use keiki_registers::bus::wire::rtu;
use keiki_registers::named::{Capture, LoggedFrame, Side};
use serde_json::{Value, json};

use crate::harness::{Outcome, command, finish};

const REQUEST: &str = "01 04 01 86 00 02 91 DE";
const REPLY: &str = "01 04 04 00 00 55 DD 04 8D";

fn decode(model_and_flags: &str, request: &str, reply: &str) -> Outcome {
    finish(command(&format!("decode --format json {model_and_flags}")).args([request, reply]))
}

/// The point, value, status and raw registers of each row, for two messages to unit 1 over TCP.
fn rows(model_and_flags: &str, request: &str, reply: &str) -> Vec<Value> {
    let frame =
        |pdu: &str| format!("0007 0000 {:04X} 01 {pdu}", pdu.replace(' ', "").len() / 2 + 1);
    let rows = decode(model_and_flags, &frame(request), &frame(reply)).succeeds().json();
    rows.iter().map(|row| json!([row["point"], row["value"], row["status"], row["raw"]])).collect()
}

#[test]
fn the_manuals_read_is_named_however_it_is_pasted() {
    let expected = r#"{"unit":1,"point":"ch1a.voltage.rs","value":219.81,"symbol":"V","status":"ok","table":"input","address":390,"raw":"0000 55DD"}"#;
    for request in [
        REQUEST,
        "01040186000291de",
        "0x01, 0x04, 0x01, 0x86, 0x00, 0x02, 0x91, 0xDE",
        "[0x1,0x4,0x1,0x86,0x0,0x2,0x91,0xde]",
        "01H 04H 0186H 0002H 91h DEh",
        "01:04:01:86:00:02:91:de",
        "> 01-04-01-86\r\n00-02-91-DE",
        r"\x01\x04\x01\x86\x00\x02\x91\xde",
        "０１Ｈ　０４Ｈ、01 86 00 02 91 ＤＥ",
    ] {
        assert_eq!(
            decode("wms-pe1n", request, REPLY).succeeds().stdout.trim(),
            expected,
            "{request}"
        );
    }
}

#[test]
fn text_that_is_not_bytes_is_a_wrong_command() {
    decode("wms-pe1n", "01 04 0G", REPLY).fails(2, "'G' is not a hexadecimal digit");
    decode("wms-pe1n", "01 040", REPLY).fails(2, "040 has an odd number of digits");
    decode("wms-pe1n", " ", REPLY).fails(2, "there are no bytes");
}

#[test]
fn a_wrong_crc_gives_no_value() {
    let outcome = decode("wms-pe1n", REQUEST, "01 04 04 00 00 55 DD 8D 04");
    let message = "the reply's CRC is wrong: it ends in 8D 04, where its other bytes give 04 8D";
    assert_eq!(outcome.fails(1, message).stdout, "");
}

#[test]
fn an_rtu_read_at_address_0_is_not_taken_for_modbus_tcp() {
    let reply = "01 83 02 C0 F1";
    let outcome = decode("wms-pe1n", "01 03 00 00 00 02 C4 0B", reply).succeeds();
    assert!(outcome.stderr.starts_with("RTU"), "{}", outcome.stderr);
    decode("wms-pe1n", "01 03 00 00 00 02 C4 0C", reply).fails(1, "the request's CRC is wrong");
}

#[test]
fn a_reply_to_something_else_is_said_to_be() {
    let request = "0007 0000 0006 01 04 0186 0002";
    for (reply, reason) in [
        ("0008 0000 0007 01 04 04 000055DD", "the request is transaction 7 but the reply is 8"),
        (
            "0007 0000 0007 02 04 04 000055DD",
            "the request was for unit 1 but the reply is from unit 2",
        ),
        ("0007 0000 0007 01 03 04 000055DD", "the request had function 04H but the reply has 03H"),
        ("0007 0000 0005 01 04 02 55DD", "the request was for 4 bytes of data but the reply has 2"),
    ] {
        let message = format!("does not belong to the request: {reason}");
        assert_eq!(decode("wms-pe1n", request, reply).fails(1, &message).stdout, "");
    }
    decode("wms-pe1n", REPLY, REQUEST).fails(1, "the request first");
}

#[test]
fn an_exception_is_named_with_what_was_asked() {
    let outcome = decode("wms-pe1n", REQUEST, "01 84 02 C2 C1").succeeds();
    let row = &outcome.json()[0];
    assert_eq!((&row["point"], &row["value"]), (&json!("ch1a.voltage.rs"), &Value::Null));
    assert!(row["error"].as_str().unwrap().contains("02H"), "{row}");
}

#[test]
fn writes_are_named_values_unless_they_are_refused() {
    assert_eq!(
        rows("wms-pe1n", "06 1020 000F", "06 1020 000F"),
        [json!(["low-cut", 1.5, "ok", "000F"])]
    );
    assert_eq!(
        rows("wms-pe1n", "06 1020 000F", "86 03"),
        [json!(["low-cut", null, "error", "000F"])]
    );
}

#[test]
fn half_a_value_and_unlisted_addresses_stay_raw() {
    assert_eq!(
        rows("wms-pe1n", "04 0187 0001", "04 02 55DD"),
        [json!(["ch1a.voltage.rs", null, "partial", "55DD"])]
    );
    assert_eq!(
        rows("wms-pe1n", "04 018C 0002", "04 04 0001 0002"),
        [json!([null, null, "unlisted", "0001"]), json!([null, null, "unlisted", "0002"])]
    );
}

#[test]
fn a_value_needs_its_scale_in_the_capture() {
    let alone = rows("xm-110", "04 0FA4 0001", "04 02 04B4");
    assert_eq!(alone, [json!(["current.r", null, "scale-unknown", "04B4"])]);
    let with_scales = rows("xm-110", "04 0FA0 0005", "04 0A FFFF 0000 0000 0000 04B4");
    assert_eq!(with_scales[4], json!(["current.r", 120.4, "ok", "04B4"]));
}

#[test]
fn options_change_the_byte_order() {
    let flags = "xm-110 --option byte-order=low-first";
    let rows = rows(flags, "04 0FA0 0005", "04 0A FFFF 0000 0000 0000 B404");
    assert_eq!(rows[4], json!(["current.r", 120.4, "ok", "B404"]));
}

#[test]
fn a_diagnostic_is_described_and_has_no_points() {
    let echo = "01 08 00 00 12 34 ED 7C";
    let outcome = decode("wms-pe1n", echo, echo).succeeds();
    assert!(outcome.stderr.contains("diagnostic 0000H with 12 34; answered with 12 34"));
    assert_eq!(outcome.stdout, "");
}

#[test]
fn every_register_of_any_reply_is_shown_raw_at_its_own_address() {
    let mut dice = fastrand::Rng::with_seed(1);
    let frame = |body: Vec<u8>| [&body[..], &rtu::crc(&body).to_le_bytes()].concat();
    for map in Model::all().map(Model::map) {
        let mut spans: Vec<_> = map.registers().map(|register| register.first()).collect();
        spans.retain(|span| !span.table().holds_bits());
        dice.shuffle(&mut spans);
        for span in spans.into_iter().take(10) {
            let options = map.options().iter().fold(Options::NONE, |options, option| {
                options.with_choice(option, *dice.choice(option.choices()).unwrap())
            });
            let (start, count) = (span.start().saturating_sub(dice.u16(..3)), dice.u8(1..=125));
            let words: Vec<_> = (0..count).map(|_| dice.u16(..)).collect();
            let ([high, low], function) =
                (start.to_be_bytes(), span.table().read_function().code());
            let request = frame(vec![1, function, high, low, 0, count]);
            let data = words.iter().flat_map(|word| word.to_be_bytes());
            let reply = frame([1, function, 2 * count].into_iter().chain(data).collect());

            let mut shown = vec![None; words.len()];
            for part in Capture::new(&request, Some(&reply)).unwrap().parts(map, options) {
                let places = &mut shown[usize::from(part.span().start() - start)..];
                places.iter_mut().zip(part.words()).for_each(|(place, &word)| *place = Some(word));
            }
            assert!(shown.into_iter().eq(words.into_iter().map(Some)), "{} {start}", map.name());
        }
    }
}

#[test]
fn lines_from_other_tools_give_their_frames() {
    for (request, reply) in [
        (
            "0000   01 04 01 86 00 02 91 de                           ........",
            "0000  01 04 04 00 00 55 dd 04  8d   .....U...\n",
        ),
        ("0000 01 04 01 86 00 02 91 de", "0000 01 04 04 00 00 55 dd 04 8d .....U..."),
        (
            "0030  00 07 00 00 00 06 01 04  01 86 00 02              ........ ....",
            "    0000000D  00 07 00 00 00 07 01 04  04 00 00 55 dd     ........ ...U.",
        ),
        ("0000  00 00 00 06 01 04 01 86 00 02", "0000  00 00 00 07 01 04 04 00 00 55 DD"),
        (
            "2024-03-01 12:00:00,123 DEBUG logging:103 SEND: 0x1 0x4 0x1 0x86 0x0 0x2 0x91 0xde",
            "DEBUG:pymodbus.logging:recv: 0x1 0x4 0x4 0x0 0x0 0x55 0xdd 0x4 0x8d extra data: 0x1",
        ),
        (REQUEST, "recv: 0x1 0x4 0x4 0x0 0x0 0x55 0xdd 0x4 0x8d old_data:  addr=None"),
        ("Tx:000012-01 04 01 86 00 02 91 DE", "Rx:000013-12:00:00.123-01 04 04 00 00 55 DD 04 8D"),
        ("000012-Tx:01 04 01 86 00 02 91 DE", "RX: 01-04-04-00-00-55-DD-04-8D"),
        ("[01][04][01][86][00][02][91][DE]", "<01><04><04><00><00><55><DD><04><8D>"),
        ("bus 2 > 01 04 01 86 00 02 91 DE", "? 01 04 04 00 00 55 DD 04 8D (skipped)"),
        // The reply first, and then a server's log.
        ("< 01 04 04 00 00 55 DD 04 8D", "> 01 04 01 86 00 02 91 DE"),
        ("Rx:01 04 01 86 00 02 91 DE", "Tx:01 04 04 00 00 55 DD 04 8D"),
    ] {
        assert_eq!(
            decode("wms-pe1n", request, reply).succeeds().json()[0]["value"],
            219.81,
            "{request}"
        );
    }
}

#[test]
fn a_line_tells_its_side_and_a_packet_gives_its_payload() {
    let side = |line: &str| line.parse::<LoggedFrame>().unwrap().side();
    for line in ["> 01", "bus 12 > 01", "SEND: 0x1", "Tx:000012-01 04", "[01][04]"] {
        assert_eq!(side(line), Some(Side::Request), "{line}");
    }
    for line in ["< 01", "RECV: 0x1", "000013-Rx:01", "<01><04>", "! no reply within 300 ms"] {
        assert_eq!(side(line), Some(Side::Reply), "{line}");
    }
    assert_eq!([side("01 04"), side("[0x1, 0x4]"), side("? 01 (skipped)")], [None; 3]);

    // The last two bytes spell AB, which is no byte of the packet.
    let packet: LoggedFrame = "\
0000   02 00 00 00 00 01 02 00 00 00 00 02 08 00 45 00   ..............E.
0010   00 34 00 01 40 00 40 06 00 00 c0 00 02 01 c0 00   .4..@.@.........
0020   02 02 c3 50 01 f6 00 00 00 01 00 00 00 01 50 18   ...P..........P.
0030   20 00 00 00 00 00 00 07 00 00 00 06 01 06 10 20    .............. 
0040   41 42                                             AB"
        .parse()
        .unwrap();
    assert_eq!(packet.bytes(), [0, 7, 0, 0, 0, 6, 1, 6, 0x10, 0x20, 0x41, 0x42]);
    assert_eq!(packet.side(), Some(Side::Request));
}

#[test]
fn a_request_beyond_a_limit_is_shown_with_its_exception() {
    let frame = |pdu: &str| format!("0007 0000 {:04X} 01 {pdu}", pdu.len() / 2 + 1);
    for (request, reply, fault) in [
        ("0112000900", "8102", "1 to 2000 addresses, not 2304"),
        ("0312000000", "8303", "1 to 125 addresses, not 0"),
        ("0512000001", "8503", "FF00H or 0000H, not 0001H"),
        ("101200000202ABCD", "9003", "does not agree with its function and byte count"),
    ] {
        let outcome = decode("wld", &frame(request), &frame(reply)).succeeds();
        assert!(
            outcome.stderr.contains(&format!("{fault}; answered with exception")),
            "{}",
            outcome.stderr
        );
        let row = &outcome.json()[0];
        assert_eq!((&row["address"], &row["status"]), (&json!(0x1200), &json!("error")));
        assert!(row["error"].as_str().unwrap().contains(fault), "{row}");
    }
    decode("wld", &frame("0112000900"), &frame("8302")).fails(1, "does not belong");
    decode("wld", &frame("0312000000"), &frame("03020001")).fails(1, "not a valid Modbus request");
}

#[test]
fn a_ws_z5038_reads_alike_with_either_function() {
    let data = "16 0000 00EB 0000 0000 0000 0000 0000 0000 0000 000F 0003";
    let read = |function| {
        rows("ws-z5038", &format!("{function} 0020 000B"), &format!("{function} {data}"))
    };
    assert_eq!(read("03")[0], json!(["ch1.value", 23.5, "ok", "0000 00EB"]));
    assert_eq!(read("03"), read("04"));
    assert_eq!(
        rows("ws-z5038", "04 0031 0001", "04 02 0005"),
        [json!(["response-delay", 5, "ok", "0005"])]
    );
    assert_eq!(rows("xm-110", "03 0FA0 0001", "03 02 0000")[0][2], "unlisted");
    assert_eq!(rows("ws-z5038", "06 002A 0003", "06 002A 0003")[0][2], "unlisted");
}

#[test]
fn a_write_with_no_reply_is_not_ok() {
    let request = "0007 0000 0006 01 06 1020 000F";
    let alone = finish(command("decode wms-pe1n --format json").arg(request));
    for outcome in [alone, decode("wms-pe1n", request, "! no reply within 300 ms")] {
        let row = &outcome.succeeds().json()[0];
        assert_eq!(
            json!([row["value"], row["status"], row["error"]]),
            json!([null, "no-reply", "writing 1.5 % got no reply"])
        );
    }
}
