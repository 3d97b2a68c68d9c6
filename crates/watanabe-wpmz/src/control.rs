//! Holds, zeros, triggers and simulated outputs. Manual IM-0886-02, table 5.2.

use keiki_registers::codec::{Codec, Command, Encode, OneOf, Switch};
use keiki_registers::{
    Coded, Device, Error, Guarded, GuardedWrite, Input, Point, Span, Table, Transport, indices,
    registers,
};

use crate::trace::WaveformLogKind;
use crate::{Channel, Channels, Meter, Mode, Output, Pattern, Wpmz, Wpmz3, wpmz3};

indices! {
    #![extras]
    /// What a display can hold in normal mode.
    pub enum Held {
        /// The value of one moment.
        #[doc(alias = "現在値保持")]
        Present = "present",
        /// The maximum.
        #[doc(alias = "最大値保持")]
        Max = "max",
        /// The minimum.
        #[doc(alias = "最小値保持")]
        Min = "min",
        /// The difference between maximum and minimum.
        #[doc(alias = "振れ幅保持")]
        Amplitude = "amplitude",
        /// The deviation from the reference.
        #[doc(alias = "ずれ値保持")]
        Deviation = "deviation",
        /// The average.
        #[doc(alias = "平均値保持")]
        Average = "average",
    }
}

registers! {
    macro rows<M: Meter>;

    /// Whether Modbus chooses the pattern.
    #[doc(alias = "パターンセレクト指示")]
    PatternOverride "pattern.override" Holding 0x0066 [rw] Output: Switch {};

    /// The pattern to use while `pattern.override` is on.
    SelectedPattern "pattern.selected" Holding 0x0067 [rw] Output: OneOf<Pattern> {};

    /// Resets the comparator outputs for as long as it is on.
    #[doc(alias = "リレーリセット指示")]
    ResetOutputs "reset.outputs" Holding 0x0068 [rw] Command: Switch {};

    /// Holds a display for as long as it is on. Normal mode.
    Hold(Channels: 1, Held: [0, 3, 6, 14, 17, 20]) "{0}.hold.{1}"
        Holding 0x006F [r(w)] Command: Switch {};

    /// Shows the next screen.
    #[doc(alias = "表示切替指示")]
    NextScreen "screen.next" Holding 0x0078 [rw] Command: Command<1> {};

    /// Stores the trend as an alarm log, unless all are full and may not be overwritten. Normal mode.
    #[doc(alias = "トレンドログ指示値")]
    RecordTrend "alarm-log.record" Holding 0x0079 [r(w)] Command: Command<1> {};

    /// Counts the display from the present input, for as long as it is on.
    #[doc(alias = "デジタルゼロ")]
    DigitalZero(Channels: 1) "{0}.digital-zero" Holding 0x007A [rw] Command: Switch {};

    /// Resets the holds for as long as it is on.
    #[doc(alias = "保持リセット")]
    ResetHold(Channels: 1) "{0}.reset.hold" Holding 0x0086 [rw] Command: Switch {};

    /// Erases every alarm log. Normal mode.
    #[doc(alias = "警報ログクリア")]
    ResetAlarmLogs "reset.alarm-logs" Holding 0x0089 [r(w)] Clear: Command<1> {};

    /// Whether an output follows its `simulation.output` in place of its comparator.
    #[doc(alias = "模擬出力指示")]
    Simulation(Output: [0, 50, 100, 150, 160, 170]) "{0}.simulation.enabled"
        Holding 0x03E8 [rw] Output: Switch {};

    /// The state of an output while it is simulated.
    #[doc(alias = "端子出力")]
    SimulatedOutput(Output: [0, 50, 100, 150, 160, 170]) "{0}.simulation.output"
        Holding 0x03E9 [rw] Output: Switch {};
}

registers! {
    macro wpmz3_rows for Wpmz3;

    /// The signal that steps a multi-hold cycle through its sections. Multi mode.
    #[doc(alias = "マルチ制御")]
    MultiTrigger(Channel: 1) "{0}.multi.trigger" Holding 0x008A [r(w)] Command: Switch {};

    /// Starts a waveform comparison. Waveform mode.
    #[doc(alias = "波形比較")]
    WaveformTrigger(Channel: 1) "{0}.waveform.trigger" Holding 0x008C [r(w)] Command: Command<1> {};

    /// Erases an input's waveform logs of one kind. Waveform mode.
    #[doc(alias = "波形ログクリア")]
    ResetWaveformLogs(Channel: 2, WaveformLogKind: 1) "{0}.reset.waveform-logs.{1}"
        Holding 0x008E [r(w)] Clear: Command<1> {};
}

/// A control that a meter ignores outside one measuring mode. [`Wpmz::control`] writes it.
pub trait ModeControl: Point<Codec: Encode + Codec<Raw = [u16; 1]>> {
    /// The mode.
    const MODE: Mode;
}

