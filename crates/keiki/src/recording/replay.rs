//! Recorded units, as simulated ones.
//!
//! Each has a present moment in the recording, and gives the first answer from that moment on. A
//! request that is repeated moves the moment to its next answer, so one pass's values stay together.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::sync::Arc;

use keiki_registers::bus::wire::{Diagnostic, Reply, Request};
use keiki_registers::bus::{Exception, Table, UnitId};
use keiki_sim::{Answer, Bus};

use super::observation::{Observation, hex};

type Note = Arc<dyn Fn(&str) + Send + Sync>;

/// A request's replies, each with its moment.
type History = Vec<(usize, Vec<u8>)>;

pub(super) fn bus(observations: &[Observation], note: Note) -> Bus {
    let mut units = BTreeMap::<UnitId, Unit>::new();
    for (moment, observation) in observations.iter().enumerate() {
        if let Some((capture, (request, reply))) = observation.capture().zip(observation.pdus()) {
            let history = units.entry(capture.unit()).or_default().recorded.entry(request.into());
            history.or_default().extend(reply.map(|reply| (moment, reply.to_vec())));
        }
    }
    // Only Modbus TCP can address these, and they mean "whoever is there".
    let mut direct = [UnitId::DIRECT, UnitId::BROADCAST].iter().filter_map(|id| units.get(id));
    if let Some(unit) = direct.find(|unit| unit.has_answered()).cloned() {
        units.entry(UnitId::from_byte(1)).or_insert(unit);
    }

    let bus = Bus::new();
    for id in (0..=u8::MAX).map(UnitId::from_byte) {
        let (mut unit, note) = (units.remove(&id).map(Unit::settled), note.clone());
        bus.attach(id, move |request: &[u8]| {
            let (exception, why) = match unit.as_mut().map(|unit| unit.answer(request)) {
                Some(Ok(reply)) => return Some(Answer::new(reply)),
                Some(Err(refusal)) => refusal,
                None => (Some(Exception::GatewayTargetSilent), "is not in the recording".into()),
            };
            // A broadcast comes to all 256.
            if unit.is_some() || !Request::decode(request).is_ok_and(|it| it.may_change_device()) {
                note(&format!("unit {id} {why}"));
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
}

impl Unit {
    fn has_answered(&self) -> bool {
        self.recorded.values().any(|history| !history.is_empty())
    }

    /// Without the passing troubles of requests that had a true answer too.
    fn settled(mut self) -> Self {
        for history in self.recorded.values_mut() {
            if history.iter().any(|(_, reply)| is_lasting(reply)) {
                history.retain(|(_, reply)| is_lasting(reply));
            }
        }
        self
    }

    fn answer(&mut self, pdu: &[u8]) -> Result<Vec<u8>, Refusal> {
        if !self.has_answered() {
            return Err((None, "never answered in the recording, and is silent".into()));
        }
        let read = match Request::decode(pdu) {
            Ok(Request::Diagnostic { sub_function: Diagnostic::Echo, .. }) => return Ok(pdu.into()),
            Ok(request) if request.may_change_device() => {
                let why = format!("is a replay, and refuses function {:02X}H", request.function());
                return Err((Some(Exception::IllegalFunction), why));
            }
            _ => span(pdu),
        };
        let is_recorded = self.recorded.contains_key(pdu);
        let read = read.filter(|_| !(is_recorded && self.present(pdu, is_lasting).is_some()));
        if let Some((sources, read)) = read.clone().and_then(|it| self.sources(it)).zip(read) {
            self.move_on(pdu, &sources[0]);
            return self.assemble(pdu[0], &sources, read).ok_or_else(|| unrecorded(pdu));
        }
        if !is_recorded {
            return Err(unrecorded(pdu));
        }
        self.move_on(pdu, pdu);
        let reply = self.present(pdu, |_| true).map(Vec::from);
        reply.ok_or_else(|| (None, format!("did not answer {} in the recording", describe(pdu))))
    }

    /// Moves to the next answer of `source`, if `request` has had the present one.
    fn move_on(&mut self, request: &[u8], source: &[u8]) {
        let history = &self.recorded[source];
        let next = history.get(history.partition_point(|(moment, _)| *moment < self.now) + 1);
        if let Some(&(moment, _)) = next.filter(|_| self.asked.contains(request)) {
            self.now = moment;
            self.asked.clear();
        }
        if next.is_some() {
            self.asked.insert(request.into());
        }
    }

    /// The first wanted reply to `source` from now on, or else the last.
    fn present(&self, source: &[u8], is_wanted: fn(&[u8]) -> bool) -> Option<&[u8]> {
        let history = &self.recorded[source];
        let (past, future) = history.split_at(history.partition_point(|it| it.0 < self.now));
        let mut replies = future.iter().chain(past.iter().rev()).map(|(_, reply)| &reply[..]);
        replies.find(|reply| is_wanted(reply))
    }

    /// Recorded reads that cover a span between them, each reaching as far as any.
    fn sources(&self, (table, mut rest): Span) -> Option<Vec<Vec<u8>>> {
        let mut sources = Vec::new();
        while !rest.is_empty() {
            let answered = self.recorded.keys().filter(|pdu| self.present(pdu, has_data).is_some());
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
            let reply = self.present(source, has_data)?;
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

fn is_lasting(reply: &[u8]) -> bool {
    use Exception::{Acknowledge, Busy, GatewayPathUnavailable, GatewayTargetSilent};
    let Ok(Reply::Exception { exception, .. }) = Reply::decode(reply) else { return true };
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
