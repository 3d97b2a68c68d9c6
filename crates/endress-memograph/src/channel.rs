//! What the recorder has several of.

use keiki_registers::{Index, Labels, numbered};

numbered! {
    #![extras]
    /// One of the 40 universal inputs. Those with no card behind them can still be written.
    #[doc(alias = "ユニバーサル")]
    pub struct Universal: "universal input" = Labels::Numbered("universal", 40);

    /// One of the 12 maths channels.
    #[doc(alias = "演算")]
    pub struct Maths: "maths channel" = Labels::Numbered("maths", 12);

    /// One of the 20 digital inputs. Those with no card behind them can still be written.
    #[doc(alias = "デジタル")]
    pub struct Digital: "digital input" = Labels::Numbered("digital", 20);

    /// One of the 12 relays.
    #[doc(alias = "リレー")]
    pub struct Relay: "relay" = Labels::Numbered("relay", 12);

    /// One of the 60 limits.
    #[doc(alias = "リミット値")]
    pub struct Limit: "limit" = Labels::Numbered("limit", 60);

    /// One of the 4 batches.
    #[doc(alias = "バッチ")]
    pub struct Batch: "batch" = Labels::Numbered("batch", 4);
}

bitflags::bitflags! {
    /// A set of digital inputs.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
    #[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
    pub struct Digitals: u32 {
        /// Digital input 1.
        const DIGITAL1 = 1 << 0;
        /// Digital input 2.
        const DIGITAL2 = 1 << 1;
        /// Digital input 3.
        const DIGITAL3 = 1 << 2;
        /// Digital input 4.
        const DIGITAL4 = 1 << 3;
        /// Digital input 5.
        const DIGITAL5 = 1 << 4;
        /// Digital input 6.
        const DIGITAL6 = 1 << 5;
        /// Digital input 7.
        const DIGITAL7 = 1 << 6;
        /// Digital input 8.
        const DIGITAL8 = 1 << 7;
        /// Digital input 9.
        const DIGITAL9 = 1 << 8;
        /// Digital input 10.
        const DIGITAL10 = 1 << 9;
        /// Digital input 11.
        const DIGITAL11 = 1 << 10;
        /// Digital input 12.
        const DIGITAL12 = 1 << 11;
        /// Digital input 13.
        const DIGITAL13 = 1 << 12;
        /// Digital input 14.
        const DIGITAL14 = 1 << 13;
        /// Digital input 15.
        const DIGITAL15 = 1 << 14;
        /// Digital input 16.
        const DIGITAL16 = 1 << 15;
        /// Digital input 17.
        const DIGITAL17 = 1 << 16;
        /// Digital input 18.
        const DIGITAL18 = 1 << 17;
        /// Digital input 19.
        const DIGITAL19 = 1 << 18;
        /// Digital input 20.
        const DIGITAL20 = 1 << 19;
    }
}

impl From<Digital> for Digitals {
    fn from(input: Digital) -> Self {
        Self::from_bits_retain(1 << input.position())
    }
}
