use core::fmt;

use keiki_registers::units::{Celsius, Count, Milliamperes, Percent, Quantity, Volts};
use keiki_registers::{Decimal, Total, choices};

choices! {
    #![extras]
    /// The level at a pulse input. Its bit is active low.
    pub enum Level {
        /// The contact is open, or nothing is connected.
        High = 0 "high",
        /// The contact is closed, or the transistor conducts.
        Low = 1 "low",
    }
}

/// What a channel measures, in the unit of the selected [`InputType`](crate::InputType).
///
/// A switch on the converter chooses the type, so a program learns it only by reading. Each accessor
/// is `None` for a signal of another kind, which is how a wrongly set switch shows.
///
/// ```
/// use toho_wsz::{units::Celsius, *};
/// # let twin = sim::Twin::<Z5038>::new();
/// # let mut converter = Wsz::new(twin.clone(), UnitId::new(1)?);
/// # sim::select(&twin, InputType::Thermistor);
/// # twin.set(Measurement(Channel::CH1), dec!(21.5));
///
/// let signal = converter.read(Measurement(Channel::CH1)).wait()?.value()?;
/// assert_eq!(signal.temperature(), Some(Celsius::new(dec!(21.5))));
/// assert_eq!(signal.current(), None);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
#[non_exhaustive]
pub enum Signal {
    /// A pulse count, which returns to 0 after 4,294,967,295.
    Pulses(Total<Count>),
    /// A thermistor's temperature.
    Temperature(Celsius),
    /// A current, and the same as per cent of span.
    Current(Milliamperes, Percent),
    /// A voltage, and the same as per cent of span.
    Voltage(Volts, Percent),
}

impl Signal {
    /// The pulse count. [`Total::since`] gives the pulses between two readings.
    pub const fn pulses(self) -> Option<Total<Count>> {
        if let Self::Pulses(total) = self { Some(total) } else { None }
    }

    /// The temperature.
    pub const fn temperature(self) -> Option<Celsius> {
        if let Self::Temperature(temperature) = self { Some(temperature) } else { None }
    }

    /// The current.
    pub const fn current(self) -> Option<Milliamperes> {
        if let Self::Current(current, _) = self { Some(current) } else { None }
    }

    /// The voltage.
    pub const fn voltage(self) -> Option<Volts> {
        if let Self::Voltage(voltage, _) = self { Some(voltage) } else { None }
    }

    /// Where a current or voltage lies in its span: 0% at 4 mA, 100% at 20 mA, 125% at 24 mA.
    pub const fn percent_of_span(self) -> Option<Percent> {
        match self {
            Self::Current(_, percent) | Self::Voltage(_, percent) => Some(percent),
            Self::Pulses(_) | Self::Temperature(_) => None,
        }
    }

    /// The exact number and its unit's symbol, whatever the kind.
    pub fn number_and_symbol(self) -> (Decimal, &'static str) {
        fn parts<Q: Quantity>(quantity: Q) -> (Decimal, &'static str) {
            (quantity.to_decimal(), Q::SYMBOL)
        }
        match self {
            Self::Pulses(total) => parts(total.amount()),
            Self::Temperature(temperature) => parts(temperature),
            Self::Current(current, _) => parts(current),
            Self::Voltage(voltage, _) => parts(voltage),
        }
    }
}

impl fmt::Display for Signal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (number, symbol) = self.number_and_symbol();
        keiki_registers::units::show(f, &number, symbol)
    }
}
