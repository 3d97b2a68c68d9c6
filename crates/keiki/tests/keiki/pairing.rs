//! Which replies an onlooker gives, and for which requests.

use keiki::bus::wire::rtu;
use keiki::named::parse_hex;
use keiki::registers::Map;
use keiki::{Options, Recording};

static NO_MODEL: Map = Map::new("", "", &[], &[]);

/// Two reads of one shape, a third of another, and their replies. `+` stands for the CRC.
const A: &str = "01 03 00 0A 00 01 +";
const B: &str = "01 03 00 0B 00 01 +";
const LONG: &str = "01 03 00 0C 00 02 +";
const TO_A: &str = "01 03 02 AA AA +";
const TO_B: &str = "01 03 02 BB BB +";
const TO_LONG: &str = "01 03 04 CC CC DD DD +";

/// The bytes of `text`, with the CRC of those before a `+` in its place.
pub(crate) fn bytes(text: &str) -> String {
    let Some((body, rest)) = text.split_once('+') else { return text.into() };
    let [low, high] = rtu::crc(&parse_hex(body).unwrap()).to_le_bytes();
    format!("{body}{low:02X} {high:02X}{rest}")
}

/// Each value that was answered, as `address=value`.
fn values(text: &str) -> String {
    let recording = Recording::parse("test", text.as_bytes()).unwrap();
    let captures = recording.observations().iter().filter_map(|it| it.capture());
    let parts =
        captures.filter(|it| it.has_reply()).flat_map(|it| it.parts(&NO_MODEL, Options::NONE));
    let values =
        parts.filter_map(|it| Some(format!("{:X}={:X}", it.span().start(), it.words().first()?)));
    values.collect::<Vec<_>>().join(" ")
}

/// The values of one stream, which must be the same however it is split.
#[track_caller]
fn overheard(pieces: &[&str]) -> String {
    let stream = pieces.iter().map(|piece| bytes(piece)).collect::<Vec<_>>().join(" ");
    let stream: Vec<_> = stream.split(' ').collect();
    let split =
        |width| values(&stream.chunks(width).map(|it| it.join(" ") + "\n").collect::<String>());
    let whole = split(stream.len());
    (1..20).for_each(|width| assert_eq!(split(width), whole, "in pieces of {width}"));
    whole
}

/// The values of frames that are heard at these milliseconds.
fn timed(frames: &[(u32, &str)]) -> String {
    values(&recorded(frames))
}

fn recorded(frames: &[(u32, &str)]) -> String {
    let line = |&(ms, frame): &(u32, &str)| {
        format!("2026-01-31T09:30:{:02}.{:03}000Z ~ {}\n", ms / 1000, ms % 1000, bytes(frame))
    };
    frames.iter().map(line).collect()
}

/// Six reads of B and A in turn, each with its own reply after 20 ms.
fn polling(from: u32, every: u32) -> Vec<(u32, &'static str)> {
    let exchanges = (0..6).zip([(B, TO_B), (A, TO_A)].into_iter().cycle());
    exchanges
        .flat_map(|(n, (ask, reply))| [(from + n * every, ask), (from + n * every + 20, reply)])
        .collect()
}

/// An exchange that shows the unit's turnaround.
const KNOWN: [(u32, &str); 2] = [(0, LONG), (20, TO_LONG)];

/// The values of `frames`, which begin at 1 s, from a unit whose turnaround is known.
fn known(frames: &[(u32, &str)]) -> String {
    timed(&[&KNOWN, frames].concat()).strip_prefix("C=CCCC D=DDDD").unwrap().trim().into()
}

const CUT_REQUEST: &str = "0A 00 01 A4 08";

#[test]
fn it_starts_in_the_middle_of_a_frame_and_carries_on_after_noise() {
    let pieces = ["AA 38 FB", A, "00", TO_A, "FF 13 37 01 03 F0 5A", B, TO_B, "00", LONG, TO_LONG];
    assert_eq!(overheard(&pieces), "A=AAAA B=BBBB C=CCCC D=DDDD");
}

