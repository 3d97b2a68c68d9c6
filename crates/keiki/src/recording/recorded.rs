//! Recording any transport.

use std::path::Path;

use jiff::Timestamp;
use keiki_registers::Transport;
use keiki_registers::bus::wire::rtu;
use keiki_registers::bus::{Buffer, Call, Counters, Error, SendTransport};

use super::format::Mark;
use super::writer::Writer;
use crate::error::SetupError;

/// A transport that writes each call on another, with its reply or error, to a recording.
///
/// ```
/// use keiki::{Instrument, Recorded, Recording, UnitId, Wait};
/// # let link = keiki::sim::Twin::<keiki::watanabe_wms::Wld>::new();
/// # let path = std::env::temp_dir().join(format!("keiki-recorded-{}.rec", std::process::id()));
///
/// let (model, unit) = ("wld".parse()?, UnitId::new(1)?);
/// let live = Instrument::open(model, Recorded::new(link, &path)?, unit).read(["*"]).wait()?;
///
/// let replay = Recording::load(&path)?.replay(|note| panic!("{note}"))?;
/// assert_eq!(Instrument::open(model, replay, unit).read(["*"]).wait()?, live);
/// # std::fs::remove_file(path)?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// It sees no framing, so it writes RTU frames whatever the link. For the bytes themselves, with
/// fences and damaged frames, set [`LinkSpec::record`](crate::LinkSpec::record).
#[derive(Debug)]
pub struct Recorded<T> {
    transport: T,
    writer: Writer,
    failure: Option<String>,
}

impl<T> Recorded<T> {
    /// Records in `path`. A recording that is there is added to, and any other file is refused.
    pub fn new(transport: T, path: impl AsRef<Path>) -> Result<Self, SetupError> {
        let writer = Writer::open(path.as_ref(), "a program's own transport")?;
        Ok(Self { transport, writer, failure: None })
    }

    /// Why the recording has ended, if the file could not be written. Calls go on without it.
    pub fn failure(&self) -> Option<&str> {
        self.failure.as_deref()
    }

    /// Ends the recording, and gives the transport back.
    pub fn into_inner(self) -> T {
        self.transport
    }

    fn begin(&mut self, call: &Call<'_>) {
        let mut room = [0; rtu::MAX_FRAME];
        let frame = rtu::encode_request(call.unit(), call.request(), &mut room);
        self.writer.bytes(Timestamp::now(), Mark::Sent, frame.unwrap_or_default());
    }

    fn end(&mut self, call: &Call<'_>, result: Result<usize, Error>, reply: &Buffer) {
        let mut room = [0; rtu::MAX_FRAME];
        match result {
            Ok(0) => {}
            Ok(len) => {
                let frame =
                    rtu::encode_pdu(call.unit(), reply.get(..len).unwrap_or(reply), &mut room);
                self.writer.bytes(Timestamp::now(), Mark::Taken, frame.unwrap_or_default());
            }
            Err(error) => self.writer.failed(error),
        }
        self.failure = self.failure.take().or_else(|| self.writer.take_failure());
    }
}

impl<T: Transport> Transport for Recorded<T> {
    async fn exchange(&mut self, call: &Call<'_>, reply: &mut Buffer) -> Result<usize, Error> {
        self.begin(call);
        let result = self.transport.exchange(call, reply).await;
        self.end(call, result, reply);
        result
    }

    fn release(&mut self) {
        self.transport.release();
    }

    fn link_tally(&self) -> Counters {
        self.transport.link_tally()
    }
}

impl<T: SendTransport> SendTransport for Recorded<T> {
    async fn exchange_send(&mut self, call: &Call<'_>, reply: &mut Buffer) -> Result<usize, Error> {
        self.begin(call);
        let result = self.transport.exchange_send(call, reply).await;
        self.end(call, result, reply);
        result
    }

    fn link_counters(&self) -> Option<Counters> {
        self.transport.link_counters()
    }
}
