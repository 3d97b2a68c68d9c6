//! The planner's working memory. A selection brings its own, shaped like itself, so that planning
//! needs neither an allocator nor a fixed limit.

use core::cmp::Reverse;

use modbus_core_traits::Table;

use crate::declaration::Span;

/// At first a span that one request must contain. In the end, a request.
#[derive(Clone, Copy, Debug)]
pub struct Slot {
    pub(crate) span: Span,
    /// The least cost of covering this slot and all after it.
    pub(super) cost: u32,
    /// How many slots the first request of that cover takes.
    pub(super) takes: u16,
}

impl Slot {
    pub(crate) const EMPTY: Self = Self::new(Span::new(Table::Coil, 0, 0));

    pub(crate) const fn new(span: Span) -> Self {
        Self { span, cost: 0, takes: 0 }
    }

    /// Of two spans with one start, the longer is first.
    pub(crate) const fn order(self) -> (Table, u16, Reverse<u16>) {
        (self.span.table(), self.span.start(), Reverse(self.span.count()))
    }
}

/// Slots with random access.
#[allow(unreachable_pub, reason = "it bounds a public type, which Rust 1.85 does not see")]
pub trait Slots {
    fn count(&self) -> usize;
    fn get(&self, index: usize) -> Slot;
    fn get_mut(&mut self, index: usize) -> &mut Slot;
}

impl Slots for Slot {
    fn count(&self) -> usize {
        1
    }

    fn get(&self, _: usize) -> Slot {
        *self
    }

    fn get_mut(&mut self, _: usize) -> &mut Slot {
        self
    }
}

macro_rules! sequences {
    ($($(#[$attribute:meta])* [$($generics:tt)*] $sequence:ty;)*) => {$(
        $(#[$attribute])*
        impl<S: Slots, $($generics)*> Slots for $sequence {
            fn count(&self) -> usize {
                self.len() * self.first().map_or(0, S::count)
            }

            fn get(&self, index: usize) -> Slot {
                let each = self[0].count();
                self[index / each].get(index % each)
            }

            fn get_mut(&mut self, index: usize) -> &mut Slot {
                let each = self[0].count();
                self[index / each].get_mut(index % each)
            }
        }
    )*};
}

sequences! {
    [const N: usize] [S; N];
    #[cfg(feature = "alloc")]
    [] alloc::vec::Vec<S>;
}

impl Slots for () {
    fn count(&self) -> usize {
        0
    }

    fn get(&self, _: usize) -> Slot {
        Slot::EMPTY
    }

    fn get_mut(&mut self, _: usize) -> &mut Slot {
        unreachable!("the planner stays below `count`")
    }
}

/// A tuple of selections keeps its slots as nested pairs, ending in `()`.
impl<A: Slots, B: Slots> Slots for (A, B) {
    fn count(&self) -> usize {
        self.0.count() + self.1.count()
    }

    fn get(&self, index: usize) -> Slot {
        index
            .checked_sub(self.0.count())
            .map_or_else(|| self.0.get(index), |index| self.1.get(index))
    }

    fn get_mut(&mut self, index: usize) -> &mut Slot {
        match index.checked_sub(self.0.count()) {
            Some(index) => self.1.get_mut(index),
            None => self.0.get_mut(index),
        }
    }
}
