use keiki::Model;

use crate::failure::Result;
use crate::output::{Cell, Format, FormatArg, Report};

/// List the models, and the options that each takes
#[derive(clap::Args)]
#[command(after_help = "Example:\n  keiki models --format json")]
pub(crate) struct Models {
    #[command(flatten)]
    output: FormatArg,
}

impl Models {
    pub(super) fn run(self) -> Result {
        let mut report = Report::new(self.output.format, &["model", "description", "options"]);
        for model in Model::all() {
            let options = model.map().options().iter().map(|option| {
                let names: Vec<_> =
                    option.choices().iter().map(|choice| choice.name().to_owned()).collect();
                let is_json = self.output.format == Format::Json;
                (
                    option.name().to_owned(),
                    if is_json { Cell::Names(names) } else { Cell::text(names.join("|")) },
                )
            });
            report.push([
                Cell::text(model),
                Cell::text(model.map().description()),
                Cell::Pairs(options.collect()),
            ]);
        }
        Ok(report.flush()?)
    }
}
