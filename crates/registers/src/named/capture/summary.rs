//! What was asked and answered, in a line.

use std::fmt;

use modbus_core_traits::Table;
use modbus_core_traits::wire::{self, Reply, Request};

use super::Capture;
use super::hex::bytes;

impl Capture<'_> {
    fn describe_request(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.data(), self.request) {
            (Some((span, _)), request) => {
                let verb = if request.may_change_device() { "write" } else { "read" };
                let noun = match span.table() {
                    Table::Coil => "coil",
                    Table::Discrete => "discrete input",
                    Table::Input => "input register",
                    Table::Holding => "holding register",
                };
                let plural = if span.count() == 1 { "" } else { "s" };
                write!(f, "{verb} {} {noun}{plural} at {:04X}H", span.count(), span.start())
            }
            (_, Request::Diagnostic { sub_function, data }) => {
                write!(f, "diagnostic {:04X}H with {}", sub_function.code(), bytes(data.as_bytes()))
            }
            (_, Request::EventCounter) => f.write_str("get the event counter"),
            (_, Request::EventLog) => f.write_str("get the event log"),
            (_, Request::ServerId) => f.write_str("report the server id"),
            (_, Request::Other { data, .. }) => {
                write!(f, "data {}", bytes(data))?;
                self.fault
                    .map_or(Ok(()), |fault| write!(f, ", which breaks a rule of Modbus: {fault}"))
            }
            _ => Ok(()),
        }
    }

    fn describe_reply(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.reply {
            None => f.write_str("no reply given"),
            Some(Reply::Exception { exception, .. }) => write!(f, "answered with {exception}"),
            Some(Reply::Diagnostic { data, .. }) => {
                write!(f, "answered with {}", bytes(data.as_bytes()))
            }
            Some(Reply::ServerId(data) | Reply::Other { data, .. }) => {
                write!(f, "answered with {}", bytes(data))
            }
            Some(Reply::EventCounter(counter)) => {
                write!(f, "status {:04X}H, {} events", counter.status, counter.events)
            }
            Some(Reply::EventLog(wire::EventLog { counter, messages, log })) => write!(
                f,
                "status {:04X}H, {} events, {messages} messages, log {}",
                counter.status,
                counter.events,
                bytes(log)
            ),
            Some(_) if self.request.may_change_device() => f.write_str("accepted"),
            Some(_) => f.write_str("answered"),
        }
    }
}

impl fmt::Display for Capture<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.transaction {
            Some(transaction) => write!(f, "Modbus TCP, transaction {transaction}"),
            None => f.write_str("RTU, CRC good"),
        }?;
        write!(f, ", unit {}, function {:02X}H: ", self.unit, self.request.function())?;
        self.describe_request(f)?;
        f.write_str("; ")?;
        self.describe_reply(f)
    }
}
