//! The CRC, on the `crc` crate's tables.
//!
//! That crate takes 16 bytes in a step, but the rest one by one, each waiting for the last. On
//! frames as short as these the rest is most of the time, so here it is one step too. Firmware does
//! without a table unless it asks for the large one.

use crc::{CRC_16_MODBUS, Crc, Table};

const TABLES: usize = if cfg!(feature = "large-crc-table") { 16 } else { 1 };

static CRC: Crc<u16, Table<TABLES>> = Crc::<u16, Table<TABLES>>::new(&CRC_16_MODBUS);

/// The Modbus CRC-16 of `bytes`. It is sent low byte first.
#[inline]
pub fn crc(bytes: &[u8]) -> u16 {
    if cfg!(target_os = "none") && TABLES == 1 {
        return bytes.iter().copied().fold(CRC_16_MODBUS.init, step_without_table);
    }
    let blocks = bytes.chunks_exact(TABLES);
    let rest = blocks.remainder();
    step(blocks.fold(CRC_16_MODBUS.init, step), rest)
}

/// Takes in up to [`TABLES`] bytes. Table `n` holds what a byte adds when `n` bytes follow it.
#[inline]
fn step(sum: u16, bytes: &[u8]) -> u16 {
    let share = |following: usize, byte: u8| CRC.table()[following][usize::from(byte)];
    let [low, high] = sum.to_le_bytes();
    match bytes {
        [] => sum,
        [only] => share(0, only ^ low) ^ u16::from(high),
        [first, second, rest @ ..] => {
            let later =
                rest.iter().rev().enumerate().fold(0, |sum, (n, &byte)| sum ^ share(n, byte));
            later ^ share(rest.len() + 1, first ^ low) ^ share(rest.len(), second ^ high)
        }
    }
}

/// With this polynomial, a table's entry is two shifts of its index, and C001H if that has odd parity.
fn step_without_table(sum: u16, byte: u8) -> u16 {
    let index = (sum ^ u16::from(byte)) & 0xFF;
    // 6996H holds the parity of each nibble.
    let parity = 0x6996 >> ((index ^ index >> 4) & 0xF) & 1;
    sum >> 8 ^ index << 6 ^ index << 7 ^ (parity * 0xC001)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_length_agrees_with_the_bitwise_definition() {
        let bitwise = Crc::<u16, crc::NoTable>::new(&CRC_16_MODBUS);
        for seed in (0..=u8::MAX).step_by(15) {
            let bytes: [u8; 256] = core::array::from_fn(|n| (n as u8).wrapping_mul(167) ^ seed);
            for len in 0..=bytes.len() {
                let (bytes, sum) = (&bytes[..len], bitwise.checksum(&bytes[..len]));
                assert_eq!(crc(bytes), sum, "{seed} {len}");
                assert_eq!(bytes.iter().copied().fold(0xFFFF, step_without_table), sum);
            }
        }
        assert_eq!(crc(b"123456789"), 0x4B37);
    }
}
