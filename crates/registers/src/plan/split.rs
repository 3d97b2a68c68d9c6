//! Sending a planned request in pieces, to a unit that will not take it whole. It does no I/O.
//!
//! A refused piece is halved, and after an answer the next may be twice as long. A piece that contains
//! an earlier refusal is halved without being sent, so later passes take the same steps and send only
//! what was answered. A value is parted from its context only when the two are refused alone.
//!
//! ```text
//! The unit reads at most 20    First pass    Later passes
//!   registers  0 to 63         refused
//!              0 to 31         refused
//!              0 to 15         answered      answered
//!             16 to 47         refused
//!             16 to 31         answered      answered
//! ```

use modbus_core_traits::{self as bus, Exception};

use super::refusals::{Refusals, Refused};
use crate::declaration::Span;

/// What one point still needs.
#[derive(Clone, Copy, Debug)]
pub struct Lack {
    /// Its value with its context, which are best read together.
    pub(crate) both: Option<Span>,
    /// Those of the two that no reply has held yet.
    pub(crate) parts: [Option<Span>; 2],
}

impl Lack {
    /// Takes a value and its context, each with whether a reply has held it.
    pub(crate) fn new(
        (value, has_value): (Span, bool),
        (context, has_context): (Option<Span>, bool),
    ) -> Option<Self> {
        let parts = [(!has_value).then_some(value), context.filter(|_| !has_context)];
        let both = context.and_then(|context| context.hull(value));
        parts.iter().any(Option::is_some).then_some(Self { both, parts })
    }
}

/// Calls its argument with the [`Lack`] of each point that has one.
pub(crate) type Lacks<'l> = &'l dyn Fn(&mut dyn FnMut(Lack));

/// One planned request on its way.
#[derive(Debug)]
pub(crate) struct Split {
    request: Span,
    max_read: u16,
    /// How long the next piece may be.
    reach: u16,
    /// Up to this, in the order of spans, values are read apart from their contexts.
    parted: Option<Span>,
    is_begun: bool,
    is_done: bool,
    is_repeat: bool,
}

impl Split {
    pub(crate) const fn new(request: Span, max_read: u16) -> Self {
        Self {
            request,
            max_read,
            reach: u16::MAX,
            parted: None,
            is_begun: false,
            is_done: false,
            is_repeat: false,
        }
    }

    /// In a later round of a plan, only what is still lacking is asked for.
    pub(crate) const fn again_if(self, is_later: bool) -> Self {
        Self { is_begun: is_later, ..self }
    }

    /// The whole request, the first time.
    fn whole(&mut self) -> Option<Span> {
        (!core::mem::replace(&mut self.is_begun, true)).then_some(self.request)
    }

    /// The next piece to send. None runs across a span of `shunned`, and none splits a value.
    pub(crate) fn next(
        &mut self,
        refusals: &Refusals,
        shunned: &[Span],
        lacks: Lacks<'_>,
    ) -> Option<Span> {
        let (request, max_read) = (self.request, self.max_read);
        let is_open = |span: Span| {
            span.count() <= max_read
                && !refusals.bars(span)
                && !shunned.iter().any(|shunned| shunned.overlaps(span))
        };
        if self.is_done {
            return None;
        } else if self.whole().is_some_and(|whole| is_open(whole) && !refusals.foresees(whole)) {
            return Some(request);
        }
        loop {
            // Folds the spans of this request that a piece must hold whole.
            let fold = |mut folded: Option<Span>,
                        add: &dyn Fn(Option<Span>, Span) -> Option<Span>| {
                lacks(&mut |lack| {
                    let both = lack.both.filter(|&both| request.contains(both) && is_open(both));
                    for need in if both > self.parted { [both, None] } else { lack.parts } {
                        if let Some(need) = need.filter(|&need| request.contains(need)) {
                            folded = add(folded, need).or(folded);
                        }
                    }
                });
                folded
            };
            let first = fold(None, &|first, need| Some(first.map_or(need, |it| it.min(need))))?;
            let fits = |piece: &Span| piece.count() <= self.reach && is_open(*piece);
            let piece = fold(Some(first), &|piece, need| piece?.hull(need).filter(fits))?;
            if !refusals.foresees(piece) || is_value(piece, lacks) {
                return Some(piece);
            } else if piece == first {
                self.parted = Some(piece);
            } else {
                self.reach = first.count() + (piece.count() - first.count()) / 2;
            }
        }
    }

    /// `piece` was answered.
    pub(crate) fn answered(&mut self, piece: Span, refusals: &mut Refusals) {
        refusals.answered(piece);
        self.reach = self.reach.saturating_mul(2);
        (self.is_done, self.is_repeat) = (piece == self.request, false);
    }

    /// `piece` failed. It returns `error` unless another piece may yet bring the same points.
    pub(crate) fn failed(
        &mut self,
        piece: Span,
        error: bus::Error,
        refusals: &mut Refusals,
        lacks: Lacks<'_>,
    ) -> Result<(), bus::Error> {
        self.learn(piece, error, lacks, &mut |refused| refusals.keep(refused))
    }

    /// As [`Split::failed`], but it may allocate. It sets `is_news` if the refusal was not known.
    #[cfg(feature = "std")]
    pub(crate) fn failed_in_survey(
        &mut self,
        piece: Span,
        error: bus::Error,
        refusals: &mut Refusals,
        lacks: Lacks<'_>,
        is_news: &mut bool,
    ) -> Result<(), bus::Error> {
        self.learn(piece, error, lacks, &mut |refused| *is_news |= refusals.keep_growing(refused))
    }

    fn learn(
        &mut self,
        piece: Span,
        error: bus::Error,
        lacks: Lacks<'_>,
        keep: &mut dyn FnMut(Refused),
    ) -> Result<(), bus::Error> {
        use Exception::{DeviceFailure, IllegalAddress, IllegalFunction, IllegalValue};
        let is_value = is_value(piece, lacks);
        match (error.exception(), core::mem::take(&mut self.is_repeat)) {
            // Some gateways say this of a damaged reply, and that must not be remembered.
            (Some(DeviceFailure), false) if !is_value => self.is_repeat = true,
            (Some(IllegalFunction | IllegalAddress | IllegalValue | DeviceFailure), _) => {
                keep(Refused { span: piece, is_value });
            }
            _ => return Err(error),
        }
        if is_value { Err(error) } else { Ok(()) }
    }
}

fn is_value(piece: Span, lacks: Lacks<'_>) -> bool {
    let mut is_value = false;
    lacks(&mut |lack| is_value |= lack.parts.contains(&Some(piece)));
    is_value
}
