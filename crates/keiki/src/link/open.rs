use std::fmt;

use keiki_registers::bus::{Buffer, Call, Counters, Error, Observer, Retry};
use keiki_registers::{Transport, Wait};
#[cfg(feature = "rtu")]
use modbus_transport_rtu::Rtu;

use super::hook::Hook;
use super::spec::{LinkSpec, Route};
use crate::error::SetupError;

/// A blocking link of any kind, which repeats a failed call where that is safe.
///
/// ```
/// use keiki::{Instrument, Link, LinkSpec, Route, UnitId, Wait};
/// # let wld = keiki::sim::Twin::<keiki::watanabe_wms::Wld>::new();
/// # let server = keiki::sim::TcpServer::bind("127.0.0.1:0", keiki::sim::Bus::new().with(UnitId::new(1)?, wld))?;
/// # let address = server.address().to_string();
///
/// let link = Link::open(&LinkSpec::new(Route::Tcp(address)))?;
/// let mut meter = Instrument::open("wld".parse()?, link, UnitId::new(1)?);
/// assert_eq!(meter.read(["voltage.rs"]).wait()?[0].1.to_string(), "219.81 V");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// Several devices can share one as `&mut link`, or through a [`ThreadBus`](crate::bus::ThreadBus). On
/// tokio, give them a `TaskBus` of a transport's own async link.
pub struct Link {
    transport: Box<dyn Blocking>,
    hook: Hook,
    pub(crate) retries: u8,
    #[cfg(feature = "sim")]
    simulated: Option<keiki_sim::Bus>,
}

impl Link {
    /// Opens the port or connects now. It does so again by itself whenever it has to.
    ///
    /// ```
    /// use keiki::{Instrument, Line, Link, LinkSpec, Route, UnitId, Wait};
    /// # let wld = keiki::sim::Twin::<keiki::watanabe_wms::Wld>::new();
    /// # let bus = keiki::sim::Bus::new().with(UnitId::new(1)?, wld);
    /// # let pty = keiki::sim::SerialLine::new(bus).serve_pty()?;
    /// # let path = pty.path();
    ///
    /// let mut spec = LinkSpec::new(Route::Serial(path.into())); // "/dev/ttyUSB0"
    /// spec.line = Line::new(9_600);
    /// spec.retries = 2;
    ///
    /// let mut meter = Instrument::open("wld".parse()?, Link::open(&spec)?, UnitId::new(1)?);
    /// assert_eq!(meter.read(["voltage.rs"]).wait()?[0].1.to_string(), "219.81 V");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn open(spec: &LinkSpec) -> Result<Self, SetupError> {
        Self::new(spec, true)
    }

    /// A link that opens on first use. It fails only if the feature for its route is off, or its
    /// recording cannot be begun.
    ///
    /// ```
    /// use keiki::{Link, LinkSpec, Route};
    ///
    /// let spec = LinkSpec::new(Route::Serial("/dev/serial/by-id/not-plugged-in".into()));
    /// assert!(Link::open(&spec).is_err());
    /// assert!(Link::open_lazy(&spec).is_ok());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn open_lazy(spec: &LinkSpec) -> Result<Self, SetupError> {
        Self::new(spec, false)
    }

    /// The same link, showing every frame to `observer`.
    ///
    /// ```
    /// use keiki::bus::{Client, Traffic};
    /// # use keiki::{Link, LinkSpec, Route, UnitId, Wait};
    /// # let spec = LinkSpec::new(Route::Sim);
    ///
    /// let (sender, frames) = std::sync::mpsc::channel();
    /// let link = Link::open(&spec)?.with_observer(move |traffic: Traffic<'_>| {
    ///     if let Traffic::Sent(frame) = traffic {
    ///         let _ = sender.send(frame.to_vec());
    ///     }
    /// });
    /// Client::new(link, UnitId::BROADCAST).write_register(0x20, 1).wait()?;
    /// assert_eq!(frames.recv()?[..6], [0x00, 0x06, 0x00, 0x20, 0x00, 0x01]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[must_use]
    pub fn with_observer(self, observer: impl Observer + Send + 'static) -> Self {
        self.hook.set_observer(Box::new(observer));
        self
    }

    /// The devices on a [simulated](Route::Sim) line. There are none until some are
    /// [put there](crate::Model::simulate).
    #[cfg(feature = "sim")]
    pub const fn simulated(&self) -> Option<&keiki_sim::Bus> {
        self.simulated.as_ref()
    }

    #[allow(
        unused_variables,
        unreachable_code,
        unreachable_patterns,
        reason = "it depends on the features"
    )]
    fn new(spec: &LinkSpec, opens_now: bool) -> Result<Self, SetupError> {
        let hook = Hook::default();
        #[cfg(feature = "sim")]
        let simulated = (spec.route == Route::Sim).then(keiki_sim::Bus::new);
        let transport: Box<dyn Blocking> = match &spec.route {
            #[cfg(feature = "rtu")]
            Route::Serial(_) | Route::RtuOverTcp(_) => {
                Box::new(rtu(spec, opens_now)?.with_observer(hook.clone()))
            }
            #[cfg(feature = "tcp")]
            Route::Tcp(address) => {
                use modbus_transport_tcp::{Settings, Tcp};
                let settings = Settings::new().with_timeout(spec.line.timeout());
                let settings = settings.with_connect_pause(spec.connect_pause);
                let link = match opens_now {
                    true => Tcp::connect_with(address, settings),
                    false => Ok(Tcp::connect_lazy(address, settings)),
                };
                let link = link.map_err(|error| SetupError::new(&error, Some(error.cause())))?;
                Box::new(link.with_observer(hook.clone()))
            }
            #[cfg(feature = "sim")]
            Route::Sim => {
                let line = keiki_sim::SerialLine::new(simulated.clone().unwrap_or_default());
                Box::new(line.paced(spec.line).link().with_observer(hook.clone()))
            }
            route => return Err(lacks_feature(route)),
        };
        // Only now, so that a port that cannot be opened leaves no file behind.
        hook.set_writer(spec.writer()?);
        Ok(Self {
            transport,
            hook,
            retries: spec.retries,
            #[cfg(feature = "sim")]
            simulated,
        })
    }
}

