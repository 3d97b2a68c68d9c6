//! The one list of models, and the way from a model's name to its type.

mod nameplate;

use std::ffi::OsStr;
use std::fmt;
use std::str::FromStr;
use std::sync::LazyLock;

use clap::builder::{PossibleValue, StringValueParser, TypedValueParser, ValueParserFactory};
use keiki_registers::named::{Candidate, Commission, Scanner};
use keiki_registers::{Map, Options, UnitId};
use keiki_sim::{Bus, Simulate, Twin};

macro_rules! models {
    ($($model:ty,)*) => {
        const MAPS: &[&Map] = &[$(<$model as keiki_registers::Model>::MAP),*];
        const CANDIDATES: &[Candidate] = &[$(Candidate::of::<$model>()),*];

        impl Model {
            /// Runs `task` with this model's type.
            pub fn run<T: ForModel>(self, task: T) -> T::Output {
                let runs: &[fn(T) -> T::Output] = &[$(T::run::<$model>),*];
                runs[self.0](task)
            }
        }
    };
}

models! {
    watanabe_wms::Wld,
    watanabe_wms::Pe1n,
    watanabe_wms::Pe6n00,
    watanabe_wms::Pe6n07,
    watanabe_wmb::Di16,
    watanabe_wmb::Di16Extended,
    watanabe_wmb::Dio8r,
    watanabe_wmb::Dio8rExtended,
    watanabe_wmb::Ai8,
    watanabe_wmb::Ao4,
    watanabe_wmb::Mai6,
    watanabe_wpmz::Wpmz1,
    watanabe_wpmz::Wpmz3,
    toho_wsz::Z5038,
    takemoto_xm110::Xm110,
    endress_memograph::MemographM,
}

/// What a model in the list must offer.
pub trait Supported: Commission + Simulate {}

impl<M: Commission + Simulate> Supported for M {}

/// Work that needs a model's type.
pub trait ForModel {
    type Output;

    fn run<M: Supported>(self) -> Self::Output;
}

/// A model of the list.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Model(usize);

impl Model {
    pub fn all() -> impl Iterator<Item = Self> {
        (0..MAPS.len()).map(Self)
    }

    pub fn map(self) -> &'static Map {
        MAPS[self.0]
    }

    pub fn name(self) -> &'static str {
        self.map().name()
    }

    /// What tells all the models apart.
    pub(crate) fn scanner() -> &'static Scanner {
        static SCANNER: LazyLock<Scanner> = LazyLock::new(|| Scanner::new(CANDIDATES.to_vec()));
        &SCANNER
    }

    /// Puts one of each model on `bus`. Unit N is the Nth of the list.
    pub(crate) fn simulate_all(bus: &Bus) {
        for (unit, model) in (1..).zip(Self::all()) {
            model.simulate(bus, UnitId::from_byte(unit), Options::NONE);
        }
    }

    /// Puts a simulated device of this model on `bus`.
    pub fn simulate(self, bus: &Bus, unit: UnitId, options: Options) {
        struct Attach<'b>(&'b Bus, UnitId, Options);

        impl ForModel for Attach<'_> {
            type Output = ();

            fn run<M: Supported>(self) {
                self.0.attach(self.1, Twin::<M>::with_options(self.2));
            }
        }

        self.run(Attach(bus, unit, options));
    }
}

/// Takes the model's name, or the code on its nameplate.
impl FromStr for Model {
    type Err = String;

    fn from_str(typed: &str) -> Result<Self, String> {
        let names: Vec<_> = Self::all().map(Self::name).collect();
        nameplate::resolve(typed, &names).map(Self)
    }
}

impl fmt::Display for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// Parses with [`FromStr`], and tells help and completions the names.
#[derive(Clone, Debug)]
pub struct ModelParser;

impl TypedValueParser for ModelParser {
    type Value = Model;

    fn parse_ref(
        &self,
        command: &clap::Command,
        arg: Option<&clap::Arg>,
        value: &OsStr,
    ) -> Result<Model, clap::Error> {
        StringValueParser::new()
            .try_map(|name| name.parse::<Model>())
            .parse_ref(command, arg, value)
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue>>> {
        Some(Box::new(Model::all().map(|model| model.name().into())))
    }
}

impl ValueParserFactory for Model {
    type Parser = ModelParser;

    fn value_parser() -> ModelParser {
        ModelParser
    }
}
