use std::fmt;
use std::str::FromStr;

/// Declares each fault once: its variant, its name, where it applies and what it does.
macro_rules! faults {
    ($($variant:ident, $name:literal, $scope:ident, $description:literal;)*) => {
        /// Something that goes wrong on real lines. [`Faults`](crate::Faults) switches it on.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum Fault {
            $(#[doc = $description] $variant,)*
        }

        impl Fault {
            /// Every fault.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// The name that it is shown and parsed by, such as `late-reply`.
            pub const fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }

            /// What happens, in one sentence.
            pub const fn description(self) -> &'static str {
                match self {
                    $(Self::$variant => $description,)*
                }
            }

            const fn scope(self) -> Scope {
                match self {
                    $(Self::$variant => Scope::$scope,)*
                }
            }
        }
    };
}

#[derive(Clone, Copy)]
enum Scope {
    Rtu,
    Tcp,
    /// Modbus TCP, and RTU over TCP.
    Network,
    Both,
}

faults! {
    LateReply, "late-reply", Both, "The reply is held back until the unit is next addressed.";
    SlowReply, "slow-reply", Both, "The reply begins half a second later than usual.";
    LostRequest, "lost-request", Both, "The request never reaches the unit.";
    LostReply, "lost-reply", Both, "The unit acts on the request, but its reply is lost.";
    Busy, "busy", Both, "The unit does nothing and answers with exception 06H.";
    SplitReply, "split-reply", Both, "The reply comes in pieces, 16 to 50 ms apart.";
    WrongCount, "wrong-count", Both, "A read is answered with more or less data than was asked for.";
    WrongFunction, "wrong-function", Both, "The reply has another function code.";
    WrongEcho, "wrong-echo", Both, "The reply to a write repeats another address or value.";
    LeadingNoise, "leading-noise", Rtu, "00H or FFH bytes come before the reply.";
    TrailingNoise, "trailing-noise", Rtu, "Junk follows the reply.";
    ForeignFrame, "foreign-frame", Rtu, "A valid frame from another unit comes first.";
    NestedFrame, "nested-frame", Rtu, "A frame from another unit comes first, with a false reply in its data.";
    Echo, "echo", Rtu, "The adapter echoes the request.";
    BitFlip, "bit-flip", Rtu, "One bit of the reply flips.";
    CutShort, "cut-short", Both, "The reply stops before its end.";
    Babble, "babble", Rtu, "Two seconds of noise take the place of the reply.";
    LongGap, "long-gap", Rtu, "The unit misses a request that follows less than 20 ms of silence.";
    Unplug, "unplug", Both, "The adapter or connection goes away before the reply, and comes back.";
    DoubleReply, "double-reply", Tcp, "The reply comes twice in one segment.";
    WrongUnit, "wrong-unit", Tcp, "The reply has the right transaction id but another unit.";
    BadHeader, "bad-header", Tcp, "The reply's length or protocol id is impossible.";
    StaleFlood, "stale-flood", Tcp, "A second of replies with old transaction ids takes the place of the reply.";
    Trickle, "trickle", Tcp, "The reply comes a byte at a time, 200 ms apart.";
    IdleClose, "idle-close", Tcp, "The peer closes the connection after its reply.";
    Stall, "stall", Network, "The peer keeps the connection, but never answers on it again.";
    SlowStart, "slow-start", Network, "The peer ignores requests in the first half second of a connection.";
    GatewayNoPath, "gateway-no-path", Tcp, "A gateway answers with exception 0AH, and passes nothing on.";
    GatewayNoReply, "gateway-no-reply", Tcp, "A gateway passes the request on, and answers with exception 0BH.";
    RtuFraming, "rtu-framing", Tcp, "The reply comes in an RTU frame.";
    Acknowledge, "acknowledge", Both, "The unit answers with exception 05H, and 100 ms later with its reply.";
    IgnoreEcho, "ignore-echo", Both, "The unit does not answer function 08H.";
    GarbleEcho, "garble-echo", Both, "The reply to function 08H has other data.";
    SecondMaster, "second-master", Rtu, "The unit's reply to another master, of the same length, comes 20 ms before.";
    DoubledAddress, "doubled-address", Rtu, "A second unit has the address, and answers 20 ms later.";
    FifoUart, "fifo-uart", Rtu, "The UART hands bytes over 16 at a time.";
    IdleUart, "idle-uart", Rtu, "The UART hands bytes over only once the line is idle.";
    BusyGateway, "busy-gateway", Network, "A gateway waits 1 s for a silent unit, and serves no other meanwhile.";
    Greeting, "greeting", Network, "The peer sends a line of text on connecting.";
    LateGreeting, "late-greeting", Network, "The peer sends a line of text after a connection's first request.";
    PortInUse, "port-in-use", Network, "The peer says `Port already in use`, and hangs up.";
    ZeroTransaction, "zero-transaction", Tcp, "The reply has transaction id 0.";
    GatewayFailure, "gateway-failure", Tcp, "A gateway passes the request on, and answers with exception 04H.";
}

