use crate::harness::keiki;

/// The commands under `path`, as its help lists them.
fn commands(path: &str) -> Vec<String> {
    let help = keiki(&format!("{path} --help")).succeeds().stdout;
    let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1);
    let names = listed.map_while(|line| line.split_whitespace().next());
    let paths = names.filter(|name| *name != "help").map(|name| format!("{path} {name}"));
    paths.flat_map(|path| [commands(&path), vec![path]].concat()).collect()
}

#[test]
fn every_command_has_an_example_of_itself() {
    let all = commands("");
    assert!(all.contains(&" restore".to_owned()), "{all:?}");
    for (path, flag) in all.iter().flat_map(|path| [(path, "-h"), (path, "--help")]) {
        let help = keiki(&format!("{path} {flag}")).succeeds().stdout;
        let (_, examples) = help.split_once("\nExample").unwrap_or_default();
        assert!(examples.contains(&format!("keiki{path}")), "keiki{path} {flag} has no example");
    }
}

#[test]
fn completions_know_the_commands_and_flags() {
    for shell in ["bash", "zsh", "fish", "PowerShell", "elvish"] {
        let script = keiki(&format!("completions {shell}")).succeeds().stdout;
        assert!(script.contains("restore") && script.contains("rtu-over-tcp"), "{shell}");
    }
    assert!(keiki("completions bash").stdout.contains("wms-pe6n-07"));
}
