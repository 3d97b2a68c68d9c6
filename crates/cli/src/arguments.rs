//! The command line as it was typed, perhaps with a Japanese input method still on.

use std::collections::HashSet;
use std::ffi::OsString;

use keiki::registers::codec::spelling::narrow;

/// The values that are never a path or free text, by what the help calls them.
const PLAIN_VALUES: &[&str] = &["N", "LIST", "NAME=VALUE", "FORMAT"];

/// `arguments`, with the full-width characters of each such flag's value made ASCII.
pub(crate) fn narrowed(
    command: impl FnOnce() -> clap::Command,
    mut arguments: Vec<OsString>,
) -> Vec<OsString> {
    if arguments.iter().all(|argument| argument.is_ascii()) {
        return arguments;
    }
    let (flags, mut is_value) = (plain_flags(&command()), false);
    for argument in arguments.iter_mut().take_while(|argument| *argument != "--") {
        let text = argument.to_string_lossy().into_owned();
        if is_value || text.split_once('=').is_some_and(|(flag, _)| flags.contains(flag)) {
            *argument = text.chars().map(narrow).collect::<String>().into();
        }
        is_value = flags.contains(&text);
    }
    arguments
}

fn plain_flags(command: &clap::Command) -> HashSet<String> {
    let is_plain = |flag: &&clap::Arg| {
        let names = flag.get_value_names().unwrap_or_default();
        names.iter().any(|name| PLAIN_VALUES.contains(&name.as_str()))
    };
    let own = command.get_arguments().filter(is_plain).filter_map(clap::Arg::get_long);
    own.map(|long| format!("--{long}"))
        .chain(command.get_subcommands().flat_map(plain_flags))
        .collect()
}
