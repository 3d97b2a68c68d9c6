pub(super) mod outline;

use core::time::Duration;

use modbus_core_traits::wire::Function;
use modbus_core_traits::{self as bus, Fence, Table};

use super::entry::Entry;
use super::options::{DeviceOption, Options};
use super::register::{Register, Role, Way};
use super::span::Span;

/// Everything that a model's manual says about its registers and how to talk to it.
#[derive(Clone, Copy, Debug)]
pub struct Map {
    name: &'static str,
    description: &'static str,
    tables: &'static [&'static [&'static Register]],
    functions: &'static [Function],
    spares: &'static [Span],
    options: &'static [DeviceOption],
    dialect: fn(Options) -> Dialect,
    has_probe: bool,
    #[cfg_attr(not(feature = "std"), expect(dead_code, reason = "only reads by name use it"))]
    conditions: Option<Conditions>,
    // Left out without `std`, which keeps it out of firmware.
    #[cfg(feature = "std")]
    omissions: Option<fn(Entry, Options) -> bool>,
    /// For a map that is made at run time, which may be long: its rows in the order of their
    /// addresses. They have no indices, and its spares are in order and apart.
    #[cfg(feature = "std")]
    sorted: Option<&'static [&'static Register]>,
    /// For such a map, whether one of its points names the model. A driver has its own ways to tell.
    #[cfg(feature = "std")]
    pub(crate) is_named: Option<bool>,
    #[cfg_attr(not(feature = "std"), expect(dead_code, reason = "only captures use it"))]
    pub(crate) has_one_register_table: bool,
    pub(crate) fence: Fence,
    pub(crate) gap: Duration,
    pub(crate) prefers_function_10: bool,
    response_delay: Option<(Span, Duration)>,
    silence: Option<&'static str>,
    max_read: u16,
    max_write: u16,
}