#[test]
fn a_damaged_reply_costs_only_its_own_value() {
    assert_eq!(overheard(&[A, "01 03 02 AA AB 46 9B", B, TO_B]), "B=BBBB");
    for damaged in ["41 03 02 AA AA 46 9B", "01 03 02"] {
        assert_eq!(known(&[(1000, A), (1020, damaged), (1300, B), (1320, TO_B)]), "B=BBBB");
    }
}

#[test]
fn noise_with_only_the_head_or_the_length_of_a_reply_is_not_that_reply() {
    for noise in ["01 03", "55 55 55 55 55 55 55"] {
        assert_eq!(overheard(&[A, noise, B, TO_A]), "", "{noise}");
        assert_eq!(timed(&[(0, A), (20, noise), (300, B), (320, TO_A)]), "", "{noise}");
    }
}

#[test]
fn a_request_that_was_heard_as_noise_may_be_answered_late() {
    assert_eq!(overheard(&[CUT_REQUEST, B, TO_A, TO_B]), "B=BBBB");
    let late = [(1000, CUT_REQUEST), (1300, B), (1320, TO_A), (1340, TO_B)];
    assert_eq!([timed(&late), known(&late)], ["B=BBBB"; 2]);
    assert_eq!(known(&[(1000, CUT_REQUEST), (1300, B), (1500, TO_A)]), "");
    let behind = [(1325, A), (1340, TO_B), (1360, TO_A)];
    assert_eq!(known(&[&late[..3], &behind].concat()), "A=AAAA");
}

#[test]
fn a_reply_is_withdrawn_when_another_follows_it() {
    assert_eq!(overheard(&[A, TO_A, B, TO_A, TO_B]), "A=AAAA");
    assert_eq!(overheard(&[A, TO_A, TO_A]), "A=AAAA");
    for (second, given) in [(TO_B, "B=BBBB"), ("01 03 02 BB BB 00 01", ""), ("01 03 02 BB", "")] {
        assert_eq!(known(&[(1000, A), (1300, B), (1320, TO_A), (1340, second)]), given);
    }
}

#[test]
fn a_unit_that_is_steadily_one_reply_behind_gives_nothing() {
    let turns = || (1..20).zip([(B, TO_A), (A, TO_B)].into_iter().cycle());
    for delays in [[20, 20], [5, 140], [250, 10]] {
        let step = |(n, (ask, reply))| [(300 * n, ask), (300 * n + delays[n as usize % 2], reply)];
        assert_eq!(timed(&[vec![(0, A)], turns().flat_map(step).collect()].concat()), "");
    }
    // Each reply takes 320 ms, and the master asks again as soon as it has one.
    let asked = |n: u32| 1000 + n / 2 * 340 + n % 2 * 300;
    let step = |(n, (ask, reply))| [(asked(n), ask), (asked(n - 1) + 320, reply)];
    let eager = [vec![(1000, A)], turns().flat_map(step).collect()].concat();
    assert_eq!([timed(&eager), known(&eager)], [""; 2]);
}

