use super::coded::Switch;
use crate::declaration::{Codec, Context, Encode, Format};
use crate::value::{Sample, ValueError};

/// One bit of a register, as a `bool`. A write keeps the other bits.
///
/// ```
/// use keiki_registers::codec::{Codec, Context, OneBit};
///
/// assert!(OneBit::NEW.bit(3).decode([0b1000], Context::default())?);
/// # Ok::<(), keiki_registers::ValueError>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct OneBit {
    first: u32,
    stride: u32,
}

impl OneBit {
    /// Bit 0.
    pub const NEW: Self = Self { first: 0, stride: 0 };

    /// Sets the bit, counted from 0.
    #[must_use]
    pub const fn bit(self, first: u32) -> Self {
        assert!(first < 16, "a register has 16 bits");
        Self { first, ..self }
    }

    /// For points that share a register: how many bits each position of their first index moves on.
    #[must_use]
    pub const fn stride(self, stride: u32) -> Self {
        Self { stride, ..self }
    }
}

impl Codec for OneBit {
    type Raw = [u16; 1];
    type Value = bool;

    fn decode(&self, [word]: [u16; 1], context: Context) -> Result<bool, ValueError> {
        match self.own_bits(context) {
            0 => Err(ValueError::Other("its bit is beyond the register")),
            bit => Ok(word & bit != 0),
        }
    }

    fn show(&self, on: bool) -> Sample {
        Switch::NEW.show(on)
    }

    fn format(&self) -> Format {
        Switch::NEW.format()
    }
}

impl Encode for OneBit {
    type Input = bool;

    fn encode(&self, on: bool, context: Context) -> Result<[u16; 1], ValueError> {
        Ok([if on { self.own_bits(context) } else { 0 }])
    }

    fn parse(&self, text: &str) -> Result<bool, ValueError> {
        Switch::NEW.parse(text)
    }

    fn own_bits(&self, context: Context) -> u16 {
        1_u16.checked_shl(self.first + self.stride * u32::from(context.position())).unwrap_or(0)
    }
}
