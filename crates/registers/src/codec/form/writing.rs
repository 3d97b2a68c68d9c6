//! From text to a value, and from a value to registers.

use super::Form;
use crate::codec::coded::Switch;
use crate::codec::meaning::Sense;
use crate::declaration::{Context, Encode};
use crate::value::{
    Decimal, Exact, FlagSet, Listed, Reading, Reason, Sample, Value, ValueError, units,
};

const NO_CODE: ValueError = ValueError::Other("the register has no code for that");
const KEPT: ValueError = ValueError::Other("the register keeps that number for another meaning");
const NO_SCALE: ValueError = ValueError::Other("the point that gives its scale has no value");

impl Form {
    pub(in crate::codec) fn parse(&self, text: &str) -> Result<Value, ValueError> {
        match self.sense {
            Sense::Switch => Switch::NEW.parse(text).map(Value::Switch),
            Sense::Choice(codes) => Listed::find(codes, text).map(Value::Choice),
            Sense::Flags(names) => {
                let all = Self::named(names);
                let bits = all.parse(text).ok_or(ValueError::NoSuchFlag(all))?;
                Ok(Value::Flags(FlagSet::listed(bits, names)))
            }
            Sense::Number { symbol, codes, .. } => {
                let named = codes.iter().find(|code| code.name().eq_ignore_ascii_case(text.trim()));
                let with_exponent = self.kind.float.and_then(|_| text.trim().parse::<Exact>().ok());
                let number = units::read_in(symbol, text)
                    .or_else(|error| with_exponent.and_then(Exact::to_decimal).ok_or(error));
                match (named, number) {
                    (Some(&code), _) => Ok(Value::Choice(code)),
                    (_, Err(ValueError::NotANumber)) if !codes.is_empty() => {
                        Err(ValueError::NotANumberOr(codes))
                    }
                    (_, number) => number.map(Value::Number),
                }
            }
        }
    }

    /// Fills the row's `words`, if they would read back as exactly `reading`.
    pub(in crate::codec) fn write(
        &self,
        reading: Reading<Value>,
        context: Context,
        words: &mut [u16],
    ) -> Result<(), ValueError> {
        let bits = match (reading, self.invalid) {
            (Reading::Ok(value), _) => self.bits_for(value, context)?,
            (Reading::Invalid(Reason::NotMeasured), &[code, ..]) => self.kind.bits_of(code),
            _ => return Err(NO_CODE),
        };
        let mut number = [0; 4];
        let number = &mut number[..self.kind.words().into()];
        self.order.split(bits << self.bit, number);
        if number.len() != words.len() {
            return Err(ValueError::Other("its words are apart, so one request cannot write them"));
        }
        for (index, &word) in number.iter().enumerate() {
            let place = self.picks.get(index).map_or(index, |&pick| pick.into());
            *words.get_mut(place).ok_or(NO_CODE)? = word;
        }
        if self.read(words, context, false)? == reading { Ok(()) } else { Err(KEPT) }
    }

    fn bits_for(&self, value: Value, context: Context) -> Result<u64, ValueError> {
        match (value, self.sense) {
            (Value::Number(number), _) => self.bits_for_number(number, context),
            (Value::Switch(on), _) => Ok(on.into()),
            (Value::Choice(choice), _) => {
                let code = if self.kind.is_signed {
                    (choice.code() as i16).into()
                } else {
                    choice.code().into()
                };
                self.kind
                    .float
                    .map_or(Ok(self.kind.bits_of(code)), |float| (float.write)(Exact::whole(code)))
            }
            (Value::Flags(flags), Sense::Flags(names)) => {
                let all = Self::named(names);
                let is_named = flags.bits() & !all.bits() == 0;
                is_named.then_some(flags.bits()).ok_or(ValueError::NoSuchFlag(all))
            }
            _ => Err(NO_CODE),
        }
    }

    fn bits_for_number(&self, value: Decimal, context: Context) -> Result<u64, ValueError> {
        let step = self.step(context)?.map_err(|_| NO_SCALE)?;
        self.check_range(value, Some(step))?;
        let offset = Exact::from(self.offset);
        let raw = Exact::from(value).plus(Exact { digits: -offset.digits, ..offset });
        let raw = raw.and_then(|raw| raw.over(step));
        if let Some(float) = self.kind.float {
            return (float.write)(raw.ok_or(ValueError::Other("its scale gives no such number"))?);
        }
        let step = Exact { digits: step.digits.abs(), ..step }.to_decimal().unwrap_or_default();
        let counts = raw.and_then(|raw| raw.at(0)).ok_or(ValueError::TooPrecise { value, step })?;
        Ok(self.kind.bits_of(counts))
    }

    fn check_range(&self, value: Decimal, step: Option<Exact>) -> Result<(), ValueError> {
        let (min, max) = self.ends(step);
        (min..=max).contains(&value).then_some(()).ok_or(ValueError::OutOfRange { value, min, max })
    }

    pub(in crate::codec) fn own_bits(&self) -> u16 {
        self.order.word((self.kind.bits_of(-1) << self.bit) as u16)
    }

    pub(in crate::codec) fn preview(
        &self,
        reading: Reading<Value>,
    ) -> Option<Result<Sample, ValueError>> {
        self.power?;
        let checked = match reading {
            Reading::Ok(Value::Number(number)) => self.check_range(number, None),
            _ => Ok(()),
        };
        Some(checked.map(|()| self.show(reading)))
    }
}

#[cfg(feature = "std")]
impl crate::declaration::Encoder for Form {
    fn encode_text(&self, text: &str, context: Context) -> Result<std::vec::Vec<u16>, ValueError> {
        let mut words = std::vec![0; self.words.into()];
        self.write(Reading::Ok(self.parse(text)?), context, &mut words).map(|()| words)
    }

    fn mask(&self, _: Context) -> u16 {
        self.own_bits()
    }

    fn preview_text(&self, text: &str) -> Option<Result<Sample, ValueError>> {
        self.preview(Reading::Ok(self.parse(text).ok()?))
    }
}
