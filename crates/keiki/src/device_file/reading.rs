//! The file as a whole, and the rules between its points.

use std::collections::HashMap;

use keiki_registers::bus::wire::Function;
use keiki_registers::codec::Endianness;
use keiki_registers::file::{Content, FileError, Item, Table};
use keiki_registers::named::suggest;
use keiki_registers::{Span, Way};

use super::description::{Description, Meaning, NUMBER, Point, Row, Stated};
use super::mistakes::{Mistakes, has};
use super::overlap;
use super::row::{self, Defaults};
use super::values::{self, folded, one_of};
use crate::spelling::duration;

/// The newest version of the format that is read.
const VERSION: u32 = 1;

const MOST_POINTS: usize = 100_000;

#[rustfmt::skip]
const KEYS: &[&str] = &[
    "version", "model", "description", "table", "order", "max_read", "gap", "write_function", "spare",
    "identify", "fence", "points",
];

/// Manuals give them in hexadecimal or in decimal.
const WRITE_FUNCTIONS: &[(&str, Function)] = &[
    ("06", Function::WriteRegister),
    ("6", Function::WriteRegister),
    ("10", Function::WriteRegisters),
    ("16", Function::WriteRegisters),
];

pub(super) fn read(root: &Table) -> Result<Description, Mistakes> {
    let mut found = Mistakes::default();
    // A newer file may have keys that are unknown here, and that is not what to tell its owner.
    let version = found.get(root, "version", |item| item.integer(1..=u32::MAX));
    if let (Some(item), Some(version)) = (root.get("version"), version.filter(|&it| it > VERSION)) {
        found.add(item.error(format_args!(
            "this file is of version {version}, and this keiki reads up to version {VERSION}; install a newer keiki"
        )));
        return Err(found);
    }
    found.allow_only(root, KEYS);
    found.require(
        root,
        KEYS,
        "model",
        "the file has no model; add a line such as model = \"acme-em3\"",
    );
    found.require(
        root,
        KEYS,
        "points",
        "the file has no points; add [points], with a line for each",
    );
    let stand_in = |key| has(root, KEYS, key);
    let defaults = Defaults {
        table: (found.get(root, "table", values::table))
            .or(stand_in("table").then_some(keiki_registers::Table::Holding)),
        order: found
            .get(root, "order", values::order)
            .or(stand_in("order").then_some(Endianness::Abcd)),
    };
    let stated = top(root, defaults, &mut found);

    let mut items = Vec::new();
    if let Some(points) = found.get(root, "points", Item::table) {
        gather(points, "", &mut items);
        if items.is_empty() {
            found.add(points.error("there is no point under [points]; add a line for each"));
        }
    }
    let mut reader = Reader {
        description: Description { stated, points: Vec::new() },
        places: HashMap::new(),
        tables: Vec::new(),
        wrong: Vec::new(),
    };
    for (name, item) in items {
        if found.is_full() {
            return Err(found);
        }
        let row = row::read((&name, item), defaults, &reader.description.stated, &mut found);
        if row.and_then(|row| found.keep(reader.add(row, item))).is_none() {
            reader.note_wrong(&name, item);
        }
    }
    reader.link(root, &mut found);
    for (row, problem) in overlap::mixed_roles(&reader.description) {
        found.add(reader.tables[row].error(problem));
    }
    if found.count() == 0 { Ok(reader.description) } else { Err(found) }
}

fn top(root: &Table, defaults: Defaults, found: &mut Mistakes) -> Stated {
    let model = found.get(root, "model", |item| {
        let name = item.text()?.trim();
        values::check_name(name, "", item).map(|()| name.to_owned())
    });
    let gap = found.get(root, "gap", |item| {
        let text = item.scalar().unwrap_or_default();
        duration::parse_pause(text).map_err(|problem| item.error(problem))
    });
    let mut spares = Vec::new();
    for item in root.get("spare").map(values::each).unwrap_or_default() {
        spares.extend(found.keep(item.table()).and_then(|it| spare(it, defaults, found)));
    }
    let description = found.get(root, "description", values::line).filter(|it| !it.is_empty());
    Stated {
        description: description.or(model.clone()).unwrap_or_default(),
        model: model.unwrap_or_default(),
        max_read: found.get(root, "max_read", |item| item.integer(1..=125)).unwrap_or(125),
        gap: gap.unwrap_or_default(),
        write_function: found.get(root, "write_function", |item| one_of(item, WRITE_FUNCTIONS)),
        spares: merged(spares),
        ..Stated::default()
    }
}

