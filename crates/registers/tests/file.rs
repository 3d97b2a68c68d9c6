//! Files as people save them.

use std::fs;

use keiki_registers::file::{self, Table};

const TEXT: &str = "# 一号盤\nname = \"ソ表\"\nunit = 3\n";

fn parse(bytes: impl AsRef<[u8]>) -> Table {
    file::parse("a.toml", bytes.as_ref()).unwrap()
}

fn refusal(bytes: impl AsRef<[u8]>) -> String {
    file::parse("a.toml", bytes.as_ref()).unwrap_err().to_string()
}

#[test]
fn every_encoding_and_line_ending_gives_the_same_values_and_lines() {
    // The second byte of both ソ and 表 is a backslash's.
    let mut files = vec![b"# \x88\xEA\r\nname = \"\x83\x5C\x95\x5C\"\r\nunit = 3\r\n\x1A".to_vec()];
    for mark in ["", "\u{FEFF}"] {
        for ending in ["\n", "\r\n", "\r"] {
            let text = format!("{mark}{}", TEXT.replace('\n', ending));
            files.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
            files.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
            files.push(text.into_bytes());
        }
    }
    for bytes in files {
        let root = parse(&bytes);
        assert_eq!(root.require("name").unwrap().text(), Ok("ソ表"), "{bytes:X?}");
        assert_eq!(root.require("unit").unwrap().line(), 3);
    }
}

#[test]
fn another_code_page_is_refused_in_a_value_and_harmless_in_a_comment() {
    assert_eq!(parse(b"# Z\xE4hler\nunit = 3").require("unit").unwrap().integer(1..=9), Ok(3));
    assert!(refusal(b"\nname = \"Z\xE4hler\"").starts_with("a.toml:2: this line is not in UTF-8"));
    assert!(refusal(b"PK\x03\x04\0\0").contains("not text"));
}

#[test]
fn numbers_keep_their_digits() {
    let root = parse("a = 0.10\nb = +1_000.000000000000000001\nc = 0xFF\nd = -7");
    let digits: Vec<_> = root.items().iter().map(|item| item.scalar().unwrap()).collect();
    assert_eq!(digits, ["0.10", "1000.000000000000000001", "255", "-7"]);
}

#[test]
fn dotted_quoted_and_nested_keys_flatten_alike() {
    let root = parse("z.b = 1\n\"y.b\" = 2\n[x]\nb = 3");
    let names: Vec<_> =
        root.flatten().into_iter().map(|(name, item)| (name, item.line())).collect();
    assert_eq!(names, [("z.b".into(), 1), ("y.b".into(), 2), ("x.b".into(), 4)]);
}

#[test]
fn a_wrong_type_gets_its_line_and_a_correction() {
    let root = parse("[[bus]]\n[[bus]]\nbaud = \"9600\"\nname = 7");
    let bus = root.require("bus").unwrap().list().unwrap()[1].table().unwrap();
    assert_eq!(
        bus.require("baud").unwrap().integer(50..=9600).unwrap_err().to_string(),
        "a.toml:3: baud must be a whole number from 50 to 9600, not the text \"9600\"; write it as 9600"
    );
    assert_eq!(
        bus.require("name").unwrap().text().unwrap_err().to_string(),
        "a.toml:4: name must be text in quotes, not 7; write it as \"7\""
    );
    assert_eq!(bus.require("unit").unwrap_err().line(), Some(2));
}

#[test]
fn a_syntax_error_gets_its_line_and_advice() {
    for (line, advice) in [
        ("interval = 1s", "put text in quotes"),
        ("name = “a”", "straight quotes"),
        ("unit\u{3000}= 1", "full-width"),
        ("serial = \"C:\\keiki\"", "single quotes"),
        ("a = 2", "each key once"),
        ("points = [\"a\"", "must be closed"),
    ] {
        let message = refusal(format!("a = 1\n{line}\n"));
        assert!(message.starts_with("a.toml:2: ") && message.contains(advice), "{message}");
    }
}

#[test]
fn absurd_nesting_is_refused() {
    for text in [
        format!("a = {}", "[".repeat(1_000_000)),
        format!("a = {}", "{a = ".repeat(100_000)),
        format!("{}a = 1", "a.".repeat(100_000)),
        format!("[{}a]", "a.".repeat(100_000)),
        format!("a = {}1{}", "{a.a.a.a.a.a = ".repeat(10), "}".repeat(10)),
    ] {
        assert!(refusal(text).contains("nested too deeply"));
    }
    parse(format!("a = \"{0}\" # {0}\nb = [{1}]", "[.{".repeat(99), "1.5, ".repeat(99)));
}

#[test]
fn a_file_over_16_mib_is_refused() {
    assert!(refusal(vec![b'#'; (16 << 20) + 1]).contains("larger than 16 MiB"));
    #[cfg(unix)]
    assert!(file::read("/dev/zero").unwrap_err().message().contains("larger than 16 MiB"));
}

#[test]
fn quoted_text_reads_back() {
    let text = "a\"b\\\n\r\t\0\u{7F}'''盤";
    let root = parse(format!("{0} = {0}", file::quote(text)));
    assert_eq!(root.require(text).unwrap().text(), Ok(text));
}

#[test]
#[cfg(unix)]
fn writing_replaces_the_file_behind_a_link_and_leaves_nothing_else() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let folder = format!("{}/file-{}", env!("CARGO_TARGET_TMPDIR"), std::process::id());
    fs::create_dir_all(&folder).unwrap();
    let (real, link) = (format!("{folder}/real"), format!("{folder}/link"));
    symlink("real", &link).unwrap();
    file::write(&link, "old").unwrap();
    fs::set_permissions(&real, fs::Permissions::from_mode(0o600)).unwrap();
    let old = fs::File::open(&real).unwrap();

    file::write(&link, "new").unwrap();
    assert!(file::write(format!("{folder}/missing/file"), "new").is_err());

    assert_eq!(std::io::read_to_string(old).unwrap(), "old");
    assert_eq!(fs::read_to_string(&real).unwrap(), "new");
    assert_eq!(fs::metadata(&real).unwrap().permissions().mode() & 0o777, 0o600);
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 2);
    fs::remove_dir_all(folder).unwrap();
}
