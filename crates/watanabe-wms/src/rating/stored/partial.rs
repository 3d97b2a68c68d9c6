//! The stored form of [`NewRatings`]: a map of only the ratings that are stated.

use core::fmt;
use core::marker::PhantomData;

use keiki_registers::{Choice, Entry, Listed, Point, Text};
use serde::de::{self, Deserialize, Deserializer, MapAccess, Visitor};
use serde::ser::{self, Serialize, SerializeMap, Serializer};

use super::name;
use crate::rating::register::has_rating;
use crate::rating::state::slot;
use crate::rating::{
    ChannelsOnSystem2, CircuitsInUse, InputCurrent, InputCurrentOf, InputVoltage, InputVoltageOf,
    NewRatings, PrimaryCurrent, PrimaryCurrentOf, PrimaryVoltage, PrimaryVoltageOf, RuleError,
    Step, Wiring, WiringOf,
};
use crate::{Channel, Channels, Circuits, Rated, System};

const BRANCHES: &[Listed] =
    &[Listed::new("none", 0), Listed::new("a", 1), Listed::new("b", 2), Listed::new("both", 3)];
const SYSTEMS: &[Listed] = &[Listed::new("system1", 0), Listed::new("system2", 1)];

/// One key of the map: a register, or one channel's bits of a register that all channels share.
#[derive(Clone, Copy)]
struct Field {
    name: Text,
    rating: Entry,
    mask: u16,
    choices: &'static [Listed],
}

impl Field {
    fn new(key: impl fmt::Display, rating: Entry, mask: u16, choices: &'static [Listed]) -> Self {
        Self { name: name(key), rating, mask, choices }
    }

    fn whole<C: Choice>(rating: impl Point) -> Self {
        Self::new(rating.entry(), rating.entry(), u16::MAX, C::LISTED)
    }

    /// The code that `new` states, if any.
    fn get<M: Rated>(&self, new: &NewRatings<M>) -> Option<u16> {
        let code = (new.values.word(self.rating) & self.mask) >> self.mask.trailing_zeros();
        (new.stated[slot(self.rating)] & self.mask != 0).then_some(code)
    }

    fn set<M: Rated>(&self, new: NewRatings<M>, code: u16) -> NewRatings<M> {
        new.with_bits(self.rating, self.mask, code << self.mask.trailing_zeros())
    }
}

/// A channel's wiring, branches in use and voltage system.
fn connection<M: Rated>(channel: Channel<M>) -> [Field; 3] {
    let (number, branches) = (channel.number(), Circuits::from(channel).bits());
    let own = Channels::from(channel).bits();
    [
        Field::whole::<Wiring>(WiringOf(channel)),
        Field::new(format_args!("ch{number}.in-use"), CircuitsInUse.entry(), branches, BRANCHES),
        Field::new(format_args!("ch{number}.system"), ChannelsOnSystem2.entry(), own, SYSTEMS),
    ]
}

fn voltages<M: Rated>(system: System<M>) -> [Field; 2] {
    [
        Field::whole::<InputVoltage>(InputVoltageOf(system)),
        Field::whole::<PrimaryVoltage>(PrimaryVoltageOf(system)),
    ]
}

fn currents<M: Rated>(channel: Channel<M>) -> [Field; 2] {
    [
        Field::whole::<InputCurrent>(InputCurrentOf(channel)),
        Field::whole::<PrimaryCurrent>(PrimaryCurrentOf(channel)),
    ]
}

fn fields<M: Rated>() -> impl Iterator<Item = Field> {
    Channel::<M>::all()
        .flat_map(|channel| connection(channel).into_iter().chain(currents(channel)))
        .chain(System::<M>::all().flat_map(voltages))
        .filter(|field| has_rating::<M>(field.rating))
}

/// A field that the steps could not have left out, given those that are stated.
fn missing<M: Rated>(new: &NewRatings<M>) -> Option<Field> {
    let is_stated = |field: &Field| field.get(new).is_some();
    let after_wiring = Channel::<M>::all()
        .filter(|&channel| {
            let [wiring, in_use, system] = connection(channel);
            is_stated(&wiring) || in_use.get(new) > Some(0) || is_stated(&system)
        })
        .flat_map(|channel| {
            let voltages = voltages(new.values.system(channel));
            connection(channel).into_iter().chain(voltages).chain(currents(channel))
        });
    let pairs = System::<M>::all().map(voltages).chain(Channel::<M>::all().map(currents));
    after_wiring
        .chain(pairs.filter(|pair| pair.iter().any(is_stated)).flatten())
        .find(|field| has_rating::<M>(field.rating) && !is_stated(field))
}

/// The rules that the steps check. The rest depend on the meter, and wait for the review.
fn check<M: Rated>(new: &NewRatings<M>) -> Result<(), RuleError> {
    new.values.check_step(Step::InUse)?;
    new.values.check_step(Step::Voltage)?;
    Channel::all()
        .filter(|&channel| {
            let ([_, in_use, _], [input, _]) = (connection(channel), currents(channel));
            input.get(new).is_some() && in_use.get(new) != Some(0)
        })
        .try_for_each(|channel| new.values.check_currents(channel))
}

impl<M: Rated> Serialize for NewRatings<M> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let stated = || fields::<M>().filter_map(|field| Some((field, field.get(self)?)));
        let mut map = serializer.serialize_map(Some(stated().count()))?;
        for (Field { name, rating, choices, .. }, code) in stated() {
            let choice = choices.iter().find(|choice| choice.code() == code);
            let unlisted = || ser::Error::custom(RuleError::Unlisted { rating, code });
            map.serialize_entry(&name, choice.ok_or_else(unlisted)?.name())?;
        }
        map.end()
    }
}

impl<'de, M: Rated> Deserialize<'de> for NewRatings<M> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(ByName(PhantomData))
    }
}

struct ByName<M>(PhantomData<M>);

impl<'de, M: Rated> Visitor<'de> for ByName<M> {
    type Value = NewRatings<M>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "some ratings of a {}, by name", M::MAP.name())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<NewRatings<M>, A::Error> {
        let refuse = |why: fmt::Arguments<'_>| de::Error::custom(why);
        let mut new = NewRatings::new();
        while let Some((key, value)) = map.next_entry::<Text, Text>()? {
            let field = fields::<M>()
                .find(|field| field.name == key)
                .ok_or_else(|| refuse(format_args!("a {} has no rating {key}", M::MAP.name())))?;
            if field.get(&new).is_some() {
                return Err(refuse(format_args!("{key} is given twice")));
            }
            let choice = Listed::find(field.choices, &value)
                .map_err(|problem| refuse(format_args!("{key} cannot be {value}: {problem}")))?;
            new = field.set(new, choice.code());
        }
        match missing(&new) {
            Some(field) => Err(refuse(format_args!("{} is missing", field.name))),
            None => check(&new).map(|()| new).map_err(de::Error::custom),
        }
    }
}
