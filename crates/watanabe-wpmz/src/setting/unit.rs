//! The characters of a custom unit, and how units are printed.

use keiki_registers::{Labels, choices, numbered};

numbered! {
    #![extras]
    /// One of the six places of a custom unit.
    pub struct Letter: "character" = Labels::Numbered("char", 6);
}

choices! {
    #![extras]
    /// A character of a custom unit.
    ///
    /// The manual's text has 1, 2, 3 and g twice each, probably as subscripts and superscripts, and
    /// does not show which is which. The later codes are the `Other…` ones.
    pub enum Character {
        None = 0x00 "none", SmallA = 0x01 "small-a", SmallB = 0x02 "small-b", SmallC = 0x03 "small-c",
        SmallD = 0x04 "small-d", SmallE = 0x05 "small-e", SmallF = 0x06 "small-f",
        SmallG = 0x07 "small-g", SmallH = 0x08 "small-h", SmallI = 0x09 "small-i",
        SmallJ = 0x0A "small-j", SmallK = 0x0B "small-k", SmallL = 0x0C "small-l",
        SmallM = 0x0D "small-m", SmallN = 0x0E "small-n", SmallO = 0x0F "small-o",
        SmallP = 0x10 "small-p", SmallQ = 0x11 "small-q", SmallR = 0x12 "small-r",
        SmallS = 0x13 "small-s", SmallT = 0x14 "small-t", SmallU = 0x15 "small-u",
        SmallV = 0x16 "small-v", SmallW = 0x17 "small-w", SmallX = 0x18 "small-x",
        SmallY = 0x19 "small-y", SmallZ = 0x1A "small-z", CapitalA = 0x1B "capital-a",
        CapitalB = 0x1C "capital-b", CapitalC = 0x1D "capital-c", CapitalD = 0x1E "capital-d",
        CapitalE = 0x1F "capital-e", CapitalF = 0x20 "capital-f", CapitalG = 0x21 "capital-g",
        CapitalH = 0x22 "capital-h", CapitalI = 0x23 "capital-i", CapitalJ = 0x24 "capital-j",
        CapitalK = 0x25 "capital-k", CapitalL = 0x26 "capital-l", CapitalM = 0x27 "capital-m",
        CapitalN = 0x28 "capital-n", CapitalO = 0x29 "capital-o", CapitalP = 0x2A "capital-p",
        CapitalQ = 0x2B "capital-q", CapitalR = 0x2C "capital-r", CapitalS = 0x2D "capital-s",
        CapitalT = 0x2E "capital-t", CapitalU = 0x2F "capital-u", CapitalV = 0x30 "capital-v",
        CapitalW = 0x31 "capital-w", CapitalX = 0x32 "capital-x", CapitalY = 0x33 "capital-y",
        CapitalZ = 0x34 "capital-z", LeftBracket = 0x35 "left-bracket",
        RightBracket = 0x36 "right-bracket", LeftParenthesis = 0x37 "left-parenthesis",
        RightParenthesis = 0x38 "right-parenthesis", One = 0x39 "one", Two = 0x3A "two",
        Three = 0x3B "three", OtherOne = 0x3C "other-one", OtherTwo = 0x3D "other-two",
        OtherThree = 0x3E "other-three", Minus = 0x3F "minus", Micro = 0x40 "micro", Ohm = 0x41 "ohm",
        OtherG = 0x42 "other-g", Dot = 0x43 "dot", Slash = 0x44 "slash", Litre = 0x45 "litre",
        Percent = 0x46 "percent", PerMille = 0x47 "per-mille", Degree = 0x48 "degree",
        Prime = 0x49 "prime", DoublePrime = 0x4A "double-prime",
    }
}

impl Character {
    /// The nearest plain character, or none for an empty place.
    pub fn glyph(self) -> Option<char> {
        const FROM_CODE_1: &str =
            "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ[]()123123-µΩg·/ℓ%‰°′″";
        FROM_CODE_1.chars().nth(usize::from(self.code()).checked_sub(1)?)
    }
}

/// The symbols of the display units, from code 00H to 41H, eight to a line.
#[rustfmt::skip]
pub(crate) const SYMBOLS: [&str; 0x42] = [
    "", "µA", "mA", "A", "kA", "µV", "mV", "V",
    "kV", "VA", "W", "kW", "MW", "µm", "mm", "cm",
    "m", "Ω", "kΩ", "MΩ", "g", "kg", "N", "kN",
    "MN", "Pa", "kPa", "MPa", "hPa", "J", "kJ", "MJ",
    "Hz", "kHz", "MHz", "m³", "mm/s", "mm/min", "cm/min", "m/s",
    "m/min", "m/h", "m/s²", "m³/s", "m³/min", "m³/h", "kg/h", "kg/m²",
    "kg/m³", "N/m²", "ℓ", "ℓ/s", "ℓ/min", "ℓ/h", "%", "‰",
    "%RH", "°C", "pH", "ppm", "rpm", "t", "inch", "mN·m",
    "N·m", "kN·m",
];
