use keiki::DeviceFile;

fn mistakes(text: &str) -> String {
    DeviceFile::parse("d.toml", text.as_bytes()).err().map_or("none".into(), |all| all.to_string())
}

/// Each case is a point, and a part of the one message that it gets.
const POINTS: &[(&str, &str)] = &[
    ("x = { adress = 0, type = 'u16' }", "unknown key \"adress\"; did you mean address?"),
    ("x = { address = 0, type = 'u16', unit = 'V' }", "did you mean symbol?"),
    ("x = { type = 'u16' }", "x has no address"),
    ("x = { address = 0 }", "x has no type"),
    ("x = { address = 0, type = 'uint16' }", "did you mean u16?"),
    ("x = { address = 0, type = 'f32' }", "x has no order"),
    ("x = { address = 0, type = 'u16', order = 'big' }", "one of ABCD, CDAB, BADC, DCBA"),
    ("x = { address = 0, type = 'u16', access = 'rw' }", "x has no role"),
    (
        "x = { address = 0, type = 'u16', access = 'rw', role = 'settings' }",
        "did you mean setting?",
    ),
    ("x = { address = 65535, type = 'u32', order = 'ABCD' }", "ends at address 65536"),
    ("'x{n}' = { address = 65530, count = 4, stride = 2, type = 'u16' }", "ends at address 65536"),
    ("x = { address = 400001, type = 'u16' }", "the table holding and the address 0"),
    ("x = { address = -1, type = 'u16' }", "-1 is no address"),
    ("x = { address = [0], type = 'u32', order = 'ABCD' }", "2 different addresses"),
    ("x = { address = [0, 0], type = 'u32', order = 'ABCD' }", "2 different addresses"),
    (
        "x = { address = [0, 200, 400, 600], type = 'u64', order = 'ABCD' }",
        "a read of 401 registers",
    ),
    (
        "x = { address = [0, 9], type = 'u32', order = 'ABCD', access = 'rw', role = 'setting' }",
        "words that are apart",
    ),
    ("x = { address = 0, type = 'u16', scale = 0.0 }", "a scale of 0"),
    ("x = { address = 0, type = 'u16', scale = 1e-30 }", "up to 18 digits"),
    ("x = { address = 0, type = 'u16', scale = nan }", "up to 18 digits"),
    ("x = { address = 0, type = 'u16', min = 2, max = 1 }", "max is less than min"),
    ("x = { address = 0, type = 'u16', wraps_at = 100 }", "needs total = true"),
    ("x = { address = 0, type = 'u16', invalid = [65536] }", "fit 16 bits"),
    ("x = { address = 0, type = 'u16', decimals_from = 'place' }", "did you mean places?"),
    ("x = { address = 0, type = 'u16', exponent_from = 'x' }", "circular"),
    ("x = { address = 0, type = 'u16', exponent_from = 'name' }", "not a plain number"),
    (
        "x = { address = 0, type = 'u16', exponent_from = 'places', decimals_from = 'places' }",
        "keep one",
    ),
    (
        "'x{n}' = { address = 0, count = 9, type = 'u16', exponent_from = 'y{n}' }",
        "names y1, which is no point",
    ),
    ("x = { address = 0, type = 'bits' }", "x has no bit"),
    ("x = { address = 0, type = 'bits', bit = 12, width = 5 }", "from 1 to 4"),
    ("x = { address = 0, type = 'bits', bit = 1, access = 'w', role = 'output' }", "other bits"),
    ("x = { address = 0, type = 'u16', bit = 1 }", "bit is only for type = \"bits\""),
    ("x = { address = 0, type = 'text' }", "x has no words"),
    ("x = { address = 0, type = 'text', words = 2, scale = 1 }", "scale is only for a number"),
    ("x = { table = 'coil', address = 0, type = 'u16' }", "can only be bool"),
    (
        "x = { table = 'input', address = 0, type = 'u16', access = 'rw', role = 'setting' }",
        "cannot be written",
    ),
    ("x = { address = 0, type = 'u16', choices = { 0 = 'off' } }", "after its name"),
    ("x = { address = 0, type = 'u16', choices = { a = 1, b = 1 } }", "repeats a name or a number"),
    ("x = { address = 0, type = 'bits', bit = 0, width = 2, choices = { a = 4 } }", "from 0 to 3"),
    ("x = { address = 0, type = 'u16', flags = { a = 16 } }", "from 0 to 15"),
    (
        "x = { address = 0, type = 'u16', max = 9, choices = { 5 = 0 } }",
        "could be taken for a value",
    ),
    (
        "x = { address = 0, type = 'u16', max = 9, symbol = 'V', choices = { 5V = 0 } }",
        "could be taken for a value",
    ),
    (
        "'x{n}' = { address = 0, type = 'text', words = 2, count = 2, stride = 1 }",
        "its points overlap",
    ),
    ("x = { address = 0, type = 'u16', count = 2 }", "needs {n}"),
    ("'x{n}' = { address = 0, type = 'u16' }", "add a count"),
    ("x = { address = 0, type = 'u16', stride = 2 }", "only for a point with a count"),
    ("'x*' = { address = 0, type = 'u16' }", "has '*' in it"),
    ("'a..b' = { address = 0, type = 'u16' }", "two in a row"),
    ("PLACES = { address = 0, type = 'u16' }", "already used on line 4"),
    ("max_read = 10", "stand above [points]"),
];

