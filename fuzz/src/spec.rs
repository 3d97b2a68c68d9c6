//! The rules of Modbus on plain bytes. They use nothing of `modbus-wire`, so that they can judge it.

/// The 16-bit field at `at`.
pub fn field(bytes: &[u8], at: usize) -> usize {
    usize::from(bytes[at]) << 8 | usize::from(bytes[at + 1])
}

/// An RTU frame, with its CRC worked out bit by bit.
pub fn rtu_frame(unit: u8, pdu: &[u8]) -> Vec<u8> {
    let body = [&[unit], pdu].concat();
    let shift = |crc: u16, _| (crc >> 1) ^ ((crc & 1) * 0xA001);
    let crc = body.iter().fold(0xFFFF, |crc, &byte| (0..8).fold(crc ^ u16::from(byte), shift));
    [&body[..], &crc.to_le_bytes()].concat()
}

/// A Modbus TCP frame.
pub fn mbap_frame(transaction: u16, unit: u8, pdu: &[u8]) -> Vec<u8> {
    let length = pdu.len() as u16 + 1;
    [&transaction.to_be_bytes()[..], &[0, 0], &length.to_be_bytes(), &[unit], pdu].concat()
}

/// The bytes of data that a read or a block write covers.
pub fn data_len(request: &[u8]) -> usize {
    match request[0] {
        0x01 | 0x02 | 0x0F => field(request, 3).div_ceil(8),
        _ => field(request, 3) * 2,
    }
}

/// Whether `pdu` is a valid request.
pub fn is_request(pdu: &[u8]) -> bool {
    let covers =
        |max| (1..=max).contains(&field(pdu, 3)) && field(pdu, 1) + field(pdu, 3) <= 0x1_0000;
    let holds_data = || usize::from(pdu[5]) == data_len(pdu) && pdu.len() == 6 + data_len(pdu);
    match (pdu.first(), pdu.len()) {
        (None | Some(0 | 0x80..), _) | (_, 254..) => false,
        (Some(0x01 | 0x02), len) => len == 5 && covers(2000),
        (Some(0x03 | 0x04), len) => len == 5 && covers(125),
        (Some(0x05), len) => len == 5 && matches!(field(pdu, 3), 0 | 0xFF00),
        (Some(0x06), len) => len == 5,
        (Some(0x08), len) => len >= 5 && len % 2 == 1,
        (Some(0x0B | 0x0C | 0x11), len) => len == 1,
        (Some(0x0F), len) => len >= 6 && covers(1968) && holds_data(),
        (Some(0x10), len) => len >= 6 && covers(123) && holds_data(),
        (Some(_), _) => true,
    }
}

/// Whether `reply` answers the valid `request`, be it with an exception.
pub fn answers(request: &[u8], reply: &[u8]) -> bool {
    let (function, len) = (request[0], reply.len());
    if reply.first() != Some(&function) || len > 253 {
        return len == 2 && reply[0] == function | 0x80;
    }
    let is_counted = len >= 2 && usize::from(reply[1]) == len - 2;
    match function {
        0x01..=0x04 => is_counted && len - 2 == data_len(request),
        0x05 | 0x06 | 0x0F | 0x10 => reply == &request[..5],
        0x08 => match field(request, 1) {
            0x00 | 0x01 | 0x0A | 0x14 => reply == request,
            0x02 | 0x04 | 0x0B..=0x12 => len == request.len() && reply[..3] == request[..3],
            _ => len >= 5 && len % 2 == 1 && reply[..3] == request[..3],
        },
        0x0B => len == 5,
        0x0C => is_counted && len >= 8,
        0x11 => is_counted,
        _ => true,
    }
}

/// What a plain device answers to a valid `request`. A read's bytes count up from its address.
pub fn plain_reply(request: &[u8]) -> Vec<u8> {
    match request[0] {
        function @ 0x01..=0x04 => {
            let data = (0..data_len(request) as u8).map(|offset| request[2].wrapping_add(offset));
            [function, data.len() as u8].into_iter().chain(data).collect()
        }
        0x05 | 0x06 | 0x0F | 0x10 => request[..5].to_vec(),
        0x08 => request.to_vec(),
        function => vec![function | 0x80, 0x01],
    }
}
