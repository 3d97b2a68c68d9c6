//! The requests that one unit may still answer.
//!
//! A unit answers in order, and at most once to each request. So a reply rules out the oldest request
//! that it could answer, and all before that one.
//!
//! A reply with a wrong count or function could answer an older read than it seems to. So the same
//! reckoning is kept three times: for no such reply, for one and for two. A request goes out only when
//! its reply would be its own by all three, which as a rule takes two read fences that agree.

use super::shape::{Shape, Shapes};

/// How many unanswered requests are known one by one.
pub(super) const MOST_OUTSTANDING: u8 = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Outstanding {
    /// The shapes of the last 16 requests, the newest in the lowest bits. As bytes it needs no padding.
    shapes: [u8; 8],
    /// How many of those may be unanswered, with none, one and two misfitting replies among the rest.
    left: [u8; 3],
    /// How many more frames the unit can send. The maximum is any number.
    replies: u8,
    /// The newest is a fence that got no answer.
    silent: bool,
}

impl Outstanding {
    pub(super) const NOTHING: Self =
        Self { shapes: [0; 8], left: [0; 3], replies: 0, silent: false };

    /// For a unit whose record is lost.
    pub(super) const ANYTHING: Self =
        Self { shapes: [0; 8], left: [MOST_OUTSTANDING; 3], replies: u8::MAX, silent: true };

    /// For a unit that an earlier program may have asked.
    pub(super) const INHERITED: Self =
        Self { shapes: Shape::INHERITED.bits().to_le_bytes(), left: [1; 3], ..Self::NOTHING };

    /// How many requests may be unanswered.
    pub(super) fn len(&self) -> u8 {
        self.left[2]
    }

    /// The same, if every reply has fitted its request.
    pub(super) fn likely_len(&self) -> u8 {
        self.left[0]
    }

    /// A measure of what is left to rule out.
    pub(super) fn doubt(&self) -> u8 {
        self.left.iter().sum()
    }

    pub(super) fn is_silent(&self) -> bool {
        self.silent
    }

    pub(super) fn newest(&self) -> Shape {
        self.shape(0)
    }

    pub(super) fn holds(&self, shape: Shape) -> bool {
        self.oldest(self.len(), shape.alone()).is_some()
    }

    /// Whether the oldest could get any reply at all, so that replies can only be counted.
    pub(super) fn must_count(&self) -> bool {
        self.oldest(self.len(), Shape::ANY.alone()).is_some()
    }

    pub(super) fn add(&mut self, shape: Shape, is_fence: bool) {
        let mut shapes = u64::from_le_bytes(self.shapes) << 4 | shape.bits();
        if self.len() == MOST_OUTSTANDING {
            // The two oldest become one of any shape.
            shapes &= u64::MAX >> 4;
        }
        self.shapes = shapes.to_le_bytes();
        self.left.iter_mut().for_each(|left| *left = MOST_OUTSTANDING.min(*left + 1));
        self.replies = self.replies.saturating_add(1);
        self.silent = is_fence;
    }

    /// Counts a frame from the unit, unless it can send no more than `reserved`.
    pub(super) fn count_reply(&mut self, reserved: u8) -> bool {
        let is_due = self.replies > reserved;
        self.replies -= u8::from(is_due && self.replies < u8::MAX);
        is_due
    }

    /// Takes a reply that fits the newest request, as its normal answer or as an exception.
    pub(super) fn answered(&mut self, refused: bool) {
        let family = self.newest().family();
        let fitting = if refused { family } else { self.newest().lookalikes() };
        let after = |left, shapes| self.oldest(left, shapes).unwrap_or(0);
        let [none, one, two] = self.left;
        self.left = [
            after(none, fitting),
            after(one, fitting).max(after(none, family)),
            after(two, fitting).max(after(one, family)),
        ];
        self.silent = false;
        if self.len() == 0 {
            *self = Self::NOTHING;
        }
    }

    /// Whether a reply or exception to a request of this shape would be its own.
    pub(super) fn is_safe_for(&self, shape: Shape) -> bool {
        self.oldest(self.left[1], shape.family()).is_none()
            && self.oldest(self.left[2], shape.lookalikes()).is_none()
    }

    /// The same, if every reply fits its request.
    pub(super) fn is_likely_safe_for(&self, shape: Shape) -> bool {
        self.oldest(self.left[0], shape.family()).is_none()
    }

    /// How many requests the answer to a fence of this shape would leave, in the likeliest reckoning
    /// that has anything left and in the widest.
    pub(super) fn left_by(&self, shape: Shape) -> [u8; 2] {
        let likeliest = match self.left {
            [0, 0, left] | [0, left, _] | [left, ..] => left,
        };
        let left_of = |len| self.oldest(len, shape.alone()).map_or(0, |after| after + 1);
        [left_of(likeliest), left_of(self.len())]
    }

    /// How many requests follow the oldest of these `shapes`, among the newest `len`.
    fn oldest(&self, len: u8, shapes: Shapes) -> Option<u8> {
        (0..len).rev().find(|&age| shapes.contains(self.shape(age)))
    }

    fn shape(&self, age: u8) -> Shape {
        Shape::from_bits((self.shapes[usize::from(age / 2 % 8)] >> (age % 2 * 4)).into())
    }
}
