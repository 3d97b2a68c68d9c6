//! Recorded units, as simulated ones.
//!
//! Each has a present moment in the recording, and gives the first answer from that moment on. A
//! request that is repeated moves the moment to its next answer, so one pass's values stay together.
//! A failure is an answer too, or else a later pass would fill its place.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::sync::Arc;

use keiki_registers::bus::wire::{Diagnostic, Reply, Request};
use keiki_registers::bus::{Exception, Table, UnitId};
use keiki_sim::{Answer, Bus};

use super::observation::{Observation, hex};

type Note = Arc<dyn Fn(&str) + Send + Sync>;

/// A request's replies and time-outs, each with its moment.
type History = Vec<(usize, Option<Vec<u8>>)>;

/// So many repeats in a row of a request that failed are its retries, and fail too.
const RETRIES: usize = 3;

pub(super) fn bus(observations: &[Observation], note: Note) -> Bus {
    let mut units = BTreeMap::<UnitId, Unit>::new();
    for (moment, observation) in observations.iter().enumerate() {
        if let Some((capture, (request, reply))) = observation.capture().zip(observation.pdus()) {
            units.entry(capture.unit()).or_default().record(moment, request, reply);
        }
    }
    // Only Modbus TCP can address these, and they mean "whoever is there".
    let mut direct = [UnitId::DIRECT, UnitId::BROADCAST].iter().filter_map(|id| units.get(id));
    if let Some(unit) = direct.find(|unit| unit.has_answered()).cloned() {
        units.entry(UnitId::from_byte(1)).or_insert(unit);
    }

    let bus = Bus::new();
    for id in (0..=u8::MAX).map(UnitId::from_byte) {
        let (mut unit, note) = (units.remove(&id).map(Unit::rewound), note.clone());
        bus.attach(id, move |request: &[u8]| {
            let tell = |why: &str| note(&format!("unit {id} {why}"));
            let (exception, why) = match unit.as_mut().map(|unit| unit.answer(request, tell)) {
                Some(Ok(reply)) => return Some(Answer::new(reply)),
                Some(Err(refusal)) => refusal,
                None => (Some(Exception::GatewayTargetSilent), "is not in the recording".into()),
            };
            // A broadcast comes to all 256.
            if unit.is_some() || !Request::decode(request).is_ok_and(|it| it.may_change_device()) {
                tell(&why);
            }
            Some(Answer::new([request.first()? | 0x80, exception?.code()]))
        });
    }
    bus
}

/// An exception or silence, and what to say of the unit.
type Refusal = (Option<Exception>, String);

#[derive(Clone, Default)]
struct Unit {
    recorded: BTreeMap<Vec<u8>, History>,
    now: usize,
    /// The requests since the moment last moved.
    asked: BTreeSet<Vec<u8>>,
    /// The last request but for echoes, and how often it has been repeated.
    last: (Vec<u8>, usize),
}

impl Unit {
    /// A retry takes the place of the failure before it.
    fn record(&mut self, moment: usize, request: &[u8], reply: Option<&[u8]>) {
        let is_repeat = !is_echo(request) && self.count_repeat(request) > 0;
        let history = self.recorded.entry(request.into()).or_default();
        if is_repeat && history.last().is_some_and(|(_, old)| !is_lasting(old.as_deref())) {
            history.pop();
        }
        history.push((moment, reply.map(Vec::from)));
    }

    fn rewound(self) -> Self {
        Self { recorded: self.recorded, ..Self::default() }
    }

    fn count_repeat(&mut self, request: &[u8]) -> usize {
        self.last = (request.into(), if self.last.0 == request { self.last.1 + 1 } else { 0 });
        self.last.1
    }

