//! Files as people save them.

#[cfg(unix)]
use std::fs;

use keiki_registers::file::{self, Content, Table};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use toml::de::{DeTable, DeValue};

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

fn name_in(parts: &[&[u8]]) -> String {
    parse(parts.concat()).require("name").unwrap().text().unwrap().to_owned()
}

#[test]
fn a_comment_in_another_encoding_leaves_the_names_alone() {
    // 一号 in Shift-JIS.
    let comment = b" # \x88\xEA\x8D\x86\n";
    for name in ["盤1", "受電盤", "Zähler", "°C", "Щит"] {
        let line = format!("name = '{name}'");
        assert_eq!(name_in(&[comment, line.as_bytes()]), name);
        assert_eq!(name_in(&[line.as_bytes(), comment]), name);
    }
    let added = " # 一号盤。\n".as_bytes();
    for (line, name) in [(&b"name = \"\x94\xD51\""[..], "盤1"), (b"name = \"\x83\x5C\"", "ソ")] {
        assert_eq!(name_in(&[added, line]), name);
        assert_eq!(name_in(&[line, added]), name);
    }
    // These two kana are also ý in UTF-8.
    assert_eq!(name_in(&[comment, b"name = '\xC3\xBD'"]), "ﾃｽ");
    assert_eq!(name_in(&[comment, "\u{3000}name = 'a'".as_bytes()]), "a");
}

#[test]
fn names_in_two_encodings_are_refused() {
    let message = refusal(["a = '盤1'\n".as_bytes(), b"b = '\x94\xD52'"].concat());
    assert!(message.starts_with("a.toml:2: ") && message.contains("the same one"), "{message}");
}

#[test]
fn a_full_width_space_is_a_space_except_in_quotes() {
    let root =
        parse("　\n　[t]　\n　　'a　b'　=　\"　c　\"　# d\n\u{A0}n = 1　\nm = '''\n　e　\n'''　");
    let leaves = root.flatten();
    let found: Vec<_> = leaves
        .iter()
        .map(|(key, item)| (key.as_str(), item.scalar().unwrap(), item.line()))
        .collect();
    assert_eq!(found, [("t.a　b", "　c　", 3), ("t.n", "1", 4), ("t.m", "　e　\n", 5)]);
    assert_eq!(name_in(&[b"\x81\x40name = '\x94\xD5'\x81\x40"]), "盤");
}

#[test]
fn large_real_files_load() {
    let bus = "[[bus]]\ntcp = 'a:502'\n[[bus.device]]\nname = 'm'\nmodel = 'wld'\nunit = 1\npoints = ['a', 'b']\n";
    let root = parse(bus.repeat(40_000));
    let buses = root.require("bus").unwrap().list().unwrap();
    assert_eq!((buses.len(), buses[39_999].line()), (40_000, 279_994));

    let point =
        |n| format!("p{n} = {{ address = {n}, type = 'u32', scale = 0.1, invalid = [1, 2] }}\n");
    let root = parse((0..10_000).map(point).collect::<String>());
    assert_eq!(root.require("p9999").unwrap().line(), 10_000);
    assert!(
        refusal((0..99).chain([50]).map(point).collect::<String>()).contains(":100: duplicate")
    );
}

#[test]
fn absurdly_many_items_are_refused() {
    assert_eq!(
        refusal(format!("b = 1\na = [{}]", "1,".repeat(8_000_000))),
        "a.toml:2: this list or table has too many items; check that the file is the right one"
    );
    assert_eq!(
        refusal("[[a.b.c.d.e]]\n".repeat(100_001)),
        "a.toml:100001: the file has more than 500,000 items; check that it is the right one"
    );
}

fn outline(content: &Content) -> String {
    match content {
        Content::Table(table) => {
            let mut pairs: Vec<_> =
                table.items().iter().map(|item| (item.key(), outline(item.content()))).collect();
            pairs.sort();
            format!("{pairs:?}")
        }
        Content::List(items) => items.iter().map(|item| outline(item.content()) + ";").collect(),
        Content::Text(text) | Content::Number(text) | Content::Time(text) => text.clone(),
        other => format!("{other:?}"),
    }
}

