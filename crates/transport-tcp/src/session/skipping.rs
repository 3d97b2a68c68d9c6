//! Passing over what comes before the reply: stale frames, and a greeting.

use core::time::Duration;

use modbus_core_traits::{Call, Observer, Traffic};
use modbus_wire::mbap::Frame;

use super::{Session, diagnosis};

/// What has been passed over since the request.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Skipped {
    Nothing,
    Greeting,
    /// One frame, like the reply but for this id, which no unanswered request had.
    OtherId(u16),
    Several,
}

impl Skipped {
    /// Drops all that comes before the frame with the `awaited` id, which it leaves first in line.
    pub(super) fn skip_to(
        &mut self,
        awaited: Option<u16>,
        session: &mut Session<impl Observer>,
        call: &Call<'_>,
        now: Duration,
    ) -> Result<(), modbus_wire::Error> {
        loop {
            let link = &session.link;
            let (pending, newest) = (link.framer.pending(), link.transaction);
            let (has_sent, has_answered) =
                link.connection.map_or((true, true), |it| (it.has_sent(), it.has_answered()));
            let may_be_reply = || {
                pending.starts_with(&newest.to_be_bytes())
                    || diagnosis::begins_rtu_reply(pending, call, newest)
            };
            match Frame::decode(pending) {
                Ok(Some(frame)) if Some(frame.transaction) != awaited => {
                    let may_be_late = diagnosis::was_used(frame.transaction, newest)
                        && link.last_answered != Some(frame.transaction);
                    let is_alike = frame.unit == call.unit()
                        && frame.pdu[0] & 0x7F == call.request().function();
                    *self = match *self {
                        Self::Nothing | Self::Greeting if is_alike && !may_be_late => {
                            Self::OtherId(frame.transaction)
                        }
                        Self::OtherId(_) => Self::Several,
                        unchanged => unchanged,
                    };
                    let wait = if may_be_late { note_late(session, call, now) } else { None };
                    session.skip_frame();
                    wait.into_iter().for_each(|wait| {
                        session.observer.observe(Traffic::GatewayBusy(wait).announced())
                    });
                }
                // Whatever a peer says before the first request is a greeting.
                _ if !has_sent && !pending.is_empty() => session.skip_bytes(pending.len()),
                // So is what it says before its first reply, unless that is the reply gone wrong.
                Err(_) if !has_answered && (*self == Self::Greeting || !may_be_reply()) => {
                    let begins = |&at: &usize| diagnosis::may_begin_reply(&pending[at..], newest);
                    session.skip_bytes((1..pending.len()).find(begins).unwrap_or(pending.len()));
                    *self = Self::Greeting;
                }
                result => return result.map(drop),
            }
        }
    }
}

/// Takes the first frame as a late reply, and returns a gateway's wait if it shows a longer one.
fn note_late<O>(session: &mut Session<O>, call: &Call<'_>, now: Duration) -> Option<Duration> {
    let link = &mut session.link;
    let frame = Frame::decode(link.framer.pending())
        .ok()?
        .filter(|frame| link.backlog.awaits(frame.unit))?;
    link.connection.as_mut()?.heard();
    link.has_answered = true;
    let timeout = link.settings.timeout();
    link.backlog.answered_late(frame.unit, frame.pdu, timeout.min(call.timeout_or(timeout)), now)
}
