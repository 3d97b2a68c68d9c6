//! Plain Modbus, for a device with no driver or a register that its driver lacks.

mod orders;
mod read;
mod send;
mod write;

use keiki::bus::{self, Client, Exception};
use keiki::registers::Table;
use keiki::registers::codec::spelling::{TypedAddress, parse_table};
use keiki::{Link, UnitId};

use crate::failure::{Failure, Result};
use crate::link::{LinkArgs, every_model};
use crate::output::{Cell, Format, FormatArg};

/// Read, write or send plain Modbus, with no model
#[derive(clap::Args)]
#[command(after_help = "Example:\n  keiki raw read input 0186H 2 --serial /dev/ttyUSB0 --unit 3")]
pub(crate) struct Raw {
    #[command(subcommand)]
    action: Action,
}

#[derive(clap::Subcommand)]
enum Action {
    Read(read::Read),
    Write(write::Write),
    Send(send::Send),
}

impl Raw {
    pub(super) fn run(self) -> Result {
        match self.action {
            Action::Read(command) => command.run(),
            Action::Write(command) => command.run(),
            Action::Send(command) => command.run(),
        }
    }
}

/// The unit, and the way to it.
#[derive(clap::Args)]
struct Peer {
    #[command(flatten)]
    link: LinkArgs,

    /// The device's address: 1 to 247, or on Modbus TCP 0 to 255. On a serial line a write to 0 is a broadcast
    #[arg(long, value_name = "N", default_value_t = 1)]
    unit: u8,

    #[command(flatten)]
    output: FormatArg,
}

impl Peer {
    fn is_broadcast(&self) -> bool {
        self.link.is_broadcast(self.unit)
    }

    fn unit(&self, may_write: bool) -> Result<UnitId> {
        match may_write && self.is_broadcast() {
            true => Ok(UnitId::BROADCAST),
            false => self.link.unit(self.unit),
        }
    }

    /// The client sends no fence before its first request: a device that nobody has described may
    /// answer nothing else, or may not be safe to ask anything else.
    fn open(&self, unit: UnitId) -> Result<Client<Link>> {
        Ok(Client::new(self.link.open(every_model)?, unit))
    }

    /// What to agree to before `deed` is done.
    fn warning(&self, deed: &str) -> String {
        match self.is_broadcast() {
            true => format!(
                "{deed}, on every device of the line; none confirms a broadcast, and some ignore it"
            ),
            false => format!("{deed}, on unit {}; Keiki cannot know what that does", self.unit),
        }
    }

    /// The cells under `unit`, `table`, `address`, `value` and `raw`.
    fn row(&self, table: Table, address: u16, word: u16) -> [Cell; 5] {
        [
            Cell::number(self.unit),
            Cell::text(table),
            match self.output.format {
                Format::Table => Cell::text(both_ways(address)),
                _ => Cell::number(address),
            },
            Cell::number(word),
            Cell::raw(table, &[word]),
        ]
    }
}

/// Where a read or write begins.
#[derive(clap::Args)]
struct Start {
    /// coil, discrete, input or holding
    #[arg(value_parser = |text: &str| parse_table(text).ok_or("the tables are coil, discrete, input and holding"))]
    table: Table,

    /// The address on the wire, counted from 0: 390, 0x0186 or 0186H
    address: TypedAddress,
}

impl Start {
    /// The first address, if `count` of them fit the table.
    fn of(&self, count: usize) -> Result<u16> {
        let first = self.address.get();
        if usize::from(first) + count > 1 << 16 {
            return Err(Failure::usage(format!(
                "{count} addresses from {} run past the last, which is 65535",
                both_ways(first)
            )));
        }
        Ok(first)
    }

    fn failure(&self, error: bus::Error) -> Failure {
        let hint = self.address.hint().filter(|_| is_refusal(error));
        let hint =
            hint.map(|hint| format!("\n{} was sent as it stands, but {hint}", self.address.get()));
        Failure::run(format!("{}{}", with_plain_advice(error), hint.unwrap_or_default()))
    }
}

fn is_refusal(error: bus::Error) -> bool {
    use Exception::{DeviceFailure, IllegalAddress, IllegalFunction, IllegalValue};
    matches!(
        error.exception(),
        Some(IllegalFunction | IllegalAddress | IllegalValue | DeviceFailure)
    )
}

/// The usual advice for these is to check the model, and there is none here.
fn with_plain_advice(error: bus::Error) -> bus::Error {
    error.with_advice(match error.exception() {
        Some(Exception::IllegalFunction) => "check which tables and functions its manual lists",
        Some(Exception::IllegalAddress) => "check the table, the address and the count",
        Some(Exception::IllegalValue) => "check the count and the values",
        _ => return error,
    })
}

fn both_ways(number: u16) -> String {
    format!("{number} ({number:04X}H)")
}
