use core::marker::PhantomData;

use crate::declaration::{Codec, Context, Encode, Format};
use crate::value::{Choice, Coded, Listed, Sample, Value, ValueError};

/// A register that holds one of the codes of `C`. It reads as [`Coded`], and takes only a `C`.
#[derive(Clone, Copy, Debug)]
pub struct OneOf<C>(PhantomData<C>);

impl<C> OneOf<C> {
    /// The codec.
    pub const NEW: Self = Self(PhantomData);
}

impl<C: Choice> Codec for OneOf<C> {
    type Raw = [u16; 1];
    type Value = Coded<C>;

    fn decode(&self, [code]: [u16; 1], _: Context) -> Result<Coded<C>, ValueError> {
        Ok(Coded::from_code(code))
    }

    fn show(&self, value: Coded<C>) -> Sample {
        Sample::new(Value::from(value))
    }

    fn format(&self) -> Format {
        Format::default().with_choices(C::LISTED)
    }
}

impl<C: Choice> Encode for OneOf<C> {
    type Input = C;

    fn encode(&self, input: C, _: Context) -> Result<[u16; 1], ValueError> {
        Ok([input.listed().code()])
    }

    /// Takes what [`Listed::find`] does.
    fn parse(&self, text: &str) -> Result<C, ValueError> {
        crate::value::parse_choice(text)
    }
}

/// A coil, a discrete input, or a register that holds 0 for off and 1 for on.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Switch;

impl Switch {
    /// The codec.
    pub const NEW: Self = Self;

    const CHOICES: &[Listed] = &[Listed::new("off", 0), Listed::new("on", 1)];
}

impl Codec for Switch {
    type Raw = [u16; 1];
    type Value = bool;

    fn decode(&self, [word]: [u16; 1], _: Context) -> Result<bool, ValueError> {
        match word {
            0 | 1 => Ok(word == 1),
            _ => Err(ValueError::Unlisted(word)),
        }
    }

    fn show(&self, on: bool) -> Sample {
        Sample::new(Value::Switch(on))
    }

    fn format(&self) -> Format {
        Format::default().with_choices(Self::CHOICES)
    }
}

impl Encode for Switch {
    type Input = bool;

    fn encode(&self, on: bool, _: Context) -> Result<[u16; 1], ValueError> {
        Ok([on.into()])
    }

    fn parse(&self, text: &str) -> Result<bool, ValueError> {
        let is = |names: [&str; 3]| names.iter().any(|name| name.eq_ignore_ascii_case(text.trim()));
        match (is(["on", "true", "1"]), is(["off", "false", "0"])) {
            (false, false) => Err(ValueError::NoSuchChoice(Self::CHOICES)),
            (on, _) => Ok(on),
        }
    }
}

/// A register that makes the device act when `CODE` is written to it. It takes `()`, and by name
/// `run` or the code. Where it can be read, it says whether the command is still pending.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Command<const CODE: u16>;

impl<const CODE: u16> Command<CODE> {
    /// The codec.
    pub const NEW: Self = Self;

    const RUN: Listed = Listed::new("run", CODE);
    const CHOICES: &[Listed] = &[Self::RUN];
}

impl<const CODE: u16> Codec for Command<CODE> {
    type Raw = [u16; 1];
    type Value = bool;

    fn decode(&self, [word]: [u16; 1], _: Context) -> Result<bool, ValueError> {
        Ok(word == CODE)
    }

    fn show(&self, pending: bool) -> Sample {
        Sample::new(if pending { Value::Choice(Self::RUN) } else { Value::Switch(false) })
    }

    fn format(&self) -> Format {
        Format::default().with_choices(Self::CHOICES)
    }
}

impl<const CODE: u16> Encode for Command<CODE> {
    type Input = ();

    fn encode(&self, (): (), _: Context) -> Result<[u16; 1], ValueError> {
        Ok([CODE])
    }

    fn parse(&self, text: &str) -> Result<(), ValueError> {
        let text = text.trim();
        let is_run = text.eq_ignore_ascii_case(Self::RUN.name()) || text.parse() == Ok(CODE);
        if is_run { Ok(()) } else { Err(ValueError::NoSuchChoice(Self::CHOICES)) }
    }
}
