//! What every module can be told. Manual SI-0611-05, tables 5.27, 5.37, 5.45, 5.52 and 5.59.

use core::time::Duration;

use keiki_registers::codec::{Command, Number, NumberOr};
use keiki_registers::units::{Milliseconds, Seconds};
use keiki_registers::{Decimal, Winking, registers};

use crate::Module;
use crate::name::ShiftJis;

pub(crate) const DELAY_STEP: Duration = Duration::from_millis(10);

registers! {
    macro rows<M: Module>;

    /// A name of your choosing, in up to 32 bytes of Shift-JIS.
    #[doc(alias = "モジュール名称")]
    ModuleName "name"
        Holding 0x1B58 [rw] Setting: ShiftJis {};

    /// Blinks the module's LED, to find it in a panel.
    #[doc(alias = "ウィンク開始指定")]
    Wink "wink"
        Holding 0x1B68 [rw] Command: NumberOr<Seconds, Winking> { range: 0..=0xFFFE };

    /// Restarts the module.
    #[doc(alias = "ソフトリセット開始指定")]
    SoftReset "reset.soft"
        Holding 0x1B69 [rw] Restart: Command<0x6141> {};

    /// How long the module waits before each reply. Writing it lengthens the driver's time-out to match.
    #[doc(alias = "応答ディレイ")]
    ResponseDelay "response-delay"
        Holding 0x1B6A [rw] Setting:
        Number<u16, Milliseconds> { scale: Decimal::whole(DELAY_STEP.as_millis() as i64), range: 0..=100 };
}
