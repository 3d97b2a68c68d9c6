use keiki::bus::wire::{MAX_PDU, Reply, Request, rtu};
use keiki::bus::{Cause, Error};
use keiki::named::parse_hex;
use keiki::{Transport, Wait};

use super::{Peer, with_plain_advice};
use crate::confirm::Consent;
use crate::failure::{Failure, Result, note};
use crate::output::{Cell, Format, Report, print};
use crate::trace::hex;

/// Send any function, and print the reply's PDU in hexadecimal. It asks first, unless the function only reads
#[derive(clap::Args)]
#[command(after_help = "Example:\n  keiki raw send '04 0186 0002' --sim")]
#[command(mut_arg("yes", |yes| yes.help("Do not ask first")))]
pub(super) struct Send {
    /// The function code and its data, with no unit, CRC or Modbus TCP header
    #[arg(value_name = "PDU_HEX", required = true)]
    pdu: Vec<String>,

    #[command(flatten)]
    consent: Consent,

    #[command(flatten)]
    peer: Peer,
}

impl Send {
    pub(super) fn run(self) -> Result {
        let pdu = parse_hex(&self.pdu.join(" ")).map_err(Failure::usage)?;
        let request = Request::decode(&pdu).map_err(|fault| {
            let advice =
                if rtu::decode(&pdu).is_ok() { "; leave out the unit and the CRC" } else { "" };
            Failure::usage(format!(
                "this request breaks a rule of Modbus, so it was not sent: {fault}{advice}"
            ))
        })?;
        let may_write = request.may_change_device();
        let unit = self.peer.unit(may_write)?;
        let warning =
            may_write.then(|| self.peer.warning(&format!("the request {} may write", hex(&pdu))));
        if !self.consent.obtain(warning.as_slice())? {
            note("dry run: nothing was sent");
            return Ok(());
        }

        // The client would keep an exception's bytes to itself, and ask a busy device again.
        let mut client = self.peer.open(unit)?;
        let (call, mut buffer) = (client.prepare(request), [0; MAX_PDU]);
        let len =
            client.transport_mut().exchange(&call, &mut buffer).wait().map_err(Failure::run)?;
        if len == 0 {
            note("sent; this request has no reply");
            return Ok(());
        }
        let printed = self.print(&buffer[..len]);
        let error = match Reply::decode_for(&request, &buffer[..len]) {
            Ok(Reply::Exception { exception, .. }) => Error::from_exception(&call, exception),
            Err(fault) => Error::unknown(&call, Cause::BadReply(fault)),
            Ok(_) => return Ok(printed?),
        };
        Err(Failure::run(with_plain_advice(error)))
    }

    fn print(&self, reply: &[u8]) -> std::io::Result<()> {
        if self.peer.output.format == Format::Table {
            return print(format!("{}\n", hex(reply)).as_bytes());
        }
        let mut report = Report::new(self.peer.output.format, &["unit", "reply"]);
        report.push([Cell::number(self.peer.unit), Cell::text(hex(reply))]);
        report.flush()
    }
}
