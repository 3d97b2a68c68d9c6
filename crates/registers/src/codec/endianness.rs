use core::fmt;

/// The order in which a device sends the bytes of a number, where `A` is the most significant.
///
/// The rule is the same for 16 and 64 bits: the words may be reversed, and the two bytes of each swapped.
///
/// ```
/// use keiki_registers::codec::Endianness;
///
/// let numbers = Endianness::ALL.map(|order| order.join(&[0x1122, 0x3344]));
/// assert_eq!(numbers, [0x1122_3344, 0x3344_1122, 0x2211_4433, 0x4433_2211]);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Endianness {
    /// High word first and high byte first, as Modbus has it.
    Abcd,
    /// Low word first.
    Cdab,
    /// High word first, and low byte first in each.
    Badc,
    /// Low word first, and low byte first in each.
    Dcba,
}

impl Endianness {
    /// Every order.
    pub const ALL: [Self; 4] = [Self::Abcd, Self::Cdab, Self::Badc, Self::Dcba];

    /// The bits of the number in up to four registers.
    pub fn join(self, words: &[u16]) -> u64 {
        let add = |bits: u64, &word| bits << 16 | u64::from(self.word(word));
        if self.is_low_first() { words.iter().rfold(0, add) } else { words.iter().fold(0, add) }
    }

    /// Fills up to four registers with a number's `bits`.
    pub fn split(self, mut bits: u64, words: &mut [u16]) {
        for word in words.iter_mut() {
            (*word, bits) = (self.word(bits as u16), bits >> 16);
        }
        if !self.is_low_first() {
            words.reverse();
        }
    }

    /// Converts registers to or from the order of Modbus.
    pub(super) fn convert(self, words: &mut [u16]) {
        words.iter_mut().for_each(|word| *word = self.word(*word));
        if self.is_low_first() {
            words.reverse();
        }
    }

    pub(super) const fn word(self, word: u16) -> u16 {
        if matches!(self, Self::Badc | Self::Dcba) { word.swap_bytes() } else { word }
    }

    const fn is_low_first(self) -> bool {
        matches!(self, Self::Cdab | Self::Dcba)
    }
}

impl fmt::Display for Endianness {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(["ABCD", "CDAB", "BADC", "DCBA"][*self as usize])
    }
}
