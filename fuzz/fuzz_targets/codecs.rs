//! What no point reaches by name: the library's codecs with any step and range, the encoders of points
//! that can only be read, and typed values. A number is held exactly or refused, a status never becomes
//! a value, and a typed value agrees with its sample.
#![no_main]

use std::fmt::Display;

use arbitrary::Arbitrary;
use keiki::takemoto_xm110::{self as xm110, Xm110};
use keiki::toho_wsz::{self as wsz, Z5038};
use keiki::watanabe_wmb::{self as wmb, Di16};
use keiki::watanabe_wms::{self as wms, Pe6n07};
use keiki::watanabe_wpmz::{self as wpmz, Wpmz3};
use keiki::{endress_memograph as memograph, endress_memograph::MemographM};
use keiki_fuzz::pick::{self, Typed, Variant};
use keiki_registers::codec::{
    Ascii, Codec, Context, Counter, Encode, Measured, Number, NumberOr, Raw, Whole,
};
use keiki_registers::units::{Seconds, Volts, WattHours};
use keiki_registers::{Decimal, Model, Point, Reading, Reason, Sample, Value, choices};

#[derive(Arbitrary, Debug)]
struct Input<'a> {
    subject: Subject,
    variant: Variant,
    point: pick::Point,
    context: [u16; 2],
    typed: Typed<'a>,
    words: Vec<u16>,
}

#[derive(Arbitrary, Clone, Copy, Debug)]
enum Subject {
    Number(Step, [i32; 2]),
    Whole([i16; 2]),
    Measured(Step, [i64; 2], i64),
    Counter(Step, [u32; 2], u32),
    NumberOr(Step, [u16; 2]),
    Ascii,
    Wms,
    Wmb,
    Wpmz,
    Wsz,
    Xm110,
    Memograph,
}

/// Digits, and a power of ten.
#[derive(Arbitrary, Clone, Copy, Debug)]
struct Step(u8, i8);

impl Step {
    fn get(self) -> Decimal {
        Decimal::scaled(1 + i64::from(self.0), self.1 % 7).expect("it has few digits")
    }
}

fn range<I: Into<i64>>(ends: [I; 2]) -> std::ops::RangeInclusive<i64> {
    let [one, other] = ends.map(Into::into);
    one.min(other)..=one.max(other)
}

choices! {
    /// Codes at both ends of a register.
    pub enum Special { Off = 0 "off", Forever = 0xFFFF "forever" }
}

libfuzzer_sys::fuzz_target!(|input: Input<'_>| {
    let none = Context::default();
    match input.subject {
        Subject::Number(step, ends) => {
            input.encodes(&Number::<i32, Volts>::NEW.scale(step.get()).range(range(ends)), none);
        }
        Subject::Whole(ends) => input.encodes(&Whole::<i16>::NEW.range(range(ends)), none),
        Subject::Measured(step, ends, code) => {
            let codec = Measured::<i64, Volts>::NEW.scale(step.get()).range(range(ends));
            input.measures(&codec.not_measured(code), none);
        }
        Subject::Counter(step, ends, code) => {
            let codec = Counter::<u32, WattHours>::NEW.scale(step.get()).range(range(ends));
            input.measures(&codec.not_measured(code), none);
        }
        Subject::NumberOr(step, ends) => {
            let codec = NumberOr::<Seconds, Special>::NEW.scale(step.get()).range(range(ends));
            input.encodes(&codec, none);
            if let Ok(value) = codec.decode(input.raw(), none) {
                assert_shown_as(value, codec.show(value));
            }
        }
        Subject::Ascii => input.encodes(&Ascii::<3>::NEW, none),
        Subject::Wms => {
            input.measurement::<Pe6n07, wms::ShortActivePower<Pe6n07>, _>();
            input.measurement::<Pe6n07, wms::ShortEnergy<Pe6n07>, _>();
        }
        Subject::Wmb => wmb(&input),
        Subject::Wpmz => wpmz(&input),
        Subject::Wsz => input.measurement::<Z5038, wsz::Measurement, _>(),
        Subject::Xm110 => {
            input.encodes(xm110::PowerScale::CODEC, none);
            input.measurement::<Xm110, xm110::ActivePower, _>();
            input.measurement::<Xm110, xm110::Energy, _>();
        }
        Subject::Memograph => memograph(&input),
    }
});

