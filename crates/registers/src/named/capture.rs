//! Explaining a request and its reply in a model's points.

mod frame;
mod hex;
mod logged;
mod summary;

use std::vec::Vec;

use modbus_core_traits::Exception;
use modbus_core_traits::wire::{self, Function, Reply, Request};

pub use self::frame::{CaptureError, Side};
pub use self::hex::{HexError, parse_hex};
pub use self::logged::LoggedFrame;
use modbus_core_traits::{Table, UnitId};

use crate::declaration::{Context, Entry, Error, Map, Options, Role, Span, Way};
use crate::value::Sample;

/// A request and its reply, as captured from a line. It displays as what was asked and answered.
///
/// ```
/// use keiki_registers::named::{Capture, Meaning, parse_hex};
/// use keiki_registers::{Model, Options};
///
/// let request = parse_hex("01 04 01 86 00 02 91 DE")?;
/// let reply = parse_hex("01H 04H 04H 00H 00H 55H DDH 04H 8DH")?;
/// let capture = Capture::new(&request, Some(&reply))?;
/// let parts = capture.parts(watanabe_wms::Pe1n::MAP, Options::NONE);
/// let Meaning::Value(point, sample) = parts[0].meaning() else { panic!() };
/// assert_eq!(format!("{point} = {sample}"), "ch1a.voltage.rs = 219.81 V");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Capture<'a> {
    unit: UnitId,
    transaction: Option<u16>,
    /// With a `fault`, it holds only the bytes.
    request: Request<'a>,
    fault: Option<wire::Error>,
    reply: Option<Reply<'a>>,
}

/// Some addresses of a [`Capture`], and what they mean.
#[derive(Clone, Debug, PartialEq)]
pub struct Part {
    span: Span,
    words: Vec<u16>,
    meaning: Meaning,
}

/// What some addresses of a [`Capture`] mean.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[allow(clippy::large_enum_variant, reason = "most parts are values")]
pub enum Meaning {
    /// A point, and the value that was read or written.
    Value(Entry, Sample),
    /// A point that was asked for, in a read that was refused or has no reply.
    Asked(Entry),
    /// Only some of a point's registers.
    Partial(Entry),
    /// A point, and its scale, type or status register, which is not in the capture.
    Needs(Entry, Entry),
    /// A point whose registers make no sense for it.
    Undecodable(Entry, Error),
    /// An address at which the map has nothing to read, or nothing to write.
    Unlisted,
    /// The first address of a request that breaks a rule of Modbus.
    BadRequest(wire::Error),
}

impl Part {
    /// The addresses on the wire.
    pub const fn span(&self) -> Span {
        self.span
    }

    /// The registers as they were sent, if any were. Bits are 0 or 1.
    pub fn words(&self) -> &[u16] {
        &self.words
    }

    /// What they mean.
    pub const fn meaning(&self) -> &Meaning {
        &self.meaning
    }
}

impl<'a> Capture<'a> {
    /// Takes whole RTU or Modbus TCP frames, and checks that they are sound and belong together.
    ///
    /// A request that breaks a rule of Modbus is taken if its reply is an exception. One that only
    /// breaks a limit is also taken with no reply.
    pub fn new(request: &'a [u8], reply: Option<&'a [u8]>) -> Result<Self, CaptureError> {
        let (asked, answered) = frame::open(request, reply)?;
        let is_explained = |fault| match &answered {
            Some(reply) => matches!(Reply::decode(reply.pdu), Ok(Reply::Exception { .. })),
            None => !matches!(fault, wire::Error::Length | wire::Error::Function(_)),
        };
        let (request, fault) = match (Request::decode(asked.pdu), asked.pdu) {
            (Ok(request), _) => (request, None),
            (Err(fault), &[function @ ..0x80, ref data @ ..]) if is_explained(fault) => {
                (Request::Other { function, data }, Some(fault))
            }
            (Err(fault), _) => return Err(CaptureError::Malformed(Side::Request, fault)),
        };
        let reply = answered.map(|answered| {
            Reply::decode(answered.pdu)
                .map_err(|error| CaptureError::Malformed(Side::Reply, error))?;
            if answered.unit != asked.unit {
                let (asked, got) = (asked.unit.get(), answered.unit.get());
                return Err(CaptureError::Unrelated(wire::Error::WrongUnit { asked, got }));
            }
            Reply::decode_for(&request, answered.pdu).map_err(CaptureError::Unrelated)
        });
        Ok(Self {
            unit: asked.unit,
            transaction: asked.transaction,
            request,
            fault,
            reply: reply.transpose()?,
        })
    }

    /// The unit addressed.
    pub const fn unit(&self) -> UnitId {
        self.unit
    }

    /// Whether there is a reply. Without one, a write may or may not have been carried out.
    pub const fn has_reply(&self) -> bool {
        self.reply.is_some()
    }

    /// The exception, if the reply is one.
    pub const fn exception(&self) -> Option<Exception> {
        match self.reply {
            Some(Reply::Exception { exception, .. }) => Some(exception),
            _ => None,
        }
    }

