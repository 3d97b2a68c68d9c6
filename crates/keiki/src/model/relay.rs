//! The one transport on which procedures are compiled, and which stands in for any other.
//!
//! A boxed future must say whether it is `Send`, and a transport's need not be. So a procedure never
//! holds the real transport: it leaves each call in a slot, and [`relay`] carries it from there. The
//! whole is then `Send` exactly when the real transport's futures are.

use std::future::poll_fn;
use std::ops::ControlFlow::{Break, Continue};
use std::pin::Pin;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::Poll;

use keiki_registers::bus::wire::{MAX_PDU, Request};
use keiki_registers::bus::{Buffer, Call, Cause, Error};
use keiki_registers::{AnyModel, Device, Transport};

pub(super) type Procedure<'a, R> = Pin<Box<dyn Future<Output = R> + Send + 'a>>;

#[derive(Clone, Default)]
pub(super) struct Relay(Arc<Mutex<Slot>>);

#[derive(Default)]
struct Slot {
    /// A call's settings, and its request as bytes.
    call: Option<(Call<'static>, Vec<u8>)>,
    reply: Option<Result<Vec<u8>, Error>>,
    settings: Option<Call<'static>>,
    /// Whether the transport behind it makes its answers up, as a scan's does.
    makes_up: bool,
}

/// The same device, as the driver's own type.
pub(super) fn typed<M: Default>(mut device: Device<impl AnyModel, Relay>) -> Device<M, Relay> {
    let relay = device.client().transport_mut().clone();
    device.recast(M::default(), relay)
}

/// Runs the procedure that `begin` makes on the unit of `device`, keeping a shared bus throughout.
pub(super) async fn relay<'a, M: AnyModel, T: Transport, R>(
    device: &mut Device<M, T>,
    begin: impl FnOnce(Device<M, Relay>) -> Procedure<'a, R>,
) -> R {
    let relay = Relay::default();
    let any_call = device.client().prepare(Request::ServerId);
    relay.slot().makes_up = device.client().transport_mut().makes_up(&any_call);
    let mut procedure = begin(device.recast(device.model(), relay.clone()));
    let (mut line, mut reply) = (device.client().hold().into_transport(), [0; MAX_PDU]);
    loop {
        let step = poll_fn(|cx| match procedure.as_mut().poll(cx) {
            Poll::Ready(output) => Poll::Ready(Break(output)),
            Poll::Pending => {
                relay.slot().call.take().map_or(Poll::Pending, |it| Poll::Ready(Continue(it)))
            }
        })
        .await;
        relay.slot().settings.take().iter().for_each(|settings| line.share_settings(settings));
        let (like, pdu) = match step {
            Break(output) => return output,
            Continue(call) => call,
        };
        let len = match Request::decode(&pdu) {
            Ok(request) => {
                let call = like.with_request(request).with_repeatable(like.is_repeatable());
                line.exchange(&call, &mut reply).await
            }
            Err(error) => Err(Error::not_sent(&like, Cause::BadRequest(error))),
        };
        relay.slot().reply = Some(len.map(|len| reply.get(..len).unwrap_or(&reply).to_vec()));
    }
}

impl Relay {
    fn slot(&self) -> MutexGuard<'_, Slot> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Transport for Relay {
    async fn exchange(&mut self, call: &Call<'_>, reply: &mut Buffer) -> Result<usize, Error> {
        let len = call
            .request()
            .encode(reply)
            .map_err(|it| Error::not_sent(call, Cause::BadRequest(it)))?;
        let like = call.with_request(Request::ServerId).with_repeatable(call.is_repeatable());
        self.slot().call = Some((like, reply[..len].to_vec()));
        // No waker is needed: `relay` polls again once it has the reply.
        let pdu = poll_fn(|_| self.slot().reply.take().map_or(Poll::Pending, Poll::Ready)).await?;
        reply[..pdu.len()].copy_from_slice(&pdu);
        Ok(pdu.len())
    }

    fn share_settings(&mut self, settings: &Call<'static>) {
        self.slot().settings = Some(*settings);
    }

    fn makes_up(&self, _: &Call<'_>) -> bool {
        self.slot().makes_up
    }
}
