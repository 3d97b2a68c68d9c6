//! What no register tells about a meter, and the caller can state.

use keiki_registers::{Choice, DeviceOption, OptionValue, Options, Transport, choices};

use crate::{Channel, Meter, Wpmz};

choices! {
    #![extras]
    /// How many analogue inputs a meter has.
    pub enum Inputs {
        /// Only A.
        One = 1 "one",
        /// A and B.
        Two = 2 "two",
    }

    /// What an input is built for.
    #[doc(alias = "入力型式")]
    pub enum InputType {
        /// Process signals, in the range that is set.
        Process = 0 "process",
        /// A strain gauge, ±3.5 mV/V.
        Strain = 1 "strain",
        /// DC, ±99.999 mV.
        Dc100mV = 2 "dc-100mv",
        /// DC, ±999.99 mV.
        Dc1V = 3 "dc-1v",
        /// DC, ±9.9999 V.
        Dc10V = 4 "dc-10v",
        /// DC, ±99.999 µA.
        Dc100uA = 5 "dc-100ua",
        /// DC, ±999.99 µA.
        Dc1mA = 6 "dc-1ma",
        /// DC, ±9.9999 mA.
        Dc10mA = 7 "dc-10ma",
    }

    /// What an unlock does with the values of an earlier change that was never saved.
    pub enum AbandonedChanges {
        /// It may keep them, so writing by name looks for them.
        Kept = 0 "kept",
        /// It drops them.
        Dropped = 1 "dropped",
    }
}

impl OptionValue for Inputs {
    const OPTION: DeviceOption = DeviceOption::new::<Self>(
        0,
        "inputs",
        "How many inputs the meter has. With `one`, input B and the calculation are not measured, and a default read, a backup and a restore leave B out.",
    );
}

const INPUT_TYPES: [DeviceOption; 2] = [
    DeviceOption::new::<InputType>(
        1,
        "input-a",
        "The type of input A. Without it the raw input has no unit, and codes for any type can be set.",
    ),
    DeviceOption::new::<InputType>(2, "input-b", "The type of input B, as `input-a`."),
];

impl OptionValue for AbandonedChanges {
    const OPTION: DeviceOption = DeviceOption::new::<Self>(
        3,
        "abandoned-changes",
        "What an unlock does with values that were never saved. Unless they are `dropped`, a write may read every setting before and after.",
    );
}

pub(crate) const OPTIONS: &[DeviceOption] =
    &[Inputs::OPTION, INPUT_TYPES[0], INPUT_TYPES[1], AbandonedChanges::OPTION];

/// Whether `point` needs input B, on a meter that is stated to have none.
pub(crate) fn lacks(point: keiki_registers::Entry, options: Options) -> bool {
    let calculation = keiki_registers::Point::entry(crate::CalculatedDisplay);
    options.get() == Some(Inputs::One) && (point == calculation || is_of_input_b(point))
}

/// The screens that show B are not: any meter has their settings.
pub(crate) fn is_of_input_b(point: keiki_registers::Entry) -> bool {
    let mut name = keiki_registers::Text::<96>::default();
    core::fmt::write(&mut name, format_args!("{point}")).is_ok() && name.starts_with("b.")
}

impl InputType {
    /// `options` with this type stated for `channel`.
    #[must_use]
    pub fn stated_in(self, options: Options, channel: Channel) -> Options {
        options.with_choice(&INPUT_TYPES[channel as usize], self.listed())
    }

    pub(crate) fn of(channel: Channel, options: Options) -> Option<Self> {
        Self::from_code(options.choice(&INPUT_TYPES[channel as usize])?.code())
    }
}

impl<M: Meter, T: Transport> Wpmz<M, T> {
    /// States how many inputs the meter has. With one, input B and the calculation read as
    /// [not measured](crate::Reason::NotMeasured), whatever their registers hold.
    ///
    /// ```
    /// # use watanabe_wpmz::*;
    /// # let bus = sim::Twin::<Wpmz1>::new();
    /// let mut meter = Wpmz::<Wpmz1>::new(bus, UnitId::new(1)?).with_inputs(Inputs::One);
    /// assert_eq!(meter.read(DisplayOf(Channel::B)).wait()?.value(), Err(Reason::NotMeasured));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[must_use]
    pub fn with_inputs(mut self, inputs: Inputs) -> Self {
        self.device.set_options(self.device.options().with(inputs));
        self
    }

    /// States an input's type, which gives [`read_signal`](Self::read_signal) its unit, as in its
    /// example.
    #[must_use]
    pub fn with_input_type(mut self, channel: Channel, input: InputType) -> Self {
        self.device.set_options(input.stated_in(self.device.options(), channel));
        self
    }
}