    /// Every address that was read or written, in order. Diagnostic functions have none.
    pub fn parts(&self, map: &Map, options: Options) -> Vec<Part> {
        let Some((wire, words)) = self.data() else { return Vec::from_iter(self.faulty_part()) };
        let dialect = map.dialect(options);
        let block = dialect.to_map(wire);
        let reads_both = !self.request.may_change_device() && map.has_one_register_table;
        let place = |entry: Entry| match entry.span() {
            span if reads_both && !span.table().holds_bits() && !block.table().holds_bits() => {
                Span::new(block.table(), span.start(), span.count())
            }
            span => span,
        };
        let sent = |span: Span| {
            let offset = usize::from(span.start() - block.start());
            words.get(offset..offset + usize::from(span.count())).unwrap_or_default()
        };
        let held = |span: Span| -> Vec<_> {
            let is_bit = span.table().holds_bits();
            sent(span).iter().map(|&word| if is_bit { word } else { dialect.word(word) }).collect()
        };
        let meaning = |entry: Entry| match entry.context() {
            _ if !block.contains(place(entry)) => Meaning::Partial(entry),
            _ if words.is_empty() => Meaning::Asked(entry),
            Some(context) if !block.contains(place(context)) => Meaning::Needs(entry, context),
            context => {
                let known = context.map_or_else(Vec::new, |context| held(context.span()));
                let known = std::array::from_fn(|index| known.get(index).copied().unwrap_or(0));
                match entry.decode(&held(entry.span()), Context::new(known, options)) {
                    Ok(sample) => Meaning::Value(entry, sample),
                    Err(error) => Meaning::Undecodable(entry, error),
                }
            }
        };

        let entries = map.entries().filter(|&entry| self.reaches(entry));
        let mut found: Vec<_> = entries
            .filter_map(|entry| Some((overlap(block, place(entry))?, meaning(entry))))
            .collect();
        // Where points share a register, a command to one of them means nothing to the others.
        let is_value = |(_, meaning): &&(Span, Meaning)| matches!(meaning, Meaning::Value(..));
        let explained: Vec<_> = found.iter().filter(is_value).map(|(span, _)| *span).collect();
        found.retain(|(span, meaning)| {
            !(matches!(meaning, Meaning::Undecodable(..)) && explained.contains(span))
        });
        // High words have no row of their own.
        let is_high = |at: Span| {
            map.entries_at(at.table(), at.start()).any(|it| it.register().role() == Role::HighWords)
        };
        let unlisted: Vec<_> = (block.start()..=u16::MAX)
            .take(block.count().into())
            .map(|address| Span::new(block.table(), address, 1))
            .filter(|&address| {
                !found.iter().any(|(span, _)| span.contains(address)) && !is_high(address)
            })
            .collect();
        found.extend(unlisted.into_iter().map(|span| (span, Meaning::Unlisted)));
        found.sort_by_key(|(span, _)| span.start());
        let part = |(span, meaning)| Part {
            span: dialect.to_wire(span),
            words: sent(span).to_vec(),
            meaning,
        };
        found.into_iter().map(part).collect()
    }

    fn faulty_part(&self) -> Option<Part> {
        let Request::Other { function, data } = self.request else { return None };
        let table = match Function::from_code(function)? {
            Function::ReadCoils | Function::WriteCoil | Function::WriteCoils => Table::Coil,
            Function::ReadDiscreteInputs => Table::Discrete,
            Function::ReadInputRegisters => Table::Input,
            Function::ReadHoldingRegisters | Function::WriteRegister | Function::WriteRegisters => {
                Table::Holding
            }
            _ => return None,
        };
        let span = Span::new(table, u16::from_be_bytes(*data.first_chunk()?), 1);
        Some(Part { span, words: Vec::new(), meaning: Meaning::BadRequest(self.fault?) })
    }

    /// One address can be one point when it is read and another when it is written.
    fn reaches(&self, entry: Entry) -> bool {
        let access = entry.register().access();
        (if self.request.may_change_device() { access.write } else { access.read }) != Way::No
    }

    /// The addresses on the wire, and what was sent for them.
    fn data(&self) -> Option<(Span, Vec<u16>)> {
        let (table, start, words): (_, _, Vec<u16>) = match self.request {
            Request::Read { table, start, count } => {
                let words = match self.reply {
                    Some(Reply::Holding(words) | Reply::Input(words)) => words.iter().collect(),
                    Some(Reply::Coils(bits) | Reply::Discrete(bits)) => {
                        bits.iter().map(u16::from).collect()
                    }
                    _ => Vec::new(),
                };
                return Some((Span::new(table, start, count), words));
            }
            Request::WriteCoil { address, on } => (Table::Coil, address, [on.into()].into()),
            Request::WriteRegister { address, value } => (Table::Holding, address, [value].into()),
            Request::WriteCoils { start, bits } => {
                (Table::Coil, start, bits.iter().map(u16::from).collect())
            }
            Request::WriteRegisters { start, words } => {
                (Table::Holding, start, words.iter().collect())
            }
            _ => return None,
        };
        Some((Span::new(table, start, words.len().try_into().ok()?), words))
    }
}

fn overlap(first: Span, second: Span) -> Option<Span> {
    let start = first.start().max(second.start());
    let count = first.end().min(second.end()).checked_sub(start.into())?.try_into().ok()?;
    first.overlaps(second).then(|| Span::new(first.table(), start, count))
}
