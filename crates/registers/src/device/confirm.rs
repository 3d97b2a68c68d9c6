//! Confirming by reading, with a little patience.
//!
//! It needs no clock. A pause is the gap before the next request, and a time-out says how long it was.
//! What a link spends besides, on connecting, on a gateway's own wait, or on repeating a fence, cannot
//! be counted that way. So where there is a clock, it also ends the wait for a restart.

use core::time::Duration;

use modbus_core_traits::wire::{MAX_PDU, Reply, Request};
use modbus_core_traits::{self as bus, Buffer, Call, Cause, Client, Exception, Fence, Transport};

use super::model::{AnyModel, Model};
use super::typed::Device;
use super::unit::Unit;
use super::write::encode;
use crate::declaration::{Codec, Encode, Error, Input, Map, Raw, Readable, Span};
use crate::plan::Block;

const LATENESS: Duration = Duration::from_secs(1);
const RESTART_TIME: Duration = Duration::from_secs(30);
const FIRST_PAUSE: Duration = Duration::from_millis(25);
const LONGEST_PAUSE: Duration = Duration::from_secs(2);

type Test<'t> = &'t mut (dyn FnMut(&[u16]) -> bool + Send);
type Waiting<'w> = Option<&'w mut (dyn FnMut() + Send)>;

impl<M: Model, T: Transport> Device<M, T> {
    /// Reads back a point that was just written, and fails with [`Error::NotKept`] unless it shows
    /// `value`. An acknowledgement alone does not prove that: a device may drop or cap a value.
    ///
    /// It waits up to 30 s for a device that is silent or busy, and then up to 1 s for the value.
    pub async fn confirm<P: Readable<M, Codec: Encode>>(
        &mut self,
        point: P,
        value: Input<P>,
    ) -> Result<(), Error> {
        let context = self.context_for(point, P::CODEC.preview(&value)).await?;
        let (point, wanted) = (point.entry(), encode(point, value, context)?);
        let meaning = |raw| P::CODEC.decode(raw, context).map(|value| P::CODEC.show(value)).ok();
        // One value can have two forms, such as a name padded with spaces and with zeros.
        let is_kept = |words: &[u16]| {
            let shown = Raw::from_slice(words).and_then(meaning);
            words == wanted.as_ref() || (shown.is_some() && shown == meaning(wanted))
        };
        let (span, mut shown) = (point.span(), <P::Codec as Codec>::Raw::ZERO);
        let is_kept = self.read_back(span, shown.as_mut(), is_kept, || {}).await?;
        if is_kept { Ok(()) } else { Err(Error::NotKept { point }) }
    }
}

impl<M: AnyModel, T: Transport> Device<M, T> {
    /// How long a device may take to show what it has acknowledged: 1 s.
    pub const LATENESS: Duration = LATENESS;

    /// How long a device may stay silent or busy after a save or a restart: 30 s.
    pub const RESTART_TIME: Duration = RESTART_TIME;

    /// Reads `span` into `out` again and again, until `is_done` accepts it or
    /// [`LATENESS`](Self::LATENESS) has passed, and says which. The first read has no pause before
    /// it. It is for a driver's own procedures.
    pub async fn read_until(
        &mut self,
        span: Span,
        out: &mut [u16],
        mut is_done: impl FnMut(&[u16]) -> bool + Send,
    ) -> Result<bool, Error> {
        self.core.watch(self.map(), span, out, &mut is_done, None).await
    }

    /// As [`Device::read_until`], for up to [`RESTART_TIME`](Self::RESTART_TIME), and through silence,
    /// busy answers and a lost link. It calls `waiting` before each read but the first.
    ///
    /// Without `std` it counts only its pauses and time-outs, so it waits longer behind a slow gateway
    /// or a [`Retry`](bus::Retry).
    pub async fn wait_until(
        &mut self,
        span: Span,
        out: &mut [u16],
        mut is_ready: impl FnMut(&[u16]) -> bool + Send,
        mut waiting: impl FnMut() + Send,
    ) -> Result<bool, Error> {
        self.core.watch(self.map(), span, out, &mut is_ready, Some(&mut waiting)).await
    }

    /// Makes one request after a `pause`. Once it has gone out nothing repeats it: neither a
    /// [`Retry`](bus::Retry) after a failure, nor the client after a busy answer.
    pub async fn call_once<'b>(
        &mut self,
        request: Request<'_>,
        pause: Duration,
        buffer: &'b mut Buffer,
    ) -> Result<Option<Reply<'b>>, Error> {
        self.core.call_once(self.map(), self.core.after(pause, request), buffer).await
    }

    /// Waits for an answer, and then for `is_kept` to accept it.
    pub(crate) async fn read_back(
        &mut self,
        span: Span,
        out: &mut [u16],
        mut is_kept: impl FnMut(&[u16]) -> bool + Send,
        waiting: impl FnMut() + Send,
    ) -> Result<bool, Error> {
        self.wait_until(span, out, |_| true, waiting).await?;
        Ok(is_kept(out) || self.read_until(span, out, is_kept).await?)
    }
}

