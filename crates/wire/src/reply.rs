use byteorder::{BigEndian, ByteOrder};

use crate::function::EXCEPTION_BIT;
use crate::request::is_untyped;
use crate::{Bits, Diagnostic, Error, Exception, Function, MAX_PDU, Request, Words, pdu};

/// What a device answers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reply<'a> {
    /// To function 01H.
    Coils(Bits<'a>),
    /// To function 02H.
    Discrete(Bits<'a>),
    /// To function 03H.
    Holding(Words<'a>),
    /// To function 04H.
    Input(Words<'a>),
    /// To function 05H.
    CoilWritten {
        /// The coil.
        address: u16,
        /// The state written.
        on: bool,
    },
    /// To function 06H.
    RegisterWritten {
        /// The holding register.
        address: u16,
        /// The value written.
        value: u16,
    },
    /// To function 08H.
    Diagnostic {
        /// What was done.
        sub_function: Diagnostic,
        /// The echo, counter or register.
        data: Words<'a>,
    },
    /// To function 0BH.
    EventCounter(EventCounter),
    /// To function 0CH.
    EventLog(EventLog<'a>),
    /// To function 0FH.
    CoilsWritten {
        /// The first coil.
        start: u16,
        /// How many were written.
        count: u16,
    },
    /// To function 10H.
    RegistersWritten {
        /// The first holding register.
        start: u16,
        /// How many were written.
        count: u16,
    },
    /// To function 11H. Each maker decides what the bytes mean.
    ServerId(&'a [u8]),
    /// To a function with no typed form.
    Other {
        /// The function code.
        function: u8,
        /// The bytes after it.
        data: &'a [u8],
    },
    /// The request was turned down.
    Exception {
        /// The request's function code, without the exception bit.
        function: u8,
        /// Why.
        exception: Exception,
    },
}

/// The reply to function 0BH.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct EventCounter {
    /// FFFFH while an earlier command is still running, otherwise 0.
    pub status: u16,
    /// Requests completed without an exception.
    pub events: u16,
}

/// The reply to function 0CH.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct EventLog<'a> {
    /// As function 0BH gives it.
    pub counter: EventCounter,
    /// Messages seen on the bus.
    pub messages: u16,
    /// One byte for each event, newest first.
    pub log: &'a [u8],
}

impl<'a> Reply<'a> {
    /// The function code of the request that this answers.
    #[inline]
    pub const fn function(&self) -> u8 {
        let function = match self {
            Self::Coils(_) => Function::ReadCoils,
            Self::Discrete(_) => Function::ReadDiscreteInputs,
            Self::Holding(_) => Function::ReadHoldingRegisters,
            Self::Input(_) => Function::ReadInputRegisters,
            Self::CoilWritten { .. } => Function::WriteCoil,
            Self::RegisterWritten { .. } => Function::WriteRegister,
            Self::Diagnostic { .. } => Function::Diagnostic,
            Self::EventCounter(_) => Function::EventCounter,
            Self::EventLog(_) => Function::EventLog,
            Self::CoilsWritten { .. } => Function::WriteCoils,
            Self::RegistersWritten { .. } => Function::WriteRegisters,
            Self::ServerId(_) => Function::ServerId,
            Self::Other { function, .. } | Self::Exception { function, .. } => return *function,
        };
        function.code()
    }

    /// Writes the function code and data to `out`, and returns their length.
    pub fn encode(&self, out: &mut [u8]) -> Result<usize, Error> {
        let function = self.function();
        let two = |out, first, second| pdu::put(out, &pdu::head(function, first, second), &[]);
        let counted =
            |out, bytes: &[u8]| pdu::put(out, &[function, pdu::byte_count(bytes.len())?], bytes);
        match *self {
            Self::Coils(bits) | Self::Discrete(bits) => counted(out, bits.as_bytes()),
            Self::Holding(words) | Self::Input(words) => counted(out, words.as_bytes()),
            Self::ServerId(bytes) => counted(out, bytes),
            Self::CoilWritten { address, on } => two(out, address, pdu::coil_word(on)),
            Self::RegisterWritten { address, value } => two(out, address, value),
            Self::CoilsWritten { start, count } | Self::RegistersWritten { start, count } => {
                two(out, start, count)
            }
            Self::Diagnostic { sub_function, data } => pdu::put_diagnostic(out, sub_function, data),
            Self::EventCounter(counter) => two(out, counter.status, counter.events),
            Self::EventLog(EventLog { counter, messages, log }) => {
                let mut head = [function, pdu::byte_count(6 + log.len())?, 0, 0, 0, 0, 0, 0];
                BigEndian::write_u16_into(
                    &[counter.status, counter.events, messages],
                    &mut head[2..],
                );
                pdu::put(out, &head, log)
            }
            Self::Other { data, .. } if is_untyped(function) => pdu::put(out, &[function], data),
            Self::Other { .. } => Err(Error::Function(function)),
            Self::Exception { exception, .. } => {
                pdu::put(out, &[function | EXCEPTION_BIT, exception.code()], &[])
            }
        }
    }

    /// Reads a reply from its function code and data, knowing nothing of the request. Bits then
    /// come in whole bytes. A client uses [`Reply::decode_for`].
    #[cfg_attr(not(target_os = "none"), inline)]
    #[cfg_attr(target_os = "none", inline(never))]
    pub fn decode(pdu: &'a [u8]) -> Result<Self, Error> {
        let (&function, data) = pdu.split_first().ok_or(Error::Length)?;
        if pdu.len() > MAX_PDU {
            return Err(Error::TooLong);
        }
        let (counted, pair) = (pdu::counted(data), pdu::pair(data));
        let counter = |(status, events)| EventCounter { status, events };
        match Function::from_code(function) {
            Some(read @ (Function::ReadCoils | Function::ReadDiscreteInputs)) => {
                let bits = counted.and_then(|bytes| Bits::from_bytes(bytes, bytes.len() * 8))?;
                Ok(if read == Function::ReadCoils {
                    Self::Coils(bits)
                } else {
                    Self::Discrete(bits)
                })
            }
            Some(Function::ReadHoldingRegisters) => Words::from_bytes(counted?).map(Self::Holding),
            Some(Function::ReadInputRegisters) => Words::from_bytes(counted?).map(Self::Input),
            Some(Function::WriteCoil) => {
                let (address, word) = pair?;
                Ok(Self::CoilWritten { address, on: pdu::coil_state(word)? })
            }
            Some(Function::WriteRegister) => {
                pair.map(|(address, value)| Self::RegisterWritten { address, value })
            }
            Some(Function::Diagnostic) => pdu::diagnostic(data)
                .map(|(sub_function, data)| Self::Diagnostic { sub_function, data }),
            Some(Function::EventCounter) => pair.map(counter).map(Self::EventCounter),
            Some(Function::EventLog) => {
                let ([head @ .., high, low], log) =
                    counted?.split_first_chunk::<6>().ok_or(Error::Length)?;
                let messages = u16::from_be_bytes([*high, *low]);
                Ok(Self::EventLog(EventLog { counter: counter(pdu::pair(head)?), messages, log }))
            }
            Some(Function::WriteCoils) => {
                pair.map(|(start, count)| Self::CoilsWritten { start, count })
            }
            Some(Function::WriteRegisters) => {
                pair.map(|(start, count)| Self::RegistersWritten { start, count })
            }
            Some(Function::ServerId) => counted.map(Self::ServerId),
            None => match (function, data) {
                (0, _) => Err(Error::Function(0)),
                (..EXCEPTION_BIT, _) => Ok(Self::Other { function, data }),
                (_, &[code]) => Ok(Self::Exception {
                    function: function & !EXCEPTION_BIT,
                    exception: Exception::from_code(code),
                }),
                _ => Err(Error::Length),
            },
        }
    }

    /// Reads a reply and checks that it answers `request`: the function, the amount of data, and
    /// whatever the reply repeats. An exception to the right function is a valid reply.
    #[cfg_attr(not(target_os = "none"), inline)]
    pub fn decode_for(request: &Request<'_>, pdu: &'a [u8]) -> Result<Self, Error> {
        let asked = request.function();
        match pdu.first() {
            Some(&got) if got & !EXCEPTION_BIT != asked => {
                return Err(Error::WrongFunction { asked, got });
            }
            _ => {}
        }
        let mut decoded = Self::decode(pdu);
        if let Ok(Err(error)) = decoded.as_mut().map(|reply| reply.fit(request, pdu)) {
            decoded = Err(error);
        }
        decoded
    }

    /// Checks a reply of the right function against `request`, and cuts bits to the number asked for.
    #[inline]
    fn fit(&mut self, request: &Request<'_>, pdu: &[u8]) -> Result<(), Error> {
        let echoed = match (request, self) {
            (_, Self::Exception { .. }) | (Request::Other { .. }, _) => true,
            (&Request::Read { table, count, .. }, reply) => {
                check_count(table.data_len(count), pdu)?;
                if let Self::Coils(bits) | Self::Discrete(bits) = reply {
                    *bits = Bits::from_bytes(bits.as_bytes(), count.into())?;
                }
                true
            }
            (
                Request::Diagnostic { sub_function, data },
                Self::Diagnostic { sub_function: done, data: got },
            ) => {
                sub_function == done
                    && match done {
                        Diagnostic::Other(_) => true,
                        _ if done.echoes_data() => data.as_bytes() == got.as_bytes(),
                        _ => data.len() == got.len(),
                    }
            }
            (Request::EventCounter | Request::EventLog | Request::ServerId, _) => true,
            // A write.
            _ => pdu::pair(&pdu[1..]).is_ok_and(|fields| fields == request.fields()),
        };
        if echoed { Ok(()) } else { Err(Error::WrongEcho) }
    }
}

#[inline]
fn check_count(asked: usize, pdu: &[u8]) -> Result<(), Error> {
    let got = pdu.len() - 2;
    if asked == got {
        return Ok(());
    }
    Err(Error::WrongCount { asked: pdu::byte_count(asked)?, got: pdu::byte_count(got)? })
}
