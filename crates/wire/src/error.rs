/// A message or frame that breaks the rules of Modbus, or a reply that does not fit its request.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The number is not an ordinary unit address.
    #[error("unit {0} is not in the range 1 to 247")]
    Unit(u8),
    /// A request covers no addresses, or more than its function allows.
    #[error("a request covers 1 to {max} addresses, not {count}")]
    Quantity {
        /// The quantity given.
        count: u16,
        /// The most that the function allows.
        max: u16,
    },
    /// The last address would be beyond FFFFH.
    #[error("{count} addresses from {start:04X}H run past FFFFH")]
    AddressOverflow {
        /// The first address.
        start: u16,
        /// The quantity given.
        count: u16,
    },
    /// The function code is 0, has the exception bit, or has a typed form but was given as raw bytes.
    #[error("function code {0:02X}H cannot be used here")]
    Function(u8),
    /// A single coil's value is neither FF00H nor 0000H.
    #[error("a coil is written as FF00H or 0000H, not {0:04X}H")]
    CoilValue(u16),
    /// The message is longer or shorter than its function and byte count say.
    #[error("the message's length does not agree with its function and byte count")]
    Length,
    /// The message is longer than Modbus allows, or than the buffer given for it.
    #[error("the message is too long for a Modbus frame or for its buffer")]
    TooLong,
    /// The CRC does not match the frame.
    #[error("the frame's CRC is wrong")]
    Crc,
    /// The protocol id or length of an MBAP header is impossible.
    #[error("the Modbus TCP header is impossible (protocol id {protocol}, length {length})")]
    Header {
        /// The protocol id, which must be 0.
        protocol: u16,
        /// The length field, which must be 2 to 254.
        length: u16,
    },
    /// The reply names another unit.
    #[error("the request was for unit {asked} but the reply is from unit {got}")]
    WrongUnit {
        /// The request's unit.
        asked: u8,
        /// The reply's unit.
        got: u8,
    },
    /// The reply is to another function.
    #[error("the request had function {asked:02X}H but the reply has {got:02X}H")]
    WrongFunction {
        /// The request's function code.
        asked: u8,
        /// The reply's function code.
        got: u8,
    },
    /// The reply holds more or less data than was asked for.
    #[error("the request was for {asked} bytes of data but the reply has {got}")]
    WrongCount {
        /// The bytes asked for.
        asked: u8,
        /// The bytes received.
        got: u8,
    },
    /// The reply repeats an address, value or quantity other than the request's.
    #[error("the reply repeats an address, value or quantity other than the request's")]
    WrongEcho,
    /// The reply on Modbus TCP has a transaction id that no request had.
    #[error("the request had transaction id {asked} but the reply has {got}")]
    WrongTransaction {
        /// The request's id.
        asked: u16,
        /// The reply's id.
        got: u16,
    },
    /// The text is not a unit address.
    #[error(
        "a unit is a number from 1 to 247, or 255 for the device at the end of a TCP connection"
    )]
    NotAUnit,
}