fn their_outline(value: &DeValue<'_>) -> String {
    match value {
        DeValue::Table(table) => {
            let pairs =
                table.iter().map(|(key, value)| (key.get_ref(), their_outline(value.get_ref())));
            format!("{:?}", pairs.collect::<Vec<_>>())
        }
        DeValue::Array(values) => {
            values.iter().map(|value| their_outline(value.get_ref()) + ";").collect()
        }
        DeValue::String(text) => text.to_string(),
        DeValue::Integer(number) => number.to_string(),
        DeValue::Float(number) => number.to_string(),
        DeValue::Boolean(on) => format!("Switch({on})"),
        DeValue::Datetime(time) => time.to_string(),
    }
}

fn statements() -> impl Strategy<Value = Vec<String>> {
    let key = || r"[abc](\.[ab]){0,2}";
    let scalar = r#"7|7|1\.5|true|'\]'|"\\n"|2024-02-(29|30)|2024-02-01 10:00:00|'''\n#\n'''"#;
    let value = scalar.prop_recursive(3, 6, 3, move |value| {
        let pair = (key(), value.clone()).prop_map(|(key, value)| format!("{key} = {value}"));
        prop_oneof![
            prop::collection::vec(value, 0..3).prop_map(|all| format!("[{}]", all.join(", # ]\n"))),
            prop::collection::vec(pair, 0..3).prop_map(|all| format!("{{{}}}", all.join(", "))),
        ]
    });
    let statement = prop_oneof![
        9 => (key(), value).prop_map(|(key, value)| format!("{key} = {value}")),
        5 => key().prop_map(|key| format!("[{key}]")),
        5 => key().prop_map(|key| format!("[[{key}]] # a")),
        1 => r"[a1=.,\[\]{} ]{0,5}",
    ];
    prop::collection::vec(statement, 0..6)
}

proptest! {
    #![proptest_config(Config { cases: 2000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn tables_are_built_as_the_toml_crate_builds_them(statements in statements()) {
        let text = statements.join("\n");
        let ours = file::parse("a.toml", text.as_bytes()).map(|root| outline(&Content::Table(root)));
        let theirs = DeTable::parse(&text).map(|root| their_outline(&DeValue::Table(root.into_inner())));
        prop_assert_eq!(ours.ok(), theirs.ok(), "{}", text);
    }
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
        ("unit ＝ 1", "full-width"),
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
    use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};

    let folder = format!("{}/file-{}", env!("CARGO_TARGET_TMPDIR"), std::process::id());
    fs::create_dir_all(&folder).unwrap();
    let (real, link) = (format!("{folder}/real"), format!("{folder}/link"));
    symlink("real", &link).unwrap();
    file::write(&link, "old").unwrap();
    fs::set_permissions(&real, fs::Permissions::from_mode(0o600)).unwrap();
    // Only root can give a file away. For anyone else the owner stays their own.
    let _ = chown(&real, Some(4321), Some(8765));
    let owner = || fs::metadata(&real).map(|file| (file.uid(), file.gid())).unwrap();
    let old_owner = owner();
    let old = fs::File::open(&real).unwrap();

    file::write(&link, "new").unwrap();
    assert!(file::write(format!("{folder}/missing/file"), "new").is_err());

    assert_eq!(std::io::read_to_string(old).unwrap(), "old");
    assert_eq!(fs::read_to_string(&real).unwrap(), "new");
    assert_eq!(fs::metadata(&real).unwrap().permissions().mode() & 0o777, 0o600);
    assert_eq!(owner(), old_owner);
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 2);
    fs::remove_dir_all(folder).unwrap();
}

#[test]
fn a_readers_own_errors_name_the_file_and_the_line() {
    let root = parse("echo = true\n\n[bus]\nprobe = 'yes'\n");
    let (echo, bus) = (root.get("echo").unwrap(), root.get("bus").unwrap().table().unwrap());
    assert_eq!(echo.switch(), Ok(true));
    let errors = [
        echo.error("not here"),
        echo.wrong_type("a list"),
        bus.error("it has no port"),
        bus.get("probe").unwrap().switch().unwrap_err(),
        bus.allow_only(&["unit", "baud"]).unwrap_err(),
        file::FileError::new("a.toml", "it is empty"),
    ];
    assert!(errors.iter().all(|error| error.path() == "a.toml"));
    assert_eq!(
        errors.map(|error| error.to_string()),
        [
            "a.toml:1: not here",
            "a.toml:1: echo must be a list, not true",
            "a.toml:3: it has no port",
            "a.toml:4: probe must be true or false, without quotes, not the text \"yes\"",
            "a.toml:4: unknown key \"probe\"; the keys here are unit, baud",
            "a.toml: it is empty",
        ]
    );
}
