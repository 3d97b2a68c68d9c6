//! Choosing the calls and the faults, and judging the results.

use std::pin::pin;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::task::{Context, Poll, Waker};
use std::time::Duration;

use fastrand::Rng;
use keiki_sim::{Bus, Fault, Faults, SerialLine};
use modbus_transport_rtu::wire::{MAX_PDU, Request, Words};
use modbus_transport_rtu::{
    BusError, Cause, Client, Line, Link, Outcome, Port, Retry, Table, UnitId,
};

use crate::adapter::Adapter;
use crate::device::{DECOY_BLOCK, Device, Kind, UNITS, UNLISTED, Witness, read_reply};
use crate::report::{Report, resident_kib};

/// Shorter than a slow reply takes, so that those are late too.
const TIMEOUT: Duration = Duration::from_millis(300);

/// After this many calls, the line is made clean and every unit must answer.
const STRETCH: u64 = 2_000;

/// After this long the link watches no unit for strays, which would hide a wrong value behind a
/// closing fence.
const REST: Duration = Duration::from_secs(3_700);

/// Whether fences reach their units.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Protection {
    /// They do.
    On,
    /// The line answers them itself, so the link trusts units that still owe a reply.
    Off,
}

/// Makes `exchanges` calls on two lines, which live through the whole run. A quarter of the calls
/// are on the one whose adapter echoes.
pub fn soak(exchanges: u64, seed: u64, protection: Protection) -> Report {
    let mut rng = Rng::with_seed(seed);
    let mut lines = [false, true].map(|echo| Soak::new(rng.fork(), protection, echo));
    let (mut report, mut early_memory) = (Report::default(), None);
    for stretch in 0..exchanges.div_ceil(STRETCH) {
        let calls = STRETCH.min(exchanges - report.exchanges);
        lines[usize::from(stretch % 4 == 3)].stretch(calls, &mut report);
        if report.exchanges >= exchanges / 10 {
            early_memory = early_memory.or_else(resident_kib);
        }
    }
    for line in &lines {
        let struck = |fault| line.faults.struck(fault);
        report.faults += line_faults().map(struck).sum::<u64>();
        report.late_replies += struck(Fault::LateReply) + struck(Fault::SlowReply);
        report.promised_replies += struck(Fault::Acknowledge);
        report.fences += u64::from(line.link.counters().fences);
        report.line_time += line.link.port().now() - line.rested;
    }
    report.memory_kib = early_memory.zip(resident_kib());
    report
}

/// An echo is a property of the adapter, so it does not come and go. A second master or unit can
/// pass for the first when it is new, which docs/reliability.md gives as a limit.
fn line_faults() -> impl Iterator<Item = Fault> {
    let apart = [Fault::Echo, Fault::SecondMaster, Fault::DoubledAddress];
    Fault::ALL.iter().copied().filter(move |fault| fault.applies_to_rtu() && !apart.contains(fault))
}

/// With the runs of late replies, these make about one fault in ten exchanges.
fn rate(fault: Fault) -> f64 {
    match fault {
        Fault::Babble => 0.0002,
        Fault::Unplug => 0.001,
        Fault::LateReply | Fault::BitFlip | Fault::SplitReply => 0.01,
        _ => 0.004,
    }
}

struct Soak {
    link: Link<Adapter>,
    rested: Duration,
    faults: Faults,
    witness: Arc<Witness>,
    rng: Rng,
    unit: u8,
    /// For how many more calls the same unit is asked.
    stay: u8,
}

impl Soak {
    fn new(mut rng: Rng, protection: Protection, echo: bool) -> Self {
        let (bus, faults, witness) = (Bus::new(), Faults::new(rng.u64(..)), Arc::default());
        for unit in (1..=UNITS).map(UnitId::from_byte) {
            bus.attach(unit, Device { unit, witness: Arc::clone(&witness) });
        }
        let line = Line::new(19_200).with_timeout(TIMEOUT).with_echo(echo);
        let port = SerialLine::new(bus).paced(line).with_faults(&faults).port();
        let link = Link::new(Adapter::new(port, protection, echo), line);
        Self { link, rested: Duration::ZERO, faults, witness, rng, unit: 1, stay: 0 }
    }

    fn stretch(&mut self, calls: u64, report: &mut Report) {
        for fault in line_faults() {
            self.faults.at_rate(fault, rate(fault));
        }
        self.witness.dead.store(self.rng.u8(1..=2 * UNITS), Relaxed);
        for _ in 0..calls {
            self.random_call(report);
        }
        for fault in line_faults() {
            self.faults.off(fault);
        }
        self.witness.dead.store(0, Relaxed);
        for unit in (1..=UNITS).map(UnitId::from_byte) {
            // The first call may still meet a damaged reply that the unit had kept back.
            let read = Request::Read { table: Table::Holding, start: 0, count: 2 };
            let mut works = || {
                self.link.port_mut().port.idle(Duration::from_secs(4));
                matches!(self.call(unit, read, 0, None, report), Some(Ok(())))
            };
            let recovered = works() || works();
            report.failed_recoveries += u64::from(!recovered);
            if report.evidence.is_none() && !recovered {
                report.evidence = Some(self.link.port().history());
            }
        }
        self.link.port_mut().port.idle(REST);
        self.rested += REST;
    }

