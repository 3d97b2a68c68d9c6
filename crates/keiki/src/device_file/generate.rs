//! From a description to the source of a typed driver.

mod families;
mod names;
mod rows;
mod source;

use keiki_registers::Fence;
use keiki_registers::bus::wire::Function;

use self::names::{Names, camel_case};
use self::rows::Rows;
use self::source::{Source, doc};
use super::description::Description;

pub(super) fn driver(description: &Description) -> String {
    let (stated, mut source) = (&description.stated, Source::default());
    let mut names = Names::of_types();
    let model = names.take(&camel_case(&stated.model, "Device"), "Model");
    let [driver, register] =
        ["Driver", "Register"].map(|it| names.take(&format!("{model}{it}"), ""));

    let rows = Rows::new(description, &mut names, &mut source);
    let name = doc(&stated.model);
    let identify = match &stated.identify {
        Some((place, start)) => format!(
            "async fn identify<T: Transport>(device: &mut Device<Self, T>) -> Result<Identity, Error> {{
        let name = device.read({register}::from({})).await?;
        Ok({}::identify(&name, {start:?}))",
            rows.point(*place),
            source.import("ModelString"),
        ),
        None => "async fn identify<T: Transport>(_: &mut Device<Self, T>) -> Result<Identity, Error> {
        // No point names the model.
        Ok(Identity::Possible)"
            .into(),
    };
    let (table, settings) = (rows.table(), settings(description, &mut source));
    let functions =
        description.functions().into_iter().map(|it| format!("\n        Function::{it:?},"));
    let functions: String = functions.collect();
    ["bus::wire::Function", "Device", "Map", "Model", "driver", "register_enum", "registers"]
        .into_iter()
        .for_each(|path| _ = source.import(path));
    format!(
        "//! {about}
//!
//! A typed driver for {name}, which `keiki generate` made from a device file. It is yours to edit.
//! Begin with [`{driver}::new`], and give its `read` and `write` the points below.

#![no_std]

{imports}
pub use keiki_registers::essentials::*;

/// The model, as a type.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct {model};
{declarations}
registers! {{
    macro rows for {model};
{table}}}

register_enum! {{
    /// Any point of the model.
    pub enum {register} for {model} {{ rows }}
}}

static MAP: Map = Map::new(
    {:?},
    {:?},
    &[{functions}
    ],
    {register}::TABLES,
){settings};

impl Model for {model} {{
    const MAP: &'static Map = &MAP;

    {identify}
    }}
}}

driver! {{
    /// One unit of the model, on the transport `T`.
    pub struct {driver}<T> for {model};
    impl Driver;
}}
",
        stated.model,
        stated.description,
        about = doc(&stated.description),
        imports = source.imports(),
        declarations = source.declarations(),
    )
}

/// The calls that say how the device departs from plain Modbus.
fn settings(description: &Description, source: &mut Source) -> String {
    let (stated, mut calls) = (&description.stated, Vec::new());
    if let Fence::EchoOrRead { table, start, count } = description.fence() {
        let (fence, tables) = (source.import("Fence"), source.import("Table"));
        calls.push(format!("with_fence({fence}::EchoOrRead {{ table: {tables}::{table:?}, start: {start}, count: {count} }})"));
    }
    if (stated.max_read, description.max_write()) != (125, 123) {
        calls.push(format!("with_limits({}, {})", stated.max_read, description.max_write()));
    }
    if !stated.gap.is_zero() {
        let (nanoseconds, duration) = (stated.gap.as_nanos(), "core::time::Duration");
        calls.push(match nanoseconds % 1_000_000 {
            0 => format!("with_gap({duration}::from_millis({}))", stated.gap.as_millis()),
            _ => format!("with_gap({duration}::from_nanos({nanoseconds}))"),
        });
    }
    if !stated.spares.is_empty() {
        let (span, tables) = (source.import("Span"), source.import("Table"));
        let spares = stated.spares.iter().map(|it| {
            format!(
                "    {span}::new({tables}::{:?}, {}, {}),\n",
                it.table(),
                it.start(),
                it.count()
            )
        });
        calls.push(format!("with_spares(&[\n{}])", spares.collect::<String>()));
    }
    if stated.write_function == Some(Function::WriteRegisters) {
        calls.push("preferring_function_10()".into());
    }
    calls.iter().flat_map(|call| ["\n.", call]).collect()
}
