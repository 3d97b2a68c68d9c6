//! The one comparison of model strings. No manual gives their exact form.

use core::fmt::Write;

use modbus_core_traits::{Exception, Transport};

use super::model::{Identity, Model};
use super::typed::Device;
use super::unit::Unit;
use crate::declaration::{Error, Map, Point, Span};
use crate::value::{Sample, Text};

/// The most registers of a model string that count.
const WORDS: usize = 16;

/// What a unit calls itself, for [`Model::identify`] to compare.
///
/// Only its letters and digits count, in either case, up to the first padding after them. So
/// `wmspe6n 00a007` padded with FFH is `WMS-PE6N-00A007`.
///
/// ```
/// use keiki_registers::ModelString;
///
/// let found = ModelString::from_bytes(b"wms pe6n-00A007\r\n\xFF");
/// assert_eq!(found.after("WMS-PE6N"), Some("00A007"));
/// assert_eq!(found.after("WMS-PE1N"), None);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ModelString {
    shown: Text,
    compared: Text,
}

impl ModelString {
    /// Reads the first 16 registers of `point`, whatever they hold. Unlike a measurement they do not
    /// change, so a unit that limits the length of a read is asked for them in parts.
    pub async fn read<M: Model, T: Transport>(
        device: &mut Device<M, T>,
        point: impl Point,
    ) -> Result<Self, Error> {
        Self::read_at(&mut device.core, M::MAP, point.entry().span()).await
    }

    async fn read_at<T: Transport>(
        unit: &mut Unit<T>,
        map: &Map,
        span: Span,
    ) -> Result<Self, Error> {
        let mut words = [0; WORDS];
        let whole = span.count().min(WORDS as u16);
        let (mut size, mut has_tried_whole) = (whole.min(unit.known.max_read), false);
        let mut refusal = None;
        loop {
            let Err(error) = read_in_parts(unit, map, span, &mut words[..whole.into()], size).await
            else {
                return Ok(Self::from_bytes(words.map(u16::to_be_bytes).as_flattened()));
            };
            has_tried_whole |= size == whole;
            let Some(failure) = error.bus() else { return Err(error) };
            size = match failure.exception() {
                // Silence is what the limit is there to avoid, so the string is out of reach.
                _ if failure.is_timeout() && size > unit.known.max_read => {
                    return Err(refusal.unwrap_or(error));
                }
                // A strict unit gives no part of a value.
                Some(Exception::IllegalAddress) if !has_tried_whole => whole,
                Some(Exception::IllegalValue) if size > 2 => size / 2,
                _ => return Err(error),
            };
            refusal = Some(error);
        }
    }

    /// The string in `bytes`.
    pub fn from_bytes(bytes: &[u8]) -> Self {
        let is_padding = |byte: &u8| matches!(byte, 0 | b'\n' | b'\r' | 0xFF);
        let mut pieces = bytes.split(is_padding).map(<[u8]>::trim_ascii);
        let bytes = pieces.find(|piece| !piece.is_empty()).unwrap_or_default();
        // Writing fails only where there is no more room, and the start is what matters.
        let (mut shown, mut compared) = (Text::default(), Text::default());
        let _ = significant(bytes).try_for_each(|letter| compared.write_char(letter.into()));
        let _ = bytes.iter().try_for_each(|&byte| match byte {
            b' '..=b'~' => shown.write_char(byte.into()),
            _ => {
                let digit = |digit: u8| b"0123456789ABCDEF"[usize::from(digit)];
                let code = [b'<', digit(byte >> 4), digit(byte & 0xF), b'>'];
                shown.write_str(core::str::from_utf8(&code).unwrap_or_default())
            }
        });
        Self { shown, compared }
    }

    /// Whether a unit is the model whose name begins with `start`, given a `sample` of the point that
    /// names it. A number is taken as its digits.
    pub fn identify(sample: &Sample, start: &str) -> Identity {
        let Ok(value) = sample.reading().value() else { return Identity::Other(None) };
        let mut shown = Text::<96>::default();
        let _ = write!(shown, "{value}");
        let found = Self::from_bytes(shown.as_bytes());
        found.after(start).map_or(found.other(), |_| Identity::Confirmed)
    }

    /// The letters and digits that follow `start`, in upper case, if the string begins with that.
    pub fn after(&self, start: &str) -> Option<&str> {
        significant(start.as_bytes())
            .try_fold(self.compared.as_str(), |rest, letter| rest.strip_prefix(char::from(letter)))
    }

    /// The identity of a unit that this shows to be another model. It holds as much of the string as
    /// fits, with a byte that is not ASCII as `<8C>`.
    pub const fn other(self) -> Identity {
        Identity::Other(Some(self.shown))
    }
}

async fn read_in_parts<T: Transport>(
    unit: &mut Unit<T>,
    map: &Map,
    span: Span,
    words: &mut [u16],
    size: u16,
) -> Result<(), Error> {
    for (index, part) in (0..).zip(words.chunks_mut(size.max(1).into())) {
        let start = span.start().saturating_add(index * size);
        unit.read_words(map, Span::new(span.table(), start, part.len() as u16), part).await?;
    }
    Ok(())
}

fn significant(bytes: &[u8]) -> impl Iterator<Item = u8> {
    bytes.iter().copied().filter(u8::is_ascii_alphanumeric).map(|byte| byte.to_ascii_uppercase())
}
