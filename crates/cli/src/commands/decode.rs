pub(super) mod rows;

use std::collections::BTreeSet;
use std::io;
use std::path::PathBuf;

use keiki::named::{Capture, LoggedFrame, Side};
use keiki::{Model, Observation, Options, Recording};

use self::rows::Rows;
use crate::failure::{Failure, Result, note};
use crate::model_parser::ModelParser;
use crate::output::FormatArg;
use crate::target::{borrowed, parse_pair};

/// Explain a captured request and its reply, or a whole file of them, in named points
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  keiki decode wms-pe1n '01 04 01 86 00 02 91 DE' '01 04 04 00 00 55 DD 04 8D'\n  keiki decode wld --file meter.rec"
)]
pub(crate) struct Decode {
    /// A model, or a device file such as meter.toml
    #[arg(value_parser = ModelParser)]
    model: Model,

    /// A whole RTU or Modbus TCP frame in hexadecimal, or its line from Wireshark, pymodbus, Modbus Poll, mbpoll or --trace
    #[arg(value_name = "REQUEST_HEX", required_unless_present = "file")]
    request: Option<LoggedFrame>,

    /// The reply, if there was one
    #[arg(value_name = "REPLY_HEX")]
    reply: Option<LoggedFrame>,

    /// A recording, a log of --trace or another tool's trace, or - for standard input
    #[arg(long, value_name = "FILE", conflicts_with = "request")]
    file: Option<PathBuf>,

    /// Only this unit of the file
    #[arg(long, value_name = "N", conflicts_with = "request")]
    unit: Option<u8>,

    /// States a fact that no register gives. `keiki models` lists each model's options
    #[arg(long = "option", value_name = "NAME=VALUE", value_parser = parse_pair)]
    options: Vec<(String, String)>,

    #[command(flatten)]
    output: FormatArg,
}

/// How many exchanges' rows are held, and make one table.
const PAGE: usize = 1000;

impl Decode {
    pub(super) fn run(self) -> Result {
        let options = self.model.map().parse_options(borrowed(&self.options))?;
        let Some(request) = &self.request else { return self.decode_file(options) };
        let capture = self.capture(request)?;
        note(capture);

        let mut rows = Rows::new(self.output.format, false);
        rows.push(None, &capture, false, self.model.map(), options);
        Ok(rows.flush()?)
    }

    fn decode_file(&self, options: Options) -> Result {
        let file = self.file.as_deref().filter(|path| *path != "-");
        let path = file.unwrap_or("standard input".as_ref());
        let recording = file.map_or_else(|| Recording::read(path, io::stdin()), Recording::load);
        let recording = recording.map_err(Failure::usage)?;
        let unit = |it: &Observation| it.capture().map(|capture| capture.unit().get());
        let is_wanted = |it: &&Observation| unit(it).zip(self.unit).is_none_or(|(a, b)| a == b);
        let wanted: Vec<_> = recording.observations().iter().filter(is_wanted).collect();

        let mut rows = Rows::new(self.output.format, true);
        for page in wanted.chunks(PAGE) {
            page.iter().for_each(|it| rows.observe(it, self.model.map(), options));
            rows.flush()?;
        }
        let units: BTreeSet<_> = wanted.into_iter().filter_map(unit).collect();
        match (units.len(), self.unit) {
            (0, None) => return Err(Failure::run(format!("{} has no request", path.display()))),
            (0, Some(unit)) => return Err(Failure::run(format!("unit {unit} was asked nothing"))),
            (1, _) => {}
            (count, _) => note(format_args!(
                "warning: all {count} units were taken to be the {}; --unit picks one",
                self.model
            )),
        }
        Ok(())
    }

    fn capture<'a>(&'a self, request: &'a LoggedFrame) -> Result<Capture<'a>> {
        let reply = self.reply.as_ref().filter(|reply| !reply.bytes().is_empty());
        // A server's log calls the request "received", so the order given is tried first.
        let swapped = reply
            .filter(|reply| {
                (request.side(), reply.side()) == (Some(Side::Reply), Some(Side::Request))
            })
            .and_then(|sent| Capture::new(sent.bytes(), Some(request.bytes())).ok());
        Capture::new(request.bytes(), reply.map(LoggedFrame::bytes))
            .or_else(|error| swapped.ok_or(Failure::run(error)))
    }
}
