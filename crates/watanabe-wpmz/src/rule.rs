//! The checks that a meter makes before it saves. Manual IM-0886-02, table 5.4.

#[cfg(feature = "std")]
mod check;

use core::fmt::{self, Write};

use keiki_registers::codec::{Codec, Context, Format};
use keiki_registers::{Index, Listed, Sample, Text, Value, ValueError, registers};

use crate::{Alarm, Channel, Meter, Pattern, Section, Source};

registers! {
    macro rows<M: Meter>;

    /// The rule for which the meter refused to save its settings, if any. Table 5.4.
    #[doc(alias = "設定エラー内容")]
    LastRefusal "settings.refusal" Holding 0x0BBA [r] Detail: RuleCode {};
}

/// A rule between settings. It displays as what is wrong when the rule is broken.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
#[non_exhaustive]
#[doc(alias = "設定エラーコード")]
pub enum Rule {
    /// No two terminals have the same function, other than none.
    DistinctTerminals,
    /// A zone's upper end is not below its lower.
    Zone(Alarm, Pattern),
    /// The level screen's scale rises.
    LevelScale(Source, Pattern),
    /// The trend screen's scale rises.
    TrendScale(Source, Pattern),
    /// At least one screen is shown.
    SomeScreen,
    /// The inputs of a linearisation rise.
    Linearisation(Channel, Pattern),
    /// The waveform graph's scale rises.
    WaveformScale(Channel, Pattern),
    /// The multi-hold graph's scale rises.
    MultiScale(Channel, Pattern),
    /// A section's upper limit is not below its lower.
    SectionLimits(Channel, Section, Pattern),
    /// A code that the manual does not list.
    Unlisted(u16),
}

impl Rule {
    /// The rule with this code, or none for 0.
    pub fn from_code(code: u16) -> Option<Self> {
        (code != 0).then(|| Self::listed(code).unwrap_or(Self::Unlisted(code)))
    }

    /// In decimal, the last digit of a code is the pattern and the rest say what it is of.
    fn listed(code: u16) -> Option<Self> {
        let (group, pattern) = (u8::try_from(code / 10).ok()?, Pattern::at((code % 10) as u8)?);
        Some(match group {
            0 if code == 1 => Self::DistinctTerminals,
            1..=4 => Self::Zone(Alarm::at(group - 1)?, pattern),
            6..=8 => Self::LevelScale(Source::at(group - 6)?, pattern),
            12..=14 => Self::TrendScale(Source::at(group - 12)?, pattern),
            20 if code == 200 => Self::SomeScreen,
            21..=22 => Self::Linearisation(Channel::at(group - 21)?, pattern),
            26..=27 => Self::WaveformScale(Channel::at(group - 26)?, pattern),
            28..=29 => Self::MultiScale(Channel::at(group - 28)?, pattern),
            30..=37 => {
                let (channel, section) = ((group - 30) / 4, (group - 30) % 4);
                Self::SectionLimits(Channel::at(channel)?, Section::at(section)?, pattern)
            }
            _ => return None,
        })
    }

    /// Every rule of the manual with its code, in the order in which a meter checks them.
    fn all() -> impl Iterator<Item = (u16, Self)> {
        (1..=0x0179).filter_map(|code| Some((code, Self::listed(code)?)))
    }

    /// The code that the meter gives for it.
    pub fn code(self) -> u16 {
        match self {
            Self::Unlisted(code) => code,
            _ => Self::all().find(|(_, rule)| *rule == self).map_or(0, |(code, _)| code),
        }
    }
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const SCALE: &str = "the lower scale value is not below the upper";
        const LIMITS: &str = "the upper limit is below the lower";
        let mut say = |what: fmt::Arguments<'_>, source: Source, pattern: Pattern, fault: &str| {
            write!(f, "{what}, {}, pattern {}: {fault}", source.in_words(), pattern.position() + 1)
        };
        match *self {
            Self::LevelScale(source, pattern) => {
                say(format_args!("level screen"), source, pattern, SCALE)
            }
            Self::TrendScale(source, pattern) => {
                say(format_args!("trend screen"), source, pattern, SCALE)
            }
            Self::Linearisation(channel, pattern) => {
                let fault = "the points' input values do not rise";
                say(format_args!("linearisation"), channel.into(), pattern, fault)
            }
            Self::WaveformScale(channel, pattern) => {
                say(format_args!("waveform comparison"), channel.into(), pattern, SCALE)
            }
            Self::MultiScale(channel, pattern) => {
                say(format_args!("multi-hold"), channel.into(), pattern, SCALE)
            }
            Self::SectionLimits(channel, section, pattern) => {
                let section = section.position() + 1;
                say(format_args!("multi-hold section S{section}"), channel.into(), pattern, LIMITS)
            }
            Self::Zone(alarm, pattern) => {
                let (alarm, pattern) = (alarm.position() + 1, pattern.position() + 1);
                write!(f, "zone of AL{alarm}, pattern {pattern}: {LIMITS}")
            }
            Self::DistinctTerminals => {
                f.write_str("two external control terminals have the same function")
            }
            Self::SomeScreen => f.write_str("every screen is hidden, and one must be shown"),
            Self::Unlisted(code) => write!(f, "code {code:04X}H, which the manual does not list"),
        }
    }
}

/// The register that holds a rule's code.
#[derive(Clone, Copy, Debug)]
pub struct RuleCode;

impl RuleCode {
    const NEW: Self = Self;
    const NONE: Listed = Listed::new("none", 0);
}

impl Codec for RuleCode {
    type Raw = [u16; 1];
    type Value = Option<Rule>;

    fn decode(&self, [code]: [u16; 1], _: Context) -> Result<Option<Rule>, ValueError> {
        Ok(Rule::from_code(code))
    }

    fn show(&self, rule: Option<Rule>) -> Sample {
        let Some(rule) = rule else { return Sample::new(Value::Choice(Self::NONE)) };
        let mut words = Text::default();
        Sample::new(
            write!(words, "{rule}").map_or(Value::Unlisted(rule.code()), |()| Value::Text(words)),
        )
    }

    fn format(&self) -> Format {
        Format::default()
    }
}
