//! Text on its way to the recorder: checked, then packed two characters to a register.

use core::fmt::Write;

use keiki_registers::codec::{Codec, Context, Encode, Format, bytes_of};
use keiki_registers::{Device, Entry, Error, Sample, Span, Text, Transport, Value, ValueError};

use crate::MemographM;

/// The longest text of all is an event's.
const MAX_CHARACTERS: usize = 40;

/// A text or number that does not fit its field exactly. It was not sent.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("cannot send the {field}: {problem}")]
pub struct FieldError {
    field: &'static str,
    problem: ValueError,
}

impl FieldError {
    pub(crate) const fn new(field: &'static str, problem: ValueError) -> Self {
        Self { field, problem }
    }

    /// The field in words, such as `batch name`.
    pub const fn field(&self) -> &'static str {
        self.field
    }

    /// What is wrong.
    pub const fn problem(&self) -> ValueError {
        self.problem
    }
}

/// `text` for a field of `N` characters.
pub(crate) fn checked<const N: usize>(text: &str) -> Result<Text<N>, ValueError> {
    if !text.bytes().all(|byte| byte == b' ' || byte.is_ascii_graphic()) {
        Err(ValueError::Other("it is not printable ASCII text"))
    } else if text.contains(';') {
        Err(ValueError::Other("it has a `;`, with which the recorder separates fields"))
    } else if text.trim().is_empty() {
        Err(ValueError::Other("it is empty"))
    } else {
        text.parse()
    }
}

/// As [`checked`], with the field's name in the error.
pub(crate) fn named<const N: usize>(
    field: &'static str,
    text: &str,
) -> Result<Text<N>, FieldError> {
    checked(text).map_err(|problem| FieldError::new(field, problem))
}

/// The recorder ignores a space that fills the last register.
fn pack(text: &str) -> impl Iterator<Item = u16> {
    let word = |pair: &[u8]| u16::from_be_bytes([pair[0], pair.get(1).copied().unwrap_or(b' ')]);
    text.as_bytes().chunks(2).map(word)
}

/// Writes `head` and a checked `text` to the start of `window`, in as many registers as they fill.
pub(crate) async fn send<T: Transport>(
    device: &mut Device<MemographM, T>,
    window: Entry,
    head: Option<[u8; 2]>,
    text: &str,
) -> Result<(), Error> {
    let (mut words, mut count) = ([0; MAX_CHARACTERS / 2], 0);
    let message = head.map(u16::from_be_bytes).into_iter().chain(pack(text));
    for (slot, word) in words.iter_mut().zip(message) {
        (*slot, count) = (word, count + 1);
    }
    let span = Span::new(window.span().table(), window.span().start(), count);
    device.write_words(span, &words[..count.into()]).await
}

/// Up to `WORDS` registers that take one message, which may be shorter.
#[derive(Clone, Copy, Debug)]
#[allow(unreachable_pub, reason = "it is the codec of points, whose types are `pub`")]
pub struct Window<const WORDS: usize>;

impl<const WORDS: usize> Window<WORDS> {
    pub(crate) const NEW: Self = Self;
}

impl<const WORDS: usize> Codec for Window<WORDS> {
    type Raw = [u16; WORDS];
    type Value = Text<96>;

    /// A function code and other bytes that are not text are shown as escapes.
    fn decode(&self, raw: Self::Raw, _: Context) -> Result<Text<96>, ValueError> {
        let mut text = Text::<96>::default();
        for byte in bytes_of(&raw) {
            match byte {
                b' '..=b'~' => text.write_char(byte.into()),
                _ => write!(text, "\\x{byte:02X}"),
            }
            .map_err(|_| ValueError::Other("it is not a message"))?;
        }
        text.trim_end().parse()
    }

    fn show(&self, text: Text<96>) -> Sample {
        Sample::new(Value::Text(text))
    }

    fn format(&self) -> Format {
        Format::default()
    }
}

impl<const WORDS: usize> Encode for Window<WORDS> {
    type Input = Text<MAX_CHARACTERS>;

    fn encode(&self, text: Self::Input, _: Context) -> Result<Self::Raw, ValueError> {
        if text.len() > 2 * WORDS {
            return Err(ValueError::TooLong { max_bytes: 2 * WORDS });
        }
        let mut words = pack(&text);
        Ok(core::array::from_fn(|_| words.next().unwrap_or(0)))
    }

    fn parse(&self, text: &str) -> Result<Self::Input, ValueError> {
        checked(text)
    }
}
