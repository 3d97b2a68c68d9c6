use core::fmt::{self, Write};

use super::index::Index;
use super::register::{MAX_AXES, Register, Role, Way};
use super::span::Span;
use crate::value::{Text, display};

/// One point of a map, such as `ch1a.voltage.rs.max`, for code that does not know its type.
///
/// It displays as its name.
#[derive(Clone, Copy)]
pub struct Entry {
    register: &'static Register,
    positions: [u8; MAX_AXES],
}

impl Entry {
    /// Takes as many of `given` as the register has indices.
    #[doc(hidden)]
    pub fn new(register: &'static Register, given: &[u8]) -> Self {
        let mut positions = [0; MAX_AXES];
        for (position, given) in positions.iter_mut().zip(given).take(register.axes.len()) {
            *position = *given;
        }
        Self { register, positions }
    }

    /// The declaration that this is an instance of.
    pub const fn register(self) -> &'static Register {
        self.register
    }

    /// Its addresses on the wire.
    #[inline]
    pub fn span(self) -> Span {
        let first = self.register.first;
        let offsets = self
            .register
            .axes
            .iter()
            .zip(self.positions)
            .map(|(axis, position)| axis.offset(position));
        Span::new(first.table(), offsets.fold(first.start(), u16::wrapping_add), first.count())
    }

    /// The scale, type or status register that is needed to decode it.
    #[inline]
    pub fn context(self) -> Option<Self> {
        self.register.context.map(|context| Self::new(context, &self.positions))
    }

    /// Its addresses, and those of its context.
    #[inline]
    pub(crate) fn spans(self) -> (Span, Option<Span>) {
        (self.span(), self.context().map(Self::span))
    }

    /// Whether a default read takes it.
    pub fn is_default(self) -> bool {
        let mut axes = self.register.axes.iter().zip(self.positions);
        self.register.role == Role::Measurement
            && self.register.access.read == Way::Plain
            && axes.all(|(axis, position)| position == 0 || !axis.labels().is_blank(0))
    }

    #[doc(hidden)]
    pub fn index<I: Index>(self, axis: usize) -> Option<I> {
        I::at(self.positions[axis])
    }

    pub(crate) const fn first_position(self) -> u8 {
        self.positions[0]
    }

    /// Whether it is an instance of `register`. Constants have no fixed address to compare.
    pub(crate) fn is_of(self, register: &Register) -> bool {
        self.register.first == register.first && self.register.name == register.name
    }

    fn write_name(self, out: &mut dyn Write) -> fmt::Result {
        let mut dot = "";
        for part in self.register.name.split('.') {
            let mut pieces = part.split('{');
            let mut text = Text::<96>::default();
            text.write_str(pieces.next().unwrap_or_default())?;
            for piece in pieces {
                let (number, rest) = piece.split_once('}').ok_or(fmt::Error)?;
                let number: usize = number.parse().map_err(|_| fmt::Error)?;
                let axis = self.register.axes.get(number).ok_or(fmt::Error)?;
                write!(text, "{}{rest}", axis.labels().label(self.positions[number]))?;
            }
            if !text.is_empty() {
                write!(out, "{dot}{text}")?;
                dot = ".";
            }
        }
        Ok(())
    }
}

impl PartialEq for Entry {
    fn eq(&self, other: &Self) -> bool {
        self.positions == other.positions && self.is_of(other.register)
    }
}

impl Eq for Entry {}

impl core::hash::Hash for Entry {
    fn hash<H: core::hash::Hasher>(&self, state: &mut H) {
        (self.register.first, self.register.name, self.positions).hash(state);
    }
}

impl fmt::Display for Entry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        crate::value::pad(f, format_args!("{}", display(|f| self.write_name(f))))
    }
}

impl fmt::Debug for Entry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