#[test]
fn prompt_replies_are_given_after_any_one_fault() {
    let (all, last_two) = (["B=BBBB A=AAAA"; 3].join(" "), "B=BBBB A=AAAA");
    for every in [30, 300, 1000] {
        let after = |fault: &[(u32, &'static str)]| [fault, &polling(1300, every)].concat();
        let (lost, noise) = (after(&[(1000, A)]), after(&[(1000, CUT_REQUEST)]));
        let cut = after(&[(1000, A), (1020, "01 03 02 AA")]);
        for given in [known(&lost), known(&noise), known(&cut), timed(&noise)] {
            assert_eq!(given, all, "every {every} ms");
        }
        assert!(timed(&cut).ends_with(last_two), "every {every} ms");
        // Steps as long as the time-out are those of a unit that is one reply behind, too.
        assert_eq!(timed(&lost).ends_with(last_two), every != 300, "every {every} ms");
    }
}

#[test]
fn a_dead_request_in_each_cycle_costs_only_the_first_cycle() {
    let dead = "01 03 00 09 00 01 +";
    let cycle = |n: u32| [&[(420 * n, dead)], &polling(420 * n + 300, 30)[..8]].concat();
    let frames: Vec<_> = (0..3).flat_map(cycle).collect();
    assert_eq!(timed(&frames), ["B=BBBB A=AAAA"; 4].join(" "));

    let recording = Recording::parse("test", recorded(&frames).as_bytes()).unwrap();
    let left_out = recording.observations().iter().map(|it| it.is_left_out());
    assert!(left_out.eq((0..15).map(|index| index < 5)));
}

#[test]
fn unknown_functions_dead_units_and_broadcasts_disturb_nothing() {
    let others = ["01 41 12 34 56 +", "01 41 99 +", "07 03 00 00 00 01 +", "01 01 00 00 09 00 +"];
    let broadcast = "00 06 00 20 00 01 +";
    assert_eq!(
        overheard(&[&others[..], &[A, TO_A, broadcast, broadcast, B, TO_B]].concat()),
        "A=AAAA B=BBBB"
    );
}

#[test]
fn a_late_reply_is_never_given_for_a_later_request() {
    assert_eq!(overheard(&[A, B, TO_A]), "");
    assert_eq!(overheard(&[A, B, TO_A, TO_B]), "B=BBBB");
    assert_eq!(overheard(&[A, B, TO_A, A, TO_B, B, TO_A]), "");
    assert_eq!(overheard(&[A, A, TO_A, B, TO_A]), "A=AAAA");
    assert_eq!(overheard(&[A, LONG, TO_A, TO_LONG]), "A=AAAA C=CCCC D=DDDD");
}

#[test]
fn the_doubt_ends_with_another_shape_with_time_or_with_five_replies() {
    assert_eq!(overheard(&[A, LONG, TO_LONG, B, TO_B]), "C=CCCC D=DDDD B=BBBB");
    assert_eq!(timed(&[(0, A), (5100, B), (5120, TO_B)]), "B=BBBB");
    let frames: Vec<_> = polling(0, 0).into_iter().map(|(_, frame)| frame).collect();
    assert_eq!(overheard(&[&[A], &frames[..]].concat()), "B=BBBB A=AAAA");
    let slow = |(ms, frame): (u32, _)| (ms + ms % 1000 * 34, frame);
    assert_eq!(
        known(&[vec![(1000, A)], polling(2000, 1000).into_iter().map(slow).collect()].concat()),
        ""
    );
}

#[test]
fn a_reply_whose_request_was_missed_or_of_unit_0_is_left_out() {
    assert_eq!(timed(&[(0, TO_B), (10, A), (20, TO_A), (300, TO_B)]), "A=AAAA");
    assert_eq!(overheard(&[A, "01 03 00 0B 00 01 00 00", TO_B]), "");
    assert_eq!(overheard(&[A, "5A 17 40 0B 40 21 F5 C8", TO_B]), "");
    assert_eq!(overheard(&[A, "00 03 02 AA AA +"]), "");
}

#[test]
fn an_echo_is_no_second_request_and_a_retried_write_no_reply() {
    assert_eq!(timed(&[A, A, TO_A, B, B, TO_B].map(|frame| (0, frame))), "A=AAAA B=BBBB");
    assert_eq!(timed(&[A, A, TO_A, B, TO_A].map(|frame| (0, frame))), "A=AAAA");
    let echoed = |request, reply| format!("> {0}\n< {0}\n< {1}\n", bytes(request), bytes(reply));
    assert_eq!(values(&(echoed(A, TO_A) + &echoed(B, TO_B))), "A=AAAA B=BBBB");
    let write = "01 06 00 20 00 07 +";
    assert_eq!(timed(&[(0, write), (20, write)]), "20=7");
    assert_eq!(timed(&[(0, write), (1000, write)]), "");
}

#[test]
fn the_echo_of_a_write_does_not_confirm_it() {
    let (write, refusal) = ("01 06 00 20 00 07 +", "01 86 03 +");
    let after_a_read = |rest: &[(u32, &str)]| {
        recorded(&[&[(0, A), (0, A), (20, TO_A), (50, write), (50, write)], rest].concat())
    };
    assert_eq!(values(&after_a_read(&[])), "A=AAAA");
    assert_eq!(values(&after_a_read(&[(70, write)])), "A=AAAA 20=7");
    let refused = Recording::parse("test", after_a_read(&[(400, refusal)]).as_bytes()).unwrap();
    let told: Vec<_> = refused.observations().iter().map(ToString::to_string).collect();
    assert!(told.len() == 2 && told[1].contains("exception 03H"), "{told:?}");
    assert_eq!(timed(&[(0, write), (0, write), (20, refusal)]), "");
}

#[test]
fn a_request_that_looks_like_a_reply_gives_no_value() {
    // With a glitch behind it, this one is also a reply of two registers.
    let at_0400 = "01 03 04 00 00 01 + 00";
    assert_eq!(overheard(&[LONG, at_0400, TO_A]), "400=AAAA");
    assert_eq!(timed(&[(0, LONG), (300, at_0400)]), "");
    let coils = ["01 01 00 00 00 18 +", "01 01 03 00 00 01 +"];
    assert_eq!(overheard(&[coils[0], coils[1], "01 01 01 01 +"]), "300=1");
    assert_eq!(overheard(&coils).split(' ').nth(16), Some("10=1"));
}

#[test]
fn a_reply_whose_crc_ends_in_zero_or_that_holds_a_frame_is_whole() {
    let reply = |low: u16| format!("01 03 04 00 00 {:02X} {:02X} +", low >> 8, low & 0xFF);
    let low = (0x100..).find(|&low| bytes(&reply(low)).ends_with("00")).unwrap();
    assert_eq!(overheard(&[LONG, &reply(low), A, TO_A]), format!("C=0 D={low:X} A=AAAA"));
    let outer = "01 03 08 01 04 01 86 00 02 91 DE +";
    assert_eq!(overheard(&["01 03 00 00 00 04 +", outer]), "0=104 1=186 2=2 3=91DE");
}

#[test]
fn other_tools_traces_are_read_among_their_messages() {
    let (request, reply) = ("01 04 01 86 00 02 91 DE", "01 04 04 00 00 55 DD 04 8D");
    for trace in [
        format!("Tx:000012-{request}\r\nRx:000013-{reply}\r\n"),
        format!("polling\nSEND: {request}\nrecv: 0x1 0x4\nrecv: {}\nProcessing: {reply}\n", &reply[6..]),
        format!("2026-01-31 09:30:00 {request}\n[2026/01/31 09:30:00.021] {reply}"),
        format!("\x1B[1;32m> {request}\x1B[0m\n\x1B[36m< {reply}\x1B[m"),
        format!("recv: {request}\nsend: {reply}"),
        format!("Jan 31 09:30:00 gw keiki[7]: > {request}\nJan 31 09:30:00 gw keiki[7]: < {reply}"),
        format!("bus 1 > {request}\nbus 2 > {}\nbus 1 < {reply}", bytes("01 04 00 00 00 02 +")),
        format!("0000   {request} {}   ........\n0010   8d   .", &reply[..23]),
        "> 0001 0000 0006 01 04 0186 0002\n> 0002 0000 0006 01 04 0000 0002\n< 0001 0000 0007 01 04 04 0000 55DD".into(),
    ] {
        assert_eq!(values(&trace), "186=0 187=55DD", "{trace}");
    }
}

#[test]
fn a_trace_gives_no_reply_that_its_link_doubted() {
    let (a, to_a, to_b) = (bytes(A), bytes(TO_A), bytes(TO_B));
    assert_eq!(values(&format!("> {a}\n< {to_b}\n? {to_a} (skipped)")), "");
    assert_eq!(values(&format!("> {a}\n! no reply within 5 ms\n< {to_b}")), "");
    let warning = "keiki: COM3: unit 1 sends replies that were not asked for, so";
    assert_eq!(values(&format!("> {a}\n< {to_a}\n{warning}\n> {a}\n< {to_b}")), "A=AAAA");
}
