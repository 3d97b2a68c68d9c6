//! Bytes from a line, and what is made of them.

use std::fmt::{self, Display};
use std::time::{Duration, SystemTime};

use jiff::Timestamp;
use keiki_registers::bus::wire::{mbap, rtu};
use keiki_registers::macro_support::display;
use keiki_registers::named::Capture;

/// Where in time, or in a file, some bytes begin.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Stamp {
    pub(crate) time: Option<Timestamp>,
    pub(crate) line: Option<usize>,
}

impl Stamp {
    pub(super) const fn line(number: usize) -> Self {
        Self { time: None, line: Some(number) }
    }

    pub(super) fn on(self, bytes: &[u8]) -> Heard {
        Heard { bytes: bytes.to_vec(), stamp: self }
    }

    /// In a trace with no times, none passes.
    pub(crate) fn since(self, earlier: Self) -> Duration {
        let span = self.time.zip(earlier.time).map(|(now, then)| now.duration_since(then));
        span.and_then(|span| span.try_into().ok()).unwrap_or_default()
    }
}

/// A frame, or noise.
#[derive(Clone, Debug)]
pub(crate) struct Heard {
    pub(crate) bytes: Vec<u8>,
    pub(crate) stamp: Stamp,
}

/// An exchange on a line, or a remark on what is none, such as noise. It displays as either.
///
/// [`Recording`](crate::Recording) has an example.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Observation {
    stamp: Stamp,
    content: Content,
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum Content {
    Exchange(Vec<u8>, Option<Vec<u8>>),
    /// A request, whose reply may have been heard.
    LeftOut(Vec<u8>),
    Remark(String),
}

impl Observation {
    pub(super) fn exchange(stamp: Stamp, request: &[u8], reply: Option<&[u8]>) -> Self {
        match Capture::new(request, reply) {
            Ok(_) => {
                Self { stamp, content: Content::Exchange(request.into(), reply.map(Vec::from)) }
            }
            Err(error) => Self::remark(stamp, error),
        }
    }

    pub(super) fn remark(stamp: Stamp, text: impl Display) -> Self {
        Self { stamp, content: Content::Remark(text.to_string()) }
    }

    pub(super) fn left_out(self) -> Self {
        match self.content {
            Content::Exchange(request, _) => Self { content: Content::LeftOut(request), ..self },
            _ => self,
        }
    }

    /// The request, with its reply if one is surely its own. A remark has none.
    pub fn capture(&self) -> Option<Capture<'_>> {
        let (request, reply) = self.frames()?;
        Capture::new(request, reply).ok()
    }

    /// Whether the request lacks a reply although one was heard, which is damaged or may be another's.
    pub const fn is_left_out(&self) -> bool {
        matches!(self.content, Content::LeftOut(_))
    }

    fn frames(&self) -> Option<(&[u8], Option<&[u8]>)> {
        match &self.content {
            Content::Exchange(request, reply) => Some((request, reply.as_deref())),
            Content::LeftOut(request) => Some((request, None)),
            Content::Remark(_) => None,
        }
    }

    /// When the reply began, or the request if it has none. A pasted trace has no times.
    pub fn time(&self) -> Option<SystemTime> {
        self.stamp.time?.try_into().ok()
    }

    /// The line of that frame, counted from 1, if it is from a file.
    pub const fn line(&self) -> Option<usize> {
        self.stamp.line
    }

    /// The function code and data of the request, and of the reply.
    #[cfg(feature = "sim")]
    pub(super) fn pdus(&self) -> Option<(&[u8], Option<&[u8]>)> {
        let (request, reply) = self.frames()?;
        let has_crc = std::iter::once(request).chain(reply).all(is_rtu);
        let pdu = |len: usize| if has_crc { 1..len - 2 } else { mbap::HEADER..len };
        Some((request.get(pdu(request.len()))?, reply.and_then(|it| it.get(pdu(it.len())))))
    }
}

impl Display for Observation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.content {
            Content::Remark(text) => f.write_str(text),
            Content::Exchange(..) => self.capture().map_or(Ok(()), |capture| capture.fmt(f)),
            Content::LeftOut(_) => {
                self.capture().map_or(Ok(()), |it| write!(f, "{it}, since one was left out"))
            }
        }
    }
}

pub(crate) fn is_rtu(bytes: &[u8]) -> bool {
    rtu::decode(bytes).is_ok()
}

/// Whether `bytes` are one whole RTU or Modbus TCP frame.
pub(super) fn is_frame(bytes: &[u8]) -> bool {
    let fills = |frame: mbap::Frame<'_>| mbap::HEADER + frame.pdu.len() == bytes.len();
    is_rtu(bytes) || mbap::Frame::decode(bytes).ok().flatten().is_some_and(fills)
}

/// Whether a line driver makes this byte as it switches: 00H, or a start bit and mostly ones.
pub(super) const fn is_glitch(byte: u8) -> bool {
    matches!(byte, 0 | 248..)
}

pub(super) fn hex(bytes: &[u8]) -> impl Display {
    display(move |f| {
        let mut bytes = bytes.iter();
        bytes.next().map_or(Ok(()), |byte| write!(f, "{byte:02X}"))?;
        bytes.try_for_each(|byte| write!(f, " {byte:02X}"))
    })
}
