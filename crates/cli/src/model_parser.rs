//! A model as an argument.

use std::ffi::OsStr;

use clap::builder::{PossibleValue, StringValueParser, TypedValueParser};
use keiki::Model;

/// Parses with `FromStr`, and tells help and completions the names.
#[derive(Clone, Debug)]
pub(crate) struct ModelParser;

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