    fn random_call(&mut self, report: &mut Report) {
        let rng = &mut self.rng;
        if self.stay > 0 {
            self.stay -= 1;
        } else if rng.u8(..200) == 0 {
            // A run of late replies and late fences from one unit.
            self.stay = rng.u8(3..12);
            (0..rng.u8(2..8)).for_each(|_| _ = self.faults.once(Fault::LateReply));
        } else if rng.u8(..3) > 0 {
            self.unit = self.unit % UNITS + 1;
        }
        // Few shapes and few values, so that replies are easy to mix up.
        let holding = |start, count| Request::Read { table: Table::Holding, start, count };
        let words = Words::from_bytes(&[0, 1, 0, 2]).unwrap_or_default();
        let victim = [self.unit, self.unit % UNITS + 1][rng.usize(..2)];
        let request = match rng.u8(..100) {
            0..45 => holding(rng.u16(..0x800), 2),
            45..55 => holding(rng.u16(..0x800), rng.u16(1..=4)),
            55..62 => Request::Read { table: Table::Input, start: 0, count: rng.u16(1..=3) },
            62..67 => Request::Read { table: Table::Coil, start: 0, count: 8 * rng.u16(1..=3) },
            67..70 => holding(0, rng.u16(5..=125)),
            70..78 => holding(DECOY_BLOCK + u16::from(victim), rng.u16(5..=8)),
            78..81 => holding(UNLISTED, 2),
            81..83 => Request::WriteRegister { address: UNLISTED, value: 1 },
            83..94 => Request::WriteRegister { address: 7, value: 1 },
            _ => Request::WriteRegisters { start: 7, words },
        };
        let longest_life = [10_000, 60_000, 400_000][rng.usize(..3)];
        let stop_after =
            (rng.u8(..40) == 0).then(|| Duration::from_micros(rng.u64(..longest_life)));
        let retries = rng.u8(..3);
        if rng.u8(..50) == 0 {
            self.link.port_mut().port.idle(Duration::from_millis(rng.u64(..600)));
        }
        let unit = UnitId::from_byte(self.unit);
        report.exchanges += 1;
        match self.call(unit, request, retries, stop_after, report) {
            Some(Ok(())) => report.succeeded += 1,
            Some(Err(_)) => report.failed += 1,
            None => report.dropped += 1,
        }
    }

    /// Makes one call and checks it. `None` is a call that was dropped.
    fn call(
        &mut self,
        unit: UnitId,
        request: Request<'_>,
        retries: u8,
        stop_after: Option<Duration>,
        report: &mut Report,
    ) -> Option<Result<(), BusError>> {
        let number = self.witness.call.fetch_add(1, Relaxed) + 1;
        let began = self.link.port().now();
        self.link.port_mut().begin_call(stop_after);

        let mut client = Client::new(Retry::new(&mut self.link, retries), unit);
        client.set_fence(Kind::of(unit).fence());
        client.set_first_fence(unit.get() > 8);
        let (call, mut buffer) = (client.prepare(request), [0; MAX_PDU]);
        let result = poll_once(client.call(call, &mut buffer)).map(|result| result.map(drop));

        let writes = self.witness.writes.swap(0, Relaxed);
        report.repeated_writes += u64::from(writes > 1);
        match (request, result) {
            (Request::Read { table, start, count }, Some(Ok(()))) => {
                let right = read_reply(unit, table, start, count, number);
                report.wrong_values += u64::from(!buffer.starts_with(&right));
            }
            (_, Some(Ok(()))) => report.wrong_outcomes += u64::from(writes == 0),
            (_, Some(Err(error))) if error.outcome() != Outcome::Unknown => {
                report.wrong_outcomes += u64::from(writes > 0);
            }
            _ => {}
        }
        report.false_alarms +=
            u64::from(matches!(result, Some(Err(error)) if error.cause() == Cause::Strays));
        report.hangs += u64::from(self.link.port().is_hung());
        report.longest_call = report.longest_call.max(self.link.port().now() - began);
        if report.evidence.is_none() && !report.passed() {
            report.evidence = Some(self.link.port().history());
        }
        result
    }
}

fn poll_once<F: Future>(future: F) -> Option<F::Output> {
    match pin!(future).poll(&mut Context::from_waker(Waker::noop())) {
        Poll::Ready(output) => Some(output),
        Poll::Pending => None,
    }
}
