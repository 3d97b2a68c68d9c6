use core::fmt;
#[cfg(feature = "std")]
use std::vec::Vec;

use super::coding::{Codec, Context, Encode, Format, Raw};
use crate::value::{Sample, Value, ValueError};

/// A row's description and codec without their types, for points by name.
#[doc(hidden)]
#[derive(Clone, Copy)]
pub struct Erased {
    #[cfg(feature = "std")]
    pub(crate) type_name: &'static str,
    #[cfg(feature = "std")]
    pub(crate) doc: &'static str,
    #[cfg(feature = "std")]
    pub(crate) decoder: &'static dyn Decoder,
    #[cfg(feature = "std")]
    pub(crate) encoder: Option<&'static dyn Encoder>,
    /// What to add to the error when a device refuses the row.
    #[cfg(feature = "std")]
    pub(crate) if_refused: Option<&'static str>,
}

#[cfg(feature = "std")]
#[doc(hidden)]
impl Erased {
    pub const fn read_only<C: Codec>(
        [type_name, doc]: [&'static str; 2],
        codec: &'static C,
    ) -> Self {
        Self { type_name, doc, decoder: codec, encoder: None, if_refused: None }
    }

    pub const fn writable<C: Encode>(
        [type_name, doc]: [&'static str; 2],
        codec: &'static C,
    ) -> Self {
        Self { type_name, doc, decoder: codec, encoder: Some(codec), if_refused: None }
    }

    pub fn at_run_time(
        doc: &'static str,
        codec: &'static impl Encoder,
        is_writable: bool,
        if_refused: Option<&'static str>,
    ) -> Self {
        let encoder = is_writable.then_some(codec as _);
        Self { type_name: "", doc, decoder: codec, encoder, if_refused }
    }
}

#[cfg(not(feature = "std"))]
#[doc(hidden)]
impl Erased {
    pub const fn read_only<C: Codec>(_: [&'static str; 2], _: &'static C) -> Self {
        Self {}
    }

    pub const fn writable<C: Encode>(_: [&'static str; 2], _: &'static C) -> Self {
        Self {}
    }
}

/// What `codec` makes of `words`, without its type.
pub fn sample<C: Codec>(codec: &C, words: &[u16], context: Context) -> Result<Sample, ValueError> {
    let raw = C::Raw::from_slice(words).ok_or(ValueError::Other("wrong number of registers"))?;
    match codec.decode_untyped(raw, context) {
        Err(ValueError::Unlisted(code)) => Ok(Sample::new(Value::Unlisted(code))),
        decoded => decoded,
    }
}

impl fmt::Debug for Erased {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Erased").finish_non_exhaustive()
    }
}

/// A [`Codec`] without its types. A device file's points have only this.
#[expect(missing_docs, reason = "each is the method of `Codec` that it calls")]
pub trait Decoder: Sync {
    fn words(&self) -> usize;
    fn sample(&self, words: &[u16], context: Context) -> Result<Sample, ValueError>;
    fn describe(&self) -> Format;
}

impl<C: Codec> Decoder for C {
    fn words(&self) -> usize {
        C::Raw::WORDS.into()
    }

    fn sample(&self, words: &[u16], context: Context) -> Result<Sample, ValueError> {
        sample(self, words, context)
    }

    fn describe(&self) -> Format {
        self.format()
    }
}

impl fmt::Debug for dyn Decoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.describe().fmt(f)
    }
}

/// The same for [`Encode`], with text as the input.
#[cfg(feature = "std")]
pub trait Encoder: Decoder {
    /// The registers for exactly this text.
    fn encode_text(&self, text: &str, context: Context) -> Result<Vec<u16>, ValueError>;

    /// As [`Encode::own_bits`].
    fn mask(&self, context: Context) -> u16;

    /// As [`Encode::preview`]. It is `None` for text that is no input, too.
    fn preview_text(&self, text: &str) -> Option<Result<Sample, ValueError>>;
}

#[cfg(feature = "std")]
impl<C: Encode> Encoder for C {
    fn encode_text(&self, text: &str, context: Context) -> Result<Vec<u16>, ValueError> {
        Ok(self.encode(self.parse(text)?, context)?.as_ref().to_vec())
    }

    fn mask(&self, context: Context) -> u16 {
        self.own_bits(context)
    }

    fn preview_text(&self, text: &str) -> Option<Result<Sample, ValueError>> {
        self.preview(&self.parse(text).ok()?)
    }
}

#[cfg(feature = "std")]
impl dyn Encoder {
    /// The registers for `text`, or else for its plain form.
    pub(crate) fn encode_typed(
        &self,
        text: &str,
        context: Context,
    ) -> Result<Vec<u16>, ValueError> {
        use crate::value::{Reading, plain};
        self.encode_text(text, context).or_else(|refusal| {
            let retried = plain(text).and_then(|text| self.encode_text(&text, context));
            let words = retried.clone().unwrap_or_else(|_| std::vec![0; self.words()]);
            // A name must reach the device as it was typed, or not at all.
            match self.sample(&words, context).as_ref().map(Sample::reading) {
                Ok(Reading::Ok(Value::Text(_))) => Err(refusal),
                _ => retried,
            }
        })
    }
}
