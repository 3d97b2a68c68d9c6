//! What Keiki's two transports, and its command, do alike on a network. It is no stable API.

#[cfg(feature = "std")]
mod address;
mod backlog;

#[cfg(feature = "std")]
pub use address::address;
pub use backlog::Backlog;

/// The advice for a time-out while [`Backlog::may_be_busy`].
pub const MAY_BE_BUSY: &str = "another unit had not answered just before, so a gateway may still \
                               have been busy with that one; if this lasts, check the unit's address";

/// The advice for a peer that has sent nothing but text.
pub const ONLY_TEXT: &str = "the peer has sent text and no reply, as a serial server does whose \
                             port is in use; close any other program that is connected to it, and \
                             check the port number, the unit's address, and whether it speaks \
                             Modbus TCP or RTU over TCP";

/// The greeting that `bytes` begin with, if any. It ends at `head`, the request's unit and function:
/// they begin a reply in either framing, whose registers may well hold text.
pub fn greeting<'b>(bytes: &'b [u8], head: &[u8]) -> Option<&'b [u8]> {
    let end = bytes.windows(2).position(|pair| pair == head).unwrap_or(bytes.len());
    Some(&bytes[..end]).filter(|text| is_text(text))
}

/// Whether `bytes` are mostly words, as a greeting is, even behind a Telnet negotiation.
pub fn is_text(bytes: &[u8]) -> bool {
    let printable = bytes.iter().filter(|byte| matches!(byte, b' '..=b'~' | b'\r' | b'\n')).count();
    let has_word = bytes.windows(3).any(|three| three.iter().all(u8::is_ascii_alphabetic));
    has_word && 2 * printable > bytes.len()
}
