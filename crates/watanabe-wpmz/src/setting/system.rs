//! The meter as a whole. The mode, terminals and keys are in the model's own module.

use keiki_registers::codec::{OneOf, Switch};
use keiki_registers::{Labels, choices, indices, numbered, registers};

use crate::Meter;

numbered! {
    #![extras]
    /// One of the five external control terminals.
    pub struct Terminal: "terminal" = Labels::Numbered("terminal", 5);
}

indices! {
    #![extras]
    /// An arrow key on the front panel.
    pub enum Key {
        /// Up.
        Up = "up",
        /// Down.
        Down = "down",
        /// Left.
        Left = "left",
        /// Right.
        Right = "right",
    }
}

choices! {
    #![extras]
    /// The backlight. Level 5 is the brightest.
    pub enum Backlight {
        Level5 = 0 "level-5", Level4 = 1 "level-4", Level3 = 2 "level-3",
        Level2 = 3 "level-2", Level1 = 4 "level-1", Off = 5 "off",
    }

    /// The wait after power-on.
    pub enum StartWait {
        None = 0 "none", S2 = 1 "2s", S5 = 2 "5s", S10 = 3 "10s", S20 = 4 "20s", S30 = 5 "30s", S60 = 6 "60s",
    }

    /// The wait before power is saved.
    pub enum IdleWait {
        Never = 0 "never", Min1 = 1 "1min", Min2 = 2 "2min", Min5 = 3 "5min",
        Min10 = 4 "10min", Min30 = 5 "30min", Min60 = 6 "60min",
    }

    /// The language of the menus.
    pub enum Language { Japanese = 0 "japanese", English = 1 "english" }

    /// Which way up the screen is.
    pub enum Orientation { Landscape = 0 "landscape", Portrait = 1 "portrait" }

    /// How often the display is redrawn.
    pub enum Refresh { Hz10 = 0 "10/s", Hz1 = 1 "1/s" }
}

registers! {
    macro rows<M: Meter>;

    /// The screen's brightness.
    #[doc(alias = "表示明るさ")]
    Brightness "system.brightness" Holding 0x1F2C [r(w)] Setting: OneOf<Backlight> {};

    /// The delay between power-on and measuring.
    #[doc(alias = "起動遅延時間")]
    StartDelay "system.start-delay" Holding 0x1F2D [r(w)] Setting: OneOf<StartWait> {};

    /// The time until the meter saves power.
    #[doc(alias = "省電力時間")]
    PowerSaving "system.power-saving" Holding 0x1F2E [r(w)] Setting: OneOf<IdleWait> {};

    /// The language of the menus.
    #[doc(alias = "言語")]
    MenuLanguage "system.language" Holding 0x1F30 [r(w)] Setting: OneOf<Language> {};

    /// Which way up the screen is.
    #[doc(alias = "画面の向き")]
    ScreenOrientation "system.orientation" Holding 0x1F31 [r(w)] Setting: OneOf<Orientation> {};

    /// Whether the settings are protected.
    #[doc(alias = "設定プロテクト")]
    ProtectSettings "system.protect.settings" Holding 0x1F32 [r(w)] Setting: Switch {};

    /// Whether the digital zero is stored.
    #[doc(alias = "デジタルゼロ保存")]
    KeepDigitalZero "system.keep-digital-zero" Holding 0x1F33 [r(w)] Setting: Switch {};

    /// Whether the calibration of a strain input is protected.
    #[doc(alias = "校正プロテクト")]
    ProtectCalibration "system.protect.calibration" Holding 0x1F34 [r(w)] Setting: Switch {};

    /// How often the display is redrawn.
    #[doc(alias = "表示更新周期")]
    RefreshRate "system.refresh" Holding 0x1F36 [r(w)] Setting: OneOf<Refresh> {};
}
