//! The settings whose choices differ between the models, declared for each with its own enums.

/// Terminals and keys share their codes up to 19H.
macro_rules! functions {
    ($(#[$doc:meta])* $name:ident { $($own:tt)* }) => {
        keiki_registers::choices! {
            #![extras]
            $(#[$doc])*
            ///
            /// The holds and `RecordTrend` need normal mode, and what is for B or both needs two inputs.
            pub enum $name {
                None = 0x00 "none", ResetOutputs = 0x01 "reset-outputs",
                ResetHoldA = 0x02 "reset-hold-a", ResetHoldB = 0x03 "reset-hold-b", ResetHoldBoth = 0x04 "reset-hold-both",
                HoldPresentA = 0x05 "hold-present-a", HoldPresentB = 0x06 "hold-present-b", HoldPresentBoth = 0x07 "hold-present-both",
                HoldMaxA = 0x08 "hold-max-a", HoldMaxB = 0x09 "hold-max-b", HoldMaxBoth = 0x0A "hold-max-both",
                HoldMinA = 0x0B "hold-min-a", HoldMinB = 0x0C "hold-min-b", HoldMinBoth = 0x0D "hold-min-both",
                HoldAmplitudeA = 0x0E "hold-amplitude-a", HoldAmplitudeB = 0x0F "hold-amplitude-b", HoldAmplitudeBoth = 0x10 "hold-amplitude-both",
                HoldDeviationA = 0x11 "hold-deviation-a", HoldDeviationB = 0x12 "hold-deviation-b", HoldDeviationBoth = 0x13 "hold-deviation-both",
                HoldAverageA = 0x14 "hold-average-a", HoldAverageB = 0x15 "hold-average-b", HoldAverageBoth = 0x16 "hold-average-both",
                DigitalZeroA = 0x17 "digital-zero-a", DigitalZeroB = 0x18 "digital-zero-b", DigitalZeroBoth = 0x19 "digital-zero-both",
                $($own)*
            }
        }
    };
}

macro_rules! per_model {
    ($model:ty; units { $($unit:tt)* } terminals { $($terminal:tt)* } keys { $($key:tt)* }) => {
        use keiki_registers::codec::OneOf;

        use crate::setting::system::{Key, Terminal};
        use crate::{Channel, Pattern};

        keiki_registers::choices! {
            #![extras]
            /// The unit beside a display.
            pub enum Unit {
                None = 0x00 "none", Micrometre = 0x0D "um", Millimetre = 0x0E "mm",
                Centimetre = 0x0F "cm", Metre = 0x10 "m", Gram = 0x14 "g", Kilogram = 0x15 "kg",
                Newton = 0x16 "n", Kilonewton = 0x17 "kn", Meganewton = 0x18 "meganewton",
                Pascal = 0x19 "pa", Kilopascal = 0x1A "kpa", Megapascal = 0x1B "megapascal",
                Hectopascal = 0x1C "hpa", KilogramPerSquareMetre = 0x2F "kg/m2",
                NewtonPerSquareMetre = 0x31 "n/m2", Tonne = 0x3D "t", Inch = 0x3E "inch",
                MillinewtonMetre = 0x3F "mn.m", NewtonMetre = 0x40 "n.m", KilonewtonMetre = 0x41 "kn.m",
                Custom = 0x42 "custom",
                $($unit)*
            }
        }

        functions! {
            /// What an external control terminal does.
            TerminalFunction {
                NextScreen = 0x1A "next-screen",
                RecordTrend = 0x1B "record-trend",
                PatternBit1 = 0x1C "pattern-bit-1", PatternBit2 = 0x1D "pattern-bit-2", PatternBit3 = 0x1E "pattern-bit-3",
                $($terminal)*
            }
        }

        functions! {
            /// What a shortcut key does. Calibrating needs a strain input, and `ListAlarms` normal mode.
            KeyFunction {
                SwitchPattern = 0x1A "switch-pattern",
                RecordTrend = 0x1C "record-trend",
                EquivalentCalibrationA = 0x1D "strain-equivalent-calibration-a",
                EquivalentCalibrationB = 0x1E "strain-equivalent-calibration-b",
                LoadCalibrationA = 0x1F "strain-load-calibration-a",
                LoadCalibrationB = 0x20 "strain-load-calibration-b",
                $($key)*
                ListAlarms = 0x25 "list-alarms",
            }
        }

        keiki_registers::registers! {
            macro rows for $model;

            /// The unit beside an input's display.
            #[doc(alias = "表示単位")]
            InputUnit(Channel: 1040, Pattern: 130) "{0}.{1}.unit"
                Holding 0x0EF0 [r(w)] Setting: OneOf<Unit> {};

            /// The unit beside the calculation's display.
            CalculationUnit(Pattern: 30) "calc.{0}.unit"
                Holding 0x1709 [r(w)] Setting: OneOf<Unit> {};

            /// What an external control terminal does. No two may do the same.
            #[doc(alias = "外部制御入力")]
            FunctionOfTerminal(Terminal: 1) "{0}.function"
                Holding 0x17F2 [r(w)] Setting: OneOf<TerminalFunction> {};

            /// The measuring mode. Saving a new one erases the logs and resets some settings.
            #[doc(alias = "計測モード")]
            MeasuringMode "mode"
                Holding 0x1F35 [r(w)] Setting: OneOf<Mode> {};

            /// What a shortcut key does.
            #[doc(alias = "ショートカット機能")]
            FunctionOfKey(Key: 1) "key.{0}.function"
                Holding 0x1F40 [r(w)] Setting: OneOf<KeyFunction> {};
        }
    };
}

/// The units, mode, terminals and keys of a WPMZ-1.
pub mod wpmz1 {
    keiki_registers::choices! {
        #![extras]
        /// The one measuring mode of a WPMZ-1.
        pub enum Mode { Normal = 0 "normal" }
    }

    per_model! {
        crate::Wpmz1;
        units {
            Microampere = 0x01 "ua", Milliampere = 0x02 "ma", Ampere = 0x03 "a", Kiloampere = 0x04 "ka",
            Microvolt = 0x05 "uv", Millivolt = 0x06 "mv", Volt = 0x07 "v", Kilovolt = 0x08 "kv",
            VoltAmpere = 0x09 "va", Watt = 0x0A "w", Kilowatt = 0x0B "kw", Megawatt = 0x0C "megawatt",
            Ohm = 0x11 "ohm", Kilohm = 0x12 "kohm", Megohm = 0x13 "megohm", Joule = 0x1D "j",
            Kilojoule = 0x1E "kj", Megajoule = 0x1F "megajoule", Hertz = 0x20 "hz",
            Kilohertz = 0x21 "khz", Megahertz = 0x22 "megahertz", CubicMetre = 0x23 "m3",
            MillimetrePerSecond = 0x24 "mm/s", MillimetrePerMinute = 0x25 "mm/min",
            CentimetrePerMinute = 0x26 "cm/min", MetrePerSecond = 0x27 "m/s",
            MetrePerMinute = 0x28 "m/min", MetrePerHour = 0x29 "m/h",
            MetrePerSecondSquared = 0x2A "m/s2", CubicMetrePerSecond = 0x2B "m3/s",
            CubicMetrePerMinute = 0x2C "m3/min", CubicMetrePerHour = 0x2D "m3/h",
            KilogramPerHour = 0x2E "kg/h", KilogramPerCubicMetre = 0x30 "kg/m3", Litre = 0x32 "l",
            LitrePerSecond = 0x33 "l/s", LitrePerMinute = 0x34 "l/min", LitrePerHour = 0x35 "l/h",
            Percent = 0x36 "%", PerMille = 0x37 "per-mille", RelativeHumidity = 0x38 "%rh",
            Celsius = 0x39 "celsius", Ph = 0x3A "ph", Ppm = 0x3B "ppm", Rpm = 0x3C "rpm",
        }
        terminals {}
        keys {}
    }
}

/// The units, mode, terminals and keys of a WPMZ-3.
pub mod wpmz3 {
    use crate::Mode;

    per_model! {
        crate::Wpmz3;
        units {}
        terminals {
            MultiA = 0x1F "multi-a", MultiB = 0x20 "multi-b",
            WaveformA = 0x21 "waveform-a", WaveformB = 0x22 "waveform-b",
        }
        keys {
            WaveformA = 0x21 "waveform-a", WaveformB = 0x22 "waveform-b",
            MultiA = 0x23 "multi-a", MultiB = 0x24 "multi-b",
        }
    }
}
