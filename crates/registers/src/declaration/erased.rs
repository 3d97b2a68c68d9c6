use core::fmt;

use super::coding::{Codec, Encode};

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
            let raw =
                C::Raw::from_slice(words).ok_or(ValueError::Other("wrong number of registers"))?;
            match self.decode(raw, context) {
                Err(ValueError::Unlisted(code)) => Ok(Sample::new(Value::Unlisted(code))),
                decoded => decoded.map(|value| self.show(value)),
            }
        }

        fn describe(&self) -> Format {
            self.format()
        }
    }

    pub(crate) trait Encoder: Sync {
        fn words(&self, text: &str, context: Context) -> Result<Vec<u16>, ValueError>;
    }

    impl<C: Encode> Encoder for C {
        fn words(&self, text: &str, context: Context) -> Result<Vec<u16>, ValueError> {
            let encode = |text: &str| self.encode(self.parse(text)?, context);
            let is_text = |raw: C::Raw| {
                let sample = self.sample(raw.as_ref(), context);
                sample.is_ok_and(|sample| matches!(sample.reading(), Reading::Ok(Value::Text(_))))
            };
            let raw = encode(text).or_else(|refusal| {
                let retried = plain(text).and_then(|text| encode(&text));
                // A name must reach the device as it was typed, or not at all.
                if is_text(retried.unwrap_or(C::Raw::ZERO)) { Err(refusal) } else { retried }
            });
            raw.map(|raw| raw.as_ref().to_vec())
        }
    }
}
