//! Reading a backup file, and finding all that is wrong with it.

use std::collections::HashMap;
use std::string::{String, ToString};
use std::vec::Vec;
use std::{fmt, format, vec};

use super::{Setting, VERSION, is_setting};
use crate::declaration::{Entry, Map, Options, Role};
use crate::file::{Content, FileError, Item, Table};
use crate::named::assignment::Assignment;
use crate::named::catalog::Catalog;
use crate::value::Value;

/// A file with more is the wrong file, and each suggestion takes time.
const MOST_ERRORS: usize = 50;

pub(super) const KEYS: &[&str] = &["version", "model", "options", "settings", "line"];

/// All that is wrong with a backup file. It displays as one line for each error.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BackupErrors(Vec<FileError>);

impl BackupErrors {
    /// The errors, in the order of the file. There is at least one.
    pub fn errors(&self) -> &[FileError] {
        &self.0
    }
}

impl From<FileError> for BackupErrors {
    fn from(error: FileError) -> Self {
        Self(vec![error])
    }
}

impl fmt::Display for BackupErrors {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().enumerate().try_for_each(|(index, error)| {
            write!(f, "{}{error}", if index == 0 { "" } else { "\n" })
        })
    }
}

impl std::error::Error for BackupErrors {}

pub(super) fn contents(
    map: &'static Map,
    root: &Table,
    remarks: &mut Vec<String>,
) -> Result<(Options, Vec<Setting>), BackupErrors> {
    let catalog = Catalog::new(map);
    let stray = stray_key(root, &catalog).err();
    // A misspelt key explains a missing one. Another version or model explains all the rest.
    for (key, check) in [("version", check_version as fn(&Item, &Map) -> _), ("model", check_model)]
    {
        let item = root.require(key).map_err(|missing| stray.clone().unwrap_or(missing))?;
        check(item, map)?;
    }

    let mut errors: Vec<_> = stray.into_iter().collect();
    let mut table = |key| root.get(key)?.table().map_err(|error| errors.push(error)).ok();
    let (stated, tables) = (table("options"), [table("settings"), table("line")]);
    let options = stated.map_or(Ok(Options::NONE), |stated| options(map, stated));
    let options = options.map_err(|error| errors.push(error)).unwrap_or(Options::NONE);

    let mut pairs = Vec::new();
    tables.into_iter().flatten().for_each(|table| gather(table, "", &mut pairs));
    pairs.sort_by_key(|(_, item)| item.line());
    let (mut settings, mut lines) = (Vec::new(), HashMap::new());
    for (name, item) in pairs {
        if errors.len() == MOST_ERRORS {
            errors.push(item.error("there are too many errors, so the rest was not checked"));
            break;
        }
        let setting =
            point(&catalog, &name, item).and_then(|entry| match lines.insert(entry, item.line()) {
                Some(line) => Err(item.error(format!("{entry} is also on line {line}; keep one"))),
                None => setting(entry, item, options, remarks),
            });
        settings.extend(setting.map_err(|error| errors.push(error)));
    }
    errors.sort_by_key(FileError::line);
    if errors.is_empty() { Ok((options, settings)) } else { Err(BackupErrors(errors)) }
}

fn stray_key(root: &Table, catalog: &Catalog) -> Result<(), FileError> {
    match root.items().iter().find(|item| !KEYS.contains(&item.key())) {
        Some(item) if catalog.find(item.key()).is_ok() => {
            Err(item.error(format!("{} belongs under a line [settings]", item.key())))
        }
        _ => root.allow_only(KEYS),
    }
}

fn check_version(item: &Item, _: &Map) -> Result<(), FileError> {
    match item.scalar().and_then(|digits| digits.trim().parse::<u32>().ok()) {
        Some(1..=VERSION) => Ok(()),
        Some(newer @ 1..) => Err(item.error(format!(
            "the file is of version {newer}, and this program reads up to {VERSION}; use a newer one"
        ))),
        _ => Err(item.wrong_type(VERSION)),
    }
}

fn check_model(item: &Item, map: &Map) -> Result<(), FileError> {
    match item.text()?.trim() {
        model if model.eq_ignore_ascii_case(map.name()) => Ok(()),
        model => Err(item.error(format!(
            "the file is for the model {model:?}, not {}; check the file and the model",
            map.name()
        ))),
    }
}

fn options(map: &Map, table: &Table) -> Result<Options, FileError> {
    let (mut pairs, mut options) = (Vec::new(), Options::NONE);
    for item in table.items() {
        pairs.push((item.key(), item.text()?.trim()));
        options = map.parse_options(pairs.iter().copied()).map_err(|error| item.error(error))?;
    }
    Ok(options)
}

/// Joins nested keys with dots, so that a name need not be quoted.
fn gather<'t>(table: &'t Table, prefix: &str, pairs: &mut Vec<(String, &'t Item)>) {
    for item in table.items() {
        let name = format!("{prefix}{}", item.key().trim());
        match item.content() {
            Content::Table(inner) if raw_words(item).is_none() => {
                gather(inner, &format!("{name}."), pairs);
            }
            _ => pairs.push((name, item)),
        }
    }
}

/// The list in `{ raw = [...] }`.
fn raw_words(item: &Item) -> Option<&[Item]> {
    match item.table().ok()?.items() {
        [only] if only.key() == "raw" => only.list().ok(),
        _ => None,
    }
}

fn point(catalog: &Catalog, name: &str, item: &Item) -> Result<Entry, FileError> {
    let entry = catalog.find(name).map_err(|error| item.error(error))?;
    let kind = match entry.register().role() {
        _ if is_setting(entry) => return Ok(entry),
        Role::Measurement | Role::Detail => "is a reading, not a setting",
        Role::Output => "is an output, not a setting",
        Role::Command | Role::Restart => "is a command, not a setting",
        Role::Clear => "clears or presets a counter, and is not a setting",
        Role::Step | Role::HighWords => "is a step of a procedure, not a setting",
        Role::Setting | Role::Line => "cannot be both written and read back",
    };
    Err(item.error(format!("{entry} {kind}, so a restore never writes it; remove this line")))
}

fn setting(
    entry: Entry,
    item: &Item,
    options: Options,
    remarks: &mut Vec<String>,
) -> Result<Setting, FileError> {
    if let Some(words) = raw_words(item) {
        let count = entry.span().count();
        if words.len() != usize::from(count) {
            return Err(
                item.error(format!("{entry} has {count} raw registers, not {}", words.len()))
            );
        }
        let words = words.iter().map(|word| word.integer(0..=u16::MAX));
        return Ok(Setting::new(entry, words.collect::<Result<_, _>>()?, options.into()));
    }
    let text = match (item.content(), item.scalar()) {
        (Content::List(names), _) if entry.register().format().flags.is_some() => {
            let names = names.iter().map(Item::text).collect::<Result<Vec<_>, _>>()?;
            if names.is_empty() { "none".into() } else { names.join("+") }
        }
        (_, Some(text)) => String::from(text),
        _ => return Err(item.wrong_type("a number, or text in quotes")),
    };
    let assignment = Assignment::parse(entry, &text, options).map_err(|error| item.error(error))?;
    remarks.extend(assignment.remark().map(|remark| item.error(remark).to_string()));
    let setting = Setting::of(assignment);
    // Without quotes, a name such as 0x10 or 1_2 would not be kept as it was typed.
    if let Some(Value::Text(_)) = setting.value() {
        item.text()?;
    }
    Ok(setting)
}
