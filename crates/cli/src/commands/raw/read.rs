use keiki::Wait;
use keiki::bus::wire::{MAX_PDU, Reply, Request};
use keiki::registers::codec::spelling::parse_unsigned;

use super::{Peer, Start};
use crate::failure::Result;
use crate::output::Report;

/// Read registers or bits, with a row for each address
#[derive(clap::Args)]
#[command(after_help = "Example:\n  keiki raw read input 0186H 2 --sim")]
pub(super) struct Read {
    #[command(flatten)]
    start: Start,

    /// How many addresses. More than 125 registers or 2,000 bits take several requests
    #[arg(default_value = "1", value_parser = parse_count)]
    count: usize,

    #[command(flatten)]
    peer: Peer,
}

fn parse_count(text: &str) -> std::result::Result<usize, &'static str> {
    let count = parse_unsigned(text).filter(|count| (1..=1 << 16).contains(count));
    count.map(|count| count as usize).ok_or("a count is from 1 to 65536")
}

impl Read {
    pub(super) fn run(self) -> Result {
        let (table, first) = (self.start.table, self.start.of(self.count)?);
        let mut client = self.peer.open(self.peer.unit(false)?)?;
        let addresses: Vec<_> = (first..=u16::MAX).take(self.count).collect();
        let mut words = Vec::new();
        let read = addresses.chunks(table.max_read().into()).try_for_each(|block| {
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
        let mut report = Report::new(self.peer.output.format, columns);
        for (&address, &word) in addresses.iter().zip(&words) {
            report.push(self.peer.row(table, address, word));
        }
        let printed = if words.is_empty() { Ok(()) } else { report.flush() };
        read.map_err(|error| self.start.failure(error))?;
        Ok(printed?)
    }
}
