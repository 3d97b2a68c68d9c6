use core::marker::PhantomData;
use core::ops::RangeInclusive;

use super::endianness::Endianness;
use super::form::Form;
use super::meaning::FieldValue;
use super::storage::Storage;
use crate::declaration::{Codec, Context, Decoder, Encode, Format, Raw};
use crate::value::{Decimal, Reading, Sample, Value, ValueError};

/// Any number that a device file can describe: stored as `N`, and read as a [`Reading`] of `V`.
///
/// The value is raw × scale + offset, exactly. A float is taken at its shortest decimal form, and only
/// its digits beyond the 18 of a [`Decimal`] are rounded. NaN and infinity are
/// [not measured](crate::Reason::NotMeasured). A number that is too large for a `Decimal`, or beyond
/// the limits, is [out of range](crate::Reason::OutOfRange).
///
/// ```
/// use keiki_registers::codec::{Codec, Context, Encode, Endianness, Field};
/// use keiki_registers::{dec, units::*};
///
/// let volts = Field::<f32, Volts>::NEW.order(Endianness::Cdab);
/// assert_eq!(volts.decode([0x199A, 0x4366], Context::default())?.to_string(), "230.1 V");
///
/// let heat = Field::<u16, Celsius>::NEW.scale(dec!(0.1)).offset(dec!(-40)).invalid(&[0xFFFF]);
/// assert_eq!(heat.decode([0xFFFF], Context::default())?.to_string(), "not measured");
/// assert_eq!(heat.encode(Celsius::new(dec!(21.5)), Context::default())?, [615]);
/// # Ok::<(), keiki_registers::ValueError>(())
/// ```
///
/// A write takes an `I`. Make that `Reading<V>` for a twin that is to be given a status.
/// [`Measured`](super::Measured) and its kin take less flash, where they are enough.
#[derive(Clone, Copy, Debug)]
pub struct Field<N, V, I = V> {
    form: Form,
    types: PhantomData<fn(N, V) -> I>,
}

impl<N: Storage, V: FieldValue, I> Field<N, V, I> {
    /// The number as it stands, high word first.
    pub const NEW: Self = Self {
        form: Form { words: N::Raw::WORDS, ..Form::new(N::KIND, V::SENSE) },
        types: PhantomData,
    };

    /// Sets the order of the words and bytes.
    #[must_use]
    pub const fn order(mut self, order: Endianness) -> Self {
        self.form.order = order;
        self
    }

    /// For a number that is [`Apart`](super::Apart): where each of its words is, among the row's registers
    /// and then those of the row named by `with`. The order applies to the words as they are picked.
    #[must_use]
    pub const fn picks(mut self, picks: &'static [u8]) -> Self {
        assert!(picks.len() == N::KIND.words() as usize, "give one place for each word");
        self.form.picks = picks;
        self
    }

    /// Takes only these bits of a `u16`, counted from 0. A write keeps the others.
    #[must_use]
    pub const fn bits(mut self, bits: RangeInclusive<u32>) -> Self {
        let (first, last) = (*bits.start(), *bits.end());
        assert!(
            N::KIND.bits == 16 && first <= last && last < 16,
            "the bits are not of one register"
        );
        (self.form.bit, self.form.kind.bits) = (first, last - first + 1);
        self
    }

    /// Sets the raw codes, signed or not, that mean [not measured](crate::Reason::NotMeasured). For a
    /// float they are its bits.
    #[must_use]
    pub const fn invalid(mut self, codes: &'static [i128]) -> Self {
        self.form.invalid = codes;
        self
    }

    /// Sets the range of an integer, in counts.
    #[must_use]
    pub const fn range(mut self, range: RangeInclusive<i64>) -> Self {
        self.form.range = Some((*range.start(), *range.end()));
        self
    }

    /// Sets what one count is worth.
    #[must_use]
    pub const fn scale(mut self, scale: Decimal) -> Self {
        assert!(scale.digits() != 0, "the scale is zero");
        self.form.scale = scale;
        self
    }

    /// Multiplies raw × scale by 10 to the power of another point, as in
    /// `{ exponent_from: Power::CODEC } with Power`. If that has no value, or one beyond ±18, neither has this.
    #[must_use]
    pub const fn exponent_from(mut self, codec: &'static dyn Decoder) -> Self {
        self.form.power = Some((codec, 1));
        self
    }

    /// As [`Field::exponent_from`], but it divides.
    #[must_use]
    pub const fn decimals_from(mut self, codec: &'static dyn Decoder) -> Self {
        self.form.power = Some((codec, -1));
        self
    }

    /// Sets what is added last.
    #[must_use]
    pub const fn offset(mut self, offset: Decimal) -> Self {
        self.form.offset = offset;
        self
    }

    /// Sets the least value.
    #[must_use]
    pub const fn min(mut self, min: Decimal) -> Self {
        self.form.min = Some(min);
        self
    }

    /// Sets the greatest value.
    #[must_use]
    pub const fn max(mut self, max: Decimal) -> Self {
        self.form.max = Some(max);
        self
    }

    /// Sets the value at which a [`Total`](crate::Total) returns to 0. Without it, a fall is a reset.
    #[must_use]
    pub const fn wraps_at(mut self, wraps_at: Decimal) -> Self {
        self.form.wraps_at = Some(wraps_at);
        self
    }

    fn typed(&self, value: Value) -> Result<V, ValueError> {
        V::from_value(value, self.form.wraps_at.unwrap_or_default()).ok_or(match value {
            Value::Unlisted(code) => ValueError::Unlisted(code),
            _ => ValueError::NotANumber,
        })
    }
}

impl<N: Storage, V: FieldValue, I: 'static> Codec for Field<N, V, I> {
    type Raw = N::Raw;
    type Value = Reading<V>;

    fn decode(&self, raw: N::Raw, context: Context) -> Result<Reading<V>, ValueError> {
        match self.form.read(raw.as_ref(), context, false)?.value() {
            Ok(value) => self.typed(value).map(Reading::Ok),
            Err(reason) => Ok(Reading::Invalid(reason)),
        }
    }

    fn show(&self, reading: Reading<V>) -> Sample {
        self.form.show(reading.map(V::to_value))
    }

    fn format(&self) -> Format {
        self.form.describe()
    }

    fn decode_untyped(&self, raw: N::Raw, context: Context) -> Result<Sample, ValueError> {
        self.form.sample(raw.as_ref(), context)
    }
}

impl<N: Storage, V: FieldValue, I> Encode for Field<N, V, I>
where
    I: Copy + From<V> + Into<Reading<V>> + 'static,
{
    type Input = I;

    fn encode(&self, input: I, context: Context) -> Result<N::Raw, ValueError> {
        let mut raw = N::Raw::ZERO;
        self.form.write(input.into().map(V::to_value), context, raw.as_mut()).map(|()| raw)
    }

    fn parse(&self, text: &str) -> Result<I, ValueError> {
        self.typed(self.form.parse(text)?).map(I::from)
    }

    fn own_bits(&self, _: Context) -> u16 {
        self.form.own_bits()
    }

    fn preview(&self, &input: &I) -> Option<Result<Sample, ValueError>> {
        self.form.preview(input.into().map(V::to_value))
    }
}
