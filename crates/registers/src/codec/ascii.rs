use core::fmt::Write;

use super::long_text::LongText;
use crate::declaration::{Codec, Context, Encode, Format};
use crate::value::{Sample, Text, Value, ValueError};

const NOT_ASCII: ValueError = ValueError::Other("it is not printable ASCII text");

/// The bytes of `words`, high byte first, up to the first zero.
pub fn bytes_of(words: &[u16]) -> impl Iterator<Item = u8> {
    words.iter().flat_map(|word| word.to_be_bytes()).take_while(|&byte| byte != 0)
}

/// ASCII text in up to 16 registers, padded with zeros or spaces.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Ascii<const WORDS: usize>;

impl<const WORDS: usize> Ascii<WORDS> {
    /// The codec.
    pub const NEW: Self = {
        assert!(WORDS <= 16, "a `Text` holds 32 bytes");
        Self
    };
}

fn is_printable(byte: u8) -> bool {
    byte == b' ' || byte.is_ascii_graphic()
}

impl<const WORDS: usize> Codec for Ascii<WORDS> {
    type Raw = [u16; WORDS];
    type Value = Text;

    fn decode(&self, raw: Self::Raw, _: Context) -> Result<Text, ValueError> {
        let mut text = Text::<32>::default();
        for byte in bytes_of(&raw) {
            if !is_printable(byte) || text.write_char(byte.into()).is_err() {
                return Err(NOT_ASCII);
            }
        }
        text.trim().parse()
    }

    fn show(&self, text: Text) -> Sample {
        Sample::new(Value::Text(text.parse().unwrap_or_default()))
    }

    fn format(&self) -> Format {
        Format::default()
    }
}

impl<const WORDS: usize> Encode for Ascii<WORDS> {
    type Input = Text;

    fn encode(&self, text: Text, context: Context) -> Result<Self::Raw, ValueError> {
        if text.len() <= 2 * WORDS && !text.bytes().all(is_printable) {
            return Err(NOT_ASCII);
        }
        LongText::NEW.encode(text.parse()?, context)
    }

    fn parse(&self, text: &str) -> Result<Text, ValueError> {
        text.parse()
    }
}
