//! What a panel meter has besides points: displays with their units, logs and waveforms.

mod chart;
mod display;
mod record;

pub(super) use display::Display;
use keiki::Wait;
use keiki::registers::{Choice, Model as _, ValueError};
use keiki::sim::{Simulate, Twin};
use keiki::watanabe_wpmz::{Meter, Options, Wpmz, Wpmz1, Wpmz3};
use keiki::{Link, Model};
pub(super) use record::{AlarmLog, Waveform};

use crate::failure::Result;
use crate::output::FormatArg;
use crate::target::Target;

/// The meter that a command is for, and how to print its results.
#[derive(clap::Args)]
struct Panel {
    /// wpmz-1 or wpmz-3
    #[arg(value_name = "MODEL", value_parser = parse_model)]
    model: Model,

    #[command(flatten)]
    output: FormatArg,

    #[command(flatten)]
    target: Target,
}

impl Panel {
    fn is_wpmz3(&self) -> bool {
        self.model.name() == Wpmz3::MAP.name()
    }

    /// Checks the model too: even reading a log writes a register. `--sim` talks to `twin`.
    fn open<M: Meter + Simulate>(&self, twin: fn(Options) -> Twin<M>) -> Result<Wpmz<M, Link>> {
        let mut meter = Wpmz::from(self.target.open_typed(twin)?);
        meter.verify_model().wait()?;
        Ok(meter)
    }
}

fn parse_model(name: &str) -> std::result::Result<Model, String> {
    let (model, [first, second]) = (
        name.parse::<Model>().map_err(|error| error.to_string())?,
        [Wpmz1::MAP.name(), Wpmz3::MAP.name()],
    );
    if [first, second].contains(&model.name()) {
        Ok(model)
    } else {
        Err(format!("{model} has no displays, logs or waveforms; {first} and {second} have"))
    }
}

fn parse_choice<C: Choice>(name: &str) -> std::result::Result<C, ValueError> {
    C::from_name(name.trim()).ok_or(ValueError::NoSuchChoice(C::LISTED))
}
