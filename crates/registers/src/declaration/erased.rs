use core::fmt;

use super::coding::{Codec, Context, Encode, Raw};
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
    pub(crate) decoder: &'static dyn any::Decoder,
    #[cfg(feature = "std")]
    pub(crate) encoder: Option<&'static dyn any::Encoder>,
}

#[cfg(feature = "std")]
#[doc(hidden)]
impl Erased {
    pub const fn read_only<C: Codec>(
        [type_name, doc]: [&'static str; 2],
        codec: &'static C,
    ) -> Self {
        Self { type_name, doc, decoder: codec, encoder: None }
    }

    pub const fn writable<C: Encode>(
        [type_name, doc]: [&'static str; 2],
        codec: &'static C,
    ) -> Self {
        Self { type_name, doc, decoder: codec, encoder: Some(codec) }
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
    match codec.decode(raw, context) {
        Err(ValueError::Unlisted(code)) => Ok(Sample::new(Value::Unlisted(code))),
        decoded => decoded.map(|value| codec.show(value)),
    }
}

impl fmt::Debug for Erased {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Erased").finish_non_exhaustive()
    }
}

#[cfg(feature = "std")]
mod any {
    use std::vec::Vec;

    use crate::declaration::coding::{Codec, Context, Encode, Format, Raw};
    use crate::value::{Reading, Sample, Value, ValueError, plain};

    pub(crate) trait Decoder: Sync {
        fn sample(&self, words: &[u16], context: Context) -> Result<Sample, ValueError>;
        fn describe(&self) -> Format;
    }

    impl<C: Codec> Decoder for C {
        fn sample(&self, words: &[u16], context: Context) -> Result<Sample, ValueError> {
            super::sample(self, words, context)
        }

        fn describe(&self) -> Format {
            self.format()
        }
    }

    pub(crate) trait Encoder: Decoder {
        /// The registers for exactly this text. With none, they are all zeros.
        fn encode_text(&self, text: Option<&str>, context: Context)
        -> Result<Vec<u16>, ValueError>;
    }

    impl<C: Encode> Encoder for C {
        fn encode_text(
            &self,
            text: Option<&str>,
            context: Context,
        ) -> Result<Vec<u16>, ValueError> {
            let raw = text.map_or(Ok(C::Raw::ZERO), |text| self.encode(self.parse(text)?, context));
            Ok(raw?.as_ref().to_vec())
        }
    }

    impl dyn Encoder {
        /// The registers for `text`, or else for its plain form.
        pub(crate) fn words(&self, text: &str, context: Context) -> Result<Vec<u16>, ValueError> {
            self.encode_text(Some(text), context).or_else(|refusal| {
                let retried = plain(text).and_then(|text| self.encode_text(Some(&text), context));
                let words = retried.clone().or_else(|_| self.encode_text(None, context))?;
                // A name must reach the device as it was typed, or not at all.
                match self.sample(&words, context).as_ref().map(Sample::reading) {
                    Ok(Reading::Ok(Value::Text(_))) => Err(refusal),
                    _ => retried,
                }
            })
        }
    }
}
