//! A display with its configured unit, and an input's signal with its electrical one.

use core::fmt::{self, Write};

use keiki_registers::macro_support::display;
use keiki_registers::{
    Coded, Decimal, Device, Error, Guarded, Point, Reading, Reason, Text, Transport, ValueError,
    units,
};

use crate::setting::input::{self, Span};
use crate::setting::unit::{Character, Letter, SYMBOLS};
use crate::setting::{calc, wpmz1};
use crate::{
    ActivePattern, CalculatedDisplay, Channel, DisplayOf, InputType, Meter, Pattern, RawInput,
    Shown, Source, Wpmz,
};

/// The unit beside a display, as text. It is empty if none is set.
///
/// A code that the manual does not list shows as `<43H>`.
pub type DisplayUnit = Text<48>;

/// A display with the unit that the active pattern gives it. It displays as `123.45 kN`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Readout {
    /// The value, its status and its flags.
    pub shown: Shown,
    /// The unit.
    pub unit: DisplayUnit,
    /// The pattern that was active.
    pub pattern: Pattern,
}

impl fmt::Display for Readout {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let with_unit = |number| display(move |f| units::show(f, &number, &self.unit));
        self.shown.reading().map(with_unit).fmt(f)
    }
}

/// The voltage, current or bridge output at an input.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Signal {
    /// The number.
    pub value: Decimal,
    /// `V`, `mV`, `mA`, `µA` or `mV/V`.
    pub symbol: &'static str,
}

impl fmt::Display for Signal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        units::show(f, &self.value, self.symbol)
    }
}

keiki_registers::__serde_as_text!([] Signal, |text| {
    let (value, symbol) = text.split_once(' ')?;
    let symbol = ["V", "mV", "mA", "µA", "mV/V"].into_iter().find(|&known| known == symbol)?;
    Some(Signal { value: value.parse().ok()?, symbol })
});

/// Runs `$read` between two reads of the active pattern, until they agree: a terminal can switch
/// patterns at any time, and a value must not get another pattern's unit.
macro_rules! in_one_pattern {
    ($device:ident, |$pattern:ident| $read:expr) => {{
        let mut $pattern = active_pattern(&mut $device).await?;
        for _ in 0..3 {
            let result = $read;
            match active_pattern(&mut $device).await? {
                after if after == $pattern => return Ok(result),
                after => $pattern = after,
            }
        }
        let problem = ValueError::Other("it keeps changing; try again once it is steady");
        Err(Error::Undecodable { point: ActivePattern.entry(), problem })
    }};
}

