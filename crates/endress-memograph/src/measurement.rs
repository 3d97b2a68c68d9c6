//! Values and totalisers. Manual BA01388R, sections 2.6.1 to 2.6.8 and 3.

use keiki_registers::registers;

use crate::process_value::{Bare, WithStatus};
use crate::status::StatusWord;
use crate::{Digital, Maths, MemographM, Universal};

registers! {
    macro rows for MemographM;

    /// A universal input, as an f32. One that is set to Modbus takes a value and its quality.
    /// Sections 2.6.1 and 2.6.3.
    #[doc(alias = "瞬時値")]
    UniversalValue(Universal: 3) "{0}.value"
        Holding 200 [rw] Measurement: WithStatus<f32> {};

    /// A universal input, as an f64. Sections 2.6.1 and 2.6.3.
    UniversalValue64(Universal: 5) "{0}.value.f64"
        Holding 5200 [rw] Detail: WithStatus<f64> {};

    /// A universal input's totaliser, as an f64. Section 2.6.7.
    #[doc(alias = "積算計")]
    UniversalTotal(Universal: 5) "{0}.total"
        Holding 5800 [r] Measurement: WithStatus<f64> {};

    /// A universal input's totaliser, as an f32, which keeps about 7 digits. Section 2.6.7.
    UniversalTotal32(Universal: 3) "{0}.total.f32"
        Holding 800 [r] Detail: WithStatus<f32> {};

    /// A universal input's status alone. Section 2.6.3.
    UniversalStatus(Universal: 1) "{0}.status"
        Holding 6800 [r] Detail: StatusWord {};

    /// A universal input from the block of bare f32s, with its status from the same pass. Section 2.6.3.
    BareUniversal32(Universal: 2) "{0}.bare.f32"
        Holding 4000 [r] Detail: Bare<f32> {} with UniversalStatus;

    /// A universal input from the block of bare f64s, with its status from the same pass. Section 2.6.3.
    BareUniversal64(Universal: 4) "{0}.bare.f64"
        Holding 8000 [r] Detail: Bare<f64> {} with UniversalStatus;

    /// A maths channel's result, as an f32. Section 2.6.4.
    #[doc(alias = "演算チャンネル")]
    MathsValue(Maths: 3) "{0}.value"
        Holding 1500 [r] Measurement: WithStatus<f32> {};

    /// A maths channel's result, as an f64. Section 2.6.4.
    MathsValue64(Maths: 5) "{0}.value.f64"
        Holding 6500 [r] Detail: WithStatus<f64> {};

    /// A maths channel's totaliser, as an f64. Section 2.6.8.
    MathsTotal(Maths: 5) "{0}.total"
        Holding 6700 [r] Measurement: WithStatus<f64> {};

    /// A maths channel's totaliser, as an f32, which keeps about 7 digits. Section 2.6.8.
    MathsTotal32(Maths: 3) "{0}.total.f32"
        Holding 1700 [r] Detail: WithStatus<f32> {};

    /// A maths channel's status alone. Section 3.
    MathsStatus(Maths: 1) "{0}.status"
        Holding 6900 [r] Detail: StatusWord {};

    /// A maths result from the block of bare f32s, with its status from the same pass. Section 2.6.4.
    BareMaths32(Maths: 2) "{0}.bare.f32"
        Holding 4200 [r] Detail: Bare<f32> {} with MathsStatus;

    /// A maths result from the block of bare f64s, with its status from the same pass. Section 2.6.4.
    BareMaths64(Maths: 4) "{0}.bare.f64"
        Holding 8400 [r] Detail: Bare<f64> {} with MathsStatus;

    /// A digital input's pulse count or operating time, as an f64. Section 2.6.6.
    #[doc(alias = "パルスカウンタ", alias = "稼働時間")]
    DigitalTotal(Digital: 5) "{0}.total"
        Holding 6300 [r] Measurement: WithStatus<f64> {};

    /// A digital input's pulse count or operating time, as an f32, which keeps about 7 digits.
    /// Section 2.6.6.
    DigitalTotal32(Digital: 3) "{0}.total.f32"
        Holding 1300 [r] Detail: WithStatus<f32> {};
}
