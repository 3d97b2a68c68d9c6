//! Writing a backup file. Only a setting's own line depends on its value, which keeps diffs small.

use std::collections::{HashMap, HashSet};
use std::fmt::{self, Formatter};
use std::format;
use std::string::{String, ToString};
use std::vec::Vec;

use super::{Setting, VERSION};
use crate::declaration::{Format, Map, Options};
use crate::file::quote;
use crate::value::Value;

/// A longer list of choices is left to `keiki registers`.
const LONGEST_HINT: usize = 64;

pub(super) fn backup(
    f: &mut Formatter<'_>,
    map: &Map,
    options: Options,
    settings: &[Setting],
    refused: &[String],
) -> fmt::Result {
    writeln!(f, "# {}", map.description())?;
    if settings.is_empty() {
        writeln!(f, "# This model has no settings that Modbus can read and write.")?;
    } else {
        writeln!(
            f,
            "# `keiki restore` writes the settings that differ, and leaves alone any that are not here."
        )?;
        let model = if map.is_named.is_some() { "DEVICE.toml" } else { map.name() };
        writeln!(f, "# `keiki registers {model}` lists every range and choice.")?;
    }
    refused.iter().try_for_each(|block| writeln!(f, "# Not in this file: {block}."))?;
    writeln!(f, "\nversion = {VERSION}\nmodel = {}", quote(map.name()))?;

    let mut heading = "\n[options]\n";
    for option in map.options() {
        if let Some(choice) = options.choice(option) {
            let heading = std::mem::take(&mut heading);
            writeln!(f, "{heading}{} = {}", option.name(), quote(choice.name()))?;
        }
    }

    let (line, rest): (Vec<_>, Vec<_>) = settings.iter().partition(|setting| setting.is_line());
    table(f, "[settings]", rest)?;
    table(f, "# Restored only with --line-settings, since they can cut the link.\n[line]", line)
}

fn table(f: &mut Formatter<'_>, heading: &str, settings: Vec<&Setting>) -> fmt::Result {
    if !settings.is_empty() {
        writeln!(f, "\n{heading}")?;
    }
    let (mut described, mut last_group) = (HashSet::new(), None);
    for (group, name, setting) in grouped(settings) {
        if last_group.as_ref() != Some(&group) && !group.is_empty() {
            writeln!(f, "\n## {group}")?;
        }
        last_group = Some(group);
        let register = setting.entry().register();
        if described.insert(register.name()) && !register.description().is_empty() {
            writeln!(f, "# {}", summary(register.description()))?;
        }
        let (value, remark) = match setting.value().filter(|_| setting.assignment().is_some()) {
            Some(value) => (literal(value), hint(register.format())),
            None => (raw(setting.words()), format!("not valid by the manual: {setting}")),
        };
        let remark = remark.replace(char::is_control, " ");
        let gap = if remark.is_empty() { "" } else { "  # " };
        writeln!(f, "{} = {value}{gap}{remark}", quote(&name))?;
    }
    Ok(())
}

/// Gathers the settings of each channel or pattern, in the order in which they first appear. A group
/// that would fill more than a screen is divided by the next part of the name.
fn grouped(settings: Vec<&Setting>) -> Vec<(String, String, &Setting)> {
    const SCREEN: usize = 30;
    let names: Vec<_> = settings.iter().map(|setting| setting.entry().to_string()).collect();
    let mut prefixes = HashMap::new();
    for (index, name) in names.iter().enumerate() {
        for prefix in prefixes_of(name) {
            prefixes.entry(prefix).or_insert((index, 0)).1 += 1;
        }
    }
    let mut rows = Vec::new();
    for (name, setting) in names.iter().zip(settings) {
        let (mut path, mut group) = (Vec::new(), "");
        for prefix in prefixes_of(name) {
            let (first, count) = prefixes[prefix];
            if count > 1 {
                path.push(first);
                group = prefix;
            }
            if count <= SCREEN {
                break;
            }
        }
        rows.push((path, (group.to_string(), name.clone(), setting)));
    }
    rows.sort_by(|(first, _), (second, _)| first.cmp(second));
    rows.into_iter().map(|(_, row)| row).collect()
}

fn prefixes_of(name: &str) -> impl Iterator<Item = &str> {
    name.match_indices('.').map(|(dot, _)| &name[..dot])
}

/// The first sentence, without the marks that link it to Rust items.
fn summary(description: &str) -> String {
    let sentence = description.split_inclusive(". ").next().unwrap_or_default();
    sentence.trim().replace(['[', ']', '`'], "").replace(char::is_control, " ")
}

fn literal(value: Value) -> String {
    match value {
        Value::Number(number) => number.to_string(),
        // Unlike `Display`, this never gives a whole number too long for TOML.
        Value::Float32(number) => format!("{number:?}"),
        Value::Float64(number) => format!("{number:?}"),
        _ => quote(&value.to_string()),
    }
}

fn raw(words: &[u16]) -> String {
    let words: Vec<_> = words.iter().map(|word| format!("0x{word:04X}")).collect();
    format!("{{ raw = [{}] }}", words.join(", "))
}

fn hint(format: Format) -> String {
    let amount = match format.range {
        Some([min, max, _]) => format!("{min} to {max} {}", format.symbol).trim_end().into(),
        None => String::from(format.symbol),
    };
    let choices: Vec<_> = format.choices.iter().map(|choice| choice.name()).collect();
    let flags = format.flags.map(|flags| format!("none, or some of {flags}"));
    let parts = [amount, choices.join(", "), flags.unwrap_or_default()];
    let short = parts.into_iter().filter(|part| (1..=LONGEST_HINT).contains(&part.len()));
    short.collect::<Vec<_>>().join(", ")
}