impl<M: Meter, T: Transport> Wpmz<M, T> {
    /// Reads a display as the meter shows it, with its unit. It takes four requests, so to poll,
    /// read [`DisplayOf`] and [`ActivePattern`] and come back here when the pattern changes.
    ///
    /// ```
    /// # use watanabe_wpmz::*;
    /// # let mut meter = Wpmz::<Wpmz1>::new(sim::Twin::<Wpmz1>::new(), UnitId::new(1)?);
    /// let readout = meter.read_display(Source::B).wait()?;
    /// assert_eq!(readout.to_string(), "50.00 mm");
    /// assert_eq!(readout.shown.value()?, dec!(50));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub async fn read_display(&mut self, source: Source) -> Result<Readout, Error> {
        let mut device = self.device.hold();
        in_one_pattern!(device, |pattern| {
            // Every unit of a WPMZ-3 is one of a WPMZ-1, at the same address and code.
            let (shown, unit, custom) = match source.channel() {
                Some(channel) => {
                    let unit = Guarded(wpmz1::InputUnit(channel, pattern));
                    let custom = LETTERS.map(|letter| input::CustomUnit(channel, pattern, letter));
                    device.read((DisplayOf(channel), unit, custom)).await?
                }
                None => {
                    let unit = Guarded(wpmz1::CalculationUnit(pattern));
                    let custom = LETTERS.map(|letter| calc::CustomUnit(pattern, letter));
                    device.read((CalculatedDisplay, unit, custom)).await?
                }
            };
            Readout { shown, unit: spell(unit, custom), pattern }
        })
    }

    /// Reads the signal at an input. Its scale is [unknown](Reason::ScaleUnknown) until the input's
    /// type is [stated](Self::with_input_type), and [`RawInput`] then still gives the digits.
    ///
    /// ```
    /// # use watanabe_wpmz::*;
    /// # let twin = sim::Twin::<Wpmz1>::new();
    /// # let mut meter = Wpmz::<Wpmz1>::new(twin.clone(), UnitId::new(1)?);
    /// # twin.set(RawInput(Channel::A), 12_500);
    /// assert_eq!(meter.read_signal(Channel::A).wait()?, Reading::Invalid(Reason::ScaleUnknown));
    ///
    /// let mut meter = meter.with_input_type(Channel::A, InputType::Strain);
    /// assert_eq!(meter.read_signal(Channel::A).wait()?.to_string(), "1.2500 mV/V");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub async fn read_signal(&mut self, channel: Channel) -> Result<Reading<Signal>, Error> {
        let Some(input) = InputType::of(channel, self.device.options()) else {
            return Ok(Reading::Invalid(Reason::ScaleUnknown));
        };
        let mut device = self.device.hold();
        in_one_pattern!(device, |pattern| {
            let (digits, range) =
                device.read((RawInput(channel), input::Range(channel, pattern))).await?;
            let signal = digits.value().and_then(|digits| {
                let (exponent, symbol) = worth(input, range).ok_or(Reason::ScaleUnknown)?;
                let value = Decimal::scaled(digits.into(), exponent).ok_or(Reason::OutOfRange)?;
                Ok(Signal { value, symbol })
            });
            signal.map_or_else(Reading::Invalid, Reading::Ok)
        })
    }
}

const LETTERS: [Letter; 6] = [
    Letter::of::<1>(),
    Letter::of::<2>(),
    Letter::of::<3>(),
    Letter::of::<4>(),
    Letter::of::<5>(),
    Letter::of::<6>(),
];

async fn active_pattern<M: Meter, T: Transport>(
    device: &mut Device<M, T>,
) -> Result<Pattern, Error> {
    let pattern = device.read(ActivePattern).await?;
    let problem = ValueError::Unlisted(pattern.code());
    pattern.listed().ok_or(Error::Undecodable { point: ActivePattern.entry(), problem })
}

fn spell(unit: Coded<wpmz1::Unit>, custom: [Coded<Character>; 6]) -> DisplayUnit {
    let mut text = DisplayUnit::default();
    // Six unlisted codes take 42 bytes, so everything fits.
    let _ = match SYMBOLS.get(usize::from(unit.code())) {
        Some(symbol) => text.write_str(symbol),
        None if unit == wpmz1::Unit::Custom => custom.iter().try_for_each(|letter| match letter {
            Coded::Listed(letter) => letter.glyph().map_or(Ok(()), |glyph| text.write_char(glyph)),
            Coded::Unlisted(code) => write!(text, "<{code:02X}H>"),
        }),
        None => write!(text, "<{:02X}H>", unit.code()),
    };
    text
}

/// The power of ten and the unit of one digit of the raw input. Table 5.6, 00FBH.
fn worth(input: InputType, range: Coded<Span>) -> Option<(i8, &'static str)> {
    Some(match input {
        InputType::Process => match range.listed()? {
            Span::Process0To5VOrStrain | Span::Process1To5V | Span::ProcessPlusMinus5V => (-4, "V"),
            Span::Process0To10V | Span::ProcessPlusMinus10V => (-3, "V"),
            Span::Process0To20mA | Span::Process4To20mA | Span::ProcessPlusMinus20mA => (-3, "mA"),
        },
        InputType::Strain => (-4, "mV/V"),
        InputType::Dc100mV => (-3, "mV"),
        InputType::Dc1V => (-2, "mV"),
        InputType::Dc10V => (-4, "V"),
        InputType::Dc100uA => (-3, "µA"),
        InputType::Dc1mA => (-2, "µA"),
        InputType::Dc10mA => (-4, "mA"),
    })
}
