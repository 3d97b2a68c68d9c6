use core::fmt::Write;
use core::ops::Range;

use modbus_core_traits::Table;

use super::coding::{Codec, Raw};
use super::entry::Entry;
use super::index::{Index, Labels};
use super::span::Span;
use crate::value::{Text, narrow};

/// The most indices that one declaration can have.
pub(crate) const MAX_AXES: usize = 4;

/// One row of a [`registers!`](crate::registers) table as it is at run time: a value and all its
/// repetitions over channels, phases or patterns.
#[derive(Debug)]
pub struct Register {
    pub(crate) name: &'static str,
    pub(crate) first: Span,
    pub(crate) axes: &'static [Axis],
    pub(crate) access: Access,
    pub(crate) role: Role,
    pub(crate) context: Option<&'static Register>,
    // Left out without `std`, which keeps descriptions, parsers and printers out of firmware.
    #[cfg(feature = "std")]
    pub(crate) erased: crate::declaration::erased::Erased,
}

impl Register {
    #[doc(hidden)]
    pub const fn new<C: Codec>(
        name: &'static str,
        (table, address): (Table, u16),
        axes: &'static [Axis],
        access: Access,
        role: Role,
        context: &[&'static Self],
        erased: crate::declaration::erased::Erased,
    ) -> Self {
        assert!(axes.len() <= MAX_AXES, "a register has at most four indices");
        let context = context.first().copied();
        if let Some(context) = context {
            assert!(
                context.first.count() <= 2,
                "a register depends on at most two words of another"
            );
        }
        #[cfg(not(feature = "std"))]
        let _ = erased;
        Self {
            name,
            first: Span::new(table, address, C::Raw::WORDS),
            axes,
            access,
            role,
            context,
            #[cfg(feature = "std")]
            erased,
        }
    }

    /// A row with no indices, as a device file has them.
    #[cfg(feature = "std")]
    #[doc(hidden)]
    pub const fn at_run_time(
        name: &'static str,
        first: Span,
        (access, role): (Access, Role),
        context: Option<&'static Self>,
        erased: crate::declaration::erased::Erased,
    ) -> Self {
        Self { name, first, axes: &[], access, role, context, erased }
    }

    /// Whether its context is a part of its number, which must not change between the two reads.
    pub(crate) const fn is_apart(&self) -> bool {
        matches!(self.context, Some(Self { role: Role::HighWords, .. }))
    }

    /// The name, with `{0}`, `{1}` and so on where the labels of its indices go.
    pub const fn name(&self) -> &'static str {
        self.name
    }

    /// The addresses of the first instance.
    pub const fn first(&self) -> Span {
        self.first
    }

    /// The indices, in the order of the point's fields.
    pub const fn axes(&self) -> &'static [Axis] {
        self.axes
    }

    /// Whether and how it can be read and written.
    pub const fn access(&self) -> Access {
        self.access
    }

    /// What it is for.
    pub const fn role(&self) -> Role {
        self.role
    }

    /// Every instance, with the last index running fastest.
    pub fn entries(&'static self) -> impl Iterator<Item = Entry> {
        let count: usize = self.axes.iter().map(|axis| usize::from(axis.labels.count())).product();
        (0..count).map(move |mut rest| {
            let mut positions = [0; MAX_AXES];
            for (position, axis) in positions.iter_mut().zip(self.axes).rev() {
                let count = usize::from(axis.labels.count());
                *position = (rest % count) as u8;
                rest /= count;
            }
            Entry::new(self, &positions)
        })
    }

    /// The instances that have `address` among their words.
    pub(crate) fn entries_at(
        &'static self,
        table: Table,
        address: u16,
    ) -> impl Iterator<Item = Entry> {
        let offset =
            address.checked_sub(self.first.start()).filter(|_| table == self.first.table());
        let mut from = Some([0; MAX_AXES]);
        core::iter::from_fn(move || {
            let (offset, mut positions) = (offset?, from.take()?);
            locate(self.axes, self.first.count(), offset, &mut positions).then(|| {
                let entry = Entry::new(self, &positions);
                if let Some(last) = positions[..self.axes.len()].last_mut() {
                    *last += 1;
                    from = Some(positions);
                }
                entry
            })
        })
    }

    /// The instance with this name, in any letter case.
    pub(crate) fn entry_named(&'static self, name: &str) -> Option<Entry> {
        // Spelling out an instance is slow, so that is done only if the row's own words are there.
        let mut words = self.name.split(['.', '{']).map(|it| it.rsplit('}').next().unwrap_or(it));
        let is_there = |word: &str| {
            let mut parts = name.as_bytes().windows(word.len().max(1));
            word.is_empty()
                || !word.is_ascii()
                || parts.any(|part| part.eq_ignore_ascii_case(word.as_bytes()))
        };
        words.all(is_there).then_some(())?;
        self.entries().find(|entry| {
            let mut spelt = Text::<128>::default();
            write!(spelt, "{entry}").is_ok() && folded(&spelt).eq(folded(name))
        })
    }
}

