//! Writes each driver's `REGISTERS.md` from its declarations. With `--check` it only compares.

use std::collections::BTreeMap;
use std::error::Error;
use std::path::Path;
use std::{env, fs};

use keiki::Model;
use keiki::registers::{Register, Table, Way};

const HEAD: &str = "\
# Register reference

Made from the declarations by `cargo xtask reference`. A row stands for every instance of one type, and
gives the first and last. Addresses are those on the wire. Access in parentheses is only through a
procedure. `keiki registers MODEL` lists every instance.
";

fn main() -> Result<(), Box<dyn Error>> {
    let only_check = env::args().any(|arg| arg == "--check");
    let mut drivers = BTreeMap::<_, Vec<_>>::new();
    for model in Model::all() {
        drivers.entry(model.driver().ok_or("a model has no driver")?).or_default().push(model);
    }
    for (driver, models) in drivers {
        let path = Path::new(env!("CARGO_MANIFEST_DIR"))
            .join(format!("../../crates/{driver}/REGISTERS.md"));
        let page = page(&models);
        if !only_check {
            fs::write(path, page)?;
        } else if fs::read_to_string(path).ok() != Some(page) {
            return Err(format!(
                "the register reference of {driver} is stale; run `cargo xtask reference`"
            )
            .into());
        }
    }
    Ok(())
}

fn page(models: &[Model]) -> String {
    // A row that several models share is listed once.
    let mut rows = BTreeMap::<(Table, u16, String), Vec<&str>>::new();
    for model in models {
        for register in model.map().registers() {
            let first = register.first();
            rows.entry((first.table(), first.start(), row(register)))
                .or_default()
                .push(model.name());
        }
    }
    let (mut page, mut open_table) = (String::from(HEAD), None);
    for ((table, _, row), names) in rows {
        if open_table.replace(table) != Some(table) {
            page += &format!("\n## {}\n\n", title(table));
            page += "| Address | Words | Point | Type | Access | Values | Models |\n";
            page += "| --- | --- | --- | --- | --- | --- | --- |\n";
        }
        page += &format!(
            "| {row} | {} |\n",
            if names.len() == models.len() { "all".into() } else { names.join(", ") }
        );
    }
    page
}

fn title(table: Table) -> &'static str {
    match table {
        Table::Coil => "Coils",
        Table::Discrete => "Discrete inputs",
        Table::Input => "Input registers",
        Table::Holding => "Holding registers",
    }
}

fn row(register: &'static Register) -> String {
    let (first, last) =
        (register.entries().next(), register.entries().max_by_key(|entry| entry.span()));
    let ends = |show: fn(keiki::Entry) -> String| {
        let mut ends: Vec<_> = first.into_iter().chain(last).map(show).collect();
        ends.dedup();
        ends.join(" to ")
    };
    let way = |way, letter| match way {
        Way::No => String::new(),
        Way::Plain => format!("{letter}"),
        Way::Procedure => format!("({letter})"),
    };
    let cells = [
        ends(|entry| format!("{:04X}H", entry.span().start())),
        register.first().count().to_string(),
        ends(|entry| format!("`{entry}`")),
        format!("`{}`", register.type_name()),
        way(register.access().read, 'r') + &way(register.access().write, 'w'),
        register.format().to_string().replace('+', " + "),
    ];
    cells.join(" | ")
}
