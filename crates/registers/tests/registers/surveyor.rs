//! When a surveyor checks its unit, and what it makes of a line that fails meanwhile.

use std::time::Duration;

use keiki_registers::bus::wire::Request;
use keiki_registers::bus::{Buffer, Call, Cause, Counters, Error, LinkError};
use keiki_registers::named::{Candidate, Findings, Scanner, Survey, Surveyor};
use keiki_registers::{Device, RequestCost, Table, Transport, UnitId, Wait};
use keiki_sim::{Answer, Respond, Twin};
use watanabe_wms::{Pe1n, Pe6n07, Wld};

const SILENCE: Cause = Cause::Timeout(Duration::from_secs(1));
const MODEL: u16 = 0x07D0;
const CURRENT: u16 = 0x0000;
const PULSES: u16 = 0x0996;

/// One address, whose unit can be exchanged.
struct Line {
    unit: Box<dyn Respond>,
    /// What becomes of the next requests. Later ones are answered.
    faults: Vec<Option<Cause>>,
    /// Takes the address at the next fault.
    successor: Option<Box<dyn Respond>>,
    counters: Counters,
    /// The first address of each read.
    reads: Vec<u16>,
}

impl Transport for Line {
    fn link_tally(&self) -> Counters {
        self.counters
    }

    async fn exchange(&mut self, call: &Call<'_>, reply: &mut Buffer) -> Result<usize, Error> {
        if let Request::Read { start, .. } = *call.request() {
            self.reads.push(start);
        }
        if let Some(cause) = (!self.faults.is_empty()).then(|| self.faults.remove(0)).flatten() {
            if let Some(successor) = self.successor.take() {
                self.unit = successor;
            }
            return Err(Error::unknown(call, cause));
        }
        let len = call.request().encode(reply).unwrap();
        let answer = self.unit.respond(&reply[..len]).ok_or(Error::unknown(call, SILENCE))?;
        reply[..answer.pdu().len()].copy_from_slice(answer.pdu());
        Ok(answer.pdu().len())
    }
}

/// Reads a current and a pulse count of what should be a WLD.
struct Site {
    device: Device<Wld, Line>,
    surveyor: Surveyor,
}

impl Site {
    fn new(unit: impl Respond) -> Self {
        let (faults, successor, counters, reads) = Default::default();
        let line = Line { unit: Box::new(unit), faults, successor, counters, reads };
        Self { device: Device::new(line, UnitId::from_byte(1)), surveyor: Surveyor::new() }
    }

    fn line(&mut self) -> &mut Line {
        self.device.client().transport_mut()
    }

    fn read(&mut self) -> Findings {
        let names = ["current.r", "pulse.count.cumulative"];
        let survey = Survey::named(&names, RequestCost::default()).unwrap();
        let known = [Candidate::of::<Wld>(), Candidate::of::<Pe1n>(), Candidate::of::<Pe6n07>()];
        let known = Scanner::new(known).with_retries(0);
        self.line().reads.clear();
        let read = self.surveyor.read(&survey, &mut self.device, &known);
        std::thread::scope(|scope| scope.spawn(|| read.wait()).join().unwrap())
    }

    /// The current, or what is wrong.
    fn current(&mut self) -> String {
        match self.read().results()[0] {
            Ok(sample) => sample.to_string(),
            Err(keiki_registers::Error::WrongModel { found, .. }) => format!("{}", found.unwrap()),
            Err(_) => "error".into(),
        }
    }
}

fn wld_named(name: &[u8; 4]) -> Twin<Wld> {
    let twin = Twin::new();
    let word = |at: usize| u16::from_be_bytes([name[at], name[at + 1]]);
    twin.set_words(Table::Input, MODEL, &[word(0), word(2), 0]);
    twin
}

#[test]
fn a_healthy_unit_is_checked_once() {
    let mut site = Site::new(Twin::<Wld>::new());
    assert_eq!(site.read().warning(), None);
    assert_eq!(site.line().reads, [MODEL, CURRENT, PULSES]);
    assert_eq!(site.current(), "70.00 A");
    assert_eq!(site.line().reads, [CURRENT, PULSES]);
}

#[test]
fn a_unit_that_comes_back_is_checked_before_it_is_read() {
    for cause in [SILENCE, Cause::Link(LinkError::Closed)] {
        for faults in [vec![Some(cause); 2], vec![None, Some(cause)]] {
            let mut site = Site::new(Twin::<Wld>::new());
            assert_eq!(site.current(), "70.00 A");
            site.line().successor = Some(Box::new(Twin::<Pe1n>::new()));
            site.line().faults = faults.clone();
            assert_eq!(site.read().silence().is_some(), faults[0].is_some());
            assert_eq!(site.current(), "wms-pe1n");
            assert!(!site.line().reads.contains(&CURRENT));
        }
    }
}

#[test]
fn an_answer_that_follows_a_silence_in_one_pass_waits_for_the_check() {
    let mut site = Site::new(Twin::<Wld>::new());
    assert_eq!(site.current(), "70.00 A");
    site.line().faults = vec![Some(SILENCE)];
    assert_eq!(site.read().results()[1].unwrap().to_string(), "1250");
    assert_eq!(site.line().reads, [CURRENT, PULSES, MODEL]);

    let mut stranger = Twin::<Pe1n>::new();
    site.line().successor = Some(Box::new(move |request: &[u8]| match request[1] {
        0x09 => Some(Answer::new([4, 8, 0, 0, 0, 0, 0, 0, 0x10, 0xE1])),
        _ => stranger.respond(request),
    }));
    site.line().faults = vec![Some(SILENCE)];
    assert!(site.read().results().iter().all(Result::is_err));
}

