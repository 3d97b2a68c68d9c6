//! Where a point's words are, and which of them one request reads.

use keiki_registers::codec::Endianness;
use keiki_registers::{Span, Table};

#[derive(Clone, Debug)]
pub(super) struct Layout {
    /// Each word's address, as the file lists them.
    pub(super) addresses: Vec<u16>,
    /// What one request reads.
    pub(super) span: Span,
    /// The high words, if they are apart from that.
    pub(super) high: Option<Span>,
}

impl Layout {
    /// Words that are apart are read together with what lies between them, but for the high ones if
    /// they `may_part`.
    pub(super) fn new(
        table: Table,
        addresses: Vec<u16>,
        order: Endianness,
        may_part: bool,
    ) -> Self {
        let hull = |addresses: &[u16]| {
            let first = addresses.iter().copied().min().unwrap_or(0);
            let last = addresses.iter().copied().max().unwrap_or(0);
            Span::new(table, first, (last - first).saturating_add(1))
        };
        let (mut falling, span) = (addresses.clone(), hull(&addresses));
        if usize::from(span.count()) == addresses.len() || !may_part {
            return Self { addresses, span, high: None };
        } else if matches!(order, Endianness::Cdab | Endianness::Dcba) {
            falling.reverse();
        }
        let has_pair = falling.len() > 2 && falling[0].abs_diff(falling[1]) == 1;
        let (high, rest) = falling.split_at(1 + usize::from(has_pair));
        Self { span: hull(rest), high: Some(hull(high)), addresses }
    }

    pub(super) fn is_apart(&self) -> bool {
        usize::from(self.span.count()) != self.addresses.len() || self.high.is_some()
    }

    /// As `Field::picks`. There are none if the words simply follow each other.
    pub(super) fn picks(&self) -> Vec<u8> {
        let pick = |&address| match self.high {
            Some(high) if high.contains(Span::new(high.table(), address, 1)) => {
                self.span.count() + (address - high.start())
            }
            _ => address - self.span.start(),
        };
        let is_plain = !self.is_apart() && self.addresses.is_sorted();
        self.addresses.iter().filter(|_| !is_plain).map(|address| pick(address) as u8).collect()
    }

    pub(super) fn moved(&self, by: u16) -> Self {
        let moved = |span: Span| Span::new(span.table(), span.start() + by, span.count());
        let addresses = self.addresses.iter().map(|address| address + by).collect();
        Self { addresses, span: moved(self.span), high: self.high.map(moved) }
    }
}