fn spare(spare: &Table, defaults: Defaults, found: &mut Mistakes) -> Option<Span> {
    const KEYS: &[&str] = &["table", "address", "count"];
    found.allow_only(spare, KEYS);
    found.require(spare, KEYS, "address", "this spare has no address; give its first");
    let table = found.get(spare, "table", values::table).or(defaults.table);
    if table.is_none() {
        found.require(
            spare,
            KEYS,
            "table",
            "this spare has no table; give one, here or at the top of the file",
        );
    }
    let start = found.get(spare, "address", values::address)?;
    let count =
        found.get(spare, "count", |item| item.integer(1..=(u16::MAX - start).saturating_add(1)));
    Some(Span::new(table?, start, count.unwrap_or(1)))
}

/// The same addresses, in order and with no overlap.
fn merged(mut spares: Vec<Span>) -> Vec<Span> {
    spares.sort();
    let mut apart = Vec::<Span>::new();
    for spare in spares {
        let done =
            apart.last().filter(|last| last.table() == spare.table()).map_or(0, |last| last.end());
        let start = done.max(spare.start().into());
        let rest = spare.end().checked_sub(start).filter(|&rest| rest > 0);
        apart.extend(rest.map(|rest| Span::new(spare.table(), start as u16, rest as u16)));
    }
    apart
}

/// Joins nested keys with dots, so that a name need not be quoted.
fn gather<'t>(table: &'t Table, prefix: &str, items: &mut Vec<(String, &'t Item)>) {
    let is_group = |table: &Table| {
        !table.items().is_empty() && table.items().iter().all(|item| item.table().is_ok())
    };
    for item in table.items() {
        let name = format!("{prefix}{}", item.key());
        match item.content() {
            Content::Table(group) if is_group(group) => gather(group, &format!("{name}."), items),
            _ => items.push((name, item)),
        }
    }
}

struct Reader<'t> {
    description: Description,
    /// Each point's place and line, by its folded name. A row with a mistake has no place.
    places: HashMap<String, (Option<usize>, usize)>,
    /// Each row's keys.
    tables: Vec<&'t Table>,
    /// Those of the rows that have a mistake.
    wrong: Vec<&'t Table>,
}

impl<'t> Reader<'t> {
    fn add(&mut self, row: Row, item: &'t Item) -> Result<(), FileError> {
        let (Description { stated, points }, count) =
            (&mut self.description, row.count.unwrap_or(1));
        if points.len() + usize::from(count) > MOST_POINTS {
            return Err(item.error("the file has more than 100,000 points; check each count"));
        }
        let (place, template) = (stated.rows.len(), row.name.clone());
        stated.rows.push(row);
        self.tables.push(item.table()?);
        (0..count).try_for_each(|position| {
            let name = numbered(&template, position);
            if let Some((_, line)) =
                self.places.insert(folded(&name), (Some(points.len()), item.line()))
            {
                self.places.insert(folded(&name), (None, line));
                return Err(item.error(format_args!(
                    "the name {name} is already used on line {line}; give each point its own"
                )));
            }
            points.push(Point { name, row: place, position, scale: None });
            Ok(())
        })
    }

    /// Keeps the names of a row that has a mistake, so that they are not missed as well.
    fn note_wrong(&mut self, name: &str, item: &'t Item) {
        self.wrong.extend(item.table());
        let count = item.table().ok().and_then(|it| it.get("count")?.integer(1..=1000).ok());
        for position in 0..count.unwrap_or(1) {
            self.places.entry(folded(&numbered(name, position))).or_insert((None, item.line()));
        }
    }

