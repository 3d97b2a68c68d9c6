//! Each input's range, scaling and linearisation. Its unit is in the model's own module.

use keiki_registers::codec::{OneOf, Whole};
use keiki_registers::{Labels, choices, dec, numbered, registers};

use super::unit::{Character, Letter};
use super::{Averaging, Digits, End, FOUR_DIGITS, Places, SIGNED, Step, Time, UNSIGNED};
use crate::{Channel, Meter, Pattern};

numbered! {
    #![extras]
    /// One of the 16 points of a linearisation.
    pub struct Knot: "linearisation point" = Labels::Numbered("point", 16);
}

choices! {
    #![extras]
    /// An input's range. A DC input ignores it. In a name, `pm` stands for ±.
    pub enum Span {
        /// 0 to 5 V on a process input, and the one range of a strain input.
        Process0To5VOrStrain = 0 "process-0-5v-or-strain-3.5mv/v",
        Process1To5V = 1 "process-1-5v",
        ProcessPlusMinus5V = 2 "process-pm5v",
        Process0To10V = 3 "process-0-10v",
        ProcessPlusMinus10V = 4 "process-pm10v",
        Process0To20mA = 5 "process-0-20ma",
        Process4To20mA = 6 "process-4-20ma",
        ProcessPlusMinus20mA = 7 "process-pm20ma",
    }

    /// The sensor supply of a process or DC input, or the bridge supply of a strain input.
    pub enum Supply {
        Sensor12VOrStrain2V5 = 0 "sensor-12v-or-strain-2.5v",
        Sensor24VOrStrain5V = 1 "sensor-24v-or-strain-5v",
        Strain10V = 2 "strain-10v",
    }

    /// The analogue filter, which only a strain input has.
    pub enum Cutoff {
        Off = 0 "off", Strain600Hz = 1 "strain-600hz", Strain300Hz = 2 "strain-300hz", Strain30Hz = 3 "strain-30hz",
    }

    /// Samples in a second.
    pub enum Rate {
        /// Only on a meter with one input.
        Hz4000 = 0x0 "4000/s",
        Hz2000 = 0x1 "2000/s", Hz1000 = 0x2 "1000/s", Hz500 = 0x3 "500/s", Hz200 = 0x4 "200/s",
        Hz100 = 0x5 "100/s", Hz50 = 0x6 "50/s", Hz20 = 0x7 "20/s", Hz10 = 0x8 "10/s",
        Hz5 = 0x9 "5/s", Hz2 = 0xA "2/s", Hz1 = 0xB "1/s",
    }
}

