//! What a meter measures and decides. Manual IM-0886-02, table 5.6.

mod codec;
mod cycle;
mod shown;

use keiki_registers::codec::{Bitset, OneOf, Switch, Whole};
use keiki_registers::{choices, registers};

pub(crate) use self::codec::judge;
use self::codec::{InputDigits, InputShare, InputStatus};
pub use self::cycle::*;
use self::shown::Showing;
pub use self::shown::{DisplayFlags, Shown};
use crate::{Channel, Meter, Output, Pattern};

choices! {
    #![extras]
    /// What the meter is doing.
    pub enum Activity {
        /// It shows the start-up screen.
        Starting = 0 "starting",
        /// It measures.
        Running = 1 "running",
        /// It is being set.
        Setting = 2 "setting",
    }
}

bitflags::bitflags! {
    /// A set of the external control terminals.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
    #[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
    pub struct Terminals: u16 {
        /// Terminal 1.
        const TERMINAL1 = 1 << 0;
        /// Terminal 2.
        const TERMINAL2 = 1 << 1;
        /// Terminal 3.
        const TERMINAL3 = 1 << 2;
        /// Terminal 4.
        const TERMINAL4 = 1 << 3;
        /// Terminal 5.
        const TERMINAL5 = 1 << 4;
    }

    /// What keeps an output from following its comparator.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
    #[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
    pub struct OutputFlags: u16 {
        /// The outputs are being reset.
        const RESET = 1 << 0;
        /// It is latched.
        const LATCHED = 1 << 1;
    }
}

registers! {
    macro rows<M: Meter>;

    /// An input's display, with its status and decimal point.
    #[doc(alias = "入力表示値")]
    DisplayOf(Channel: 100) "{0}.display"
        Input 0x00C8 [r] Measurement: Showing<5> {};

    /// The calculation's display, with its status and decimal point.
    #[doc(alias = "演算表示値")]
    CalculatedDisplay "calc.display"
        Input 0x0258 [r] Measurement: Showing<4> {};

    /// The signal at an input, in digits whose worth depends on the input's type and range.
    #[doc(alias = "入力実量値")]
    RawInput(Channel: 100) "{0}.input.raw"
        Input 0x00FA [r] Detail: InputDigits {};

    /// The signal at an input as a share of its range, whose lower end is 0%.
    #[doc(alias = "計測値の％値")]
    PercentInput(Channel: 100) "{0}.input.percent"
        Input 0x00FD [r] Measurement: InputShare {} with InputStatus;

    /// Whether an output is on.
    #[doc(alias = "比較出力状態")]
    OutputState(Output: [0, 50, 100, 150, 160, 170]) "{0}.output"
        Input 0x03E9 [r] Measurement: Switch {};

    /// Whether an output is latched or being reset.
    #[doc(alias = "比較出力ステータス")]
    OutputStatus(Output: [0, 50, 100, 150, 160, 170]) "{0}.status"
        Input 0x03E8 [r] Detail: Bitset<OutputFlags> {};

    /// The external control terminals that are on.
    #[doc(alias = "外部制御端子入力状態")]
    TerminalStates "terminals"
        Input 0x0065 [r] Measurement: Bitset<Terminals> {};

    /// The pattern in use.
    #[doc(alias = "動作パターン番号")]
    ActivePattern "pattern.active"
        Input 0x0066 [r] Measurement: OneOf<Pattern> {};

    /// Whether the meter is starting, measuring or being set.
    #[doc(alias = "動作モード")]
    PresentActivity "activity"
        Input 0x0000 [r] Detail: OneOf<Activity> {};

    /// 0, or the code of an error. The manual lists no codes.
    #[doc(alias = "エラーステータス")]
    ErrorCode "error-code"
        Input 0x0001 [r] Measurement: Whole<u16> {};
}
