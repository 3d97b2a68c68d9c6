use crate::{Choice, Listed};

const SLOTS: usize = 4;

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
    /// An option whose values are `C`. Each option of a model takes its own `slot`, from 0 to 3.
    pub const fn new<C: Choice>(
        slot: usize,
        name: &'static str,
        description: &'static str,
    ) -> Self {
        assert!(slot < SLOTS, "a model has at most four options");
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
pub struct Options([Option<u8>; SLOTS]);

impl Options {
    /// Nothing stated.
    pub const NONE: Self = Self([None; SLOTS]);

    /// The same options with `value` stated.
    #[must_use]
    pub fn with<V: OptionValue>(self, value: V) -> Self {
        self.with_choice(&V::OPTION, value.listed())
    }

    /// What was stated for an option.
    pub fn get<V: OptionValue>(self) -> Option<V> {
        V::ALL.get(usize::from(self.0[V::OPTION.slot]?)).copied()
    }

    /// What was stated for an option, for code that does not know its type.
    pub fn choice(self, option: &DeviceOption) -> Option<Listed> {
        option.choices.get(usize::from(self.0[option.slot]?)).copied()
    }

    /// The same options with one of `option`'s choices stated. Any other leaves it unstated.
    #[must_use]
    pub fn with_choice(mut self, option: &DeviceOption, choice: Listed) -> Self {
        let position = option.choices.iter().position(|listed| *listed == choice);
        self.0[option.slot] = position.and_then(|position| position.try_into().ok());
        self
    }
}