impl<T: Transport> Unit<T> {
    async fn call_once<'b>(
        &mut self,
        map: &Map,
        call: Call<'_>,
        buffer: &'b mut Buffer,
    ) -> Result<Option<Reply<'b>>, Error> {
        let call = call.with_repeatable(false);
        let mut client = Client::new(BusyFails(self.client.transport_mut()), call.unit());
        Ok(client.call(call, buffer).await.map_err(|error| map.explain(error))?)
    }

    /// With `waiting`, the device may be restarting.
    async fn watch(
        &mut self,
        map: &Map,
        span: Span,
        out: &mut [u16],
        is_done: Test<'_>,
        mut waiting: Waiting<'_>,
    ) -> Result<bool, Error> {
        let may_restart = waiting.is_some();
        let mut left = if may_restart { RESTART_TIME } else { LATENESS };
        let mut pause = Duration::ZERO;
        let by_clock = countdown(RESTART_TIME);
        loop {
            // The last read is the one that begins when the time is up.
            let is_last = left.is_zero() || pause >= by_clock();
            let result = self.look(map, span, out, pause, may_restart).await.map(|()| is_done(out));
            let cause = result.err().and_then(|error| error.bus()).map(|error| error.cause());
            pause = match (result, cause) {
                (Ok(true), _) => return result,
                _ if is_last => return result,
                (Err(_), _) if !(may_restart && cause.is_some_and(may_pass)) => return result,
                // A time-out is a pause of its own.
                (_, Some(Cause::Timeout(waited))) => {
                    left = left.saturating_sub(waited.max(FIRST_PAUSE));
                    Duration::ZERO
                }
                _ => (2 * pause).clamp(FIRST_PAUSE, LONGEST_PAUSE).min(left).min(by_clock()),
            };
            left -= pause;
            waiting.iter_mut().for_each(|waiting| waiting());
        }
    }

    /// A long wait asks only once each time, since a repeat would take time that it cannot count.
    async fn look(
        &mut self,
        map: &Map,
        span: Span,
        out: &mut [u16],
        pause: Duration,
        only_once: bool,
    ) -> Result<(), Error> {
        let (dialect, mut buffer) = (map.dialect(self.known.options), [0; MAX_PDU]);
        let call = self.after(pause, dialect.to_wire(span).read_request());
        let reply = if only_once {
            // The read is harmless, so it can still fence a unit that ignores the echo.
            let fence = match (call.fence(), *call.request()) {
                (Fence::Echo, Request::Read { table, start, count }) => {
                    Fence::EchoOrRead { table, start, count }
                }
                (fence, _) => fence,
            };
            self.call_once(map, call.with_fence(fence), &mut buffer).await?
        } else {
            self.client.call(call, &mut buffer).await.map_err(|error| map.explain(error))?
        };
        if out.len() == usize::from(span.count())
            && (Block { span, reply, dialect }).copy(span, out)
        {
            return Ok(());
        }
        Err(bus::Error::not_sent(&call, Cause::BadRequest(bus::wire::Error::Length)).into())
    }

    fn after<'r>(&self, pause: Duration, request: Request<'r>) -> Call<'r> {
        let call = self.client.prepare(request);
        call.with_gap(call.gap().max(pause))
    }
}

/// Tells how much of `time` is left. It only caps a wait, so the pauses of a quick one never vary.
#[cfg(feature = "std")]
fn countdown(time: Duration) -> impl Fn() -> Duration {
    let began = std::time::Instant::now();
    move || time.saturating_sub(began.elapsed())
}

#[cfg(not(feature = "std"))]
fn countdown(time: Duration) -> impl Fn() -> Duration {
    move || time
}

/// Whether a device that is restarting can be the cause.
fn may_pass(cause: Cause) -> bool {
    use Exception::{Acknowledge, Busy, GatewayPathUnavailable, GatewayTargetSilent};
    matches!(
        cause,
        Cause::Timeout(_)
            | Cause::Link(_)
            | Cause::Crc
            | Cause::CutShort
            | Cause::Noise
            | Cause::NoEcho
            | Cause::BadReply(_)
            | Cause::Exception(Busy | Acknowledge | GatewayPathUnavailable | GatewayTargetSilent)
    )
}

/// Hands a busy answer over as an error, which a [`Client`] does not ask again after.
struct BusyFails<'t, T>(&'t mut T);

impl<T: Transport> Transport for BusyFails<'_, T> {
    async fn exchange(&mut self, call: &Call<'_>, reply: &mut Buffer) -> Result<usize, bus::Error> {
        let len = self.0.exchange(call, reply).await?;
        if reply.get(..len) == Some(&[call.request().function() | 0x80, Exception::Busy.code()]) {
            return Err(bus::Error::from_exception(call, Exception::Busy));
        }
        Ok(len)
    }
}
