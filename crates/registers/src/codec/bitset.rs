use core::marker::PhantomData;

use bitflags::Flags;

use super::endianness::Endianness;
use super::integer::Integer;
use crate::declaration::{Codec, Context, Encode, Format};
use crate::value::{FlagSet, Sample, Value, ValueError};

/// A word of flags, as the `bitflags` type `F`. A read keeps bits that have no name; a write refuses them.
#[derive(Clone, Copy, Debug)]
pub struct Bitset<F>(Endianness, PhantomData<F>);

impl<F> Bitset<F> {
    /// High word first.
    pub const NEW: Self = Self(Endianness::Abcd, PhantomData);

    /// Sets the order of the words and bytes.
    #[must_use]
    pub const fn order(self, order: Endianness) -> Self {
        Self(order, PhantomData)
    }
}

impl<F: Flags<Bits: Integer + Into<u64>> + Sync> Codec for Bitset<F> {
    type Raw = <F::Bits as Integer>::Raw;
    type Value = F;

    fn decode(&self, mut raw: Self::Raw, _: Context) -> Result<F, ValueError> {
        self.0.convert(raw.as_mut());
        Ok(F::from_bits_retain(F::Bits::from_words(raw)))
    }

    fn show(&self, flags: F) -> Sample {
        Sample::new(Value::Flags(FlagSet::new(flags)))
    }

    fn format(&self) -> Format {
        Format { flags: Some(FlagSet::new(F::all())), ..Format::default() }
    }
}

impl<F: Flags<Bits: Integer + Into<u64> + TryFrom<u64>> + Sync> Encode for Bitset<F> {
    type Input = F;

    fn encode(&self, flags: F, _: Context) -> Result<Self::Raw, ValueError> {
        if flags.contains_unknown_bits() {
            return Err(ValueError::NoSuchFlag(FlagSet::new(F::all())));
        }
        let mut raw = flags.bits().to_words();
        self.0.convert(raw.as_mut());
        Ok(raw)
    }

    /// Takes names joined by `+` or `,`, `none`, or the word as a number.
    fn parse(&self, text: &str) -> Result<F, ValueError> {
        let all = FlagSet::new(F::all());
        let bits = all.parse(text).and_then(|bits| bits.try_into().ok());
        bits.map(F::from_bits_retain).ok_or(ValueError::NoSuchFlag(all))
    }
}
