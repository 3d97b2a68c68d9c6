//! The calculation on inputs A and B. Its unit is in the model's own module.

use keiki_registers::codec::{Number, OneOf, Whole};
use keiki_registers::units::Ratio;
use keiki_registers::{choices, dec, registers};

use super::unit::{Character, Letter};
use super::{Digits, End, Places, SIGNED, Step};
use crate::{Meter, Pattern};

choices! {
    #![extras]
    /// What is calculated. The Modbus manual names the formulas, but does not write them out.
    pub enum Operation {
        None = 0x0 "none",
        Add = 0x1 "add", Subtract = 0x2 "subtract", Multiply = 0x3 "multiply", Divide = 0x4 "divide",
        Average = 0x5 "average", Higher = 0x6 "higher", Lower = 0x7 "lower",
        AbsoluteDifference = 0x8 "absolute-difference",
        ErrorRatio = 0x9 "error-ratio",
        Concentration = 0xA "concentration",
        Add2 = 0xB "add-2", Subtract2 = 0xC "subtract-2", Multiply2 = 0xD "multiply-2", Divide2 = 0xE "divide-2",
    }
}

registers! {
    macro rows<M: Meter>;

    /// The formula. Normal mode.
    #[doc(alias = "演算式")]
    Formula(Pattern: 30) "calc.{0}.formula"
        Holding 0x1702 [r(w)] Setting: OneOf<Operation> {};

    /// The mantissa of the constant C.
    #[doc(alias = "演算定数")]
    Mantissa(Pattern: 30) "calc.{0}.constant.mantissa"
        Holding 0x1703 [r(w)] Setting: Number<i32, Ratio> { scale: dec!(0.00001), range: SIGNED };

    /// The exponent of the constant C.
    Exponent(Pattern: 30) "calc.{0}.constant.exponent"
        Holding 0x1705 [r(w)] Setting: Whole<i16> { range: -5..=5 };

    /// The coefficient K.
    #[doc(alias = "演算係数")]
    Coefficient(Pattern: 30) "calc.{0}.coefficient"
        Holding 0x1706 [r(w)] Setting: Number<i32, Ratio> { scale: dec!(0.00001), range: SIGNED };

    /// The display's decimal places.
    Decimals as CalcDecimals(Pattern: 30) "calc.{0}.decimals"
        Holding 0x1708 [r(w)] Setting: OneOf<Places> {};

    /// A character of the custom unit.
    CustomUnit as CalcCustomUnit(Pattern: 30, Letter: 1) "calc.{0}.custom-unit.{1}"
        Holding 0x170A [r(w)] Setting: OneOf<Character> {};

    /// The steps of the display's last digit.
    DisplayStep as CalcDisplayStep(Pattern: 30) "calc.{0}.step"
        Holding 0x1710 [r(w)] Setting: OneOf<Step> {};

    /// A limit of the display, in digits.
    Limit as CalcLimit(Pattern: 30, End: 2) "calc.{0}.limit.{1}"
        Holding 0x1711 [r(w)] Setting: Digits { range: SIGNED };
}