const HEAD: &str = "model = 'm'\ntable = 'holding'\n[points]
    places = { address = 900, type = 'u16' }
    name = { address = 901, type = 'text', words = 4 }\n";

#[test]
fn each_mistake_in_a_point_gets_one_message_with_its_line() {
    for (point, wanted) in POINTS {
        let found = mistakes(&format!("{HEAD}{point}"));
        assert!(
            found.starts_with("d.toml:6: ") && found.contains(wanted) && !found.contains('\n'),
            "{point}\n{found}"
        );
    }
}

#[test]
fn each_mistake_at_the_top_gets_one_message_with_its_line() {
    for (line, wanted) in [
        ("version = 2\nnew_key = 1", "of version 2"),
        ("max_raed = 10", "did you mean max_read?"),
        ("max_read = 126", "from 1 to 125"),
        ("order = 'ABDC'", "one of ABCD, CDAB, BADC, DCBA"),
        ("gap = 5", "not a length of time"),
        ("write_function = 15", "one of 06, 6, 10, 16"),
        ("spare = [{ address = 65535, count = 2 }]", "from 1 to 1"),
        ("fence = 'plases'", "did you mean places?"),
        ("identify = { point = 'name' }", "has no starts_with"),
        ("identify = { point = 'name', starts_with = '-' }", "letters and digits"),
    ] {
        let found = mistakes(&format!("{line}\n{HEAD}"));
        assert!(
            found.starts_with("d.toml:1: ") && found.contains(wanted) && !found.contains('\n'),
            "{line}\n{found}"
        );
    }
}

#[test]
fn all_mistakes_are_found_at_once() {
    let found = mistakes(
        "table = 'input'
         [points]
         a = { address = 0, type = 'u32', scale = 0, sybmol = 'V' }
         'b{n}' = { address = 0, count = 2, type = 'u61' }
         c = { address = 0, type = 'u16', decimals_from = 'd' }
         d = { address = 1, type = 'u16', decimals_from = 'c' }
         e = { address = 2, type = 'u16', decimals_from = 'b2' }
         f = { address = 3, type = 'u16', decimals_from = 'nothing', scale = 0 }",
    );
    let lines: Vec<_> = found.lines().map(|line| line.split(':').nth(1).unwrap()).collect();
    assert_eq!(lines, ["1", "3", "3", "3", "4", "5", "6", "8", "8"], "{found}");
}

#[test]
fn a_setting_cannot_write_the_bits_of_another_role() {
    let with = |first: &str, second: &str| {
        let point = |keys| format!("{{ address = 0, access = 'rw', {keys} }}");
        mistakes(&format!("{HEAD}a = {}\nb = {}", point(first), point(second)))
    };
    let speed = "type = 'bits', bit = 0, width = 3, role = 'line'";
    let found = with("type = 'u16', role = 'setting'", speed);
    assert!(found.starts_with("d.toml:7: b and a write the same bits"), "{found}");
    assert_eq!(with("type = 'bits', bit = 3, role = 'setting'", speed), "none");
    assert_eq!(with("type = 'u16', role = 'command'", "type = 'u16', role = 'restart'"), "none");
}

#[test]
fn counts_cannot_make_more_than_100_000_points() {
    let row = |name| format!("'{name}{{n}}' = {{ address = 0, count = 50000, type = 'u16' }}\n");
    let found = mistakes(&format!("{HEAD}{}{}", row("a"), row("b")));
    assert_eq!(found, "d.toml:7: the file has more than 100,000 points; check each count");
}