/// A name as it is compared.
pub(crate) fn folded(name: &str) -> impl Iterator<Item = char> {
    name.chars().map(|letter| narrow(letter).to_ascii_lowercase())
}

/// Moves `positions` on to the next that put `offset` inside a value of `words` words, unless they do.
fn locate(axes: &[Axis], words: u16, offset: u16, positions: &mut [u8]) -> bool {
    let ([axis, inner @ ..], [position, inner_positions @ ..]) = (axes, positions) else {
        return offset < words;
    };
    let length = inner.iter().fold(u32::from(words), |sum, axis| sum + u32::from(axis.reach));
    let near = axis.positions_near(offset, length);
    (near.start.max(*position)..near.end).any(|candidate| {
        if core::mem::replace(position, candidate) != candidate {
            inner_positions.fill(0);
        }
        offset
            .checked_sub(axis.offset(candidate))
            .is_some_and(|rest| locate(inner, words, rest, inner_positions))
    })
}

/// One index of a [`Register`], and how far each of its positions moves the address.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Axis {
    labels: Labels,
    stride: u16,
    /// Used in place of the stride unless it is empty.
    offsets: &'static [u16],
    /// The greatest offset.
    reach: u16,
}

impl Axis {
    #[doc(hidden)]
    pub const fn strided<I: Index>(stride: u16) -> Self {
        Self {
            labels: I::LABELS,
            stride,
            offsets: &[],
            reach: stride * I::LABELS.count().saturating_sub(1) as u16,
        }
    }

    #[doc(hidden)]
    pub const fn listed<I: Index>(offsets: &'static [u16]) -> Self {
        assert!(offsets.len() == I::LABELS.count() as usize, "give one offset for each position");
        let (mut reach, mut rest) = (0, offsets);
        while let [offset, tail @ ..] = rest {
            reach = if *offset > reach { *offset } else { reach };
            rest = tail;
        }
        Self { labels: I::LABELS, stride: 0, offsets, reach }
    }

    /// What each position adds to the name.
    pub const fn labels(&self) -> Labels {
        self.labels
    }

    /// The positions that may have `offset` among the `length` addresses that follow them.
    fn positions_near(&self, offset: u16, length: u32) -> Range<u8> {
        let (least, count) = ((u32::from(offset) + 1).saturating_sub(length), self.labels.count());
        match u32::from(self.stride) {
            _ if least > self.reach.into() => 0..0,
            0 => 0..count,
            stride => {
                let end = (u32::from(offset) / stride + 1).min(count.into());
                least.div_ceil(stride) as u8..end as u8
            }
        }
    }

    /// What a position adds to the address.
    pub const fn offset(&self, position: u8) -> u16 {
        match (position as usize) < self.offsets.len() {
            true => self.offsets[position as usize],
            false => self.stride.wrapping_mul(position as u16),
        }
    }
}

/// Whether a register can be read, or written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Way {
    /// It cannot.
    No,
    /// With the driver's plain `read` or `write`.
    Plain,
    /// Only as a step of one of the driver's procedures.
    Procedure,
}

/// Whether and how a register can be read and written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Access {
    /// Reading.
    pub read: Way,
    /// Writing.
    pub write: Way,
}

impl Access {
    /// `r`, `w` or `rw`, procedures included.
    pub const fn letters(self) -> &'static str {
        match (self.read, self.write) {
            (_, Way::No) => "r",
            (Way::No, _) => "w",
            _ => "rw",
        }
    }
}

/// What a register is for. It decides what a default read and a backup take, and what a write warns of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Role {
    /// A present measurement or state, which a default read takes.
    Measurement,
    /// Anything else that is there to be read: identity, status, another form of a measurement.
    Detail,
    /// A setting, which a backup takes.
    Setting,
    /// A setting of the unit's address, speed, parity or protocol. Changing it can cut the link.
    Line,
    /// Drives an output, or supplies a value to the device.
    Output,
    /// Makes the device do something once, or for a while.
    Command,
    /// Clears or presets a counter, extreme or log.
    Clear,
    /// Restarts the device.
    Restart,
    /// Carries a step of a procedure, and means nothing alone.
    Step,
    /// Holds the high words of a number that is [apart](crate::codec::Apart), and means nothing
    /// alone. No list of points has it.
    HighWords,
}