/// The link of a serial port or a serial device server.
#[cfg(feature = "rtu")]
pub(super) fn rtu(spec: &LinkSpec, opens_now: bool) -> Result<Rtu, SetupError> {
    let link = match &spec.route {
        Route::Serial(path) => {
            // The line driver is not switched until its wiring is known.
            let line = spec.line.with_kernel_rs485(false);
            let link =
                if opens_now { Rtu::open(path, line) } else { Ok(Rtu::open_lazy(path, line)) };
            let is_wired = spec.line.kernel_rs485();
            link.and_then(|it| if is_wired { it.with_rs485(spec.wiring) } else { Ok(it) })
        }
        Route::RtuOverTcp(address) => {
            let link = match opens_now {
                true => Rtu::connect_with(address, spec.line),
                false => Ok(Rtu::connect_lazy(address, spec.line)),
            };
            link.map(|link| link.with_connect_pause(spec.connect_pause))
        }
        route => {
            let why = format!("{route} is neither a serial port nor a serial device server");
            return Err(SetupError::new(why, None));
        }
    };
    link.map_err(|error| SetupError::new(&error, Some(error.cause())))
}

fn lacks_feature(route: &Route) -> SetupError {
    let feature = match route {
        Route::Serial(_) | Route::RtuOverTcp(_) => "rtu",
        Route::Tcp(_) => "tcp",
        Route::Sim => "sim",
    };
    SetupError::new(format_args!("{route} needs the feature `{feature}` of the crate keiki"), None)
}

impl Transport for Link {
    async fn exchange(&mut self, call: &Call<'_>, reply: &mut Buffer) -> Result<usize, Error> {
        Retry::new(Once(&mut *self.transport, &self.hook), self.retries).exchange(call, reply).await
    }

    fn link_tally(&self) -> Counters {
        self.transport.counters()
    }
}

impl fmt::Debug for Link {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Link").field("counters", &self.link_tally()).finish_non_exhaustive()
    }
}

/// A blocking transport, in a form that can be `dyn`.
trait Blocking: Send {
    fn run(&mut self, call: &Call<'_>, reply: &mut Buffer) -> Result<usize, Error>;
    fn counters(&self) -> Counters;
}

impl<T: Transport + Send> Blocking for T {
    fn run(&mut self, call: &Call<'_>, reply: &mut Buffer) -> Result<usize, Error> {
        self.exchange(call, reply).wait()
    }

    fn counters(&self) -> Counters {
        self.link_tally()
    }
}

struct Once<'t>(&'t mut dyn Blocking, &'t Hook);

impl Transport for Once<'_> {
    async fn exchange(&mut self, call: &Call<'_>, reply: &mut Buffer) -> Result<usize, Error> {
        let result = self.0.run(call, reply);
        self.1.end_call(result.err());
        result
    }
}
