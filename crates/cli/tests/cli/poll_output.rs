use crate::poller::{meter, poll};

/// Each name, and how CSV and line protocol carry it.
const NAMES: [(&str, &str, &str); 9] = [
    ("=SUM(A1)", "'=SUM(A1)", r"\=SUM(A1)"),
    ("@a", "'@a", "@a"),
    ("007", "'007", "007"),
    ("1-2", "'1-2", "1-2"),
    ("E1", "E1", "E1"),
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
    assert_eq!(output("table").stdout.lines().count(), 10);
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
