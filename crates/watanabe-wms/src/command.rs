//! Resets, presets and the wink. Manual SI-0611-05, tables 5.1, 5.11 and 5.12.

use keiki_registers::codec::{Command, Number, NumberOr};
use keiki_registers::units::{Seconds, VarHours, WattHours};
use keiki_registers::{Winking, registers};

use crate::measurement::ENERGY;
use crate::{Circuit, Direction, Meter, Pe6n07, Quadrant, Rated, SixChannel};

registers! {
    macro rows<M: Meter>;

    /// Resets a circuit's minima and maxima, which take up to 1.2 s to follow. Tables 5.1 and 5.11.
    #[doc(alias = "最大値、最小値リセット")]
    ResetMinMax<M>(Circuit<M>: 1) "{0}.reset.min-max"
        Holding 0x1028 [w] Clear: Command<0> {};
}

registers! {
    macro pe6n_rows<M: SixChannel>;

    /// Resets the minima and maxima of every circuit. Table 5.11.
    ResetAllMinMax "reset.min-max"
        Holding 0x1034 [w] Clear: Command<0> {};
}

registers! {
    macro type07_rows for Pe6n07;

    /// Blinks the status LED, to find the meter in a panel. Table 5.11.
    #[doc(alias = "ウィンク")]
    Wink "wink"
        Holding 0x1035 [w] Command: NumberOr<Seconds, Winking> { range: 0..=0xFFFE };
}

registers! {
    macro wms_rows<M: Rated>;

    /// Sets every active and reactive energy of every circuit to 0. Table 5.11.
    #[doc(alias = "全CH有効・無効電力量0リセット")]
    ResetAllEnergy "reset.energy"
        Holding 0x107F [w] Clear: Command<0> {};

    /// Sets an active energy. Table 5.12.
    #[doc(alias = "電力量リセット")]
    EnergyPreset<M>(Circuit<M>: 0x18, Direction: 4) "{0}.preset.{1}"
        Holding 0x1080 [w] Clear: Number<i64, WattHours> { range: ENERGY };

    /// Sets a reactive energy. Table 5.12.
    ReactiveEnergyPreset<M>(Circuit<M>: 0x18, Quadrant: 4) "{0}.preset.reactive.{1}"
        Holding 0x1088 [w] Clear: Number<i64, VarHours> { range: ENERGY };
}
