//! How the unit behaves on the line. None of it counts against the unit, since the links cope.

use std::format;
use std::time::{Duration, Instant};

use modbus_core_traits::wire::{Diagnostic, MAX_PDU};
use modbus_core_traits::{Client, Counters, Fence, Transport};

use super::report::{Row, Verdict};
use crate::declaration::{Error, Map, Span};
use crate::named::checklist::Evidence;
use crate::named::survey::is_silence;

const ECHOED: u16 = 0xC3A5;

/// The addresses on the wire of the shortest point that the unit gave.
pub(super) fn shortest_read(evidence: &Evidence) -> Option<Span> {
    let answered = evidence.points.iter().filter(|history| history.raw.is_some());
    let span = answered.map(|history| history.point.span()).min_by_key(|span| span.count())?;
    Some(evidence.map.dialect(evidence.options).to_wire(span))
}

/// How long a read takes, with the `pause` before it. It fails if the unit has gone.
pub(super) async fn time<T: Transport>(
    client: &mut Client<T>,
    span: Span,
    pause: Duration,
) -> Result<Duration, Error> {
    let (call, start) = (client.prepare(span.read_request()), Instant::now());
    match client.call(call.with_gap(call.gap().max(pause)), &mut [0; MAX_PDU]).await {
        Err(error) if is_silence(&error) => Err(error.into()),
        _ => Ok(start.elapsed()),
    }
}

pub(super) async fn turnaround<T: Transport>(
    client: &mut Client<T>,
    span: Span,
) -> Result<Row, Error> {
    let mut times = [0.0; 7];
    for millis in &mut times {
        *millis = time(client, span, Duration::ZERO).await?.as_secs_f64() * 1000.0;
    }
    times.sort_by(f64::total_cmp);
    let [least, _, _, median, _, _, most] = times;
    let detail = format!(
        "{median:.1} ms for the shortest read, with its time on the line ({least:.1} to {most:.1} ms in 7 reads)"
    );
    Ok(Row::new("turnaround", Verdict::Note, detail))
}

/// What the link's counters show, if it keeps any.
pub(super) fn faults(before: Counters, after: Counters) -> Option<Row> {
    let since = |count: fn(Counters) -> u32| count(after).wrapping_sub(count(before));
    let (requests, timeouts) = (since(|it| it.requests), since(|it| it.timeouts));
    let (damaged, skipped) = (since(|it| it.crc_errors), since(|it| it.skipped_bytes));
    let detail = format!(
        "requests: {requests}, time-outs: {timeouts}, CRC errors: {damaged}, stray bytes: {skipped}"
    );
    (requests > 0).then(|| Row::new("line", Verdict::Note, detail))
}

pub(super) async fn echo<T: Transport>(client: &mut Client<T>, map: &Map) -> Row {
    if let Fence::Read { .. } = map.fence() {
        return Row::new(
            "echo",
            Verdict::Skipped,
            "this model has no function 08H; reads fence it",
        );
    }
    let fault = match client.diagnostic(Diagnostic::Echo, ECHOED).await {
        Ok(ECHOED) => {
            return Row::new("echo", Verdict::Ok, "function 08H echoes, so the fence works");
        }
        Ok(other) => format!("{ECHOED:04X}H came back as {other:04X}H"),
        Err(error) if error.is_timeout() => "it is not answered".into(),
        Err(error) => error.exception().map_or(format!("{error}"), |it| format!("it gets {it}")),
    };
    Row::new("echo", Verdict::Note, format!("function 08H does not echo: {fault}"))
}