fn wmb(input: &Input<'_>) {
    if let Some((total, sample)) = input.read::<Di16, wmb::PulseTotal<Di16>>() {
        assert_eq!(Sample::of(total.map(|total| total.amount())), sample);
        assert!(total.value().ok().is_none_or(|total| total.amount() < total.wraps_at()));
        assert!(wmb::PulseTotal::<Di16>::CODEC.format().range.is_none(), "the range is a setting");
    }
    if let Some((name, sample)) = input.read::<Di16, wmb::ModuleName>() {
        assert_shown_as(name, sample);
        assert_eq!(format!("{name:?}"), format!("Name({:?})", name.to_string()));
        assert_eq!(name.to_string().parse(), Ok(name));
    }
}

fn wpmz(input: &Input<'_>) {
    input.measurement::<Wpmz3, wpmz::DisplayOf, _>();
    input.measurement::<Wpmz3, wpmz::CalculatedDisplay, _>();
    input.measurement::<Wpmz3, wpmz::RawInput, _>();
    if let Some((shown, sample)) = input.read::<Wpmz3, wpmz::DisplayOf>() {
        assert_shown_as(shown, sample);
        assert_eq!(shown.value(), shown.reading().value());
        assert_eq!(u64::from(shown.flags().bits()), sample.flags().bits());
    }
    if let Some((Some(rule), _)) = input.read::<Wpmz3, wpmz::LastRefusal>() {
        assert_eq!(Some(&rule.code()), input.words.first());
    }
}

fn memograph(input: &Input<'_>) {
    input.measurement::<MemographM, memograph::UniversalValue, _>();
    input.measurement::<MemographM, memograph::UniversalValue64, _>();
    if let Some((value, sample)) = input.read::<MemographM, memograph::UniversalValue>() {
        assert_eq!(value.reading().map(Value::Float32), *sample.reading());
        assert_eq!(value.violations(), value.status().violations());
        assert_eq!(value.value().is_ok(), value.to_string().parse::<f32>().is_ok());
        assert_eq!(value.status().to_string() == "ok", value.status().reading(()).is_ok());
    }
}

fn assert_shown_as(value: impl Display, sample: Sample) {
    assert_eq!(value.to_string(), sample.to_string());
}

impl Input<'_> {
    fn context<M: Model, P: Point>(&self) -> Context {
        let entry = self.point.of(P::REGISTER).expect("a row has points");
        Context::new(self.context, self.variant.options(M::MAP)).of(entry)
    }

    fn raw<R: Raw>(&self) -> R {
        let mut raw = R::ZERO;
        raw.as_mut().iter_mut().zip(&self.words).for_each(|(slot, word)| *slot = *word);
        raw
    }

    fn read<M: Model, P: Point>(&self) -> Option<(<P::Codec as Codec>::Value, Sample)> {
        let (raw, context) = (self.raw(), self.context::<M, P>());
        P::CODEC.decode(raw, context).ok().zip(sample(P::CODEC, raw, context))
    }

    fn measurement<M: Model, P: Point<Codec: Encode<Input = Reading<T>>>, T>(&self) {
        self.measures(P::CODEC, self.context::<M, P>());
    }

    fn measures<T>(&self, codec: &impl Encode<Input = Reading<T>>, context: Context) {
        self.encodes(codec, context);
        let typed = self.typed.text(codec.format()).and_then(|text| codec.parse(&text).ok());
        let uncertain = typed.and_then(|typed| typed.value().ok()).map(Reading::Uncertain);
        let reasons =
            [Reason::NotMeasured, Reason::OverRange, Reason::UnderRange, Reason::OpenWire];
        for status in reasons.map(Reading::Invalid).into_iter().chain(uncertain) {
            let back =
                codec.encode(status, context).ok().and_then(|raw| sample(codec, raw, context));
            assert!(back.is_none_or(|back| !back.reading().is_ok()), "a status became {back:?}");
        }
    }

    /// The typed text, and what the registers print as.
    fn encodes(&self, codec: &impl Encode, context: Context) {
        let value = |raw| sample(codec, raw, context)?.reading().value().ok();
        let encode = |text: &str| codec.encode(codec.parse(text).ok()?, context).ok();
        let (format, held) = (codec.format(), value(self.raw()));
        if let Some(copy) = held.and_then(|held| encode(&held.to_string())) {
            assert_eq!(value(copy), held, "it is written back as another value");
        }
        let Some(text) = self.typed.text(format) else { return };
        let Some(written) = encode(&text).and_then(value) else { return };
        if let Value::Number(written) = written {
            assert!(Decimal::parse(&text).ok().is_none_or(|typed| typed == written), "{written}");
            assert!(format.range.is_none_or(|[min, max, _]| (min..=max).contains(&written)));
        }
        assert_eq!(encode(&written.to_string()).and_then(value), Some(written), "{text:?}");
    }
}

fn sample<C: Codec>(codec: &C, raw: C::Raw, context: Context) -> Option<Sample> {
    codec.decode(raw, context).ok().map(|value| codec.show(value))
}
