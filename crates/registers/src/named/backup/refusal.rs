//! Naming the blocks of settings that a device refuses to show.

use std::format;
use std::string::String;
use std::vec::Vec;

use crate::declaration::{Entry, Map, Options};

/// A sentence for each run of `refused` settings among `all`, which are in the order of their addresses.
pub(in crate::named) fn blocks(
    map: &Map,
    all: &[Entry],
    is_refused: impl Fn(&Entry) -> bool,
    options: Options,
) -> Vec<String> {
    let runs = all.chunk_by(|first, second| is_refused(first) == is_refused(second));
    runs.filter(|run| is_refused(&run[0])).map(|block| describe(map, block, options)).collect()
}

fn describe(map: &Map, block: &[Entry], options: Options) -> String {
    let (first, last) = (block[0], block[block.len() - 1]);
    let (start, end) = (first.span().start(), last.span().end() - 1);
    let what = match block.len() {
        1 => format!("{first} ({start:04X}H)"),
        count => {
            format!("the {count} settings from {first} to {last} ({start:04X}H to {end:04X}H)")
        }
    };
    let stated = map
        .options()
        .iter()
        .flat_map(|option| option.choices().iter().map(move |&choice| (option, choice)));
    let mut explaining =
        stated.filter(|&(option, choice)| map.lacks(first, options.with_choice(option, choice)));
    let hint = explaining.next().map(|(option, choice)| {
        format!(", which the option {}={} leaves out", option.name(), choice.name())
    });
    format!("the device refuses to show {what}{}", hint.unwrap_or_default())
}
