//! The whole map. Manual section 16.4.
//!
//! The converter has one set of registers, which functions 03H and 04H read alike.

mod codec;

use keiki_registers::codec::{Number, OneOf};
use keiki_registers::registers;
use keiki_registers::units::Milliseconds;

use self::codec::{ByInputType, ConnectionBit, Hexadecimal, LevelBit};
use crate::{Channel, Counts, InputType, Z5038};

pub(crate) const LONGEST_DELAY: i64 = 250;

registers! {
    macro rows for Z5038;

    /// What a channel measures: a count, °C, mA or V, as the input type says.
    #[doc(alias = "測定データ")]
    Measurement(Channel: 2) "{0}.value"
        Input 0x0020 [r] Measurement: ByInputType {} with SelectedInput;

    /// The level at a pulse input, which is low while its contact is closed.
    #[doc(alias = "パルスレベル")]
    PulseLevel(Channel: 0) "{0}.pulse.level"
        Input 0x0028 [r] Detail: LevelBit {} with SelectedInput;

    /// Whether a channel has a thermistor connected.
    #[doc(alias = "サーミスタステータス")]
    ThermistorConnected(Channel: 0) "{0}.thermistor.connected"
        Input 0x0029 [r] Detail: ConnectionBit {} with SelectedInput;

    /// The position of the SELECT switch at power-on.
    #[doc(alias = "入力種類設定")]
    SelectedInput "input-type"
        Input 0x002A [r] Measurement: OneOf<InputType> {};

    /// The firmware's version, in hexadecimal.
    FirmwareVersion "version.firmware"
        Input 0x0030 [r] Detail: Hexadecimal {};

    /// How long the converter waits before it answers. It is 5 ms from the factory.
    #[doc(alias = "応答遅延時間")]
    ResponseDelay "response-delay"
        Holding 0x0031 [rw] Setting: Number<u16, Milliseconds> { range: 0..=LONGEST_DELAY };

    /// Sets the pulse count of one channel, or of all four, to 0.
    #[doc(alias = "パルスカウントクリア")]
    ResetCount "reset.count"
        Holding 0x0032 [w] Clear: OneOf<Counts> {};
}