#[test]
fn a_link_that_was_opened_again_unseen_brings_a_check() {
    let mut site = Site::new(Twin::<Wld>::new());
    assert_eq!(site.current(), "70.00 A");
    site.line().unit = Box::new(Twin::<Pe6n07>::new());
    site.line().counters.reconnects += 1;
    assert_eq!(site.current(), "wms-pe6n-07");
    assert!(!site.line().reads.contains(&CURRENT));
}

#[test]
fn a_new_refusal_brings_a_check() {
    let mut site = Site::new(Twin::<Wld>::new());
    assert_eq!(site.current(), "70.00 A");
    site.line().unit = Box::new(Twin::<Pe1n>::new());
    assert_eq!(site.current(), "wms-pe1n");
}

#[test]
fn a_wrong_unit_costs_one_request_a_pass_and_a_mended_site_recovers_at_once() {
    let mut site = Site::new(Twin::<Pe1n>::new());
    assert_eq!([site.current(), site.current()], ["wms-pe1n"; 2]);
    assert_eq!(site.line().reads, [MODEL]);
    site.line().unit = Box::new(Twin::<Wld>::new());
    assert_eq!(site.current(), "70.00 A");
}

#[test]
fn no_fault_at_any_step_of_the_check_lets_another_model_pass() {
    let failure = Cause::Exception(keiki_registers::bus::Exception::DeviceFailure);
    for cause in [SILENCE, Cause::Crc, Cause::Link(LinkError::Closed), failure] {
        for (first, count) in (0..6).flat_map(|first| [1, 2, 3].map(|count| (first, count))) {
            let mut site = Site::new(Twin::<Pe1n>::new());
            site.line().faults = [vec![None; first], vec![Some(cause); count]].concat();
            let seen = [(); 9].map(|()| site.current());
            let is_safe = seen.iter().all(|it| it == "error" || it == "wms-pe1n");
            assert!(is_safe && seen[8] == "wms-pe1n", "{cause:?} {first} {count}: {seen:?}");
        }
    }
}

#[test]
fn another_model_that_ignores_the_echo_is_still_named() {
    let mut twin = Twin::<Pe1n>::new();
    let deaf = move |request: &[u8]| twin.respond(request).filter(|_| request[0] != 0x08);
    assert_eq!(Site::new(deaf).current(), "wms-pe1n");
}

#[test]
fn a_unit_that_is_not_recognised_is_read_with_one_warning() {
    let mut site = Site::new(wld_named(b"PM\x8C\x76"));
    assert_eq!(
        site.read().warning(),
        Some(
            "unit 1 calls itself \"PM<8C>v\", which is no known model; it is read as wld, so compare a \
             value with the device"
        )
    );
    site.line().faults = vec![Some(SILENCE); 2];
    assert_eq!([site.read().warning(), site.read().warning()], [None; 2]);
    assert_eq!(site.current(), "70.00 A");
    assert_eq!(site.line().reads, [CURRENT, PULSES]);
}

#[test]
fn so_is_one_that_refuses_its_model_string() {
    for code in [1, 2, 3, 4] {
        let mut twin = Twin::<Wld>::new();
        let mut site = Site::new(move |request: &[u8]| match request[1] {
            0x07 => Some(Answer::new([0x84, code])),
            _ => twin.respond(request),
        });
        let findings = site.read();
        assert!(findings.warning().unwrap().starts_with("unit 1 is not recognised;"));
        assert_eq!(findings.results()[0].unwrap().to_string(), "70.00 A");
    }
}

#[test]
fn a_model_string_comes_in_parts_from_a_unit_that_limits_its_reads() {
    for max_read in [125, 4] {
        let mut twin = Twin::<Wld>::new();
        let mut site = Site::new(move |request: &[u8]| match (request[1], request[4]) {
            (_, 5..) => Some(Answer::new([0x84, 3])),
            (0x07, count) => {
                let start = u16::from_be_bytes([request[1], request[2]]);
                let bytes = twin
                    .words(Table::Input, start, count.into())
                    .into_iter()
                    .flat_map(u16::to_be_bytes);
                Some(Answer::new([4, 2 * count].into_iter().chain(bytes).collect::<Vec<_>>()))
            }
            _ => twin.respond(request),
        });
        site.device.set_max_read(max_read);
        assert_eq!(site.read().warning(), None);
        assert_eq!(site.line().reads.len(), if max_read == 4 { 5 } else { 9 });
    }

    let mut strict = Site::new(Twin::<Wld>::new());
    strict.device.set_max_read(4);
    assert_eq!(strict.read().warning(), None);
    assert_eq!(strict.line().reads, [MODEL, MODEL, CURRENT, PULSES]);
}

#[test]
fn an_assumed_model_is_never_checked() {
    let mut site = Site::new(wld_named(b"ACME"));
    site.device.assume_model();
    assert_eq!(site.read().warning(), None);
    assert_eq!(site.device.hold().verify_model().wait(), Ok(()));
    assert_eq!(site.line().reads, [CURRENT, PULSES]);
}

#[test]
fn what_it_keeps_of_a_unit_is_small() {
    assert!(size_of::<Surveyor>() <= 256, "{}", size_of::<Surveyor>());
}
