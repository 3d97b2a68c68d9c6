use std::collections::BTreeMap;

use keiki::registers::Map;
use keiki::{Observation, Options};

use super::decode::rows::Rows;
use crate::failure::{Failure, Result, note};
use crate::link::LinkArgs;
use crate::output::FormatArg;
use crate::placement::{Placement, named_units, options_for, parse_placement};
use crate::stop::Stop;
use crate::target::parse_pair;
use crate::trace;

/// The flags of a link that mean nothing to one that sends nothing.
const UNUSED: [&str; 6] = ["tcp", "sim", "echo", "timeout", "retries", "connect_pause"];

/// Every address is unlisted in it.
static NO_MODEL: Map = Map::new("", "", &[], &[]);

/// Overhear another master, such as a PLC, and show named values until Ctrl-C. It never transmits
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  keiki listen wld@1-4 wms-pe1n@7 --serial /dev/ttyUSB0 --baud 9600"
)]
#[command(
    override_usage = "keiki listen [OPTIONS] [MODEL@UNIT]... <--serial <PATH>|--rtu-over-tcp <HOST:PORT>>"
)]
#[command(mut_args(|it| if UNUSED.contains(&it.get_id().as_str()) { it.hide(true) } else { it }))]
#[command(mut_arg("trace", |trace| trace.help("Say on standard error what each exchange asks")))]
pub(crate) struct Listen {
    /// A model, and its unit or a range such as 1-31. Other units show their registers
    #[arg(value_name = "MODEL@UNIT", value_parser = parse_placement)]
    devices: Vec<Placement>,

    /// States a fact that no register gives, for each model that has the option
    #[arg(long = "option", value_name = "NAME=VALUE", value_parser = parse_pair, requires = "devices")]
    options: Vec<(String, String)>,

    #[command(flatten)]
    output: FormatArg,

    #[command(flatten)]
    link: LinkArgs,
}

impl Listen {
    pub(super) fn run(self) -> Result {
        let models = self.models()?;
        let stop = Stop::on_interrupt()?;
        let mut listener = self.link.listen()?;
        note(format_args!("listening on {}; stop with Ctrl-C", self.link.spec().route));

        let mut rows = Rows::new(self.output.format, true);
        let mut print = move |observations: Vec<Observation>| {
            for observation in &observations {
                let capture = observation.capture();
                capture.into_iter().filter(|_| self.link.trace).for_each(note);
                let model = capture.and_then(|capture| models.get(&capture.unit().get()));
                let &(map, options) = model.unwrap_or(&(&NO_MODEL, Options::NONE));
                rows.observe(observation, map, options);
            }
            rows.flush()
        };
        let stopped = stop.clone();
        let listening = move || {
            while !stopped.is_set() {
                print(listener.hear())?;
            }
            print(listener.finish())?;
            listener.has_lost_recording().then(trace::lose_recording);
            Ok(())
        };
        stop.supervise(listening, || {})
    }

    fn models(&self) -> Result<BTreeMap<u8, (&'static Map, Options)>> {
        named_units(&self.devices)?;
        let mut models = BTreeMap::new();
        for Placement(model, units) in &self.devices {
            let units = units.clone().ok_or_else(|| {
                Failure::usage(format!("say which unit is the {model}, as in {model}@1"))
            })?;
            let options = options_for(*model, &self.devices, &self.options)?;
            models.extend(units.map(|unit| (unit, (model.map(), options))));
        }
        Ok(models)
    }
}
