use keiki::named::Catalog;
use keiki::registers::codec::Format as ValueFormat;
use keiki::{Entry, Model};

use crate::failure::Result;
use crate::model_parser::ModelParser;
use crate::output::{Cell, Format, FormatArg, Report};

/// List a model's points, with their addresses, ranges and choices
#[derive(clap::Args)]
#[command(after_help = "Example:\n  keiki registers wms-pe6n-07 'ch1.*'")]
pub(crate) struct Registers {
    /// A model, or a device file such as meter.toml
    #[arg(value_parser = ModelParser)]
    model: Model,

    /// Only these points. `*` matches any part of a name
    #[arg(value_name = "POINT")]
    points: Vec<String>,

    #[command(flatten)]
    output: FormatArg,
}

const FOR_SCRIPTS: &[&str] = &[
    "point",
    "table",
    "address",
    "words",
    "access",
    "choices",
    "flags",
    "symbol",
    "min",
    "max",
    "step",
    "description",
];

const FOR_PEOPLE: &[&str] = &["point", "table", "address", "hex", "words", "access", "values"];

impl Registers {
    pub(super) fn run(self) -> Result {
        let is_table = self.output.format == Format::Table;
        let mut report =
            Report::new(self.output.format, if is_table { FOR_PEOPLE } else { FOR_SCRIPTS });
        for entry in Catalog::new(self.model.map()).matching(&self.points)? {
            let (span, register) = (entry.span(), entry.register());
            let place = [Cell::text(entry), Cell::text(span.table()), Cell::number(span.start())];
            let shape = [Cell::number(span.count()), Cell::text(register.access().letters())];
            if is_table {
                let hex = Cell::text(format_args!("{:04X}H", span.start()));
                report.push(
                    place
                        .into_iter()
                        .chain([hex])
                        .chain(shape)
                        .chain([Cell::text(register.format())]),
                );
            } else {
                report.push(place.into_iter().chain(shape).chain(details(entry)));
            }
        }
        Ok(report.flush()?)
    }
}

fn details(entry: Entry) -> [Cell; 7] {
    let ValueFormat { symbol, range, choices, flags, .. } = entry.register().format();
    let pairs = |pairs: Vec<_>| if pairs.is_empty() { Cell::Absent } else { Cell::Pairs(pairs) };
    let flags = flags.into_iter().flat_map(|flags| flags.iter());
    let [min, max, step] = range.map_or([None; 3], |range| range.map(Some));
    let [min, max, step] = [min, max, step.filter(|step| step.digits() != 0)].map(Cell::from);
    [
        pairs(
            choices
                .iter()
                .map(|choice| (choice.name().to_owned(), Cell::number(choice.code())))
                .collect(),
        ),
        pairs(flags.map(|flag| (flag.to_string(), Cell::number(flag.mask()))).collect()),
        Cell::text(symbol),
        min,
        max,
        step,
        Cell::text(entry.register().description()),
    ]
}
