use modbus_core_traits::Table;
use modbus_core_traits::wire::Request;

/// A run of addresses in one table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    table: Table,
    start: u16,
    count: u16,
}

impl Span {
    /// `count` addresses from `start`.
    pub const fn new(table: Table, start: u16, count: u16) -> Self {
        Self { table, start, count }
    }

    /// The table.
    pub const fn table(self) -> Table {
        self.table
    }

    /// The first address.
    pub const fn start(self) -> u16 {
        self.start
    }

    /// The number of addresses.
    pub const fn count(self) -> u16 {
        self.count
    }

    /// One past the last address.
    pub const fn end(self) -> u32 {
        self.start as u32 + self.count as u32
    }

    /// Whether all of `other` lies within this span.
    pub fn contains(self, other: Self) -> bool {
        self.table == other.table && self.start <= other.start && other.end() <= self.end()
    }

    /// Whether the two have an address in common.
    pub fn overlaps(self, other: Self) -> bool {
        self.table == other.table
            && u32::from(self.start) < other.end()
            && u32::from(other.start) < self.end()
    }

    /// The shortest span that contains both, if they are in one table.
    pub(crate) fn hull(self, other: Self) -> Option<Self> {
        let start = self.start.min(other.start);
        let count = u16::try_from(self.end().max(other.end()) - u32::from(start)).ok()?;
        (self.table == other.table).then_some(Self { table: self.table, start, count })
    }

    pub(crate) const fn read_request(self) -> Request<'static> {
        Request::Read { table: self.table, start: self.start, count: self.count }
    }
}
