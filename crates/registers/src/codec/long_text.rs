use super::endianness::Endianness;
use crate::declaration::{Codec, Context, Decoder, Encode, Format};
use crate::value::{Sample, Text, Value, ValueError};

const NOT_TEXT: ValueError = ValueError::Other("it is not printable text in ASCII or UTF-8");

/// Text in ASCII or UTF-8, in any number of registers. It ends at a 0 or FFH, and is read without the
/// spaces around it. Up to 96 bytes of it can be read, and more are an error.
///
/// ```
/// use keiki_registers::codec::{Codec, Context, Endianness, LongText};
///
/// let swapped = LongText::<3>::NEW.order(Endianness::Badc);
/// assert_eq!(swapped.decode([0x4D45, 0x2033, 0], Context::default())?, "EM3");
/// # Ok::<(), keiki_registers::ValueError>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct LongText<const WORDS: usize>(TextForm);

/// A [`LongText`] as a value.
#[derive(Clone, Copy, Debug)]
#[expect(missing_docs, reason = "the names say it all")]
pub struct TextForm {
    pub words: usize,
    pub order: Endianness,
}

impl<const WORDS: usize> LongText<WORDS> {
    /// High byte first.
    pub const NEW: Self = Self(TextForm { words: WORDS, order: Endianness::Abcd });

    /// Sets the order of the bytes in each register. The words of a text are never reversed.
    #[must_use]
    pub const fn order(self, order: Endianness) -> Self {
        Self(TextForm { order, ..self.0 })
    }
}

impl TextForm {
    fn read(self, words: &[u16]) -> Result<Text<96>, ValueError> {
        let (mut buffer, mut len) = ([0; 250], 0);
        let bytes = words.iter().flat_map(|&word| self.order.word(word).to_be_bytes());
        for (place, byte) in
            buffer.iter_mut().zip(bytes.take_while(|byte| !matches!(byte, 0 | 0xFF)))
        {
            (*place, len) = (byte, len + 1);
        }
        let text = core::str::from_utf8(buffer[..len].trim_ascii()).ok();
        text.filter(|text| !text.contains(char::is_control)).ok_or(NOT_TEXT)?.parse()
    }

    /// Fills `words` with `text`, and then with zeros.
    fn write(self, text: &str, words: &mut [u16]) -> Result<(), ValueError> {
        if text.len() > 2 * words.len() {
            return Err(ValueError::TooLong { max_bytes: 2 * words.len() });
        } else if text.contains(char::is_control) {
            return Err(NOT_TEXT);
        }
        let mut bytes = text.bytes();
        words.fill_with(|| {
            self.order.word(u16::from_be_bytes([(); 2].map(|()| bytes.next().unwrap_or(0))))
        });
        Ok(())
    }
}

impl<const WORDS: usize> Codec for LongText<WORDS> {
    type Raw = [u16; WORDS];
    type Value = Text<96>;

    fn decode(&self, raw: Self::Raw, _: Context) -> Result<Text<96>, ValueError> {
        self.0.read(&raw)
    }

    fn show(&self, text: Text<96>) -> Sample {
        Sample::new(Value::Text(text))
    }

    fn format(&self) -> Format {
        Format::default()
    }
}

impl<const WORDS: usize> Encode for LongText<WORDS> {
    type Input = Text<96>;

    fn encode(&self, text: Text<96>, _: Context) -> Result<Self::Raw, ValueError> {
        let mut raw = [0; WORDS];
        self.0.write(&text, &mut raw).map(|()| raw)
    }

    fn parse(&self, text: &str) -> Result<Text<96>, ValueError> {
        text.parse()
    }
}

impl Decoder for TextForm {
    fn words(&self) -> usize {
        self.words
    }

    fn sample(&self, words: &[u16], _: Context) -> Result<Sample, ValueError> {
        self.read(words).map(|text| Sample::new(Value::Text(text)))
    }

    fn describe(&self) -> Format {
        Format::default()
    }
}

#[cfg(feature = "std")]
impl crate::declaration::Encoder for TextForm {
    fn encode_text(&self, text: &str, _: Context) -> Result<std::vec::Vec<u16>, ValueError> {
        let mut words = std::vec![0; self.words];
        self.write(&text.parse::<Text<96>>()?, &mut words).map(|()| words)
    }

    fn mask(&self, _: Context) -> u16 {
        u16::MAX
    }

    fn preview_text(&self, _: &str) -> Option<Result<Sample, ValueError>> {
        None
    }
}
