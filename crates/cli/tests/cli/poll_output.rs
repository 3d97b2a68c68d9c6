use endress_memograph::MemographM;
use keiki_registers::Table;
use keiki_sim::Twin;
use watanabe_wmb::Di16;

use crate::harness::{command, finish, keiki, serve};
use crate::poller::{Site, meter, poll};

/// Each name, and how CSV and line protocol carry it.
const NAMES: [(&str, &str, &str); 16] = [
    ("=SUM(A1)", "'=SUM(A1)", r"\=SUM(A1)"),
    ("@a", "'@a", "@a"),
    ("007", "'007", "007"),
    ("1-2", "'1-2", "1-2"),
    ("E1", "E1", "E1"),
    ("MAR-1", "'MAR-1", "MAR-1"),
    ("1sept", "'1sept", "1sept"),
    ("3月1日", "'3月1日", "3月1日"),
    ("R6.3.1", "'R6.3.1", "R6.3.1"),
    ("market-1", "market-1", "market-1"),
    ("H1-2", "H1-2", "H1-2"),
    ("a\u{1B}[2J\u{9B}b", "a [2J b", r"a\ [2J\ b"),
    ("a, \"b\"", "a, \"b\"", r#"a\,\ "b""#),
    ("two\nlines", "two\nlines", r"two\ lines"),
    (r"a\b\", r"a\b\", r"a\\b\\\ "),
    ("受電盤", "受電盤", "受電盤"),
];

fn output(format: &str) -> crate::harness::Outcome {
    let devices: String = NAMES.iter().zip(1..).map(|(name, unit)| meter(name.0, unit)).collect();
    poll(format!("[[bus]]\nsim = true\n{devices}"), &format!("--cycles 1 --format {format}"))
        .succeeds()
}

#[test]
fn names_are_json_strings() {
    let names: Vec<_> = output("json").json().iter().map(|row| row["device"].clone()).collect();
    assert_eq!(names, NAMES.map(|name| name.0));
}

#[test]
fn names_stay_text_in_a_spreadsheet() {
    let text = output("csv").stdout;
    let rows = csv::Reader::from_reader(text.as_bytes()).into_records();
    assert_eq!(
        rows.map(|row| row.unwrap()[1].to_owned()).collect::<Vec<_>>(),
        NAMES.map(|name| name.1)
    );
}

#[test]
fn names_are_escaped_in_line_protocol() {
    let text = output("influx").stdout;
    let tags = text.lines().map(|line| line.split_once(",model=wld,point=voltage.rs,").unwrap().0);
    assert_eq!(tags.collect::<Vec<_>>(), NAMES.map(|name| format!("keiki,device={}", name.2)));
}

#[test]
fn a_table_has_one_line_for_each_point() {
    assert_eq!(output("table").stdout.lines().count(), 17);
}

#[test]
fn many_buses_share_one_header_and_never_a_line() {
    let buses = (0..20).map(|bus| format!("[[bus]]\nsim = true\n{}", meter(&format!("m{bus}"), 1)));
    let file = format!("interval = '0s'\n{}", buses.collect::<String>());
    let text = poll(file, "--cycles 10 --format csv").succeeds().stdout;
    let (header, rows) = text.split_once('\n').unwrap();
    assert_eq!(header, "time,device,unit,point,value,symbol,status,flags,error");
    assert_eq!(rows.lines().count(), 200);
    assert!(
        rows.lines()
            .all(|row| row.ends_with(",1,voltage.rs,219.81,V,ok,,") && row.split(',').count() == 9)
    );
}

#[test]
fn no_name_can_drive_a_terminal() {
    for format in ["table", "json", "csv", "influx"] {
        assert!(!output(format).stdout.contains(['\u{1B}', '\u{9B}']), "{format}");
    }
    finish(command("poll").arg("a\u{1B}[2J")).fails(2, r"keiki: a\u{1b}[2J: cannot read");
}

#[test]
fn a_modules_own_name_stays_text_in_a_spreadsheet() {
    let (_server, link) = serve(Twin::<Di16>::new());
    keiki(&format!("write wmb-di16 name=007 {link}")).succeeds();
    let text = keiki(&format!("read wmb-di16 name {link} --format csv")).succeeds().stdout;
    assert!(text.contains("\n1,name,'007,"), "{text}");
}

#[test]
fn only_a_float_that_is_too_long_gets_an_exponent() {
    let twin = Twin::<MemographM>::new();
    let (_server, link) = serve(twin.clone());
    for (float, printed) in [
        (f32::MIN, "-3.4028235e38"),
        (1e19, "1e19"),
        (1e18, "1000000000000000000"),
        (1e-7, "0.0000001"),
        (1.5e-30, "1.5e-30"),
    ] {
        let bits = float.to_bits();
        twin.set_words(Table::Holding, 200, &[0x80, (bits >> 16) as u16, bits as u16]);
        for format in ["table", "json", "csv", "influx"] {
            let read =
                keiki(&format!("read memograph-m universal1.value {link} --format {format}"));
            let text = read.succeeds().stdout;
            assert!(text.split([' ', ',', ':', '=']).any(|field| field == printed), "{text}");
        }
    }
}

#[test]
#[cfg(unix)]
fn a_file_named_dev_stdout_goes_where_the_output_goes() {
    use std::fs::{File, read_to_string};

    let backup = "backup wms-pe1n /dev/stdout --sim";
    let piped = keiki(backup).succeeds().stdout;
    assert!(piped.contains("model = \"wms-pe1n\""), "{piped}");

    let site = Site::new("# kept\n");
    let path = site.0.join("bus.toml");
    finish(command(backup).stdout(File::options().append(true).open(&path).unwrap())).succeeds();
    assert_eq!(read_to_string(path).unwrap(), format!("# kept\n{piped}"));
}
