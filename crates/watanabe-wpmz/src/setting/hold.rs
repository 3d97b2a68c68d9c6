//! The holds of normal mode.

use keiki_registers::codec::OneOf;
use keiki_registers::{choices, registers};

use super::{Averaging, Digits, SIGNED};
use crate::{Channel, Meter, Pattern};

choices! {
    #![extras]
    /// How the present value is held.
    pub enum Capture { FreeRun = 0 "free-run", OneShot = 1 "one-shot" }

    /// Over what the other holds work.
    pub enum Extent { Normal = 0 "normal", Section = 1 "section" }
}

registers! {
    macro rows<M: Meter>;

    /// How the present value is held.
    #[doc(alias = "現在値保持モード")]
    PresentMode(Channel: 240, Pattern: 30) "{0}.{1}.hold.present-mode"
        Holding 0x2742 [r(w)] Setting: OneOf<Capture> {};

    /// Over what the holds work.
    #[doc(alias = "保持モード")]
    HoldMode(Channel: 240, Pattern: 30) "{0}.{1}.hold.mode"
        Holding 0x2743 [r(w)] Setting: OneOf<Extent> {};

    /// The reference of the deviation hold, in digits.
    #[doc(alias = "ずれ値保持用基準値")]
    Reference(Channel: 240, Pattern: 30) "{0}.{1}.hold.reference"
        Holding 0x2744 [r(w)] Setting: Digits { range: SIGNED };

    /// How many values the average hold takes.
    #[doc(alias = "平均値保持用平均回数")]
    AverageOf(Channel: 240, Pattern: 30) "{0}.{1}.hold.averaging"
        Holding 0x2746 [r(w)] Setting: OneOf<Averaging> {};
}
