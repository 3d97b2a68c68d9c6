//! Which settings each rule is about, and whether their values break it.

use std::vec::Vec;

use keiki_registers::{Entry, Point};

use super::Rule;
use crate::Mode;
use crate::setting::input::{Knot, LinearInput, LinearOutput};
use crate::setting::screen::{self, ShowLevel, ShowNumbers, ShowTrend};
use crate::setting::system::Terminal;
use crate::setting::{End, alarm, multi, waveform, wpmz3};

impl Rule {
    /// Every rule of the manual, in the order in which a meter checks them.
    pub(crate) fn each() -> impl Iterator<Item = Self> {
        Self::all().map(|(_, rule)| rule)
    }

    /// The settings that the rule is about, in `mode`. Of two ends, the lower is first.
    pub(crate) fn settings(self, mode: Mode) -> Vec<Entry> {
        fn ends<P: Point>(point: impl Fn(End) -> P) -> Vec<Entry> {
            End::ALL.map(|end| point(end).entry()).into()
        }
        match self {
            Self::DistinctTerminals => Terminal::all()
                .map(|terminal| wpmz3::FunctionOfTerminal(terminal).entry())
                .collect(),
            Self::Zone(alarm, pattern) => ends(|end| alarm::Zone(alarm, pattern, end)),
            Self::LevelScale(source, pattern) => {
                ends(|end| screen::LevelScale(source, pattern, end))
            }
            Self::TrendScale(source, pattern) => {
                ends(|end| screen::TrendScale(source, pattern, end))
            }
            Self::SomeScreen => {
                let own = match mode {
                    Mode::Normal => &[][..],
                    Mode::Multi => {
                        &[screen::ShowMultiNumbers::REGISTER, screen::ShowMultiGraph::REGISTER]
                    }
                    Mode::Waveform => &[screen::ShowWaveform::REGISTER],
                };
                let always = [ShowNumbers::REGISTER, ShowLevel::REGISTER, ShowTrend::REGISTER];
                always.iter().chain(own).flat_map(|register| register.entries()).collect()
            }
            Self::Linearisation(channel, pattern) => Knot::all()
                .flat_map(|knot| {
                    [
                        LinearInput(channel, pattern, knot).entry(),
                        LinearOutput(channel, pattern, knot).entry(),
                    ]
                })
                .collect(),
            Self::WaveformScale(channel, pattern) => {
                ends(|end| waveform::Scale(channel, pattern, end))
            }
            Self::MultiScale(channel, pattern) => ends(|end| multi::Scale(channel, pattern, end)),
            Self::SectionLimits(channel, section, pattern) => {
                ends(|end| multi::AlarmLimit(channel, pattern, section, end))
            }
            Self::Unlisted(_) => Vec::new(),
        }
    }

    /// Whether the settings break the rule. They do not if `number` lacks any of them.
    pub(crate) fn is_broken(self, mode: Mode, number: impl FnMut(Entry) -> Option<i32>) -> bool {
        let values: Option<Vec<_>> = self.settings(mode).into_iter().map(number).collect();
        let Some(values) = values else { return false };
        match self {
            Self::DistinctTerminals => {
                (1..values.len()).any(|at| values[at] != 0 && values[..at].contains(&values[at]))
            }
            Self::SomeScreen => values.iter().all(|&shown| shown == 0),
            Self::Linearisation(..) => {
                let points = values.chunks_exact(2);
                // From the second point on, an input and output of 0 end the table.
                let used = points.clone().skip(1).take_while(|point| *point != [0, 0]);
                points.zip(used).any(|(before, point)| before[0] >= point[0])
            }
            Self::Zone(..) | Self::SectionLimits(..) => !values.is_sorted(),
            _ => !values.is_sorted_by(|lower, upper| lower < upper),
        }
    }
}
