use core::num::NonZeroU8;

use crate::value::{Choice, Listed};

const SLOTS: usize = 8;

/// A fact about a device that no register gives, and that the caller therefore states: a word order,
/// an input type, a scale.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct DeviceOption {
    slot: usize,
    name: &'static str,
    description: &'static str,
    choices: &'static [Listed],
}

impl DeviceOption {
    /// An option whose values are `C`. Each option of a model takes its own `slot`, from 0 to 7.
    pub const fn new<C: Choice>(
        slot: usize,
        name: &'static str,
        description: &'static str,
    ) -> Self {
        assert!(slot < SLOTS, "a model has at most eight options");
        Self { slot, name, description, choices: C::LISTED }
    }

    /// The name in files and on the command line.
    pub const fn name(&self) -> &'static str {
        self.name
    }

    /// What it states, and what holds if it is not stated.
    pub const fn description(&self) -> &'static str {
        self.description
    }

    /// Its values.
    pub const fn choices(&self) -> &'static [Listed] {
        self.choices
    }
}

/// The values of one [`DeviceOption`].
pub trait OptionValue: Choice {
    /// The option.
    const OPTION: DeviceOption;
}

/// The options that have been stated for one device.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Options {
    /// The position of each slot's choice, counted from 1.
    choices: [Option<NonZeroU8>; SLOTS],
    /// What is not stated is then open, and has no default.
    pub(crate) is_probed: bool,
}

impl Options {
    /// Nothing stated.
    pub const NONE: Self = Self { choices: [None; SLOTS], is_probed: false };

    /// The same options with `value` stated.
    #[must_use]
    pub fn with<V: OptionValue>(self, value: V) -> Self {
        self.with_choice(&V::OPTION, value.listed())
    }

    /// What was stated for an option.
    pub fn get<V: OptionValue>(self) -> Option<V> {
        V::ALL.get(self.position(&V::OPTION)?).copied()
    }

    /// What was stated for an option, for code that does not know its type.
    pub fn choice(self, option: &DeviceOption) -> Option<Listed> {
        option.choices.get(self.position(option)?).copied()
    }

    /// The same options with one of `option`'s choices stated. Any other leaves it unstated.
    #[must_use]
    pub fn with_choice(mut self, option: &DeviceOption, choice: Listed) -> Self {
        let position = option.choices.iter().position(|listed| *listed == choice);
        self.choices[option.slot] =
            position.and_then(|position| NonZeroU8::new((position + 1).try_into().ok()?));
        self
    }

    /// The same options, and where they state nothing what a probe has `found`.
    ///
    /// For a model [with a probe](crate::Map::with_probe), an option that neither gives then has no
    /// default: a point has a value only if it is the same with each of that option's choices.
    #[must_use]
    pub fn with_probed(self, found: Self) -> Self {
        let choices = core::array::from_fn(|slot| self.choices[slot].or(found.choices[slot]));
        Self { choices, is_probed: true }
    }

    /// Every way to state those of `options` that are not stated, the first running fastest.
    pub(crate) fn variants(self, options: &[DeviceOption]) -> impl Iterator<Item = Self> {
        let open = options.iter().filter(move |option| self.choice(option).is_none());
        (0..open.clone().map(|option| option.choices.len()).product()).map(
            move |mut rest: usize| {
                open.clone().fold(self, |variant, option| {
                    let choice = option.choices[rest % option.choices.len()];
                    rest /= option.choices.len();
                    variant.with_choice(option, choice)
                })
            },
        )
    }

    fn position(self, option: &DeviceOption) -> Option<usize> {
        Some(usize::from(self.choices[option.slot]?.get() - 1))
    }
}
