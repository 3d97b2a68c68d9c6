//! The simulated serial line, and the switches of its faults.

use std::sync::mpsc::{self, Sender};
use std::time::Duration;

use keiki_sim::{Answer, Bus, Fault, FaultRate, Faults, Respond, SerialLine, SimPort};
use modbus_transport_rtu::{Client, Port, SendTransport, UnitId, Wait};

const READ: [u8; 8] = [0x01, 0x04, 0x01, 0x86, 0x00, 0x02, 0x91, 0xDE];
const REPLY: [u8; 9] = [0x01, 0x04, 0x04, 0x00, 0x00, 0x55, 0xDD, 0x04, 0x8D];

fn meter() -> Bus {
    Bus::new().with(UnitId::from_byte(1), |_: &[u8]| Some(Answer::new(&REPLY[1..7])))
}

/// Sends `frame`, and returns all that comes back before a second of silence.
fn ask(port: &mut SimPort, frame: &[u8]) -> Vec<u8> {
    port.send(frame, Duration::MAX).wait().unwrap();
    let (mut heard, mut bytes) = (Vec::new(), [0; 64]);
    while let Ok(len @ 1..) = port.receive(&mut bytes, port.now() + Duration::from_secs(1)).wait() {
        heard.extend(&bytes[..len]);
    }
    heard
}

struct Eavesdropper(u8, Sender<String>);

impl Respond for Eavesdropper {
    fn respond(&mut self, request: &[u8]) -> Option<Answer> {
        self.1.send(format!("{} asked", self.0)).unwrap();
        Some(Answer::new(request))
    }

    fn overhear(&mut self, damaged: bool) {
        self.1.send(format!("{} {}", self.0, if damaged { "damaged" } else { "other" })).unwrap();
    }
}

#[test]
fn units_hear_broadcasts_each_others_frames_and_damage() {
    let ((sender, heard), bus) = (mpsc::channel(), Bus::new());
    (1..=2)
        .for_each(|unit| bus.attach(UnitId::from_byte(unit), Eavesdropper(unit, sender.clone())));
    let mut link = SerialLine::new(bus).link();
    let heard = || heard.try_iter().collect::<Vec<_>>();

    Client::new(&mut link, UnitId::BROADCAST).write_register(7, 1).wait().unwrap();
    assert_eq!(
        (heard(), link.counters().skipped_bytes),
        (vec!["1 asked".into(), "2 asked".into()], 0)
    );
    ask(link.port_mut(), &READ);
    assert_eq!(heard(), ["2 other", "1 asked"]);
    assert_eq!(ask(link.port_mut(), &READ[..7]), []);
    assert_eq!(heard(), ["1 damaged", "2 damaged"]);
}

#[test]
fn request_that_follows_a_reply_at_once_is_counted_as_early() {
    let mut port = SerialLine::new(meter()).port();
    for silence in [0, 1_822, 1_823, 0] {
        port.idle(Duration::from_micros(silence));
        port.send(&READ, Duration::MAX).wait().unwrap();
        assert_eq!(port.receive(&mut [0; 16], Duration::MAX).wait(), Ok(9));
    }
    assert_eq!((port.tally().requests(), port.tally().early_requests()), (4, 2));
}

#[test]
fn late_reply_comes_before_the_units_next() {
    let faults = Faults::new(1);
    let mut port = SerialLine::new(meter()).with_faults(faults.once(Fault::LateReply)).port();
    assert_eq!(ask(&mut port, &READ), []);
    assert_eq!(ask(&mut port, &READ), REPLY.repeat(2));
    assert_eq!(ask(&mut port, &READ), REPLY);
}

