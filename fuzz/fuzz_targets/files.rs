//! Any bytes as a TOML file, a bus file and a backup. What is accepted prints as a file that reads
//! back as the same, and an error names the file.
#![no_main]

use std::path::Path;

use keiki::{BusFile, Model};
use keiki_registers::file;
use keiki_registers::named::Backup;

const PATH: &str = "fuzzed.toml";

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = String::from_utf8_lossy(bytes);
    let quoted = format!("{0} = {0}", file::quote(&text));
    let root = file::parse(PATH, quoted.as_bytes()).expect("quoted text is TOML");
    assert_eq!(
        root.items().iter().map(|item| (item.key(), item.scalar())).collect::<Vec<_>>(),
        [(&*text, Some(&*text))]
    );

    let root = match file::parse(PATH, bytes) {
        Ok(root) => root,
        Err(error) => return assert!(error.to_string().starts_with(PATH), "{error}"),
    };
    let lines = 1 + bytes.iter().filter(|byte| matches!(byte, b'\r' | b'\n')).count();
    assert!(root.flatten().iter().all(|(_, item)| (1..=lines).contains(&item.line())));

    match BusFile::parse(Path::new(PATH), bytes) {
        Ok(bus) => {
            let printed = bus.to_string();
            assert_eq!(
                BusFile::parse(Path::new(PATH), printed.as_bytes()).ok(),
                Some(bus),
                "{printed}"
            );
        }
        Err(error) => assert!(error.to_string().starts_with(PATH), "{error}"),
    }
    if let Some(model) = root.get("model").and_then(|item| item.scalar()?.parse::<Model>().ok()) {
        match Backup::of(model, &root) {
            Ok(backup) => {
                let printed = backup.to_string();
                let again = file::parse(PATH, printed.as_bytes()).expect("a backup is TOML");
                assert_eq!(Backup::of(model, &again).ok(), Some(backup), "{printed}");
            }
            Err(errors) => assert!(errors.to_string().starts_with(PATH), "{errors}"),
        }
    }
});