    /// Finds the points that other keys name.
    fn link(&mut self, root: &Table, found: &mut Mistakes) {
        let mut wrong_row = None;
        for place in 0..self.description.points.len() {
            let point = &self.description.points[place];
            let Some((name, sign)) = self.description.row(point).power() else { continue };
            let key = self.tables[point.row].get(if *sign > 0 {
                "exponent_from"
            } else {
                "decimals_from"
            });
            let Some(key) = key.filter(|_| wrong_row != Some(point.row) && !found.is_full()) else {
                continue;
            };
            let is_counted = self.description.row(point).count.is_some();
            let name = if is_counted { numbered(name, point.position) } else { name.clone() };
            let scale = found.keep(self.find(&name, key, why_no_scale));
            wrong_row = scale.is_none().then_some(point.row);
            self.description.points[place].scale = scale.flatten();
        }

        for (row, key) in
            self.wrong.iter().flat_map(|row| [(row, "exponent_from"), (row, "decimals_from")])
        {
            let name = row.get(key).and_then(|key| Some((key.text().ok()?, key)));
            name.and_then(|(name, key)| found.keep(self.find(&numbered(name, 0), key, |_| None)));
        }

        let why_unread = |row: &Row| (row.access.read == Way::No).then(|| "cannot be read".into());
        let fence = found.get(root, "fence", |item| self.find(item.text()?, item, why_unread));
        self.description.stated.fence = fence.flatten();
        let identify = found.get(root, "identify", Item::table);
        self.description.stated.identify = identify.and_then(|it| self.identify(it, found));
    }

    fn identify(&self, identify: &Table, found: &mut Mistakes) -> Option<(usize, String)> {
        const KEYS: &[&str] = &["point", "starts_with"];
        found.allow_only(identify, KEYS);
        for key in KEYS {
            let form = "{ point = \"model\", starts_with = \"EM3\" }";
            found.require(
                identify,
                KEYS,
                key,
                format_args!("identify has no {key}; write it as {form}"),
            );
        }
        let start = found.get(identify, "starts_with", |item| {
            let start = item.scalar().unwrap_or_default();
            let count = start.chars().filter(char::is_ascii_alphanumeric).count();
            let wanted = "from 1 to 32 ASCII letters and digits, which are all that is compared";
            (1..=32)
                .contains(&count)
                .then(|| start.to_owned())
                .ok_or_else(|| item.wrong_type(wanted))
        });
        let why_not =
            |row: &Row| (!row.stands_alone()).then(|| "cannot be read in one request".into());
        found
            .get(identify, "point", |item| self.find(item.text()?, item, why_not))
            .flatten()
            .zip(start)
    }

    /// The point that `key` names, unless its row has a mistake of its own.
    fn find(
        &self,
        name: &str,
        key: &Item,
        why_not: impl Fn(&Row) -> Option<String>,
    ) -> Result<Option<usize>, FileError> {
        let (points, name) = (&self.description.points, name.trim());
        let problem = match self.places.get(&folded(name)) {
            Some(&(Some(place), _)) => match why_not(self.description.row(&points[place])) {
                Some(problem) => problem,
                None => return Ok(Some(place)),
            },
            Some((None, _)) => return Ok(None),
            None => match suggest(name, points.iter().map(|it| &*it.name)) {
                Some(nearest) => format!("is no point of this file; did you mean {nearest}?"),
                None => "is no point of this file; add it under [points]".into(),
            },
        };
        Err(key.error(format_args!("{} names {name}, which {problem}", key.key())))
    }
}

fn numbered(name: &str, position: u16) -> String {
    name.replace(NUMBER, &(position + 1).to_string())
}

fn why_no_scale(row: &Row) -> Option<String> {
    let is_plain =
        row.number.as_ref().is_some_and(|it| it.meaning == Meaning::Amount && it.names.is_empty());
    Some(match row.power() {
        Some((next, _)) => format!(
            "takes its own scale from {next}; that could be circular, so a scale point has only a fixed scale"
        ),
        None if is_plain && row.stands_alone() && row.layout.span.count() <= 2 => return None,
        None => "is not a plain number of one or two registers that can be read; add a point at its address that is, with a scale if it is one bit".into(),
    })
}
