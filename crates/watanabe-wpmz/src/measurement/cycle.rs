//! The multi-hold and waveform cycles of a WPMZ-3. Manual IM-0886-02, table 5.6.

use keiki_registers::codec::OneOf;
use keiki_registers::{Coded, Transport, choices, registers};

use super::shown::Showing;
use crate::control::expect_mode;
use crate::{Channel, DisplayFlags, Mode, ModeError, Section, Shown, Wpmz, Wpmz3};

choices! {
    #![extras]
    /// How far a waveform comparison has come.
    pub enum WaveformPhase {
        /// It has not been triggered.
        Ready = 0 "ready",
        /// It waits for its start condition.
        Waiting = 1 "waiting",
        /// It records and compares.
        Running = 2 "running",
        /// It is over.
        Ended = 3 "ended",
    }

    /// How far a multi-hold cycle has come. Each section waits for its start condition, runs and ends.
    pub enum MultiPhase {
        Ready = 0x0 "ready",
        S1Waiting = 0x1 "s1-waiting", S1Running = 0x2 "s1-running", S1Ended = 0x3 "s1-ended",
        S2Waiting = 0x4 "s2-waiting", S2Running = 0x5 "s2-running", S2Ended = 0x6 "s2-ended",
        S3Waiting = 0x7 "s3-waiting", S3Running = 0x8 "s3-running", S3Ended = 0x9 "s3-ended",
        S4Waiting = 0xA "s4-waiting", S4Running = 0xB "s4-running", S4Ended = 0xC "s4-ended",
        Result = 0xD "result",
    }

    /// The outcome of a cycle or of a section.
    pub enum Verdict {
        /// There is none yet.
        Undecided = 0 "undecided",
        /// It kept within its limits.
        Ok = 1 "ok",
        /// It raised an alarm.
        Ng = 2 "ng",
    }
}

const RESERVED_IN_SECTIONS: DisplayFlags =
    DisplayFlags::STABLE.union(DisplayFlags::NEAR_ZERO).union(DisplayFlags::HOLD_RESET);

registers! {
    macro cycle_rows for Wpmz3;

    /// How far the waveform comparison has come. Waveform mode.
    #[doc(alias = "波形比較ステータス")]
    WaveformState(Channel: 50) "{0}.waveform.state"
        Input 0x02BC [r] Detail: OneOf<WaveformPhase> {};

    /// The outcome of the waveform comparison. Waveform mode.
    WaveformResult(Channel: 50) "{0}.waveform.result"
        Input 0x02BD [r] Detail: OneOf<Verdict> {};

    /// How far the multi-hold cycle has come. Multi mode.
    #[doc(alias = "マルチホールドステータス")]
    MultiState(Channel: 50) "{0}.multi.state"
        Input 0x0320 [r] Detail: OneOf<MultiPhase> {};

    /// The outcome of the multi-hold cycle. Multi mode.
    MultiResult(Channel: 50) "{0}.multi.result"
        Input 0x0321 [r] Detail: OneOf<Verdict> {};

    /// The outcome of a section. Multi mode.
    SectionResult(Channel: 50, Section: 1) "{0}.multi.{1}.result"
        Input 0x0322 [r] Detail: OneOf<Verdict> {};

    /// What a section holds, with its status and decimal point. Multi mode.
    #[doc(alias = "セクション表示値")]
    SectionDisplay(Channel: 50, Section: 5) "{0}.multi.{1}.display"
        Input 0x0326 [r] Detail: Showing<5> { without: RESERVED_IN_SECTIONS };
}

/// One input's multi-hold cycle at one moment.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct MultiHold {
    /// How far it has come.
    pub phase: Coded<MultiPhase>,
    /// Its outcome.
    pub result: Coded<Verdict>,
    /// The outcome of each section.
    pub section_results: [Coded<Verdict>; 4],
    /// What each section holds.
    pub sections: [Shown; 4],
}

impl<T: Transport> Wpmz<Wpmz3, T> {
    /// Checks that the meter is in multi mode, and reads an input's whole cycle in one request.
    ///
    /// ```
    /// # use watanabe_wpmz::*;
    /// # let mut meter = Wpmz::<Wpmz3>::new(sim::Twin::<Wpmz3>::new(), UnitId::new(1)?);
    /// meter.set_mode(Mode::Multi).wait()?;
    /// for _section in 1..=4 {
    ///     meter.control(MultiTrigger(Channel::A), true).wait()?;
    ///     meter.control(MultiTrigger(Channel::A), false).wait()?;
    /// }
    /// let cycle = meter.read_multi_hold(Channel::A).wait()?;
    /// assert_eq!(cycle.phase, MultiPhase::Result);
    /// assert_eq!(cycle.sections[3].to_string(), "123.45");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub async fn read_multi_hold(&mut self, channel: Channel) -> Result<MultiHold, ModeError> {
        let mut device = self.device.hold();
        expect_mode(&mut device, Mode::Multi).await?;
        let points = (
            MultiState(channel),
            MultiResult(channel),
            Section::ALL.map(|section| SectionResult(channel, section)),
            Section::ALL.map(|section| SectionDisplay(channel, section)),
        );
        let (phase, result, section_results, sections) = device.read(points).await?;
        Ok(MultiHold { phase, result, section_results, sections })
    }
}
