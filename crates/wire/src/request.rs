use crate::function::EXCEPTION_BIT;
use crate::{Bits, Diagnostic, Error, Function, MAX_PDU, Table, Words, pdu};

/// What a client asks of a device.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Request<'a> {
    /// Functions 01H to 04H.
    Read {
        /// The table, which decides the function.
        table: Table,
        /// The first address.
        start: u16,
        /// The number of bits or registers.
        count: u16,
    },
    /// Function 05H.
    WriteCoil {
        /// The coil.
        address: u16,
        /// Its new state.
        on: bool,
    },
    /// Function 06H.
    WriteRegister {
        /// The holding register.
        address: u16,
        /// Its new value.
        value: u16,
    },
    /// Function 08H.
    Diagnostic {
        /// What to do.
        sub_function: Diagnostic,
        /// One register for every standard sub-function but the echo, which takes any number.
        data: Words<'a>,
    },
    /// Function 0BH.
    EventCounter,
    /// Function 0CH.
    EventLog,
    /// Function 0FH.
    WriteCoils {
        /// The first coil.
        start: u16,
        /// The new states.
        bits: Bits<'a>,
    },
    /// Function 10H.
    WriteRegisters {
        /// The first holding register.
        start: u16,
        /// The new values.
        words: Words<'a>,
    },
    /// Function 11H.
    ServerId,
    /// A function with no typed form.
    Other {
        /// The function code, from 01H to 7FH.
        function: u8,
        /// The bytes after it.
        data: &'a [u8],
    },
}

/// How long the reply to a request is, unless it is an exception, which is 2 bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ReplyLength {
    /// This many bytes, function code included.
    Exact(usize),
    /// The function code, a byte count and that many bytes.
    Counted,
    /// Only the frame can tell.
    Unknown,
    /// The device does not answer.
    NoReply,
}

impl<'a> Request<'a> {
    /// The function code on the wire.
    #[cfg_attr(not(target_os = "none"), inline)]
    #[cfg_attr(target_os = "none", inline(never))]
    pub const fn function(&self) -> u8 {
        let function = match self {
            Self::Read { table, .. } => table.read_function(),
            Self::WriteCoil { .. } => Function::WriteCoil,
            Self::WriteRegister { .. } => Function::WriteRegister,
            Self::Diagnostic { .. } => Function::Diagnostic,
            Self::EventCounter => Function::EventCounter,
            Self::EventLog => Function::EventLog,
            Self::WriteCoils { .. } => Function::WriteCoils,
            Self::WriteRegisters { .. } => Function::WriteRegisters,
            Self::ServerId => Function::ServerId,
            Self::Other { function, .. } => return *function,
        };
        function.code()
    }

    /// Whether the request may change the device. An untyped function is assumed to.
    #[cfg_attr(target_os = "none", inline(never))]
    pub const fn may_change_device(&self) -> bool {
        !matches!(
            self,
            Self::Read { .. }
                | Self::EventCounter
                | Self::EventLog
                | Self::ServerId
                | Self::Diagnostic {
                    sub_function: Diagnostic::Echo | Diagnostic::Register | Diagnostic::Count(_),
                    ..
                }
        )
    }

    /// How long the reply will be.
    #[inline]
    pub const fn reply_length(&self) -> ReplyLength {
        match *self {
            Self::Read { table, count, .. } => ReplyLength::Exact(2 + table.data_len(count)),
            Self::Diagnostic { sub_function: Diagnostic::ListenOnly, .. } => ReplyLength::NoReply,
            Self::Diagnostic { sub_function: Diagnostic::Other(_), .. } | Self::Other { .. } => {
                ReplyLength::Unknown
            }
            Self::Diagnostic { data, .. } => ReplyLength::Exact(3 + data.as_bytes().len()),
            Self::EventLog | Self::ServerId => ReplyLength::Counted,
            Self::WriteCoil { .. }
            | Self::WriteRegister { .. }
            | Self::EventCounter
            | Self::WriteCoils { .. }
            | Self::WriteRegisters { .. } => ReplyLength::Exact(5),
        }
    }

    /// Checks the quantity, the last address and the size. Encoding and decoding both do this.
    #[cfg_attr(not(target_os = "none"), inline)]
    pub fn check(&self) -> Result<(), Error> {
        match *self {
            Self::Read { table, start, count } => check_span(start, count.into(), table.max_read()),
            Self::WriteCoils { start, bits } => {
                check_span(start, bits.len(), Table::Coil.max_write())
            }
            Self::WriteRegisters { start, words } => {
                check_span(start, words.len(), Table::Holding.max_write())
            }
            Self::Diagnostic { data, .. } if data.is_empty() => Err(Error::Length),
            Self::Diagnostic { data, .. } if 3 + data.as_bytes().len() > MAX_PDU => {
                Err(Error::TooLong)
            }
            Self::Other { function, .. } if !is_untyped(function) => Err(Error::Function(function)),
            Self::Other { data, .. } if data.len() >= MAX_PDU => Err(Error::TooLong),
            _ => Ok(()),
        }
    }