type Conditions = fn(Entry) -> Option<(Entry, &'static [u16])>;

impl Map {
    /// A map of `tables`, each made by [`registers!`](crate::registers), for a device that has
    /// `functions` and keeps to standard Modbus in all else.
    pub const fn new(
        name: &'static str,
        description: &'static str,
        functions: &'static [Function],
        tables: &'static [&'static [&'static Register]],
    ) -> Self {
        Self {
            name,
            description,
            tables,
            functions,
            spares: &[],
            options: &[],
            dialect: |_| Dialect::STANDARD,
            has_probe: false,
            conditions: None,
            #[cfg(feature = "std")]
            omissions: None,
            #[cfg(feature = "std")]
            sorted: None,
            #[cfg(feature = "std")]
            is_named: None,
            has_one_register_table: false,
            fence: Fence::Echo,
            gap: Duration::ZERO,
            prefers_function_10: false,
            silence: None,
            response_delay: None,
            max_read: Table::Holding.max_read(),
            max_write: Table::Holding.max_write(),
        }
    }

    /// Names addresses that hold no value, but that a read may run across.
    #[must_use]
    pub const fn with_spares(self, spares: &'static [Span]) -> Self {
        Self { spares, ..self }
    }

    /// Lowers the number of registers that one request may read, and write.
    #[must_use]
    pub const fn with_limits(self, max_read: u16, max_write: u16) -> Self {
        assert!(
            max_read <= self.max_read && max_write <= self.max_write,
            "beyond the Modbus limits"
        );
        Self { max_read, max_write, ..self }
    }

    /// Names the fence of a device that has no function 08H.
    #[must_use]
    pub const fn with_fence(self, fence: Fence) -> Self {
        Self { fence, ..self }
    }

    /// Gives the silence that the device needs before a request, at any baud rate.
    #[must_use]
    pub const fn with_gap(self, gap: Duration) -> Self {
        Self { gap, ..self }
    }

    /// Writes even a single register with function 10H.
    #[must_use]
    pub const fn preferring_function_10(self) -> Self {
        Self { prefers_function_10: true, ..self }
    }

    /// Names the register that makes the device wait `step` for each count before it answers. Every
    /// write to it is then allowed for in the time-out, from that write's own reply on.
    #[must_use]
    pub const fn with_response_delay(self, register: &Register, step: Duration) -> Self {
        Self { response_delay: Some((register.first, step)), ..self }
    }

    /// Says when a sound device on a sound line does not answer. Every time-out then says so too.
    #[must_use]
    pub const fn with_silence_note(self, note: &'static str) -> Self {
        Self { silence: Some(note), ..self }
    }

    /// Adds the device's own reason for silence to a time-out.
    pub fn explain(&self, error: bus::Error) -> bus::Error {
        self.silence.filter(|_| error.is_timeout()).map_or(error, |note| error.with_note(note))
    }

    /// Lists the facts that a caller can state about the device.
    #[must_use]
    pub const fn with_options(self, options: &'static [DeviceOption]) -> Self {
        Self { options, ..self }
    }

    /// Says how the options change addresses and byte order.
    #[must_use]
    pub const fn with_dialect(self, dialect: fn(Options) -> Dialect) -> Self {
        Self { dialect, ..self }
    }

    /// Says that the device's registers can show its options, so that none need be guessed.
    #[must_use]
    pub const fn with_probe(self) -> Self {
        Self { has_probe: true, ..self }
    }

    /// Says which points exist only with some settings. `conditions` is a
    /// `fn(Entry) -> Option<(Entry, &'static [u16])>`, which for such a point gives that setting, of one
    /// register, and the codes of it with which the point exists.
    ///
    /// A default read or a pattern reads the setting first, and leaves out what does not exist.
    #[must_use]
    pub const fn with_conditions(self, conditions: Conditions) -> Self {
        Self { conditions: Some(conditions), ..self }
    }

    /// Says which points a device lacks with the options that are stated. A default read, a pattern, a
    /// backup and a restore then do not ask for them.
    #[must_use]
    pub const fn with_omissions(self, lacks: fn(Entry, Options) -> bool) -> Self {
        let _ = lacks;
        Self {
            #[cfg(feature = "std")]
            omissions: Some(lacks),
            ..self
        }
    }

    /// Says that functions 03H and 04H read the same registers, so that a capture of either is decoded.
    #[must_use]
    pub const fn with_one_register_table(self) -> Self {
        Self { has_one_register_table: true, ..self }
    }

    /// Finishes a map whose rows were [made at run time](Register::at_run_time), and whose spares are in
    /// order and apart. What it allocates is never freed.
    #[cfg(feature = "std")]
    #[doc(hidden)]
    #[must_use]
    pub fn at_run_time(self, is_named: bool) -> Self {
        let sorted = std::vec::Vec::from_iter(self.registers()).leak();
        sorted.sort_by_key(|row| row.first);
        Self { sorted: Some(sorted), is_named: Some(is_named), ..self }
    }

    /// The model's name in files and on the command line.
    pub const fn name(&self) -> &'static str {
        self.name
    }

    /// The maker, the model and what it is, in a line.
    pub const fn description(&self) -> &'static str {
        self.description
    }

    /// The functions that the device has.
    pub const fn functions(&self) -> &'static [Function] {
        self.functions
    }

    /// The facts that a caller can state about the device.
    pub const fn options(&self) -> &'static [DeviceOption] {
        self.options
    }

    /// Whether the device's registers can show its options.
    pub const fn has_probe(&self) -> bool {
        self.has_probe
    }

    /// The setting that `entry` depends on, if any, and the codes of it with which `entry` exists.
    #[cfg(feature = "std")]
    pub(crate) fn condition(&self, entry: Entry) -> Option<(Entry, &'static [u16])> {
        self.conditions?(entry)
    }

    /// Whether a device with these `options` lacks `entry`.
    #[cfg(feature = "std")]
    pub fn lacks(&self, entry: Entry, options: Options) -> bool {
        self.omissions.is_some_and(|lacks| lacks(entry, options))
    }

    /// How the device departs from the standard, given what has been stated.
    #[inline]
    pub fn dialect(&self, options: Options) -> Dialect {
        (self.dialect)(options)
    }

    /// The fence that drivers use.
    pub const fn fence(&self) -> Fence {
        self.fence
    }

    /// The most addresses of `table` that one request may read.
    pub const fn max_read(&self, table: Table) -> u16 {
        if table.holds_bits() { table.max_read() } else { self.max_read }
    }

    /// The most addresses of `table` that one request may write.
    pub const fn max_write(&self, table: Table) -> u16 {
        if let Table::Holding = table { self.max_write } else { table.max_write() }
    }

    /// Every declaration.
    pub fn registers(&self) -> impl Iterator<Item = &'static Register> + use<> {
        self.tables.iter().copied().flatten().copied()
    }

    /// Every point.
    pub fn entries(&self) -> impl Iterator<Item = Entry> + use<> {
        self.registers().filter(|row| row.role != Role::HighWords).flat_map(Register::entries)
    }

    /// The points that have `address` among their words. Points can share one, as bits or
    /// bytes of it, or because one is read and the other written.
    pub fn entries_at(&self, table: Table, address: u16) -> impl Iterator<Item = Entry> + use<> {
        self.rows_near(table, address).flat_map(move |register| register.entries_at(table, address))
    }

    /// Whether a read may run across `address` although no value is there.
    pub fn is_spare(&self, table: Table, address: u16) -> bool {
        self.spare_at(table, address).is_some()
    }

    fn spare_at(&self, table: Table, address: u16) -> Option<Span> {
        let spares = self.spares;
        #[cfg(feature = "std")]
        let spares = self.sorted.map_or(spares, |_| {
            let end = spares.partition_point(|it| *it <= Span::new(table, address, u16::MAX));
            &spares[end.saturating_sub(1)..end]
        });
        spares.iter().copied().find(|spare| spare.contains(Span::new(table, address, 1)))
    }

    /// At least the rows that have `address`.
    fn rows_near(
        &self,
        table: Table,
        address: u16,
    ) -> impl Iterator<Item = &'static Register> + use<> {
        let (tables, _) = (self.tables, (table, address));
        #[cfg(feature = "std")]
        let (tables, near) = self.sorted.map_or((tables, &[][..]), |rows| {
            let longest = if table.holds_bits() { 1 } else { self.max_read };
            let from = Span::new(table, address.saturating_sub(longest - 1), 0);
            let place = |span| rows.partition_point(|row| row.first <= span);
            (&[], &rows[place(from)..place(Span::new(table, address, u16::MAX))])
        });
        let rows = tables.iter().copied().flatten();
        #[cfg(feature = "std")]
        let rows = rows.chain(near.iter().rev());
        rows.copied()
    }

    /// Whether any number is [apart](crate::codec::Apart).
    pub(crate) const fn has_high_words(&self) -> bool {
        let (mut tables, mut rows): (_, &[&Register]) = (self.tables, &[]);
        loop {
            (tables, rows) = match (tables, rows) {
                (_, [row, ..]) if row.is_apart() => return true,
                (_, [_, rest @ ..]) => (tables, rest),
                ([next, rest @ ..], []) => (rest, *next),
                ([], []) => return false,
            };
        }
    }

    /// `span` as the values in it. From an address that holds none, the rest is one value.
    pub(crate) fn values_in(&self, span: Span) -> impl Iterator<Item = Span> {
        let (table, mut next, mut row) = (span.table(), u32::from(span.start()), None);
        core::iter::from_fn(move || {
            let start = u16::try_from(next).ok().filter(|_| next < span.end())?;
            let value = self.readable_at((table, start), |way| way != Way::No, &mut row);
            next = value.map_or(span.end(), |value| value.end().min(span.end()));
            Some(Span::new(table, start, (next - u32::from(start)) as u16))
        })
    }

    /// The spares, or the value whose way of reading `counts`, that have `address`. Neighbours are
    /// often of one row, so the `last` that had one is tried first.
    fn readable_at(
        &self,
        (table, address): (Table, u16),
        counts: fn(Way) -> bool,
        last: &mut Option<&'static Register>,
    ) -> Option<Span> {
        self.spare_at(table, address).or_else(|| {
            let find = |row: &'static Register| row.entries_at(table, address).next();
            let mut rows = self.rows_near(table, address).filter(|row| counts(row.access.read));
            let entry = last.and_then(find).or_else(|| rows.find_map(find))?;
            *last = Some(entry.register());
            Some(entry.span())
        })
    }

    /// The response delay that writing `words` to `span` would set, if any.
    pub(crate) fn delay_set_by(&self, span: Span, words: &[u16]) -> Option<Duration> {
        let (register, step) = self.response_delay.filter(|(at, _)| span.contains(*at))?;
        let counts = words.get(usize::from(register.start() - span.start()))?;
        Some(step.saturating_mul((*counts).into()))
    }

    /// Whether a read may run across every address from `start` up to `end`.
    pub(crate) fn can_cross(&self, table: Table, start: u32, end: u32) -> bool {
        let (mut next, mut row) = (start, None);
        while next < end {
            let Ok(address) = u16::try_from(next) else { return false };
            match self.readable_at((table, address), |way| way == Way::Plain, &mut row) {
                Some(span) => next = span.end(),
                None => return false,
            }
        }
        true
    }
}

/// How a device's addresses and bytes on the wire differ from its map's.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Dialect {
    shift: i16,
    low_byte_first: bool,
}

impl Dialect {
    /// No difference.
    pub const STANDARD: Self = Self::new(0, false);

    /// `shift` is added to every address.
    pub const fn new(shift: i16, low_byte_first: bool) -> Self {
        Self { shift, low_byte_first }
    }

    /// The addresses on the wire for addresses of the map.
    pub const fn to_wire(self, span: Span) -> Span {
        Span::new(span.table(), span.start().wrapping_add_signed(self.shift), span.count())
    }

    /// The addresses of the map for addresses on the wire.
    pub const fn to_map(self, span: Span) -> Span {
        Self::new(self.shift.wrapping_neg(), false).to_wire(span)
    }

    /// Converts a register to or from the wire.
    pub const fn word(self, word: u16) -> u16 {
        if self.low_byte_first { word.swap_bytes() } else { word }
    }
}
