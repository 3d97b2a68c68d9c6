//! A limit as the recorder reports it.

use keiki_registers::codec::Integer;
use keiki_registers::units::Seconds;
use keiki_registers::{Coded, Index, Reading, choices};

use crate::Limit;
use crate::float::sealed::Layout;
use crate::process_value::finite;

choices! {
    #![extras]
    /// What a limit watches for.
    #[doc(alias = "LVタイプ")]
    pub enum LimitKind {
        /// Nothing.
        Off = 0 "off",
        /// A value above the threshold.
        Upper = 1 "upper",
        /// A value below the threshold.
        Lower = 2 "lower",
        /// The total of analysis 1.
        #[doc(alias = "集計")]
        Analysis1 = 3 "analysis1",
        /// The total of analysis 2.
        Analysis2 = 4 "analysis2",
        /// The total of analysis 3.
        Analysis3 = 5 "analysis3",
        /// The total of analysis 4.
        Analysis4 = 6 "analysis4",
        /// A change by the threshold within the span.
        #[doc(alias = "変化率")]
        Gradient = 7 "gradient",
        /// How often limits were violated: the first of four statistics.
        #[doc(alias = "頻度")]
        Frequency1 = 8 "frequency1",
        /// The second.
        Frequency2 = 9 "frequency2",
        /// The third.
        Frequency3 = 10 "frequency3",
        /// The fourth.
        Frequency4 = 11 "frequency4",
        /// How long limits were violated: the first of four statistics.
        #[doc(alias = "期間")]
        Duration1 = 12 "duration1",
        /// The second.
        Duration2 = 13 "duration2",
        /// The third.
        Duration3 = 14 "duration3",
        /// The fourth.
        Duration4 = 15 "duration4",
        /// The in-band check, between the two values.
        InBand = 16 "in-band",
        /// The out-band check, between the two values.
        OutBand = 17 "out-band",
    }
}

/// The settings of an active limit. The recorder reports every field, whether the kind uses it or not.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct LimitSetting {
    limit: Limit,
    kind: Coded<LimitKind>,
    value: f32,
    span: u16,
    delay: u32,
    value2: f32,
}

impl LimitSetting {
    /// Decodes a read-out, unless its first byte is no limit's number.
    pub(super) fn from_words(words: [u16; 8]) -> Option<Self> {
        let [number, kind] = words[0].to_be_bytes();
        Some(Self {
            limit: Limit::new(number).ok()?,
            kind: Coded::from_code(kind.into()),
            value: f32::from_words(&words[1..3]),
            span: words[3],
            delay: u32::from_words([words[4], words[5]]),
            value2: f32::from_words(&words[6..]),
        })
    }

    /// Which limit this is.
    pub const fn limit(&self) -> Limit {
        self.limit
    }

    /// What it watches for.
    pub const fn kind(&self) -> Coded<LimitKind> {
        self.kind
    }

    /// The threshold, or the lower end of a band. It is invalid only if it is NaN or infinite.
    pub fn value(&self) -> Reading<f32> {
        finite(self.value)
    }

    /// The upper end of a band. It means nothing for other kinds.
    pub fn value2(&self) -> Reading<f32> {
        finite(self.value2)
    }

    /// The time over which a gradient is taken. It means nothing for other kinds.
    pub fn span(&self) -> Seconds {
        Seconds::new(self.span)
    }

    /// How long a violation must last to count.
    pub fn delay(&self) -> Seconds {
        Seconds::new(self.delay)
    }
}

/// The settings of every active limit.
#[derive(Clone, PartialEq)]
pub struct LimitSettings([Option<LimitSetting>; Limit::COUNT as usize]);

impl LimitSettings {
    pub(super) const NONE: Self = Self([None; Limit::COUNT as usize]);

    pub(super) fn insert(&mut self, setting: LimitSetting) {
        self.0[usize::from(setting.limit.position())] =
            Some(setting).filter(|setting| setting.kind != LimitKind::Off);
    }

    /// The settings of `limit`, unless it is switched off.
    pub fn get(&self, limit: Limit) -> Option<LimitSetting> {
        self.0[usize::from(limit.position())]
    }

    /// The active limits, by number.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = LimitSetting> + Clone {
        self.0.iter().flatten().copied()
    }
}

impl core::fmt::Debug for LimitSettings {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_list().entries(self.iter()).finish()
    }
}

/// A list of the active limits.
#[cfg(feature = "serde")]
impl serde::Serialize for LimitSettings {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        use serde::ser::SerializeSeq;

        // Compact formats need the length first.
        let mut list = serializer.serialize_seq(Some(self.iter().count()))?;
        self.iter().try_for_each(|setting| list.serialize_element(&setting))?;
        list.end()
    }
}

#[cfg(feature = "serde")]
impl<'de> serde::Deserialize<'de> for LimitSettings {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        use serde::de::{Error, SeqAccess, Visitor};

        struct List;

        impl<'de> Visitor<'de> for List {
            type Value = LimitSettings;

            fn expecting(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
                f.write_str("a list of limits")
            }

            fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<LimitSettings, A::Error> {
                let mut settings = LimitSettings::NONE;
                while let Some(setting) = list.next_element::<LimitSetting>()? {
                    if settings.get(setting.limit).is_some() {
                        return Err(Error::custom(format_args!(
                            "{} is given twice",
                            setting.limit
                        )));
                    }
                    settings.insert(setting);
                }
                Ok(settings)
            }
        }

        deserializer.deserialize_seq(List)
    }
}