    fn replies(&self, request: &[u8]) -> impl Iterator<Item = Option<&[u8]>> + use<'_> {
        self.recorded.get(request).into_iter().flatten().map(|(_, reply)| reply.as_deref())
    }

    fn has_answered(&self) -> bool {
        self.recorded.values().flatten().any(|(_, reply)| reply.is_some())
    }

    /// The exception that the unit gave to echoes, if it answered none in another way.
    fn echo_refusal(&self) -> Option<&[u8]> {
        let echoes = self.recorded.keys().filter(|it| is_echo(it)).flat_map(|it| self.replies(it));
        let mut replies = echoes.filter(|&reply| is_lasting(reply)).flatten();
        replies.next().filter(|&first| !has_data(first) && !replies.any(has_data))
    }

    fn answer(&mut self, pdu: &[u8], tell: impl Fn(&str)) -> Result<Vec<u8>, Refusal> {
        if !self.has_answered() {
            return Err((None, "never answered in the recording, and is silent".into()));
        }
        if is_echo(pdu) {
            return Ok(self.echo_refusal().unwrap_or(pdu).into());
        }
        if Request::decode(pdu).is_ok_and(|request| request.may_change_device()) {
            let why = format!("is a replay, and refuses function {:02X}H", pdu[0]);
            return Err((Some(Exception::IllegalFunction), why));
        }
        let read = span(pdu).filter(|_| !self.replies(pdu).any(is_lasting));
        if let Some((sources, read)) = read.clone().and_then(|it| self.sources(it)).zip(read) {
            self.move_on(pdu, &sources);
            let reply = self.assemble(pdu[0], &sources, read).ok_or_else(|| unrecorded(pdu))?;
            if sources.len() > 1 {
                let (read, count) = (describe(pdu), sources.len());
                tell(&format!(
                    "answers {read} from {count} recorded reads, so a value may be torn"
                ));
            }
            return Ok(reply);
        }
        if !self.recorded.contains_key(pdu) {
            return Err(unrecorded(pdu));
        }
        self.move_on(pdu, &[pdu.into()]);
        let reply = self.present(pdu).map(Vec::from);
        reply.ok_or_else(|| (None, format!("did not answer {} in the recording", describe(pdu))))
    }

    /// Moves to the next answer of the first source, if `request` has had the present one.
    fn move_on(&mut self, request: &[u8], sources: &[Vec<u8>]) {
        let has_failed = sources.iter().any(|source| !is_lasting(self.present(source)));
        if (1..=RETRIES).contains(&self.count_repeat(request))
            && has_failed
            && self.asked.contains(request)
        {
            return;
        }
        let history = &self.recorded[&sources[0]];
        let next = history.get(history.partition_point(|(moment, _)| *moment < self.now) + 1);
        if let Some(&(moment, _)) = next.filter(|_| self.asked.contains(request)) {
            (self.now, self.last.1) = (moment, 0);
            self.asked.clear();
        }
        if next.is_some() {
            self.asked.insert(request.into());
        }
    }

    /// The first answer to `source` from now on, or else the last.
    fn present(&self, source: &[u8]) -> Option<&[u8]> {
        let history = &self.recorded[source];
        let next = history.get(history.partition_point(|(moment, _)| *moment < self.now));
        next.or(history.last())?.1.as_deref()
    }

    /// Recorded reads that cover a span between them, each reaching as far as any.
    fn sources(&self, (table, mut rest): Span) -> Option<Vec<Vec<u8>>> {
        let mut sources = Vec::new();
        while !rest.is_empty() {
            let answered =
                self.recorded.keys().filter(|pdu| self.replies(pdu).flatten().any(has_data));
            let covering = answered.filter_map(|pdu| {
                let (its_table, range) = span(pdu)?;
                (its_table == table && range.contains(&rest.start)).then_some((range.end, pdu))
            });
            let (end, source) = covering.max_by_key(|&(end, _)| end)?;
            sources.push(source.clone());
            rest.start = end;
        }
        Some(sources)
    }

    /// Where two sources overlap the later counts, since a read may end inside a value, as a fence
    /// does, but begins at one.
    fn assemble(&self, function: u8, sources: &[Vec<u8>], (table, range): Span) -> Option<Vec<u8>> {
        let mut data = vec![0; table.data_len(range.len().try_into().ok()?)];
        for source in sources {
            let reply = self.present(source).filter(|it| has_data(it))?;
            let (held, (_, its_range)) = (reply.get(2..)?, span(source)?);
            for address in its_range.clone().filter(|address| range.contains(address)) {
                let (from, to) = (address - its_range.start, address - range.start);
                if table.holds_bits() {
                    let bit = held.get(from / 8)? >> (from % 8) & 1;
                    data[to / 8] = data[to / 8] & !(1 << (to % 8)) | bit << (to % 8);
                } else {
                    data[2 * to..][..2].copy_from_slice(held.get(2 * from..2 * from + 2)?);
                }
            }
        }
        Some([&[function, data.len().try_into().ok()?], &data[..]].concat())
    }
}

type Span = (Table, Range<usize>);

fn span(request: &[u8]) -> Option<Span> {
    let Ok(Request::Read { table, start, count }) = Request::decode(request) else { return None };
    Some((table, usize::from(start)..usize::from(start) + usize::from(count)))
}

fn has_data(reply: &[u8]) -> bool {
    reply.first().is_some_and(|&function| function < 0x80)
}

fn is_echo(request: &[u8]) -> bool {
    matches!(
        Request::decode(request),
        Ok(Request::Diagnostic { sub_function: Diagnostic::Echo, .. })
    )
}

fn is_lasting(reply: Option<&[u8]>) -> bool {
    use Exception::{Acknowledge, Busy, GatewayPathUnavailable, GatewayTargetSilent};
    let Some(Ok(Reply::Exception { exception, .. })) = reply.map(Reply::decode) else {
        return reply.is_some();
    };
    !matches!(exception, Acknowledge | Busy | GatewayPathUnavailable | GatewayTargetSilent)
}

/// Drivers tell models apart by exceptions 01H to 03H, so any of those would be invented evidence.
fn unrecorded(request: &[u8]) -> Refusal {
    let why = format!("has no whole answer to {} in the recording", describe(request));
    (Some(Exception::DeviceFailure), why)
}

fn describe(request: &[u8]) -> String {
    match span(request) {
        Some((table, Range { start, end })) => {
            format!("a read of {table} {start:04X}H to {:04X}H", end - 1)
        }
        None => format!("the request {}", hex(request)),
    }
}
