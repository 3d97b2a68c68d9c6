//! The imports and the declarations that a driver's rows turn out to need.

use std::collections::{BTreeMap, BTreeSet, HashMap};

#[derive(Default)]
pub(super) struct Source {
    /// The names that come from each module of `keiki_registers`.
    imports: BTreeMap<&'static str, BTreeSet<&'static str>>,
    /// The items of each macro.
    blocks: BTreeMap<&'static str, Vec<String>>,
    /// The name of each type that has been declared, by what it holds.
    declared: HashMap<String, String>,
}

impl Source {
    /// Imports `path`, and returns its last part.
    pub(super) fn import(&mut self, path: &'static str) -> &'static str {
        self.import_from(path.rsplit_once("::").unwrap_or(("", path)))
    }

    pub(super) fn import_from(
        &mut self,
        (module, name): (&'static str, &'static str),
    ) -> &'static str {
        self.imports.entry(module).or_default().insert(name);
        name
    }

    /// The name of the type that holds `content`. The first time, `declare` gives that and an item for `block`.
    pub(super) fn declare(
        &mut self,
        block: &'static str,
        content: impl std::fmt::Debug,
        declare: impl FnOnce() -> (String, String),
    ) -> String {
        self.import(block);
        let name = self.declared.entry(format!("{block}{content:?}")).or_insert_with(|| {
            let (name, item) = declare();
            self.blocks.entry(block).or_default().push(item);
            name
        });
        name.clone()
    }

    pub(super) fn imports(&self) -> String {
        let line = |(module, names): (&&str, &BTreeSet<&str>)| {
            let path = if module.is_empty() { String::new() } else { format!("{module}::") };
            let list = Vec::from_iter(names.iter().copied()).join(", ");
            match (names.len(), path.len() + list.len() > 76) {
                (1, _) => format!("use keiki_registers::{path}{list};\n"),
                (_, false) => format!("use keiki_registers::{path}{{{list}}};\n"),
                (_, true) => format!("use keiki_registers::{path}{{\n{}}};\n", wrapped(&list)),
            }
        };
        // rustfmt puts a crate's own names after those of its modules.
        self.imports.iter().skip(1).chain(self.imports.iter().take(1)).map(line).collect()
    }

    pub(super) fn declarations(&self) -> String {
        let block = |(name, items): (&&str, &Vec<String>)| {
            let extras = if *name == "flags" { "" } else { "    #![extras]\n" };
            format!("\n{name}! {{\n{extras}{}}}\n", items.join("\n"))
        };
        self.blocks.iter().map(block).collect()
    }
}

fn wrapped(list: &str) -> String {
    let mut lines = vec![String::from("   ")];
    for name in list.split(", ") {
        if lines.last().is_some_and(|line| line.len() + name.len() + 2 > 100) {
            lines.push("   ".into());
        }
        lines.last_mut().into_iter().for_each(|line| line.extend([" ", name, ","]));
    }
    lines.join("\n") + "\n"
}

/// `text` without the marks that turn the direction of writing, which the compiler refuses in a
/// comment, and those with no width, which clippy does.
pub(super) fn visible(text: &str) -> String {
    let is_hidden = |letter| matches!(letter, '\u{AD}' | '\u{200B}'..='\u{200F}' | '\u{2028}'..='\u{202E}' | '\u{2060}'..='\u{2069}');
    text.replace(is_hidden, "")
}

/// `text` for one line of a doc comment, where no part of it is taken for Markdown.
pub(super) fn doc(text: &str) -> String {
    let shown = visible(text);
    let (mut escaped, shown) = (String::new(), shown.trim());
    for (at, letter) in shown.char_indices() {
        let is_first_mark =
            shown[..at].bytes().all(|byte| byte.is_ascii_digit()) && "#+-.)=:|".contains(letter);
        let is_link = letter == ':' && shown[at..].starts_with("://");
        if is_link {
            escaped += "&#58;";
            continue;
        } else if is_first_mark || "\\`*_[]<>~&".contains(letter) {
            escaped.push('\\');
        }
        escaped.push(letter);
    }
    if escaped.is_empty() { "No description.".into() } else { escaped }
}