registers! {
    macro rows<M: Meter>;

    /// The input's range.
    #[doc(alias = "入力レンジ")]
    Range(Channel: 1040, Pattern: 130) "{0}.{1}.range"
        Holding 0x0EE2 [r(w)] Setting: OneOf<Span> {};

    /// The supply to the sensor or bridge.
    #[doc(alias = "センサ電源", alias = "ブリッジ電源")]
    Excitation(Channel: 1040, Pattern: 130) "{0}.{1}.excitation"
        Holding 0x0EE3 [r(w)] Setting: OneOf<Supply> {};

    /// The analogue filter.
    #[doc(alias = "アナログフィルタ")]
    Filter(Channel: 1040, Pattern: 130) "{0}.{1}.filter"
        Holding 0x0EE4 [r(w)] Setting: OneOf<Cutoff> {};

    /// The sampling rate.
    #[doc(alias = "サンプリング速度")]
    Sampling(Channel: 1040, Pattern: 130) "{0}.{1}.sampling"
        Holding 0x0EE5 [r(w)] Setting: OneOf<Rate> {};

    /// The moving average.
    #[doc(alias = "移動平均")]
    MovingAverage(Channel: 1040, Pattern: 130) "{0}.{1}.moving-average"
        Holding 0x0EE6 [r(w)] Setting: OneOf<Averaging> {};

    /// The input at the zero point.
    #[doc(alias = "ゼロ入力値")]
    ZeroInput(Channel: 1040, Pattern: 130) "{0}.{1}.zero.input"
        Holding 0x0EE7 [r(w)] Setting: Digits { range: SIGNED };

    /// The display at the zero point. Always 0 on a strain input.
    #[doc(alias = "オフセット")]
    ZeroDisplay(Channel: 1040, Pattern: 130) "{0}.{1}.zero.display"
        Holding 0x0EE9 [r(w)] Setting: Digits { range: SIGNED };

    /// The input at full scale, or a gauge's rated output.
    #[doc(alias = "フルスケール", alias = "出力定格")]
    FullScaleInput(Channel: 1040, Pattern: 130) "{0}.{1}.full-scale.input"
        Holding 0x0EEB [r(w)] Setting: Digits { range: SIGNED };

    /// The display at full scale.
    #[doc(alias = "設定表示値")]
    FullScaleDisplay(Channel: 1040, Pattern: 130) "{0}.{1}.full-scale.display"
        Holding 0x0EED [r(w)] Setting: Digits { range: SIGNED };

    /// The display's decimal places.
    #[doc(alias = "小数点位置")]
    Decimals(Channel: 1040, Pattern: 130) "{0}.{1}.decimals"
        Holding 0x0EEF [r(w)] Setting: OneOf<Places> {};

    /// A character of the custom unit.
    #[doc(alias = "カスタム単位")]
    CustomUnit(Channel: 1040, Pattern: 130, Letter: 1) "{0}.{1}.custom-unit.{2}"
        Holding 0x0EF1 [r(w)] Setting: OneOf<Character> {};

    /// Digits added to the display.
    #[doc(alias = "表示シフト")]
    Shift(Channel: 1040, Pattern: 130) "{0}.{1}.shift"
        Holding 0x0EF7 [r(w)] Setting: Digits { range: SIGNED };

    /// How often the tracking zero acts.
    #[doc(alias = "トラッキングゼロ")]
    TrackingInterval(Channel: 1040, Pattern: 130) "{0}.{1}.tracking-zero.interval"
        Holding 0x0EF9 [r(w)] Setting: Time { scale: dec!(0.01), range: FOUR_DIGITS };

    /// The digits within which the tracking zero acts.
    TrackingBand(Channel: 1040, Pattern: 130) "{0}.{1}.tracking-zero.band"
        Holding 0x0EFA [r(w)] Setting: Digits { range: UNSIGNED };

    /// A limit of the display, in digits.
    #[doc(alias = "表示リミット")]
    Limit(Channel: 1040, Pattern: 130, End: 2) "{0}.{1}.limit.{2}"
        Holding 0x0EFC [r(w)] Setting: Digits { range: SIGNED };

    /// The display's low cut, in digits.
    #[doc(alias = "表示ローカット値")]
    LowCut(Channel: 1040, Pattern: 130) "{0}.{1}.low-cut"
        Holding 0x0F00 [r(w)] Setting: Digits { range: UNSIGNED };

    /// The steps of the display's last digit.
    #[doc(alias = "表示ステップ")]
    DisplayStep(Channel: 1040, Pattern: 130) "{0}.{1}.step"
        Holding 0x0F02 [r(w)] Setting: OneOf<Step> {};

    /// The linearisation method. The manual does not list its codes.
    #[doc(alias = "線形補正方式")]
    LinearMethod(Channel: 1040, Pattern: 130) "{0}.{1}.linearisation.method"
        Holding 0x0F03 [r(w)] Setting: Whole<u16> {};

    /// A point's input, in digits. Inputs must rise, up to a point whose input and output are both 0.
    #[doc(alias = "リニアライズ")]
    LinearInput(Channel: 1040, Pattern: 130, Knot: 4) "{0}.{1}.linearisation.{2}.input"
        Holding 0x0F04 [r(w)] Setting: Digits { range: SIGNED };

    /// A point's output, in digits.
    LinearOutput(Channel: 1040, Pattern: 130, Knot: 4) "{0}.{1}.linearisation.{2}.output"
        Holding 0x0F06 [r(w)] Setting: Digits { range: SIGNED };

    /// The digits within which the input counts as near zero. Normal mode.
    #[doc(alias = "ゼロ検出範囲")]
    NearZeroBand(Channel: 1040, Pattern: 130) "{0}.{1}.near-zero.band"
        Holding 0x0F44 [r(w)] Setting: Digits { range: UNSIGNED };

    /// The digits within which the input counts as steady. Normal mode.
    #[doc(alias = "安定検出範囲")]
    StableBand(Channel: 1040, Pattern: 130) "{0}.{1}.stable.band"
        Holding 0x0F46 [r(w)] Setting: Digits { range: UNSIGNED };

    /// How long the input must keep within that band. Normal mode.
    #[doc(alias = "安定検出時間")]
    StableTime(Channel: 1040, Pattern: 130) "{0}.{1}.stable.time"
        Holding 0x0F48 [r(w)] Setting: Time { scale: dec!(0.01), range: FOUR_DIGITS };
}
