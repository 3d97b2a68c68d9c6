//! What a meter says about itself. Manual IM-0886-02, table 5.7.

use keiki_registers::codec::{Ascii, Bitset};
use keiki_registers::registers;

use crate::Meter;

bitflags::bitflags! {
    /// A meter's faults. The manual names no bit: any that is set is a fault.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
    #[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
    pub struct Faults: u64 {}
}

registers! {
    macro rows<M: Meter>;

    /// The module's faults, of which a sound meter has none.
    #[doc(alias = "モジュールステータス")]
    Status "status" Input 0x2328 [r] Detail: Bitset<Faults> {};

    /// The maker's name.
    #[doc(alias = "ベンダー名")]
    Vendor "vendor" Input 0x232C [r] Detail: Ascii<16> {};

    /// The model string.
    #[doc(alias = "製品型式")]
    ModelName "model" Input 0x233C [r] Detail: Ascii<16> {};

    /// The firmware's version.
    FirmwareVersion "version.firmware" Input 0x234C [r] Detail: Ascii<4> {};

    /// The hardware's version.
    HardwareVersion "version.hardware" Input 0x2350 [r] Detail: Ascii<4> {};

    /// The version of the Modbus map.
    MapVersion "version.map" Input 0x2354 [r] Detail: Ascii<4> {};

    /// The serial number.
    #[doc(alias = "製造番号")]
    SerialNumber "serial-number" Input 0x2358 [r] Detail: Ascii<16> {};
}
