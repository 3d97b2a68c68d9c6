//! Inputs, outputs, patterns and sections.

use core::fmt;

use keiki_registers::{Index, indices};

indices! {
    #![extras]
    /// An analogue input. Only two-input meters have B.
    pub enum Channel {
        /// Input A.
        #[doc(alias = "Ach")]
        A = "a",
        /// Input B.
        #[doc(alias = "Bch")]
        B = "b",
    }

    /// One input, or both at once.
    pub enum Channels {
        /// Input A.
        A = "a",
        /// Input B.
        B = "b",
        /// Inputs A and B.
        Both = "both",
    }

    /// What a display shows.
    pub enum Source {
        /// Input A.
        A = "a",
        /// Input B.
        B = "b",
        /// The calculation on A and B.
        #[doc(alias = "演算")]
        Calculation = "calc",
    }

    /// A comparator.
    pub enum Alarm {
        /// AL1.
        Al1 = "al1",
        /// AL2.
        Al2 = "al2",
        /// AL3.
        Al3 = "al3",
        /// AL4.
        Al4 = "al4",
    }

    /// An output terminal.
    #[doc(alias = "比較出力")]
    pub enum Output {
        /// AL1.
        Al1 = "al1",
        /// AL2.
        Al2 = "al2",
        /// AL3.
        Al3 = "al3",
        /// AL4.
        Al4 = "al4",
        /// GO of input A.
        GoA = "a.go",
        /// GO of input B.
        GoB = "b.go",
    }

    /// One of the eight sets of settings, of which one is active.
    #[doc(alias = "パターン")]
    pub enum Pattern {
        /// Pattern 1.
        P1 = "pattern1",
        /// Pattern 2.
        P2 = "pattern2",
        /// Pattern 3.
        P3 = "pattern3",
        /// Pattern 4.
        P4 = "pattern4",
        /// Pattern 5.
        P5 = "pattern5",
        /// Pattern 6.
        P6 = "pattern6",
        /// Pattern 7.
        P7 = "pattern7",
        /// Pattern 8.
        P8 = "pattern8",
    }

    /// A section of a multi-hold cycle.
    #[doc(alias = "セクション")]
    pub enum Section {
        /// S1.
        S1 = "s1",
        /// S2.
        S2 = "s2",
        /// S3.
        S3 = "s3",
        /// S4.
        S4 = "s4",
    }
}

/// Lets a register hold an index: its code is the position, and its name the label.
macro_rules! coded_by_position {
    ($($index:ty),*) => {$(
        impl keiki_registers::Choice for $index {
            const ALL: &'static [Self] = &Self::ALL;
            const LISTED: &'static [keiki_registers::Listed] =
                &$crate::index::listed::<{ Self::ALL.len() }>(<Self as keiki_registers::Index>::LABELS);

            fn listed(self) -> keiki_registers::Listed {
                Self::LISTED[self as usize]
            }
        }
    )*};
}

pub(crate) use coded_by_position;

pub(crate) const fn listed<const N: usize>(
    labels: keiki_registers::Labels,
) -> [keiki_registers::Listed; N] {
    let keiki_registers::Labels::Named(names) = labels else { panic!("the labels are not names") };
    let mut all = [keiki_registers::Listed::new("", 0); N];
    let mut code = 0;
    while code < N {
        all[code] = keiki_registers::Listed::new(names[code], code as u16);
        code += 1;
    }
    all
}

coded_by_position!(Channel, Source, Pattern);

impl From<Channel> for Source {
    fn from(channel: Channel) -> Self {
        match channel {
            Channel::A => Self::A,
            Channel::B => Self::B,
        }
    }
}

impl From<Channel> for Channels {
    fn from(channel: Channel) -> Self {
        match channel {
            Channel::A => Self::A,
            Channel::B => Self::B,
        }
    }
}

impl From<Alarm> for Output {
    fn from(alarm: Alarm) -> Self {
        Self::ALL[usize::from(alarm.position())]
    }
}

impl Source {
    /// The input, unless this is the calculation.
    pub fn channel(self) -> Option<Channel> {
        Channel::at(self.position())
    }

    /// As a message names it.
    pub(crate) fn in_words(self) -> impl fmt::Display {
        match self {
            Self::A => "input A",
            Self::B => "input B",
            Self::Calculation => "calculation",
        }
    }
}