#[test]
fn faults_strike_at_their_rate_and_alike_for_a_seed() {
    let run = |seed| {
        let faults = Faults::new(seed);
        faults.set("bit-flip=25%".parse().unwrap());
        let mut port = SerialLine::new(meter()).with_faults(&faults).port();
        let replies: Vec<_> = (0..1000).map(|_| ask(&mut port, &READ)).collect();
        let damaged = replies.iter().filter(|reply| **reply != REPLY).count() as u64;
        assert_eq!(damaged, faults.struck(Fault::BitFlip));
        assert!((200..300).contains(&damaged));
        faults.off(Fault::BitFlip);
        assert!((0..50).all(|_| ask(&mut port, &READ) == REPLY));
        replies
    };
    assert_eq!(run(1), run(1));
    assert_ne!(run(1), run(2));
}

#[test]
fn faults_are_parsed_by_name_and_rate() {
    assert!(Fault::ALL.iter().all(|&fault| fault.name().parse() == Ok(fault)));
    let rate =
        |text: &str| text.parse::<FaultRate>().map(FaultRate::rate).map_err(|it| it.to_string());
    assert_eq!(
        ["echo", "echo=0.1", "echo=once"].map(rate),
        [Ok(Some(1.0)), Ok(Some(0.1)), Ok(None)]
    );
    for text in ["echo=", "echo=2", "echo=-1", "echo=NaN", "echo=101%"] {
        assert!(rate(text).unwrap_err().contains("is not a rate"), "{text}");
    }
    assert!(
        rate("eco")
            .unwrap_err()
            .starts_with("there is no fault `eco`; the faults are late-reply, ")
    );
}

#[test]
fn link_in_process_can_go_to_another_thread() {
    let mut client = Client::new(SerialLine::new(meter()).link(), UnitId::from_byte(1));
    let thread = std::thread::spawn(move || {
        client.read_input(0x0186, &mut [0; 2]).wait().unwrap();
        client.into_transport().link_counters()
    });
    assert_eq!(thread.join().unwrap().unwrap().requests, 1);
}

#[cfg(unix)]
#[test]
fn paced_terminal_takes_the_lines_time_and_goes_with_its_server() {
    use modbus_transport_rtu::{Line, Rtu};

    let line = Line::new(1_200).with_timeout(Duration::from_secs(10));
    let server = SerialLine::new(meter()).paced(line).with_turnaround(Duration::from_millis(50));
    let pty = server.serve_pty().unwrap();
    let mut client = Client::new(Rtu::open(pty.path(), line).unwrap(), UnitId::from_byte(1));
    let began = std::time::Instant::now();
    client.read_input(0x0186, &mut [0; 2]).wait().unwrap();
    // 17 characters of 8.33 ms, and the turnaround.
    assert!(began.elapsed() >= Duration::from_millis(191));

    drop(pty);
    assert!(client.transport_mut().port_mut().receive(&mut [0], Duration::MAX).wait().is_err());
}

#[test]
fn a_broadcast_reaches_every_unit() {
    let (bus, (sender, heard)) = (Bus::new(), mpsc::channel());
    for unit in [1, 2] {
        let sender = sender.clone();
        bus.attach(UnitId::from_byte(unit), move |request: &[u8]| {
            sender.send((unit, request.to_vec())).unwrap();
            Some(Answer::new(request))
        });
    }
    bus.broadcast(&[0x06, 0, 1, 0, 2]);
    assert_eq!(Vec::from_iter(heard.try_iter()), [1, 2].map(|unit| (unit, vec![0x06, 0, 1, 0, 2])));
}

#[test]
fn an_answer_is_prompt_unless_it_is_delayed() {
    let (answer, second) = (Answer::new([0x84, 0x02]), Duration::from_secs(1));
    assert_eq!([answer.delay(), answer.after(second).delay()], [Duration::ZERO, second]);
}

#[test]
fn a_fault_says_what_it_is_and_where_it_can_happen() {
    let fault = "bad-header".parse::<FaultRate>().unwrap().fault();
    assert_eq!(fault.description(), "The reply's length or protocol id is impossible.");
    let faults = [fault, Fault::BitFlip, Fault::Greeting];
    assert_eq!(faults.map(Fault::applies_to_rtu_over_tcp), [false, true, true]);
}
