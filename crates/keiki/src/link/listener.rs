//! Overhearing another master's line.

use std::fmt;
use std::time::Duration;

use jiff::Timestamp;
use keiki_registers::Wait;
use keiki_registers::bus::LinkError;
use keiki_registers::bus::wire::rtu;
use modbus_transport_rtu::{Port, Rtu};

use super::open;
use super::spec::LinkSpec;
use crate::error::SetupError;
use crate::recording::format::Mark;
use crate::recording::observation::{Observation, Stamp};
use crate::recording::pairing::Pairing;
use crate::recording::splitter::{Lull, Splitter};
use crate::recording::writer::Writer;

/// A USB adapter's pieces come up to 50 ms apart.
const SHORT_LULL: Duration = Duration::from_millis(100);
const LONG_LULL: Duration = Duration::from_millis(500);
const REOPEN_EVERY: Duration = Duration::from_secs(1);

/// So long after the first bytes, the frame that they may have been the end of has had a successor.
const PATIENCE: Duration = Duration::from_secs(2);
const LONG_SILENCE: Duration = Duration::from_secs(10);

const SENSELESS: &str = "bytes come, but they make no frames; try another speed (baud rate) or parity, or swap the wires A and B";
const SILENT: &str =
    "nothing has been heard; check the port and the wires, and that the master is running";

/// Overhears a serial line that has another master, such as a PLC. It never transmits.
///
/// ```
/// use std::io::Write;
/// use keiki::{LinkSpec, Listener, Route};
/// # let server = std::net::TcpListener::bind("127.0.0.1:0")?;
/// # let address = server.local_addr()?.to_string();
///
/// let mut listener = Listener::open(&LinkSpec::new(Route::RtuOverTcp(address)))?;
/// # let (mut line, _) = server.accept()?;
/// line.write_all(b"\x01\x04\x01\x86\x00\x02\x91\xDE\x01\x04\x04\x00\x00\x55\xDD\x04\x8D")?;
///
/// let heard = std::iter::repeat_with(|| listener.hear()).flatten().next().unwrap();
/// assert!(heard.to_string().ends_with("read 2 input registers at 0186H; answered"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Listener {
    /// Only its port is used, and only to receive.
    link: Rtu,
    splitter: Splitter,
    pairing: Pairing,
    writer: Option<Writer>,
    has_lost_recording: bool,
    /// By the port's clock: the last byte or, while it is closed, the last attempt to open it.
    last_event: Duration,
    sense: Sense,
}

/// Whether the line has made sense, for the advice that is given once.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Sense {
    Silent {
        is_told: bool,
    },
    OnlyNoise {
        since: Duration,
    },
    /// The bytes of noise since the last frame.
    Frames {
        noise: usize,
    },
    Told,
}

impl Listener {
    /// Opens a serial port, or connects to a serial device server. One that goes away is opened again.
    pub fn open(spec: &LinkSpec) -> Result<Self, SetupError> {
        let link = open::rtu(spec, true)?;
        Ok(Self {
            writer: spec.writer()?,
            has_lost_recording: false,
            splitter: Splitter::default(),
            pairing: Pairing::default(),
            last_event: link.port().now(),
            sense: Sense::Silent { is_told: false },
            link,
        })
    }

    /// Waits up to 100 ms for bytes, and gives all that has become certain, which may be nothing.
    ///
    /// An exchange is held back briefly in case a second reply follows, and a request with no reply for
    /// up to 5 s. Remarks tell of noise, of a port that comes and goes, and of what to try if nothing
    /// makes sense.
    pub fn hear(&mut self) -> Vec<Observation> {
        let (port, mut buffer) = (self.link.port_mut(), [0; 1024]);
        let until = port.now() + SHORT_LULL;
        match port.is_open().then(|| port.receive(&mut buffer, until).wait()) {
            Some(Ok(0)) if self.clock() - self.last_event < LONG_LULL => {
                self.take(&[], Lull::Short);
                self.pairing.expire(self.splitter.pending().unwrap_or_else(now));
            }
            Some(Ok(0)) => {
                self.take(&[], Lull::Long);
                self.pairing.idle(now());
            }
            Some(Ok(len)) => {
                self.last_event = self.clock();
                if let Sense::Silent { .. } = self.sense {
                    self.sense = Sense::OnlyNoise { since: self.last_event };
                }
                self.take(&buffer[..len], Lull::None);
            }
            Some(Err(error)) => self.lose(error),
            None => self.reopen(),
        }
        self.advise(self.clock());
        self.observations()
    }

    /// Gives what was still undecided, as when the program is told to stop.
    pub fn finish(&mut self) -> Vec<Observation> {
        self.take(&[], Lull::Long);
        self.pairing.finish();
        self.advise(Duration::MAX);
        self.observations()
    }

    /// Whether its recording has ended because the file could not be written. A remark has said why.
    pub const fn has_lost_recording(&self) -> bool {
        self.has_lost_recording
    }

    fn clock(&self) -> Duration {
        self.link.port().now()
    }

    fn take(&mut self, bytes: &[u8], lull: Lull) {
        for piece in self.splitter.split(bytes, now(), lull) {
            if let Some((writer, time)) = self.writer.as_mut().zip(piece.stamp.time) {
                writer.bytes(time, Mark::Overheard, &piece.bytes);
            }
            // Noise has a good CRC at some length now and then, but hardly a known function too.
            let is_known = || rtu::Framer::lengths(&piece.bytes).contains(&Some(piece.bytes.len()));
            self.sense = match (rtu::decode(&piece.bytes), self.sense) {
                (Ok(_), sense) if is_known() || matches!(sense, Sense::Frames { .. }) => {
                    Sense::Frames { noise: 0 }
                }
                (_, Sense::Frames { noise }) => Sense::Frames { noise: noise + piece.bytes.len() },
                (_, sense) => sense,
            };
            self.pairing.overhear(piece);
        }
    }

    fn advise(&mut self, clock: Duration) {
        let (advice, sense) = match self.sense {
            Sense::Silent { is_told: false } if clock >= LONG_SILENCE => {
                (SILENT, Sense::Silent { is_told: true })
            }
            Sense::OnlyNoise { since } if clock - since >= PATIENCE => (SENSELESS, Sense::Told),
            Sense::Frames { noise } if noise > 2 * rtu::MAX_FRAME => (SENSELESS, Sense::Told),
            _ => return,
        };
        self.pairing.remark(now(), advice);
        self.sense = sense;
    }

    /// Requests may be missed from here on, so none is left waiting.
    fn lose(&mut self, error: LinkError) {
        self.take(&[], Lull::Long);
        self.pairing.finish();
        self.writer.iter_mut().for_each(|writer| writer.failed(error));
        self.pairing.remark(now(), format_args!("{error}; opening it again every second"));
        self.last_event = self.clock();
    }

    fn reopen(&mut self) {
        std::thread::sleep(SHORT_LULL);
        if self.clock() - self.last_event >= REOPEN_EVERY {
            self.last_event = self.clock();
            if self.link.port_mut().open().wait().is_ok() {
                self.pairing.remark(now(), "the link is open again");
            }
        }
    }

    fn observations(&mut self) -> Vec<Observation> {
        if let Some(why) = self.writer.as_mut().and_then(Writer::take_failure) {
            self.pairing.remark(now(), why);
            self.has_lost_recording = true;
        }
        self.pairing.take()
    }
}

impl fmt::Debug for Listener {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Listener").field("port", self.link.port()).finish_non_exhaustive()
    }
}

fn now() -> Stamp {
    Stamp { time: Some(Timestamp::now()), line: None }
}
