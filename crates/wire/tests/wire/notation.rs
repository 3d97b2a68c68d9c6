//! Short ways to write bytes, registers and bits. They leak, so that a test can be one expression.

use modbus_wire::{Bits, Words};

pub(crate) fn hex(text: &str) -> &'static [u8] {
    let bytes = text.split_whitespace().map(|byte| u8::from_str_radix(byte, 16).unwrap());
    bytes.collect::<Vec<_>>().leak()
}

pub(crate) fn words(values: &[u16]) -> Words<'static> {
    Words::pack(values, vec![0; values.len() * 2].leak()).unwrap()
}

/// Bits from the lowest address to the highest, such as `"1001"`.
pub(crate) fn bits(text: &str) -> Bits<'static> {
    let values: Vec<_> = text.chars().map(|bit| bit == '1').collect();
    Bits::pack(&values, vec![0; values.len()].leak()).unwrap()
}
