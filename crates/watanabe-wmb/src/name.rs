//! A module's name, which it keeps as Shift-JIS.

use core::fmt::{self, Write};
use core::str::FromStr;

use keiki_registers::codec::{Codec, Context, Encode, Format, bytes_of};
use keiki_registers::{Sample, Text, Value, ValueError};

const BYTES: usize = 32;
/// A half-width katakana is one byte of Shift-JIS and three of UTF-8.
type Utf8 = Text<{ 3 * BYTES }>;

const HEX: &str = "hex:";
const TOO_LONG: ValueError = ValueError::TooLong { max_bytes: BYTES };
const NOT_ENCODABLE: ValueError = ValueError::Other(if cfg!(feature = "shift-jis") {
    "it has a control character, or one that would not read back the same from Shift-JIS"
} else {
    "it is not printable ASCII; Japanese text needs the feature `shift-jis`"
});

/// A module's name: up to 32 bytes of Shift-JIS, without their padding.
///
/// ```
/// use watanabe_wmb::Name;
///
/// let name: Name = "1F 空調".parse()?;
/// assert_eq!(name.as_bytes(), b"1F \x8B\xF3\x92\xB2");
/// assert_eq!(name.to_string(), "1F 空調");
/// # Ok::<(), watanabe_wmb::ValueError>(())
/// ```
///
/// What it displays always parses back to the same bytes, so a backup loses nothing. Bytes that no
/// text stands for display as `hex:` and their digits, such as `hex:FFFF`. Without the feature
/// `shift-jis` that is anything but ASCII.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Name([u8; BYTES]);

impl Name {
    /// The name with these Shift-JIS bytes. A zero, or a space at the end, is refused, because it would
    /// read back as padding.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, ValueError> {
        if bytes.contains(&0) || bytes.ends_with(b" ") {
            return Err(ValueError::Other(
                "a zero byte, or a space at the end, would read back as padding",
            ));
        }
        let mut name = Self::default();
        name.0.get_mut(..bytes.len()).ok_or(TOO_LONG)?.copy_from_slice(bytes);
        Ok(name)
    }

    /// The name for `text`, if it fits and would read back as the same text. Unlike parsing, it gives
    /// `hex:` no meaning.
    pub fn from_text(text: &str) -> Result<Self, ValueError> {
        let name = encode(text)?;
        if name.to_text().is_some_and(|back| back == text) { Ok(name) } else { Err(NOT_ENCODABLE) }
    }

    /// The Shift-JIS bytes.
    #[must_use]
    pub fn as_bytes(&self) -> &[u8] {
        self.0.split(|&byte| byte == 0).next().unwrap_or_default()
    }

    /// The name as UTF-8, unless its bytes are not printable text.
    #[must_use]
    pub fn to_text(&self) -> Option<Text<96>> {
        decode(self.as_bytes()).filter(|text| !text.contains(char::is_control))
    }

    fn from_hex(digits: &str) -> Result<Self, ValueError> {
        const NOT_HEX: ValueError =
            ValueError::Other("`hex:` must be followed by two hexadecimal digits for each byte");
        let pairs = digits.as_bytes().chunks(2);
        let digit = |digit: u8| char::from(digit).to_digit(16).ok_or(NOT_HEX);
        let mut buffer = [0; BYTES];
        let bytes = buffer.get_mut(..pairs.len()).ok_or(TOO_LONG)?;
        for (byte, pair) in bytes.iter_mut().zip(pairs) {
            let &[high, low] = pair else { return Err(NOT_HEX) };
            *byte = (16 * digit(high)? + digit(low)?) as u8;
        }
        Self::from_bytes(bytes)
    }

    /// Some characters have two codes, so text that decodes may still not give these bytes back.
    fn shown(&self) -> Utf8 {
        self.to_text().filter(|text| text.parse() == Ok(*self)).unwrap_or_else(|| {
            let mut hex = Utf8::default();
            // The prefix and 64 digits always fit.
            let _ = hex.write_str(HEX);
            let _ = self.as_bytes().iter().try_for_each(|byte| write!(hex, "{byte:02X}"));
            hex
        })
    }
}

#[cfg(feature = "shift-jis")]
fn encode(text: &str) -> Result<Name, ValueError> {
    use encoding_rs::{EncoderResult, SHIFT_JIS};
    // The encoder wants room for two bytes, even to write one.
    let mut bytes = [0; BYTES + 2];
    match SHIFT_JIS.new_encoder().encode_from_utf8_without_replacement(text, &mut bytes, true) {
        (EncoderResult::InputEmpty, _, len) => Name::from_bytes(&bytes[..len]),
        (EncoderResult::OutputFull, ..) => Err(TOO_LONG),
        (EncoderResult::Unmappable(_), ..) => Err(NOT_ENCODABLE),
    }
}

#[cfg(feature = "shift-jis")]
fn decode(bytes: &[u8]) -> Option<Utf8> {
    use encoding_rs::{DecoderResult, SHIFT_JIS};
    let mut decoder = SHIFT_JIS.new_decoder_without_bom_handling();
    let mut utf8 = [0; 4 * BYTES];
    match decoder.decode_to_utf8_without_replacement(bytes, &mut utf8, true) {
        (DecoderResult::InputEmpty, _, len) => {
            core::str::from_utf8(&utf8[..len]).ok()?.parse().ok()
        }
        _ => None,
    }
}

#[cfg(not(feature = "shift-jis"))]
fn encode(text: &str) -> Result<Name, ValueError> {
    if text.is_ascii() { Name::from_bytes(text.as_bytes()) } else { Err(NOT_ENCODABLE) }
}

#[cfg(not(feature = "shift-jis"))]
fn decode(bytes: &[u8]) -> Option<Utf8> {
    core::str::from_utf8(bytes).ok().filter(|text| text.is_ascii())?.parse().ok()
}

impl FromStr for Name {
    type Err = ValueError;

    fn from_str(text: &str) -> Result<Self, ValueError> {
        text.strip_prefix(HEX).map_or_else(|| Self::from_text(text), Self::from_hex)
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.shown(), f)
    }
}

impl fmt::Debug for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Name").field(&self.shown()).finish()
    }
}

keiki_registers::__serde_as_text!([] Name, |text| text.parse().ok());

/// A [`Name`] in 16 registers. It is padded with zeros, and read with zeros or spaces.
#[derive(Clone, Copy, Debug)]
pub struct ShiftJis;

impl ShiftJis {
    pub(crate) const NEW: Self = Self;
}

impl Codec for ShiftJis {
    type Raw = [u16; BYTES / 2];
    type Value = Name;

    fn decode(&self, raw: Self::Raw, _: Context) -> Result<Name, ValueError> {
        let mut name = Name::default();
        name.0.iter_mut().zip(bytes_of(&raw)).for_each(|(slot, byte)| *slot = byte);
        // The second byte of a character is never as low as a space.
        let padding = name.0.iter_mut().rev().take_while(|byte| matches!(byte, 0 | b' '));
        padding.for_each(|byte| *byte = 0);
        Ok(name)
    }

    fn show(&self, name: Name) -> Sample {
        Sample::new(Value::Text(name.shown()))
    }

    fn format(&self) -> Format {
        Format::default()
    }
}

impl Encode for ShiftJis {
    type Input = Name;

    fn encode(&self, Name(bytes): Name, _: Context) -> Result<Self::Raw, ValueError> {
        Ok(core::array::from_fn(|word| u16::from_be_bytes([bytes[2 * word], bytes[2 * word + 1]])))
    }

    fn parse(&self, text: &str) -> Result<Name, ValueError> {
        text.parse()
    }
}
