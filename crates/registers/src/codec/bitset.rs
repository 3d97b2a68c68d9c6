use core::marker::PhantomData;

use bitflags::Flags;

use super::integer::Integer;
use crate::declaration::{Codec, Context, Encode, Format};
use crate::value::{FlagSet, Sample, Value, ValueError};

/// A word of flags, as the `bitflags` type `F`. A read keeps bits that have no name; a write refuses them.
#[derive(Clone, Copy, Debug)]
pub struct Bitset<F>(PhantomData<F>);

impl<F> Bitset<F> {
    /// The codec.
    pub const NEW: Self = Self(PhantomData);
}

impl<F: Flags<Bits: Integer + Into<u64>> + Sync> Codec for Bitset<F> {
    type Raw = <F::Bits as Integer>::Raw;
    type Value = F;

    fn decode(&self, raw: Self::Raw, _: Context) -> Result<F, ValueError> {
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
        Ok(flags.bits().to_words())
    }

    /// Takes names joined by `+` or `,`, `none`, or the word as a number.
    fn parse(&self, text: &str) -> Result<F, ValueError> {
        let (text, all) = (text.trim(), FlagSet::new(F::all()));
        let named = || {
            let mask =
                |name: &str| all.iter().find(|flag| flag.is(name.trim())).map(|flag| flag.mask());
            text.split(['+', ',']).try_fold(0, |bits, name| Some(bits | mask(name)?))
        };
        let bits = match text.strip_prefix("0x") {
            Some(hex) => u64::from_str_radix(hex, 16).ok(),
            None if text.eq_ignore_ascii_case("none") => Some(0),
            None => text.parse().ok().or_else(named),
        };
        let bits = bits.and_then(|bits| bits.try_into().ok());
        bits.map(F::from_bits_retain).ok_or(ValueError::NoSuchFlag(all))
    }
}
