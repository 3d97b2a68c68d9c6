//! The 4-byte forms of power and energy. Manual SI-0611-05, tables 5.11, 5.13, 5.15, 5.22 and 5.23.

mod codec;

use keiki_registers::codec::{Counter, Measured, Number};
use keiki_registers::units::{VarHours, Vars, WattHours, Watts};
use keiki_registers::{
    Choice, DeviceOption, Index, OptionValue, Options, Transport, choices, registers,
};

use self::codec::Short;
use crate::{Channel, Circuit, Direction, HasShortForms, Pe6n07, Quadrant, Stat, Wms};

choices! {
    #![extras]
    /// Which side of 964.506 kW the rated power is on, which sets the scale of the 4-byte forms.
    ///
    /// The manual does not say how the meter works out its rated power, so the driver never guesses.
    /// To find out, compare a 4-byte value with its 8-byte form.
    #[doc(alias = "定格電力")]
    pub enum RatedPower {
        /// Below 964.506 kW: steps of 0.01 W and 10 Wh.
        Low = 0 "low",
        /// 964.506 kW or more: steps of 10 W and 1 kWh.
        High = 1 "high",
    }
}

impl OptionValue for RatedPower {
    const OPTION: DeviceOption = DeviceOption::new::<Self>(
        0,
        "rated-power",
        "Whether the rated power is below 964.506 kW (low) or not (high). Without it the `short` points have no value.",
    );
}

const fn of_channel(slot: usize, name: &'static str) -> DeviceOption {
    DeviceOption::new::<RatedPower>(
        slot,
        name,
        "The same for one channel, in place of `rated-power`.",
    )
}

/// That of the meter, and then each channel's at its number.
pub(crate) const PE6N_OPTIONS: [DeviceOption; 7] = [
    RatedPower::OPTION,
    of_channel(1, "rated-power-ch1"),
    of_channel(2, "rated-power-ch2"),
    of_channel(3, "rated-power-ch3"),
    of_channel(4, "rated-power-ch4"),
    of_channel(5, "rated-power-ch5"),
    of_channel(6, "rated-power-ch6"),
];

impl RatedPower {
    /// `options` with this rated power stated for `channel`.
    #[must_use]
    pub fn stated_in(self, options: Options, channel: Channel<Pe6n07>) -> Options {
        options.with_choice(&PE6N_OPTIONS[usize::from(channel.number())], self.listed())
    }

    /// What is stated for the channel of the circuit at `position`, or else for the meter.
    pub(crate) fn of(position: u8, options: Options) -> Option<Self> {
        let channel = Circuit::<Pe6n07>::at(position)?.channel();
        let own = options.choice(&PE6N_OPTIONS[usize::from(channel.number())]);
        own.map_or(options.get(), |choice| Self::from_code(choice.code()))
    }
}

impl<T: Transport> Wms<Pe6n07, T> {
    /// States the scale of one channel's 4-byte forms, whatever is stated for the meter.
    ///
    /// [`with_rated_power`](Wms::with_rated_power) has an example.
    #[must_use]
    pub fn with_rated_power_of(
        mut self,
        channel: Channel<Pe6n07>,
        rated_power: RatedPower,
    ) -> Self {
        self.device.set_options(rated_power.stated_in(self.device.options(), channel));
        self
    }
}

impl<M: HasShortForms, T: Transport> Wms<M, T> {
    /// States the scale of the 4-byte forms. Until then they read as [`ScaleUnknown`](crate::Reason::ScaleUnknown) and
    /// cannot be written. On a PE6N it holds for each channel that has [none of its own](Wms::with_rated_power_of).
    ///
    /// ```
    /// # use watanabe_wms::*;
    /// # let mut meter = Wms::<Pe1n>::new(sim::Twin::<Pe1n>::new(), UnitId::new(1)?);
    /// let energy = ShortEnergy(Circuit::CH1A, Direction::Imported);
    /// assert_eq!(meter.read(energy).wait()?, Reading::Invalid(Reason::ScaleUnknown));
    ///
    /// let mut meter = meter.with_rated_power(RatedPower::Low);
    /// assert_eq!(meter.read(energy).wait()?.to_string(), "8870 Wh");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[must_use]
    pub fn with_rated_power(mut self, rated_power: RatedPower) -> Self {
        self.device.set_options(self.device.options().with(rated_power));
        self
    }
}

registers! {
    macro rows<M: HasShortForms>;

    /// Active power in 4 bytes, scaled by the stated rated power. Table 5.22.
    ShortActivePower<M>(Circuit<M>: 0x0C, Stat: 4) "{0}.short.power.active.{1}"
        Input 0x09A0 [r] Detail: Short<Measured<i32, Watts>> {};

    /// Reactive power in 4 bytes, scaled by the stated rated power. Table 5.22.
    ShortReactivePower<M>(Circuit<M>: 0x0C, Stat: 4) "{0}.short.power.reactive.{1}"
        Input 0x09A2 [r] Detail: Short<Measured<i32, Vars>> {};

    /// Active energy in 4 bytes, scaled by the stated rated power. Table 5.23.
    ShortEnergy<M>(Circuit<M>: 0x0C, Direction: 2) "{0}.short.energy.{1}"
        Input 0x0A30 [r] Detail: Short<Counter<i32, WattHours>> {};

    /// Reactive energy in 4 bytes, scaled by the stated rated power. Table 5.23.
    ShortReactiveEnergy<M>(Circuit<M>: 0x0C, Quadrant: 2) "{0}.short.energy.reactive.{1}"
        Input 0x0A34 [r] Detail: Short<Counter<i32, VarHours>> {};

    /// Sets an active energy in 4 bytes, scaled by the stated rated power. Table 5.13.
    ShortEnergyPreset<M>(Circuit<M>: 0x0C, Direction: 2) "{0}.short.preset.{1}"
        Holding 0x11A0 [w] Clear: Short<Number<u32, WattHours>> {};

    /// Sets a reactive energy in 4 bytes, scaled by the stated rated power. Table 5.13.
    ShortReactiveEnergyPreset<M>(Circuit<M>: 0x0C, Quadrant: 2) "{0}.short.preset.reactive.{1}"
        Holding 0x11A4 [w] Clear: Short<Number<u32, VarHours>> {};
}
