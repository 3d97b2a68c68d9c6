//! Everything that the converter measures, from one request.

use keiki_registers::{Coded, Error, Index, Point, Reading, Transport, ValueError};

use crate::{
    Channel, InputType, Level, Measurement, PulseLevel, SelectedInput, Signal, ThermistorConnected,
    Wsz,
};

/// All four channels at one moment, with the input type that explains them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(try_from = "Stored")
)]
pub struct Snapshot {
    input_type: InputType,
    channels: [Reading<Signal>; 4],
    levels: [Reading<Level>; 4],
    thermistors_connected: [Reading<bool>; 4],
}

impl Snapshot {
    /// The input type of all four channels.
    pub const fn input_type(&self) -> InputType {
        self.input_type
    }

    /// What each channel measures, channel 1 first.
    pub const fn channels(&self) -> [Reading<Signal>; 4] {
        self.channels
    }

    /// What `channel` measures.
    pub fn channel(&self, channel: Channel) -> Reading<Signal> {
        self.channels[usize::from(channel.position())]
    }

    /// The level at `channel`. It is "not measured" unless the channel counts pulses.
    pub fn level(&self, channel: Channel) -> Reading<Level> {
        self.levels[usize::from(channel.position())]
    }

    /// Whether `channel` has a thermistor connected. It is "not measured" with any other input type.
    pub fn thermistor_connected(&self, channel: Channel) -> Reading<bool> {
        self.thermistors_connected[usize::from(channel.position())]
    }
}

impl<T: Transport> Wsz<T> {
    /// Reads everything that the converter measures, in one request of 11 registers.
    ///
    /// ```
    /// # use toho_wsz::*;
    /// # let twin = sim::Twin::<Z5038>::new();
    /// # let mut converter = Wsz::new(twin.clone(), UnitId::new(1)?);
    /// # sim::set_level(&twin, Channel::CH2, Level::Low);
    /// let now = converter.read_all().wait()?;
    /// assert_eq!(now.input_type(), InputType::FastPulse);
    /// assert_eq!(now.channel(Channel::CH2).to_string(), "48213");
    /// assert_eq!(now.level(Channel::CH2), Reading::Ok(Level::Low));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub async fn read_all(&mut self) -> Result<Snapshot, Error> {
        let all = Channel::ALL;
        let points = (
            SelectedInput,
            all.map(Measurement),
            all.map(PulseLevel),
            all.map(ThermistorConnected),
        );
        match self.read(points).await? {
            (Coded::Listed(input_type), channels, levels, thermistors_connected) => {
                Ok(Snapshot { input_type, channels, levels, thermistors_connected })
            }
            (Coded::Unlisted(code), ..) => Err(Error::Undecodable {
                point: SelectedInput.entry(),
                problem: ValueError::Unlisted(code),
            }),
        }
    }
}

#[cfg(feature = "serde")]
#[derive(serde::Deserialize)]
struct Stored {
    input_type: InputType,
    channels: [Reading<Signal>; 4],
    levels: [Reading<Level>; 4],
    thermistors_connected: [Reading<bool>; 4],
}

#[cfg(feature = "serde")]
impl TryFrom<Stored> for Snapshot {
    type Error = &'static str;

    fn try_from(stored: Stored) -> Result<Self, Self::Error> {
        let Stored { input_type, channels, levels, thermistors_connected } = stored;
        let fits = |signal: Signal| match input_type.analogue().and_then(|input| input.signal(0)) {
            Some(like) => core::mem::discriminant(&like) == core::mem::discriminant(&signal),
            None => signal.pulses().is_some(),
        };
        let agree = Channel::all().zip(channels).all(|(channel, reading)| match reading {
            Reading::Ok(signal) | Reading::Uncertain(signal) => {
                input_type.uses(channel) && fits(signal)
            }
            Reading::Invalid(_) => true,
        });
        agree
            .then_some(Self { input_type, channels, levels, thermistors_connected })
            .ok_or("a channel's signal does not suit the input type")
    }
}
