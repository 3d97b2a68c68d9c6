//! Taking each point's registers out of the replies of one pass.

use modbus_core_traits::wire::Reply;

use super::split::Lack;
use crate::declaration::{Context, Dialect, Options, Span};
use crate::value::ValueError;

/// The reply to one read.
#[derive(Debug)]
pub struct Block<'a> {
    /// In the map's addresses.
    pub(crate) span: Span,
    pub(crate) reply: Option<Reply<'a>>,
    pub(crate) dialect: Dialect,
}

impl Block<'_> {
    /// Fills `out` from the addresses `span`, if the reply has them all.
    #[inline]
    pub(crate) fn copy(&self, span: Span, out: &mut [u16]) -> bool {
        self.span.contains(span)
            && (usize::from(span.start() - self.span.start())..)
                .zip(out.iter_mut().take(span.count().into()))
                .all(|(index, word)| self.word(index).map(|value| *word = value).is_some())
    }

    #[inline]
    fn word(&self, index: usize) -> Option<u16> {
        match self.reply.as_ref()? {
            Reply::Holding(words) | Reply::Input(words) => {
                words.get(index).map(|word| self.dialect.word(word))
            }
            Reply::Coils(bits) | Reply::Discrete(bits) => bits.get(index).map(u16::from),
            _ => None,
        }
    }
}

/// What one pass has brought in for one point so far.
#[derive(Clone, Copy, Debug)]
pub struct Captured<R> {
    raw: R,
    context: [u16; 2],
    has_value: bool,
    has_context: bool,
    /// How many different high words replies have shown, for a number that is apart.
    tries: u8,
}

/// A number that is apart is given up after its high words have changed this often. So many rounds of
/// a plan's requests are enough to settle that.
pub(crate) const ROUNDS: u8 = 4;

impl<R> Captured<R> {
    pub(crate) const fn new(raw: R) -> Self {
        Self { raw, context: [0; 2], has_value: false, has_context: false, tries: 0 }
    }

    /// Takes what `block` has for a value at `span` with its `context`. Requests can overlap, so a
    /// block that has both replaces parts taken from others, and a block that has one replaces nothing.
    /// `words` gives the room for the value.
    #[inline]
    pub(crate) fn take<'w>(
        &'w mut self,
        (span, context): (Span, Option<Span>),
        block: &Block<'_>,
        words: impl FnOnce(&'w mut R) -> &'w mut [u16],
    ) {
        let both = context
            .is_some_and(|context| block.span.contains(context) && block.span.contains(span));
        if both || !self.has_value {
            self.has_value = block.copy(span, words(&mut self.raw));
        }
        if both || !self.has_context {
            self.has_context = context.is_none_or(|context| block.copy(context, &mut self.context));
        }
    }

    /// As [`Captured::take`], where the context is the number's high words. Unless one reply has both,
    /// the rest counts only between two replies with the same high words.
    pub(crate) fn take_apart<'w>(
        &'w mut self,
        (span, high): (Span, Option<Span>),
        block: &Block<'_>,
        words: impl FnOnce(&'w mut R) -> &'w mut [u16],
    ) {
        let (before, high) = (self.context, high.filter(|&high| block.span.contains(high)));
        match (block.span.contains(span), high) {
            (true, Some(_)) => {
                self.tries = 0;
                self.take((span, high), block, words);
            }
            (true, None) if !self.has_value => {
                (self.has_value, self.has_context) =
                    (block.copy(span, words(&mut self.raw)), false);
            }
            (false, Some(high)) if !self.has_context => {
                self.has_context = block.copy(high, &mut self.context);
                if self.tries == 0 || self.context != before {
                    self.tries += 1;
                    self.has_value = self.tries == ROUNDS;
                }
            }
            _ => {}
        }
    }

    /// What is still missing of a value at `span` with its `context`.
    pub(crate) fn lack(&self, (span, context): (Span, Option<Span>)) -> Option<Lack> {
        Lack::new((span, self.has_value), (context, self.has_context))
    }

    /// The value's registers, if a reply has held them.
    #[cfg(feature = "std")]
    pub(crate) fn value(&self) -> Option<&R> {
        self.has_value.then_some(&self.raw)
    }

    /// The registers and their context, if the pass brought both.
    #[inline]
    pub(crate) fn complete(self, options: Options) -> Result<(R, Context), ValueError> {
        if self.tries == ROUNDS {
            Err(ValueError::Other("its high words changed each time that it was read"))
        } else if self.has_value && self.has_context {
            Ok((self.raw, Context::new(self.context, options)))
        } else {
            Err(ValueError::Other("no reply held its registers"))
        }
    }
}
