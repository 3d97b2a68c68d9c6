use keiki::Wait;
use keiki::bus::wire::{MAX_PDU, Reply, Request};
use keiki::registers::codec::spelling::parse_unsigned;

use super::orders::{self, Type};
use super::{Peer, Start};
use crate::failure::{Failure, Result};
use crate::output::{Cell, Report};

/// Read registers or bits, with a row for each address
#[derive(clap::Args)]
#[command(after_help = "Example:\n  keiki raw read input 0186H --as u32 --sim")]
pub(super) struct Read {
    #[command(flatten)]
    start: Start,

    /// How many addresses. More than 125 registers or 2,000 bits take several requests [default: 1, or one value of --as]
    #[arg(value_parser = parse_count)]
    count: Option<usize>,

    /// Show the registers as this type, in each of the four orders
    #[arg(long = "as", value_name = "TYPE", value_enum, ignore_case = true)]
    of: Option<Type>,

    #[command(flatten)]
    peer: Peer,
}

fn parse_count(text: &str) -> std::result::Result<usize, &'static str> {
    let count = parse_unsigned(text).filter(|count| (1..=1 << 16).contains(count));
    count.map(|count| count as usize).ok_or("a count is from 1 to 65536")
}

impl Read {
    pub(super) fn run(self) -> Result {
        let words_each = self.of.and_then(Type::words);
        let count = self.count.or(words_each).unwrap_or(1);
        let (table, first, size) =
            (self.start.table, self.start.of(count)?, words_each.unwrap_or(1));
        if self.of.is_some() && table.holds_bits() {
            return Err(Failure::usage(
                "--as is for the tables input and holding, whose addresses are registers",
            ));
        } else if !count.is_multiple_of(size) {
            return Err(Failure::usage(format_args!(
                "a value of that type has {size} registers, so the count must be a multiple of {size}"
            )));
        }
        let mut client = self.peer.open(self.peer.unit(false)?)?;
        let addresses: Vec<_> = (first..=u16::MAX).take(count).collect();
        let mut words = Vec::new();
        // No value is read in two requests.
        let read =
            addresses.chunks(usize::from(table.max_read()) / size * size).try_for_each(|block| {
                let request = Request::Read { table, start: block[0], count: block.len() as u16 };
                match client.call(client.prepare(request), &mut [0; MAX_PDU]).wait()? {
                    Some(Reply::Holding(got) | Reply::Input(got)) => words.extend(got.iter()),
                    Some(Reply::Coils(got) | Reply::Discrete(got)) => {
                        words.extend(got.iter().map(u16::from));
                    }
                    _ => unreachable!("the client checks a reply against its request"),
                }
                Ok(())
            });

        let columns = &["unit", "table", "address", "value", "raw"];
        let mut report =
            Report::new(self.peer.output.format, self.of.map_or(columns, |_| orders::COLUMNS));
        let size = self.of.map_or(1, |of| of.words().unwrap_or(count));
        for (&address, words) in addresses.iter().step_by(size).zip(words.chunks(size)) {
            let row = self.peer.row(table, address, words[0]);
            match self.of {
                Some(of) => report.push(
                    row.into_iter().take(3).chain([Cell::raw(table, words)]).chain(of.cells(words)),
                ),
                None => report.push(row),
            }
        }
        let printed = if words.is_empty() { Ok(()) } else { report.flush() };
        read.map_err(|error| self.start.failure(error))?;
        Ok(printed?)
    }
}