    /// Writes the function code and data to `out`, and returns their length.
    #[inline]
    pub fn encode(&self, out: &mut [u8]) -> Result<usize, Error> {
        self.check()?;
        let (first, second) = self.fields();
        let head = pdu::head(self.function(), first, second);
        let (len, data) = match *self {
            Self::Read { .. } | Self::WriteCoil { .. } | Self::WriteRegister { .. } => (5, &[][..]),
            Self::EventCounter | Self::EventLog | Self::ServerId => (1, &[][..]),
            Self::Other { data, .. } => (1, data),
            Self::Diagnostic { data, .. } => (3, data.as_bytes()),
            Self::WriteCoils { bits, .. } => (6, bits.as_bytes()),
            Self::WriteRegisters { words, .. } => (6, words.as_bytes()),
        };
        if len == head.len() && cfg!(not(target_os = "none")) {
            // A fixed length is quicker to copy, but would cost firmware 200 bytes.
            return pdu::put(out, &head, &[]);
        }
        // The check has shown that the byte count fits.
        let [a, b, c, d, e] = head;
        pdu::put(out, &[a, b, c, d, e, data.len() as u8][..len], data)
    }

    /// The two numbers that follow the function code, or 0 where there is none.
    #[cfg_attr(not(target_os = "none"), inline)]
    #[cfg_attr(target_os = "none", inline(never))]
    pub(crate) fn fields(&self) -> (u16, u16) {
        let count = |len| u16::try_from(len).unwrap_or(u16::MAX);
        match *self {
            Self::Read { start, count, .. } => (start, count),
            Self::WriteCoil { address, on } => (address, pdu::coil_word(on)),
            Self::WriteRegister { address, value } => (address, value),
            Self::Diagnostic { sub_function, .. } => (sub_function.code(), 0),
            Self::WriteCoils { start, bits } => (start, count(bits.len())),
            Self::WriteRegisters { start, words } => (start, count(words.len())),
            Self::EventCounter | Self::EventLog | Self::ServerId | Self::Other { .. } => (0, 0),
        }
    }

    /// Reads a request from its function code and data.
    pub fn decode(pdu: &'a [u8]) -> Result<Self, Error> {
        let (&function, data) = pdu.split_first().ok_or(Error::Length)?;
        let read = |table| pdu::pair(data).map(|(start, count)| Self::Read { table, start, count });
        let bare = |request| {
            if data.is_empty() { Ok(request) } else { Err(Error::Length) }
        };
        let request = match Function::from_code(function) {
            Some(Function::ReadCoils) => read(Table::Coil)?,
            Some(Function::ReadDiscreteInputs) => read(Table::Discrete)?,
            Some(Function::ReadHoldingRegisters) => read(Table::Holding)?,
            Some(Function::ReadInputRegisters) => read(Table::Input)?,
            Some(Function::WriteCoil) => {
                let (address, word) = pdu::pair(data)?;
                Self::WriteCoil { address, on: pdu::coil_state(word)? }
            }
            Some(Function::WriteRegister) => {
                let (address, value) = pdu::pair(data)?;
                Self::WriteRegister { address, value }
            }
            Some(Function::Diagnostic) => {
                let (sub_function, data) = pdu::diagnostic(data)?;
                Self::Diagnostic { sub_function, data }
            }
            Some(Function::WriteCoils) => {
                let (start, count, bytes) = block(Table::Coil, data)?;
                Self::WriteCoils { start, bits: Bits::from_bytes(bytes, count.into())? }
            }
            Some(Function::WriteRegisters) => {
                let (start, _, bytes) = block(Table::Holding, data)?;
                Self::WriteRegisters { start, words: Words::from_bytes(bytes)? }
            }
            Some(Function::EventCounter) => bare(Self::EventCounter)?,
            Some(Function::EventLog) => bare(Self::EventLog)?,
            Some(Function::ServerId) => bare(Self::ServerId)?,
            None => Self::Other { function, data },
        };
        request.check()?;
        Ok(request)
    }
}

pub(crate) fn is_untyped(function: u8) -> bool {
    (1..EXCEPTION_BIT).contains(&function) && Function::from_code(function).is_none()
}

#[inline]
fn check_span(start: u16, count: usize, max: u16) -> Result<(), Error> {
    let count = u16::try_from(count).unwrap_or(u16::MAX);
    if count == 0 || count > max {
        return Err(Error::Quantity { count, max });
    }
    start.checked_add(count - 1).map(drop).ok_or(Error::AddressOverflow { start, count })
}

/// The start, quantity and bytes of function 0FH or 10H.
fn block(table: Table, data: &[u8]) -> Result<(u16, u16, &[u8]), Error> {
    let (fields, rest) = data.split_at_checked(4).ok_or(Error::Length)?;
    let (start, count) = pdu::pair(fields)?;
    let bytes = pdu::counted(rest)?;
    if bytes.len() == table.data_len(count) {
        Ok((start, count, bytes))
    } else {
        Err(Error::Length)
    }
}
