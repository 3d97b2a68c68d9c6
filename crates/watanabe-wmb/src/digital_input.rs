//! Contact inputs and their counters. Manual SI-0611-05, tables 5.26 to 5.31 and 5.36 to 5.41.

mod total;

use core::ops::RangeInclusive;

use keiki_registers::codec::{Counter, Measured, Number, Switch};
use keiki_registers::registers;
use keiki_registers::units::{Count, Minutes};

pub use self::total::PulseTotal;
use crate::{Channel, HasDigitalInputs};

const COUNT: RangeInclusive<i64> = 0..=99_999_999;
pub(crate) const LIMIT: RangeInclusive<i64> = 1..=*COUNT.end();
const ON_TIME: RangeInclusive<i64> = 0..=5_999_999;

registers! {
    macro rows<M: HasDigitalInputs>;

    /// Whether the input is on. Tables 5.29 and 5.39.
    #[doc(alias = "DI入力計測状態")]
    DigitalInput<M>(Channel<M>: 1) "{0}.input"
        Discrete 0x0000 [r] Measurement: Switch {};

    /// The pulses counted, which return to 0 after the channel's limit. Tables 5.31 and 5.41.
    #[doc(alias = "パルスカウント")]
    PulseCount<M>(Channel<M>: 2) "{0}.count"
        Input 0x0000 [r] Measurement: Measured<u32, Count> { range: COUNT };

    /// How long the input has been on in all. Tables 5.31 and 5.41.
    #[doc(alias = "ON時間積算")]
    OnTime<M>(Channel<M>: 2) "{0}.on-time"
        Input 0x0040 [r] Measurement: Counter<u32, Minutes> { range: ON_TIME };

    /// The greatest pulse count, 99,999,999 from the factory. Tables 5.26 and 5.36.
    #[doc(alias = "パルスカウント上限値")]
    PulseLimit<M>(Channel<M>: 2) "{0}.count.limit"
        Holding 0x0000 [rw] Setting: Number<u32, Count> { range: LIMIT };

    /// Sets the pulse count. Tables 5.26 and 5.36.
    #[doc(alias = "パルスカウントリセット")]
    PulsePreset<M>(Channel<M>: 2) "{0}.preset.count"
        Holding 0x0061 [rw] Clear: Number<u32, Count> { range: COUNT };

    /// Sets the on-time. Tables 5.26 and 5.36.
    #[doc(alias = "ON時間積算リセット")]
    OnTimePreset<M>(Channel<M>: 2) "{0}.preset.on-time"
        Holding 0x00A1 [rw] Clear: Number<u32, Minutes> { range: ON_TIME };
}