impl Fault {
    /// Whether it can happen on a serial line and on RTU over TCP.
    pub const fn applies_to_rtu(self) -> bool {
        matches!(self.scope(), Scope::Rtu | Scope::Both)
    }

    /// Whether it can happen on RTU over TCP, which has the faults of a connection too.
    pub const fn applies_to_rtu_over_tcp(self) -> bool {
        !matches!(self.scope(), Scope::Tcp)
    }

    /// Whether it can happen on Modbus TCP.
    pub const fn applies_to_tcp(self) -> bool {
        !matches!(self.scope(), Scope::Rtu)
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Fault {
    type Err = ParseFaultError;

    fn from_str(name: &str) -> Result<Self, ParseFaultError> {
        let found = Self::ALL.iter().find(|fault| fault.name() == name);
        found.copied().ok_or_else(|| ParseFaultError(Problem::Name(name.into())))
    }
}

/// A fault and how often it strikes, parsed from `NAME`, `NAME=RATE` or `NAME=once`.
///
/// The rate is a share of the requests, from 0 to 1 or as a percentage. Without one it is 1.
///
/// ```
/// let faults = keiki_sim::Faults::new(7);
/// faults.set("bit-flip=0.1".parse()?).set("echo".parse()?).set("late-reply=once".parse()?);
/// assert!(faults.is_on(keiki_sim::Fault::Echo));
/// # Ok::<(), keiki_sim::ParseFaultError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FaultRate {
    fault: Fault,
    rate: Option<f64>,
}

impl FaultRate {
    /// The fault.
    pub const fn fault(self) -> Fault {
        self.fault
    }

    /// The share of requests that it strikes, or `None` if it strikes once.
    pub const fn rate(self) -> Option<f64> {
        self.rate
    }
}

impl FromStr for FaultRate {
    type Err = ParseFaultError;

    fn from_str(text: &str) -> Result<Self, ParseFaultError> {
        let (name, rate) = text.split_once('=').unwrap_or((text, "1"));
        let fault = name.parse()?;
        if rate == "once" {
            return Ok(Self { fault, rate: None });
        }
        let (digits, whole) = rate.strip_suffix('%').map_or((rate, 1.0), |digits| (digits, 100.0));
        match digits.parse::<f64>().map(|number| number / whole) {
            Ok(rate @ 0.0..=1.0) => Ok(Self { fault, rate: Some(rate) }),
            _ => Err(ParseFaultError(Problem::Rate(rate.into()))),
        }
    }
}

/// Text that names no fault, or no rate.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ParseFaultError(Problem);

#[derive(Clone, Debug, PartialEq, Eq)]
enum Problem {
    Name(String),
    Rate(String),
}

impl fmt::Display for ParseFaultError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Problem::Name(name) => {
                let names: Vec<_> = Fault::ALL.iter().map(|fault| fault.name()).collect();
                write!(f, "there is no fault `{name}`; the faults are {}", names.join(", "))
            }
            Problem::Rate(rate) => write!(
                f,
                "`{rate}` is not a rate; give a number from 0 to 1, a percentage, or `once`"
            ),
        }
    }
}

impl std::error::Error for ParseFaultError {}
