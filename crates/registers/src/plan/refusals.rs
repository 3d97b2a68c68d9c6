//! What a unit has refused to read, so that it is not asked the same way again.

use crate::declaration::Span;

/// How many refusals are kept without an allocator.
const FEW: usize = 4;

/// A read that was refused. Any read that contains it would be refused too.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Refused {
    pub(super) span: Span,
    /// It was of one value, so no smaller read is left to try.
    pub(super) is_value: bool,
}

/// The smallest reads that one unit has refused.
#[derive(Clone, Debug)]
pub(crate) struct Refusals {
    /// Stands in for the refusals that there was no room to keep.
    longest: u16,
    few: [Option<Refused>; FEW],
    /// Only a survey adds to these, since a typed read must not allocate.
    #[cfg(feature = "std")]
    more: std::vec::Vec<Refused>,
}

impl Refusals {
    pub(crate) const NONE: Self = Self {
        longest: u16::MAX,
        few: [None; FEW],
        #[cfg(feature = "std")]
        more: std::vec::Vec::new(),
    };

    /// Whether `span` is too long, or contains a value that was refused.
    pub(super) fn bars(&self, span: Span) -> bool {
        span.count() > self.longest
            || self.any(&|known| known.is_value && span.contains(known.span))
    }

    /// Whether `span` contains anything that was refused.
    pub(super) fn foresees(&self, span: Span) -> bool {
        self.any(&|known| span.contains(known.span))
    }

    /// Forgets what an answer to `span` disproves, as after a unit has finished starting.
    pub(super) fn answered(&mut self, span: Span) {
        self.forget(&|known| span.contains(known.span));
    }

    /// Keeps `new` in place of the reads that contain it, and without allocating.
    pub(super) fn keep(&mut self, new: Refused) {
        if self.keep_inline(new) {
            return;
        }
        // Forgetting a value costs one more search. Forgetting a merged read could cost one each time.
        if let Some(place) = self.few.iter_mut().flatten().find(|old| old.is_value || new.is_value)
        {
            *place = new;
            return;
        }
        let counts = self.few.iter().flatten().map(|known| known.span.count());
        let longest = self.longest.min(counts.fold(new.span.count(), u16::max) / 2);
        self.longest = longest;
        self.forget(&|known| !known.is_value && known.span.count() > longest);
        if new.span.count() <= longest {
            self.keep_inline(new);
        }
    }

    /// As [`Refusals::keep`], with room for any number. It returns whether `new` is news.
    #[cfg(feature = "std")]
    pub(super) fn keep_growing(&mut self, new: Refused) -> bool {
        let is_news = !self.any(&|known| known == new);
        if is_news && !self.keep_inline(new) {
            self.more.push(new);
        }
        is_news
    }

    fn keep_inline(&mut self, new: Refused) -> bool {
        self.forget(&|known| known.span.contains(new.span));
        self.few.iter_mut().find(|place| place.is_none()).map(|place| *place = Some(new)).is_some()
    }

    fn any(&self, test: &dyn Fn(Refused) -> bool) -> bool {
        let known = self.few.iter().flatten();
        #[cfg(feature = "std")]
        let known = known.chain(&self.more);
        known.copied().any(test)
    }

    fn forget(&mut self, is_stale: &dyn Fn(Refused) -> bool) {
        for place in &mut self.few {
            place.take_if(|known| is_stale(*known));
        }
        #[cfg(feature = "std")]
        self.more.retain(|known| !is_stale(*known));
    }
}
