use keiki::Wait;
use keiki::bus::wire::Function;
use keiki::registers::Table;
use keiki::registers::codec::spelling::{parse_unsigned, plain};
use keiki::registers::codec::{Encode, Switch};

use super::{Peer, Start, both_ways};
use crate::confirm::Consent;
use crate::failure::{Failure, Result, note};
use crate::output::{Cell, Report};

/// Write holding registers or coils in one request. It asks first, and does not read them back
#[derive(clap::Args)]
#[command(after_help = "Example:\n  keiki raw write holding 1020H 15 --sim --unit 2 --yes")]
#[command(mut_arg("yes", |yes| yes.help("Do not ask first")))]
pub(super) struct Write {
    #[command(flatten)]
    start: Start,

    /// One for each address: -32768 to 65535, 0x00FF or 00FFH. A coil takes 0, 1, off or on
    #[arg(value_name = "VALUE", required = true, allow_negative_numbers = true)]
    values: Vec<String>,

    /// The function, in hexadecimal [default: 05 or 06 for one value, 0F or 10 for more]
    #[arg(long, value_name = "05|06|0F|10", value_parser = parse_function)]
    function: Option<Function>,

    #[command(flatten)]
    consent: Consent,

    #[command(flatten)]
    peer: Peer,
}

fn parse_function(text: &str) -> std::result::Result<Function, &'static str> {
    use Function::{WriteCoil, WriteCoils, WriteRegister, WriteRegisters};
    let code = parse_unsigned(&format!("{text}H")).or_else(|| parse_unsigned(text));
    [WriteCoil, WriteRegister, WriteCoils, WriteRegisters]
        .into_iter()
        .find(|function| code == Some(function.code().into()))
        .ok_or("it is 05, 06, 0F or 10, in hexadecimal: a manual's 15 and 16 are 0F and 10")
}

impl Write {
    pub(super) fn run(self) -> Result {
        let (table, first) = (self.start.table, self.start.of(self.values.len())?);
        let (function, unit) = (self.function()?, self.peer.unit(true)?);
        let words = self.values.iter().map(|text| word(table, text)).collect::<Result<Vec<_>>>()?;

        let shown =
            |&word: &u16| if table.holds_bits() { word.to_string() } else { both_ways(word) };
        let deed = format!(
            "function {:02X}H sets {table} {}{} to {}",
            function.code(),
            both_ways(first),
            if words.len() == 1 { "" } else { " and those after it" },
            words.iter().map(shown).collect::<Vec<_>>().join(", ")
        );
        let status = if self.consent.obtain(&[self.peer.warning(&deed)])? {
            let mut client = self.peer.open(unit)?;
            let bits: Vec<_> = words.iter().map(|&word| word == 1).collect();
            match function {
                Function::WriteCoil => client.write_coil(first, bits[0]).wait(),
                Function::WriteCoils => client.write_coils(first, &bits).wait(),
                Function::WriteRegister => client.write_register(first, words[0]).wait(),
                _ => client.write_registers(first, &words).wait(),
            }
            .map_err(|error| self.start.failure(error))?;
            if self.peer.is_broadcast() { "sent" } else { "ok" }
        } else {
            note("dry run: nothing was written");
            "dry-run"
        };

        let columns = &["unit", "table", "address", "value", "raw", "status"];
        let mut report = Report::new(self.peer.output.format, columns);
        for (address, word) in (first..=u16::MAX).zip(words) {
            report
                .push(self.peer.row(table, address, word).into_iter().chain([Cell::text(status)]));
        }
        Ok(report.flush()?)
    }

    fn function(&self) -> Result<Function> {
        let (table, count) = (self.start.table, self.values.len());
        let [one, many] = match table {
            Table::Coil => [Function::WriteCoil, Function::WriteCoils],
            Table::Holding => [Function::WriteRegister, Function::WriteRegisters],
            _ => {
                return Err(Failure::usage(format!(
                    "the table {table} can only be read; those that can be written are coil and holding"
                )));
            }
        };
        let function = self.function.unwrap_or(if count == 1 { one } else { many });
        let (code, most) = (function.code(), if function == one { 1 } else { table.max_write() });
        if function != one && function != many {
            let (one, many) = (one.code(), many.code());
            Err(Failure::usage(format!(
                "function {code:02X}H does not write the table {table}; use {one:02X} or {many:02X}"
            )))
        } else if count > most.into() {
            Err(Failure::usage(format!(
                "{count} values are too many for function {code:02X}H, which writes {most}; write them in parts"
            )))
        } else {
            Ok(function)
        }
    }
}

/// A negative number is sent in two's complement.
fn word(table: Table, typed: &str) -> Result<u16> {
    let refuse =
        |why: &dyn std::fmt::Display| Failure::usage(format!("cannot write {typed:?}: {why}"));
    let text = plain(typed).map_err(|problem| refuse(&problem))?;
    let number = match text.strip_prefix('-') {
        Some(size) => parse_unsigned(size).map(|size| -i64::from(size)),
        None => parse_unsigned(text.strip_prefix('+').unwrap_or(&text)).map(i64::from),
    };
    match (table, number) {
        // FF00H is how function 05H says "on", and so how manuals print it.
        (Table::Coil, Some(on @ (0 | 1 | 0xFF00))) => Ok((on != 0).into()),
        (Table::Coil, _) => Switch::NEW
            .parse(&text)
            .map(u16::from)
            .map_err(|_| refuse(&"a coil takes 0, 1, off or on")),
        (_, Some(number @ -0x8000..=0xFFFF)) => Ok(number as u16),
        _ => {
            Err(refuse(&"a register takes a whole number from -32768 to 65535, or 0x00FF or 00FFH"))
        }
    }
}
