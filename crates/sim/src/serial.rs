mod far_end;
mod noise;
mod outbox;
mod port;
#[cfg(unix)]
mod pty;
mod serving;
mod stream;

use std::time::Duration;

use modbus_transport_rtu::{Line, Link};

use crate::{Bus, Faults};
pub use far_end::Tally;
pub use port::{SimLink, SimPort};
#[cfg(unix)]
pub use pty::PtyServer;
pub use stream::RtuTcpServer;

/// A [`Bus`] on a simulated RS-485 line, to reach in process, on a pseudo-terminal or over TCP.
///
/// ```
/// use keiki_sim::{Answer, Bus, Fault, Faults, SerialLine};
/// use modbus_transport_rtu::{Cause, Client, UnitId, Wait};
///
/// let unit = UnitId::new(1)?;
/// let bus = Bus::new().with(unit, |_: &[u8]| Some(Answer::new([0x03, 0x02, 0x00, 0x2A])));
/// let faults = Faults::new(7);
/// let mut client = Client::new(SerialLine::new(bus).with_faults(&faults).link(), unit);
///
/// let mut word = [0];
/// client.read_holding(0, &mut word).wait()?;
/// assert_eq!(word, [42]);
///
/// faults.once(Fault::BitFlip);
/// assert_eq!(client.read_holding(0, &mut word).wait().unwrap_err().cause(), Cause::Crc);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct SerialLine {
    bus: Bus,
    faults: Faults,
    line: Line,
    paced: bool,
    turnaround: Option<Duration>,
}

impl SerialLine {
    /// A clean line at 19,200 bit/s. In real time, its bytes take no time unless it is paced.
    pub fn new(bus: Bus) -> Self {
        let (faults, line) = (Faults::default(), Line::default());
        Self { bus, faults, line, paced: false, turnaround: None }
    }

    /// Lets `faults` strike. They can still be switched afterwards.
    pub fn with_faults(self, faults: &Faults) -> Self {
        Self { faults: faults.clone(), ..self }
    }

    /// Makes bytes take as long as they do on `line`, and come back if that echoes. A link in process
    /// gets all its settings.
    ///
    /// ```
    /// use std::time::Duration;
    /// use keiki_sim::SerialLine;
    /// use modbus_transport_rtu::{Client, Line, Port, UnitId, Wait};
    /// # let meter = |_: &[u8]| Some(keiki_sim::Answer::new([0x04, 0x02, 0x00, 0x2A]));
    /// # let bus = keiki_sim::Bus::new().with(UnitId::new(1)?, meter);
    ///
    /// let mut link = SerialLine::new(bus).paced(Line::new(1_200)).link();
    /// Client::new(&mut link, UnitId::new(1)?).read_input(0, &mut [0]).wait()?;
    ///
    /// // On the simulated clock, 15 bytes of 10 bits alone take 125 ms.
    /// assert!(link.port().now() > Duration::from_millis(125));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn paced(self, line: Line) -> Self {
        Self { line, paced: true, ..self }
    }

    /// Sets the time from a request's last byte to its reply's first, to which a device's own delay
    /// is added. On a paced line it is 3.5 characters at first.
    pub fn with_turnaround(self, turnaround: Duration) -> Self {
        Self { turnaround: Some(turnaround), ..self }
    }

    /// A link in this process, through the real framing. It runs on simulated time, so a time-out
    /// takes no time at all.
    ///
    /// [`SerialLine`] has an example.
    pub fn link(self) -> SimLink {
        let line = self.line;
        Link::new(self.port(), line)
    }

    /// The port of such a link, to wrap in one of your own.
    pub fn port(self) -> SimPort {
        SimPort::new(Self { paced: true, ..self })
    }

    /// Serves the bus on a new pseudo-terminal.
    ///
    /// ```
    /// use keiki_sim::SerialLine;
    /// use modbus_transport_rtu::{Client, Line, Rtu, UnitId, Wait};
    /// # let meter = |_: &[u8]| Some(keiki_sim::Answer::new([0x04, 0x02, 0x00, 0x2A]));
    /// # let bus = keiki_sim::Bus::new().with(UnitId::new(1)?, meter);
    ///
    /// let server = SerialLine::new(bus).serve_pty()?;
    /// let link = Rtu::open(server.path(), Line::new(19_200))?;
    /// let mut word = [0];
    /// Client::new(link, UnitId::new(1)?).read_input(0, &mut word).wait()?;
    /// assert_eq!(word, [42]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[cfg(unix)]
    pub fn serve_pty(self) -> std::io::Result<PtyServer> {
        PtyServer::start(self)
    }

    /// Serves the bus as RTU over TCP at `address`. With port 0 the system picks a free one.
    ///
    /// ```
    /// use keiki_sim::SerialLine;
    /// use modbus_transport_rtu::{Client, Rtu, UnitId, Wait};
    /// # let meter = |_: &[u8]| Some(keiki_sim::Answer::new([0x04, 0x02, 0x00, 0x2A]));
    /// # let bus = keiki_sim::Bus::new().with(UnitId::new(1)?, meter);
    ///
    /// let server = SerialLine::new(bus).serve_tcp("127.0.0.1:0")?;
    /// let link = Rtu::connect(server.address())?;
    /// let mut word = [0];
    /// Client::new(link, UnitId::new(1)?).read_input(0, &mut word).wait()?;
    /// assert_eq!(word, [42]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn serve_tcp(self, address: impl std::net::ToSocketAddrs) -> std::io::Result<RtuTcpServer> {
        RtuTcpServer::start(self, address)
    }

    fn time_for(&self, bytes: usize) -> Duration {
        if self.paced { self.line.time_for(bytes) } else { Duration::ZERO }
    }

    fn turnaround(&self) -> Duration {
        self.turnaround.unwrap_or(if self.paced { self.line.silence() } else { Duration::ZERO })
    }
}
