use std::boxed::Box;
use std::string::{String, ToString};
use std::vec::Vec;
use std::{fmt, format};

use super::error::NameError;
use crate::declaration::{Codec, Context, Entry, Error, Options, Point, Raw, Role};
use crate::value::{Sample, Value, narrow, plain};

/// A point and a value that has been checked for it. It displays as `point = value`.
#[derive(Clone, Debug)]
pub struct Assignment {
    entry: Entry,
    words: Vec<u16>,
    context: Context,
    /// The value, while its registers wait for a scale that only the device can give.
    preview: Option<Box<Sample>>,
    remark: Option<String>,
}

impl Assignment {
    /// Reads `text` as a value for `entry`.
    pub fn parse(entry: Entry, text: &str, options: Options) -> Result<Self, NameError> {
        let encoder = entry.register().erased.encoder.ok_or(NameError::ReadOnly(entry))?;
        if entry.register().role() == Role::Step {
            return Err(NameError::InProcedure(entry));
        }
        let context = Context::from(options).of(entry);
        let preview =
            encoder.preview_text(text).or_else(|| encoder.preview_text(&plain(text).ok()?));
        let checked = match preview {
            Some(preview) => preview.map(|preview| (Vec::new(), Some(Box::new(preview)))),
            None => encoder.encode_typed(text, context).map(|words| (words, None)),
        };
        match checked {
            Ok((words, preview)) => {
                let typed: String = text.trim().chars().map(narrow).collect();
                Ok(Self { entry, words, context, preview, remark: None }.with_remark_on(&typed))
            }
            Err(problem) => Err(NameError::BadValue { point: entry, value: text.into(), problem }),
        }
    }

    /// The point.
    pub const fn entry(&self) -> Entry {
        self.entry
    }

    /// The value as registers. There are none yet if its scale has to be read from the device, and for a
    /// part of a register the other bits are 0.
    pub fn words(&self) -> &[u16] {
        &self.words
    }

    /// The value as it would read back.
    pub fn sample(&self) -> Result<Sample, Error> {
        self.preview
            .as_deref()
            .map_or_else(|| self.entry.decode(&self.words, self.context), |it| Ok(*it))
    }

    /// What the text was taken for, if that may surprise whoever typed it: flags given as a number,
    /// or a number that its float rounds. Show it before writing. It needs no agreement.
    pub fn remark(&self) -> Option<&str> {
        self.remark.as_deref()
    }

    /// The typed point and value, if this assigns to a `P`.
    pub fn get<P: Point>(&self) -> Option<(P, <P::Codec as Codec>::Value)> {
        let point = P::from_entry(self.entry)?;
        Some((point, P::CODEC.decode(Raw::from_slice(&self.words)?, self.context).ok()?))
    }

    pub(super) const fn options(&self) -> Options {
        self.context.options()
    }

    pub(super) const fn context(&self) -> Context {
        self.context
    }

    /// As [`Encode::own_bits`](crate::codec::Encode::own_bits).
    pub(super) fn own_bits(&self) -> u16 {
        self.entry.own_bits()
    }

    /// Whether it has no registers until its scale is known.
    pub(super) const fn awaits_scale(&self) -> bool {
        self.preview.is_some()
    }

    /// The same value with its registers, where `context` has the scale.
    pub(super) fn at_scale(&self, context: Context) -> Result<Self, Error> {
        let (Some(preview), Some(encoder)) = (&self.preview, self.entry.register().erased.encoder)
        else {
            return Ok(self.clone());
        };
        let words = encoder.encode_text(&preview.reading().to_string(), context);
        let words = words.map_err(|problem| Error::Rejected { point: self.entry, problem })?;
        Ok(Self { words, context, preview: None, ..self.clone() })
    }

    /// The value in words.
    pub(super) fn shown(&self) -> String {
        self.shown_at(self.entry, &self.words)
    }

    /// What `words` mean at `point`, on the same device.
    pub(super) fn shown_at(&self, point: Entry, words: &[u16]) -> String {
        let sample = point.decode(words, self.context);
        sample.map_or_else(|_| format!("registers {words:04X?}"), |sample| sample.to_string())
    }

    fn with_remark_on(self, typed: &str) -> Self {
        use crate::value::Reading::{Ok, Uncertain};
        let (entry, reading) = (self.entry, self.sample().ok().map(|sample| *sample.reading()));
        let remark = match reading {
            Some(Ok(Value::Flags(flags))) if !flags.is_empty() => {
                let is_name = |part: &str| flags.iter().any(|flag| flag.is(part.trim()));
                let is_number = typed.trim_start_matches('+').starts_with(char::is_numeric);
                (is_number && !typed.split(['+', ',']).any(is_name)).then(|| {
                    format!(
                        "{entry}={typed} is taken as a mask of bits, which means {flags}; to be sure, \
                         give the names, joined by `+`"
                    )
                })
            }
            Some(Ok(float) | Uncertain(float))
                if matches!(float, Value::Float32(_) | Value::Float64(_)) =>
            {
                (significant_digits(typed) != significant_digits(&float.to_string()))
                    .then(|| format!("{entry}={typed} is rounded to the nearest float, {float}"))
            }
            _ => None,
        };
        Self { remark, ..self }
    }
}

/// Those of the number that `text` begins with, before any exponent.
fn significant_digits(text: &str) -> String {
    let number = text.chars().take_while(|letter| !letter.is_alphabetic());
    number.filter(char::is_ascii_digit).collect::<String>().trim_matches('0').into()
}

/// How a value was typed makes no difference.
impl PartialEq for Assignment {
    fn eq(&self, other: &Self) -> bool {
        (self.entry, &self.words, self.context, &self.preview)
            == (other.entry, &other.words, other.context, &other.preview)
    }
}

impl Eq for Assignment {}

impl fmt::Display for Assignment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} = {}", self.entry, self.shown())
    }
}
