//! Checks that imports run one way between the parts of a folder, and name the real module.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use crate::error::Result;

/// Each folder, and the order of its parts where that is fixed.
const FOLDERS: [(&str, &[&str]); 5] = [
    (
        "crates/registers/src",
        &["value", "declaration", "codec", "plan", "device", "file", "named", "defmt_support"],
    ),
    ("crates/keiki/src/bus_file", &[]),
    ("crates/cli/src/output", &[]),
    ("crates/watanabe-wpmz/src/sim", &[]),
    ("xtask/src", &[]),
];

/// Names that may come from a crate's root. An exported macro has no other path.
const AT_ROOT: [&str; 1] = ["dec"];

/// What each part imports from its folder. A part is a file, and the folder of the same name.
type Imports = BTreeMap<String, BTreeSet<String>>;

pub(crate) fn check() -> Result {
    FOLDERS.into_iter().try_for_each(|(folder, order)| {
        let module = folder.split_once("/src").map_or("", |(_, below)| below).replace('/', "::");
        let mut imports = Imports::new();
        gather(Path::new(folder), &format!("crate{module}::"), &[], &mut imports)?;
        judge(imports, order).map_err(|error| format!("in {folder}, {error}").into())
    })
}

/// Reads `folder`, which is the modules `within` below `module`.
fn gather(folder: &Path, module: &str, within: &[&str], imports: &mut Imports) -> Result {
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        let within = [within, &[&stem]].concat();
        if path.is_dir() {
            gather(&path, module, &within, imports)?;
        } else if !matches!(within[..], ["lib" | "main"]) {
            let (source, parent) = (fs::read_to_string(&path)?, "super::".repeat(within.len()));
            let names = [module, &parent].map(|prefix| names_after(prefix, &source));
            let others = names.into_iter().flatten().filter(|name| name != within[0]);
            imports.entry(within[0].to_owned()).or_default().extend(others);
        }
    }
    Ok(())
}

/// The next name of each path that starts with `prefix`, but for those in comments, unit tests,
/// calls of macros and `$crate`.
fn names_after(prefix: &str, source: &str) -> Vec<String> {
    let lines = source.lines().take_while(|line| !line.starts_with("mod tests {"));
    let code: String =
        lines.flat_map(|line| [line.split("//").next().unwrap_or(""), " "]).collect();
    let mut names = Vec::new();
    for (at, _) in code.match_indices(prefix).filter(|&(at, _)| !code[..at].ends_with('$')) {
        let (mut depth, mut is_first) = (0, true);
        for piece in
            code[at + prefix.len()..].split_inclusive(|c: char| !c.is_alphanumeric() && c != '_')
        {
            let (name, mark) = piece.split_at(piece.floor_char_boundary(piece.len() - 1));
            if is_first && (!name.is_empty() || mark == "*") && mark != "!" {
                names.push(if name.is_empty() { mark } else { name }.to_owned());
            }
            depth += i32::from(mark == "{" && name.is_empty()) - i32::from(mark == "}");
            is_first = depth == 1 && (matches!(mark, "{" | ",") || is_first && name.is_empty());
            if depth <= 0 {
                break;
            }
        }
    }
    names.retain(|name| !AT_ROOT.contains(&name.as_str()));
    names
}

fn judge(mut imports: Imports, order: &[&str]) -> Result {
    let rank = |part: &str| order.iter().position(|&listed| listed == part);
    for (part, names) in &imports {
        if let Some(name) = names.iter().find(|&name| !imports.contains_key(name)) {
            return Err(format!("{part} imports {name} without naming its real module").into());
        }
        if let Some(name) = names.iter().find(|name| rank(name) > rank(part)) {
            return Err(format!("{part} imports from {name}, which does not come before it").into());
        }
    }
    // Once every part at either end of a chain is gone, only circles are left.
    loop {
        let before = imports.clone();
        imports.retain(|part, names| {
            names.iter().any(|name| before.contains_key(name))
                && before.values().any(|names| names.contains(part))
        });
        if imports.is_empty() {
            return Ok(());
        } else if imports == before {
            return Err(format!("imports run in a circle among {:?}", imports.keys()).into());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The fault in a crate of the parts a, b and c, where b imports from a, and c from b.
    fn fault(file: &str, source: &str, order: &[&str]) -> Option<String> {
        let folder = tempfile::tempdir().unwrap();
        fs::create_dir(folder.path().join("a")).unwrap();
        let sound = [("a.rs", ""), ("b.rs", "use crate::a::A;"), ("c.rs", "use super::b::{B, C};")];
        for (file, source) in sound.into_iter().chain([(file, source)]) {
            fs::write(folder.path().join(file), source).unwrap();
        }
        let mut imports = Imports::new();
        gather(folder.path(), "crate::", &[], &mut imports).unwrap();
        judge(imports, order).err().map(|error| error.to_string())
    }

    #[test]
    fn a_circle_a_later_part_and_a_path_through_the_root_are_faults() {
        let circle = fault("a.rs", "use crate::{\n    a::{X, Y},\n    c,\n};", &[]);
        assert_eq!(circle.unwrap(), r#"imports run in a circle among ["a", "b", "c"]"#);
        let later = fault("a/deep.rs", "fn f() { super::super::b::g() }", &["a", "b", "c"]);
        assert_eq!(later.unwrap(), "a imports from b, which does not come before it");
        for name in ["Thing", "*"] {
            let hidden = fault("c.rs", &format!("use crate::{name};"), &[]);
            assert_eq!(hidden.unwrap(), format!("c imports {name} without naming its real module"));
        }
    }

    #[test]
    fn doc_links_macros_and_a_part_itself_do_not_count() {
        let source = "/// [`crate::c`]\nuse super::Own;\n$crate::c::f();\ncrate::choices! {}";
        assert_eq!(fault("a/deep.rs", source, &["a", "b", "c"]), None);
    }
}
