//! A relay's state as a bit, either way round.

use keiki_registers::codec::{Codec, Context, Encode, Format, Switch};
use keiki_registers::{Listed, Sample, Value, ValueError};

use crate::Relay;

pub(super) type Normal = RelayBit<false>;
pub(super) type Inverted = RelayBit<true>;

/// An inverted coil's names, in the order of their codes. "On" could mean the coil or the relay.
const INVERTED_CHOICES: &[Listed] =
    &[Listed::new(Relay::Energised.name(), 0), Listed::new(Relay::Released.name(), 1)];

/// A bit that is 1 for an energised relay, or 0 if it is `INVERTED`.
#[derive(Clone, Copy, Debug)]
pub struct RelayBit<const INVERTED: bool>;

impl<const INVERTED: bool> RelayBit<INVERTED> {
    pub(super) const NEW: Self = Self;

    const fn bit(relay: Relay) -> bool {
        relay.is_energised() != INVERTED
    }
}

impl<const INVERTED: bool> Codec for RelayBit<INVERTED> {
    type Raw = [u16; 1];
    type Value = Relay;

    fn decode(&self, raw: [u16; 1], context: Context) -> Result<Relay, ValueError> {
        Switch::NEW.decode(raw, context).map(|bit| Relay::energised_if(bit != INVERTED))
    }

    fn show(&self, relay: Relay) -> Sample {
        if INVERTED {
            Sample::new(Value::Choice(INVERTED_CHOICES[usize::from(Self::bit(relay))]))
        } else {
            Switch::NEW.show(Self::bit(relay))
        }
    }

    fn format(&self) -> Format {
        if INVERTED {
            Format::default().with_choices(INVERTED_CHOICES)
        } else {
            Switch::NEW.format()
        }
    }
}

impl<const INVERTED: bool> Encode for RelayBit<INVERTED> {
    type Input = Relay;

    fn encode(&self, relay: Relay, _: Context) -> Result<[u16; 1], ValueError> {
        Ok([Self::bit(relay).into()])
    }

    fn parse(&self, text: &str) -> Result<Relay, ValueError> {
        let is_named = |relay: &Relay| relay.name().eq_ignore_ascii_case(text.trim());
        match [Relay::Energised, Relay::Released].into_iter().find(is_named) {
            Some(relay) => Ok(relay),
            None if INVERTED => Err(ValueError::NoSuchChoice(INVERTED_CHOICES)),
            None => Switch::NEW.parse(text).map(Relay::energised_if),
        }
    }
}
