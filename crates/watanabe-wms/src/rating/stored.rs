//! The stored form of [`Ratings`]: a map from point names to values.

mod partial;

use core::fmt::{self, Write};
use core::marker::PhantomData;

use keiki_registers::{Choice, Coded, Text};
use serde::de::{Deserialize, Deserializer, Error, MapAccess, Visitor};
use serde::ser::{Serialize, SerializeMap, Serializer};

use super::register::in_order;
use super::state::{WORDS, slot};
use super::{InputCurrent, InputVoltage, PrimaryCurrent, PrimaryVoltage, Ratings, Step, Wiring};
use crate::{Channels, Circuits, Rated};

fn name(rating: impl fmt::Display) -> Text {
    let mut name = Text::default();
    // The longest name has 23 bytes.
    let _ = write!(name, "{rating}");
    name
}

impl<M: Rated> Serialize for Ratings<M> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(Some(in_order::<M>().count()))?;
        for (step, rating) in in_order::<M>() {
            map.serialize_key(&name(rating))?;
            let word = self.word(rating);
            match step {
                Step::Wiring => put_code::<Wiring, _>(&mut map, word),
                Step::InUse => map.serialize_value(&Circuits::from_bits_retain(word)),
                Step::System => map.serialize_value(&Channels::from_bits_retain(word)),
                Step::Voltage => put_code::<InputVoltage, _>(&mut map, word),
                Step::PrimaryVoltage => put_code::<PrimaryVoltage, _>(&mut map, word),
                Step::Current => put_code::<InputCurrent, _>(&mut map, word),
                Step::PrimaryCurrent => put_code::<PrimaryCurrent, _>(&mut map, word),
                Step::ReadBack => unreachable!("the read-back has no register"),
            }?;
        }
        map.end()
    }
}

fn put_code<C: Choice, S: SerializeMap>(map: &mut S, code: u16) -> Result<(), S::Error> {
    map.serialize_value(&Coded::<C>::from_code(code))
}

impl<'de, M: Rated> Deserialize<'de> for Ratings<M> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(ByName(PhantomData))
    }
}

struct ByName<M>(PhantomData<M>);

impl<'de, M: Rated> Visitor<'de> for ByName<M> {
    type Value = Ratings<M>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "every rating of a {}, by name", M::MAP.name())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Ratings<M>, A::Error> {
        let mut words = [None; WORDS];
        while let Some(key) = map.next_key::<Text>()? {
            let (step, rating) =
                in_order::<M>().find(|&(_, rating)| name(rating) == key).ok_or_else(|| {
                    Error::custom(format_args!("a {} has no rating {key}", M::MAP.name()))
                })?;
            let word = match step {
                Step::Wiring => map.next_value::<Coded<Wiring>>()?.code(),
                Step::InUse => map.next_value::<Circuits>()?.bits(),
                Step::System => map.next_value::<Channels>()?.bits(),
                Step::Voltage => map.next_value::<Coded<InputVoltage>>()?.code(),
                Step::PrimaryVoltage => map.next_value::<Coded<PrimaryVoltage>>()?.code(),
                Step::Current => map.next_value::<Coded<InputCurrent>>()?.code(),
                Step::PrimaryCurrent => map.next_value::<Coded<PrimaryCurrent>>()?.code(),
                Step::ReadBack => unreachable!("the read-back has no register"),
            };
            if words[slot(rating)].replace(word).is_some() {
                return Err(Error::custom(format_args!("{rating} is given twice")));
            }
        }
        match in_order::<M>().find(|&(_, rating)| words[slot(rating)].is_none()) {
            Some((_, rating)) => Err(Error::custom(format_args!("{rating} is missing"))),
            None => Ok(Ratings::from_words(words.map(Option::unwrap_or_default))),
        }
    }
}
