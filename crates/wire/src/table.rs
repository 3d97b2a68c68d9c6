use core::fmt;

use crate::Function;

/// One of the four address spaces of a Modbus device.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Table {
    /// Bits that can be read and written.
    #[doc(alias = "コイル")]
    Coil,
    /// Bits that can only be read.
    #[doc(alias = "入力ステータス")]
    Discrete,
    /// 16-bit registers that can only be read.
    #[doc(alias = "入力レジスタ")]
    Input,
    /// 16-bit registers that can be read and written.
    #[doc(alias = "保持レジスタ")]
    Holding,
}

impl Table {
    /// Whether an address holds a bit and not a register.
    pub const fn holds_bits(self) -> bool {
        matches!(self, Self::Coil | Self::Discrete)
    }

    /// The function that reads this table.
    pub const fn read_function(self) -> Function {
        match self {
            Self::Coil => Function::ReadCoils,
            Self::Discrete => Function::ReadDiscreteInputs,
            Self::Input => Function::ReadInputRegisters,
            Self::Holding => Function::ReadHoldingRegisters,
        }
    }

    /// The most addresses that one request can read.
    pub const fn max_read(self) -> u16 {
        if self.holds_bits() { 2000 } else { 125 }
    }

    /// The most addresses that one request can write; 0 for a read-only table.
    pub const fn max_write(self) -> u16 {
        match self {
            Self::Coil => 1968,
            Self::Holding => 123,
            Self::Discrete | Self::Input => 0,
        }
    }

    /// The bytes that `count` addresses take on the wire.
    pub const fn data_len(self, count: u16) -> usize {
        if self.holds_bits() { (count as usize).div_ceil(8) } else { count as usize * 2 }
    }
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Coil => "coil",
            Self::Discrete => "discrete",
            Self::Input => "input",
            Self::Holding => "holding",
        })
    }
}
