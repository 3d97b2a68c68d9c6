//! Codes and indices that several groups of settings share.

use keiki_registers::{choices, indices};

indices! {
    #![extras]
    /// An end of a scale, zone or band.
    pub enum End {
        /// The lower end.
        #[doc(alias = "下限値")]
        Lower = "lower",
        /// The upper end.
        #[doc(alias = "上限値")]
        Upper = "upper",
    }
}

choices! {
    #![extras]
    /// The measuring mode. A WPMZ-1 is always in normal mode.
    #[doc(alias = "計測モード")]
    pub enum Mode {
        /// Comparators, holds and alarm logs.
        Normal = 0 "normal",
        /// Up to four holds in a row, each judged on its own.
        Multi = 1 "multi",
        /// A waveform is judged against an upper and a lower one.
        Waveform = 2 "waveform",
    }

    /// What a time-out or delay takes besides a time.
    pub enum Timer { Off = 0 "off" }

    /// How many digits follow the decimal point.
    pub enum Places {
        None = 0 "none", One = 1 "one", Two = 2 "two", Three = 3 "three", Four = 4 "four",
    }

    /// The steps in which the last digit moves.
    pub enum Step { One = 0 "by-1", Five = 1 "by-5", Ten = 2 "by-10" }

    /// How many samples are averaged.
    pub enum Averaging {
        Off = 0 "off", Of2 = 1 "of-2", Of4 = 2 "of-4", Of8 = 3 "of-8",
        Of16 = 4 "of-16", Of32 = 5 "of-32", Of64 = 6 "of-64",
    }

    /// The side of a threshold on which something happens.
    pub enum Side { Above = 0 "above", Below = 1 "below" }

    /// The screen's background during an alarm.
    pub enum Colour { Black = 0 "black", Red = 1 "red", Yellow = 2 "yellow", Green = 3 "green" }

    /// The terminal that a signal goes to.
    pub enum Destination {
        None = 0 "none", Al1 = 1 "al1", Al2 = 2 "al2", Al3 = 3 "al3", Al4 = 4 "al4",
    }

    /// The time across one division of a graph.
    pub enum TimeBase {
        Ms100 = 0 "100ms/div", S1 = 1 "1s/div", S2 = 2 "2s/div", S5 = 3 "5s/div",
        S10 = 4 "10s/div", S30 = 5 "30s/div", S60 = 6 "60s/div", S120 = 7 "120s/div",
    }
}
