//! Asking a unit each question once, however many models want the answer.
//!
//! A model's code runs against the answers so far. At a new question it is stopped, the unit is asked,
//! and it runs again from the start. So models of different types fit in one list with no boxed
//! futures, and none of them ever has the real transport to write to.

use std::collections::HashMap;
use std::future::pending;
use std::pin::pin;
use std::task::{Context, Poll, Waker};
use std::vec::Vec;

use modbus_core_traits::wire::{self, MAX_PDU, Request};
use modbus_core_traits::{Buffer, Call, Cause, Client, Error, Transport, UnitId};

use super::Sign;

/// Far more than any model needs to know itself.
const MOST_QUESTIONS: usize = 64;

/// One unit, and all that it has answered.
pub(super) struct Transcript<T> {
    client: Client<T>,
    replay: Replay,
}

/// A transport that knows only the answers so far, and never finishes any other call.
#[derive(Debug)]
pub(super) struct Replay {
    unit: UnitId,
    answers: HashMap<Vec<u8>, Result<Vec<u8>, Error>>,
    question: Option<Vec<u8>>,
}

impl<T: Transport> Transcript<T> {
    pub(super) fn new(client: Client<T>) -> Self {
        let replay = Replay { unit: client.unit(), answers: HashMap::new(), question: None };
        Self { client, replay }
    }

    /// Runs `task` until it has all the answers that it needs to finish.
    pub(super) async fn run<R>(
        &mut self,
        task: impl Fn(&mut Replay) -> Option<R>,
    ) -> Result<Option<R>, Error> {
        for _ in 0..MOST_QUESTIONS {
            if let Some(result) = task(&mut self.replay) {
                return Ok(Some(result));
            }
            let Some(question) = self.replay.question.take() else { break };
            let Ok(request) = Request::decode(&question) else { break };
            let answer = match self.ask(request).await {
                Err(error) if matches!(Sign::of(error), Sign::LinkDown | Sign::Strays) => {
                    return Err(error);
                }
                answer => answer,
            };
            self.replay.answers.insert(question, answer);
        }
        Ok(None)
    }

    async fn ask(&mut self, request: Request<'_>) -> Result<Vec<u8>, Error> {
        let (call, mut buffer, mut pdu) =
            (self.client.prepare(request), [0; MAX_PDU], [0; MAX_PDU]);
        let reply = self.client.call(call, &mut buffer).await?;
        let len = reply.map_or(Ok(0), |reply| reply.encode(&mut pdu));
        Ok(pdu[..len.map_err(|error| Error::unknown(&call, Cause::BadReply(error)))?].to_vec())
    }
}

impl Replay {
    pub(super) const fn unit(&self) -> UnitId {
        self.unit
    }
}

impl Transport for Replay {
    async fn exchange(&mut self, call: &Call<'_>, reply: &mut Buffer) -> Result<usize, Error> {
        let refuse = |error| Error::not_sent(call, Cause::BadRequest(error));
        if call.request().may_change_device() || !call.is_repeatable() {
            return Err(refuse(wire::Error::Function(call.request().function())));
        }
        let len = call.request().encode(reply).map_err(refuse)?;
        let Some(answer) = self.answers.get(&reply[..len]) else {
            self.question = Some(reply[..len].to_vec());
            return pending().await;
        };
        let pdu = answer.as_ref().map_err(|error| *error)?;
        reply[..pdu.len()].copy_from_slice(pdu);
        Ok(pdu.len())
    }

    fn makes_up(&self, _: &Call<'_>) -> bool {
        true
    }
}

/// The future's result, unless it met a new question.
pub(super) fn poll_once<F: Future>(future: F) -> Option<F::Output> {
    match pin!(future).poll(&mut Context::from_waker(Waker::noop())) {
        Poll::Ready(output) => Some(output),
        Poll::Pending => None,
    }
}