macro_rules! mode_controls {
    ($($control:ty: $mode:ident,)*) => {
        $(impl ModeControl for $control {
            const MODE: Mode = Mode::$mode;
        })*

        /// The mode that `entry` needs, if it is a [`ModeControl`].
        #[cfg(feature = "std")]
        pub(crate) fn mode_for(entry: keiki_registers::Entry) -> Option<Mode> {
            None$(.or(<$control>::from_entry(entry).map(|_| Mode::$mode)))*
        }
    };
}

mode_controls! {
    Hold: Normal,
    RecordTrend: Normal,
    ResetAlarmLogs: Normal,
    MultiTrigger: Multi,
    WaveformTrigger: Waveform,
    ResetWaveformLogs: Waveform,
}

/// Why a call that needs one measuring mode failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ModeError {
    /// The meter is in another mode. Nothing was written.
    #[error(
        "this needs {needed} mode, but the meter's mode is {found}; change `mode` first, which erases the logs"
    )]
    #[non_exhaustive]
    WrongMode {
        /// The mode in which the call works.
        needed: Mode,
        /// The meter's mode.
        found: Coded<Mode>,
    },
    /// The call itself failed.
    #[error(transparent)]
    Device(#[from] Error),
}

/// The mode can be changed at the front panel at any time, so it is never remembered.
pub(crate) async fn read_mode<M: Meter, T: Transport>(
    device: &mut Device<M, T>,
) -> Result<Coded<Mode>, Error> {
    device.read(Guarded(wpmz3::MeasuringMode)).await
}

pub(crate) async fn expect_mode<M: Meter, T: Transport>(
    device: &mut Device<M, T>,
    needed: Mode,
) -> Result<(), ModeError> {
    let found = read_mode(device).await?;
    if found == needed { Ok(()) } else { Err(ModeError::WrongMode { needed, found }) }
}

impl<M: Meter, T: Transport> Wpmz<M, T> {
    /// Checks the measuring mode, then writes a control that works only in it. Switching a control
    /// off is allowed in any mode.
    ///
    /// ```
    /// # use watanabe_wpmz::*;
    /// # let mut meter = Wpmz::<Wpmz3>::new(sim::Twin::<Wpmz3>::new(), UnitId::new(1)?);
    /// meter.control(Hold(Channels::A, Held::Max), true).wait()?;
    /// assert!(meter.read(DisplayOf(Channel::A)).wait()?.flags().contains(DisplayFlags::HOLD_MAX));
    /// assert!(meter.control(WaveformTrigger(Channel::A), ()).wait().is_err());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub async fn control<P: ModeControl + GuardedWrite<M>>(
        &mut self,
        control: P,
        value: Input<P>,
    ) -> Result<(), ModeError> {
        let point = control.entry();
        let words = P::CODEC
            .encode(value, self.device.options().into())
            .map_err(|problem| Error::Rejected { point, problem })?;
        let mut device = self.device.hold();
        if words != [0] {
            expect_mode(&mut device, P::MODE).await?;
        }
        Ok(device.write_words(point.span(), &words).await?)
    }

    /// Makes `pattern` the active one, until [`release_pattern`](Self::release_pattern).
    ///
    /// ```
    /// # use watanabe_wpmz::*;
    /// # let mut meter = Wpmz::<Wpmz1>::new(sim::Twin::<Wpmz1>::new(), UnitId::new(1)?);
    /// meter.select_pattern(Pattern::P3).wait()?;
    /// assert_eq!(meter.read(ActivePattern).wait()?, Pattern::P3);
    /// meter.release_pattern().wait()?;
    /// assert_eq!(meter.read(ActivePattern).wait()?, Pattern::P1);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub async fn select_pattern(&mut self, pattern: Pattern) -> Result<(), Error> {
        self.take_over(PatternOverride, pattern as u16).await
    }

    /// Leaves the choice of pattern to the meter again.
    ///
    /// [`select_pattern`](Self::select_pattern) has an example.
    pub async fn release_pattern(&mut self) -> Result<(), Error> {
        self.write(PatternOverride, false).await
    }

    /// Forces an output on or off, until [`release_output`](Self::release_output). Section 4-1-2.
    ///
    /// ```
    /// # use watanabe_wpmz::*;
    /// # let mut meter = Wpmz::<Wpmz1>::new(sim::Twin::<Wpmz1>::new(), UnitId::new(1)?);
    /// meter.simulate_output(Output::Al1, true).wait()?;
    /// assert!(meter.read(OutputState(Output::Al1)).wait()?);
    /// meter.release_output(Output::Al1).wait()?;
    /// assert!(!meter.read(OutputState(Output::Al1)).wait()?);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub async fn simulate_output(&mut self, output: Output, on: bool) -> Result<(), Error> {
        self.take_over(Simulation(output), on.into()).await
    }

    /// Gives an output back to its comparator.
    ///
    /// [`simulate_output`](Self::simulate_output) has an example.
    pub async fn release_output(&mut self, output: Output) -> Result<(), Error> {
        self.write(Simulation(output), false).await
    }

    /// A switch and the value after it go in one request, so that the old value never takes effect.
    async fn take_over(&mut self, switch: impl Point, value: u16) -> Result<(), Error> {
        let span = Span::new(Table::Holding, switch.entry().span().start(), 2);
        self.device.write_words(span, &[1, value]).await
    }
}
