//! Files, the format for Excel, `align` and `[mqtt]`. What needs a broker is in `cargo xtask broker`.

use std::fs;
#[cfg(feature = "mqtt")]
use std::net::TcpListener;

use endress_memograph::MemographM;
use jiff::{SignedDuration, Timestamp};
use keiki::BusFile;
use keiki_registers::Table;
use keiki_sim::Twin;

use crate::harness::{Outcome, finish, serve};
use crate::poller::{Site, meter, poll};

const HEADER: &str = "time,device,unit,point,value,symbol,status,flags,error\n";

fn one_meter() -> String {
    format!("interval = '0s'\n[[bus]]\nsim = true\n{}", meter("受電", 1))
}

fn run_in(zone: &str, site: &Site, flags: &str) -> Outcome {
    finish(site.command(flags).env("TZ", zone))
}

fn run(site: &Site, flags: &str) -> Outcome {
    run_in("JST-9", site, flags)
}

fn read(site: &Site, name: &str) -> String {
    fs::read_to_string(site.0.join(name)).unwrap()
}

fn records(text: &str) -> Vec<Vec<String>> {
    let reader = csv::ReaderBuilder::new().has_headers(false).from_reader(text.as_bytes());
    reader.into_records().map(|row| row.unwrap().iter().map(String::from).collect()).collect()
}

#[test]
fn each_row_goes_to_the_file_that_its_own_local_time_names() {
    let site = Site::new(one_meter().replace("'0s'", "'400ms'"));
    assert_eq!(run(&site, "--cycles 4 --output log/%F/%H%M%S.json").succeeds().stdout, "");
    let days = site.0.join("log").read_dir().unwrap();
    let mut counts = Vec::new();
    for path in days.flat_map(|day| day.unwrap().path().read_dir().unwrap()) {
        let path = path.unwrap().path();
        let text = fs::read_to_string(&path).unwrap();
        for row in text.lines() {
            let in_japan = row[9..33].parse::<Timestamp>().unwrap() + SignedDuration::from_hours(9);
            assert!(path.ends_with(in_japan.strftime("%F/%H%M%S.json").to_string()), "{path:?}");
        }
        counts.push(text.lines().count());
    }
    assert!(counts.len() >= 2 && !counts.contains(&0) && counts.iter().sum::<usize>() == 4);
}

#[test]
fn a_restart_appends_whole_rows_wherever_the_file_was_torn() {
    for (format, header_lines) in [("csv", 1), ("excel", 1), ("json", 0), ("influx", 0)] {
        let site = Site::new(one_meter().replace("受電", "a,\\nb"));
        let flags = format!("--cycles 2 --output log --format {format}");
        run(&site, &flags).succeeds();
        let whole = read(&site, "log");
        let end = whole.len();
        for (kept, zeros, rows) in
            [(end, 0, 4), (end - 4, 0, 3), (end - 30, 5000, 3), (2, 0, 2), (0, 99, 2)]
        {
            fs::write(site.0.join("log"), [&whole.as_bytes()[..kept], &vec![0; zeros]].concat())
                .unwrap();
            run(&site, &flags).succeeds();
            let text = read(&site, "log");
            let lengths: Vec<_> = text.lines().skip(header_lines).map(str::len).collect();
            assert_eq!(lengths, vec![whole.lines().last().unwrap().len(); rows], "{kept}: {text}");
            assert_eq!(text[..8], whole[..8]);
        }
    }
}

#[test]
fn other_columns_go_to_another_file() {
    let site = Site::new(one_meter());
    fs::write(site.0.join("a.csv"), "notes").unwrap();
    for format in ["csv", "excel", "json", "csv"] {
        let outcome =
            run(&site, &format!("--cycles 1 --output a.csv --format {format}")).succeeds();
        assert!(
            outcome.stderr.starts_with("keiki: a.csv has other columns, so the log goes on in a_")
        );
    }
    let texts = ["a.csv", "a_2.csv", "a_3.csv", "a_4.csv"].map(|name| read(&site, name));
    assert_eq!(texts.each_ref().map(|text| text.lines().count()), [1, 3, 2, 1]);
    assert!(texts[0] == "notes" && texts[1].starts_with(HEADER));
}

#[test]
fn an_output_that_cannot_work_is_refused_at_the_start() {
    for (flags, message) in [
        ("--output %J.csv", "use fields such as %Y-%m-%d"),
        ("--output bus.toml/a.csv", "cannot write bus.toml/a.csv"),
        ("--output a.xlsx --format excel", "end the name in .csv"),
        ("--output a --format table", "a file takes --format csv"),
    ] {
        poll(one_meter(), flags).fails(2, message);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_reported_once_and_its_rows_follow_when_there_is_room() {
    use keiki::logging::{FileFormat, Files};

    let site = Site::new(one_meter());
    let (file, log) = (BusFile::load(site.0.join("bus.toml")).unwrap(), site.0.join("log"));
    std::os::unix::fs::symlink("/dev/full", &log).unwrap();
    let (sender, news) = std::sync::mpsc::channel();
    let notify = move |line: &str| sender.send(line.to_owned()).unwrap();
    let mut files = Files::new(&file, log.to_str().unwrap(), FileFormat::Csv, notify).unwrap();
    let round = keiki::Poller::new(file).unwrap().next().unwrap();
    (0..3).for_each(|_| files.write(&round));
    fs::remove_file(&log).unwrap();
    files.write(&round);
    assert_eq!(read(&site, "log").lines().count(), 5);
    let news: Vec<_> = news.try_iter().collect();
    assert!(news[0].contains("No space left on device"), "{news:?}");
    assert_eq!(news[1..], ["the log is being written again; rows lost: 0"]);

    // A file that is deleted to make room is begun again.
    fs::remove_file(&log).unwrap();
    files.write(&round);
    assert_eq!(read(&site, "log").lines().count(), 2);
}

#[test]
#[cfg(target_os = "linux")]
fn a_row_that_only_partly_fits_is_taken_back() {
    let site = Site::new(one_meter());
    let script = "trap '' XFSZ; ulimit -f 1; exec \"$0\" poll bus.toml --cycles 30 --output log";
    let mut shell = std::process::Command::new("sh");
    shell.args(["-c", script, env!("CARGO_BIN_EXE_keiki")]).current_dir(&site.0);
    let said = finish(&mut shell).succeeds().stderr;
    let text = read(&site, "log");
    assert!(text.ends_with(",219.81,V,ok,,\n"), "{text}");
    assert_eq!(said.lines().count(), 2, "{said}");
    assert!(said.ends_with(&format!("rows lost: {}\n", 31 - text.lines().count())), "{said}");
}

#[test]
fn a_row_for_excel_has_every_bus_and_only_what_its_cycle_read() {
    let (first, second) = (meter("=受電", 1), meter("slow", 1));
    let site = Site::new(format!(
        "interval = '1s'\nalign = true\n[[bus]]\nsim = true\n{first}\
         [[bus]]\nsim = true\n{second}interval = '2s'"
    ));
    let before = Timestamp::now();
    let text = run(&site, "--cycles 2 --format excel").succeeds().stdout;
    assert!(
        text.starts_with("\u{FEFF}time,'=受電 voltage.rs (V),slow voltage.rs (V)\r\n"),
        "{text}"
    );
    let rows = &records(&text)[1..];
    assert_eq!(rows.len(), 3, "{text}");
    for (index, row) in rows.iter().enumerate() {
        let time: Timestamp = format!("{}+09:00", row[0]).parse().unwrap();
        assert!(row[0].len() == 19 && before < time && time <= Timestamp::now(), "{text}");
        let cells = [index < 2, time.as_second() % 2 == 0].map(|it| if it { "219.81" } else { "" });
        assert_eq!(row[1..], cells, "{text}");
    }
}

#[test]
fn a_cell_is_a_number_only_if_the_device_vouches_for_it() {
    let twin = Twin::<MemographM>::new();
    // 1.5 with the status "uncertain", and then "invalid".
    twin.set_words(Table::Holding, 200, &[0x40, 0x3FC0, 0, 0x04, 0x3FC0, 0]);
    let (server, _) = serve(twin);
    let site = Site::new(format!(
        "[[bus]]\ntcp = '{}'\ntimeout = '5s'\nretries = 0\n\
         [[bus.device]]\nname = 'a'\nmodel = 'memograph-m'\npoints = ['universal1.value', 'universal2.value']\n\
         [[bus]]\nserial = 'missing'\n{}",
        server.address(),
        meter("b", 1)
    ));
    let text = run_in("CET-1CEST,M3.5.0,M10.5.0/3", &site, "--cycles 1 --format excel").stdout;
    let rows = records(&text);
    assert_eq!(rows[1][1..3], ["uncertain: 1.5", "invalid"], "{text}");
    assert!(rows[1][3].starts_with("error: "), "{text}");
    assert!(rows[0][4] == "zone" && ["UTC+01:00", "UTC+02:00"].contains(&&*rows[1][4]), "{text}");
}

#[test]
fn a_unit_that_only_a_reading_gives_is_in_the_heading() {
    let twin = Twin::<toho_wsz::Z5038>::new();
    let (server, _) = serve(twin.clone());
    let device = "[[bus.device]]\nname = 'a'\nmodel = 'ws-z5038'\npoints = ['ch1.value']";
    let site = Site::new(format!("[[bus]]\ntcp = '{}'\n{device}", server.address()));
    let flags = "--cycles 1 --format excel --output log";
    run(&site, flags).succeeds();
    toho_wsz::sim::select(&twin, toho_wsz::InputType::Thermistor);
    run(&site, flags).succeeds();
    let headings = ["log", "log_2"].map(|name| records(&read(&site, name))[0][1].clone());
    assert_eq!(headings, ["a ch1.value", "a ch1.value (°C)"]);
}

#[test]
fn align_and_mqtt_are_written_as_they_are_read() {
    let text = format!(
        "align = true\n{}[mqtt]\nbroker = 'mqtts://broker.example'\ntopic = 'a/b'\nhome_assistant = true\n\
         client_id = 'c'\nusername = 'u'\npassword_file = 'secret'\nca_file = 'tls/ca.pem'\nbuffer = 7",
        one_meter()
    );
    let file = BusFile::parse("site/bus.toml", text.as_bytes()).unwrap();
    let mqtt = file.mqtt.as_ref().unwrap();
    assert!(file.align && mqtt.home_assistant && mqtt.buffer == 7);
    assert!(mqtt.ca_file.as_ref().unwrap().ends_with("site/tls/ca.pem"));
    assert_eq!(BusFile::parse("elsewhere/bus.toml", file.to_string().as_bytes()).unwrap(), file);
}

#[test]
#[cfg(feature = "mqtt")]
fn a_mistake_under_mqtt_is_named_and_no_password_is_printed() {
    for (keys, message) in [
        ("'127.0.0.1'", "bus.toml:10: give the broker as \"mqtt://host:1883\""),
        ("'mqtt://::1'", "give the broker as"),
        ("'mqtt://me:hunter2@127.0.0.1'", "give username and password_file"),
        ("'mqtt://127.0.0.1'\npassword = 'hunter2'", "name that as password_file"),
        ("mqtt://me:hunter2@127.0.0.1", "put text in quotes"),
        ("'mqtt://127.0.0.1'\npassword = hunter2", "bus.toml:11: "),
        ("'mqtt://127.0.0.1'\npassword_file = 'a'", "bus.toml:11: a password needs its user"),
        ("'mqtt://127.0.0.1'\nusername = 'me'\npassword_file = 'a'", "cannot use"),
        ("'mqtt://127.0.0.1'\nca_file = 'a'", "ca_file is for TLS"),
        ("'mqtts://127.0.0.1'\nca_file = 'bus.toml'", "no certificate is there"),
        ("'mqtts://127.0.0.1'\ninsecure = true", "its certificate is always checked"),
        ("'mqtt://127.0.0.1'\ntopic = 'a/#'", "without + or #"),
        ("'mqtt://127.0.0.1'\nbuffer = 0", "a whole number from 1"),
        ("'mqtt://127.0.0.1'\nalign = true", "it belongs at the top"),
    ] {
        // Were a mistake let through, it would reach only this port.
        let own = TcpListener::bind("127.0.0.1:0").unwrap();
        let keys = keys.replace("127.0.0.1", &own.local_addr().unwrap().to_string());
        let keys = keys.replace("::1", &format!("::1:{}", own.local_addr().unwrap().port()));
        let file = format!("{}[mqtt]\nbroker = {keys}", one_meter());
        assert!(!poll(file, "--cycles 1").fails(2, message).stderr.contains("hunter2"));
    }
}

#[test]
#[cfg(feature = "mqtt")]
fn a_broker_that_never_answers_holds_up_neither_the_rows_nor_the_end() {
    let silent = TcpListener::bind("127.0.0.1:0").unwrap();
    let broker = silent.local_addr().unwrap();
    let file = format!("{}[mqtt]\nbroker = 'mqtt://{broker}'\nbuffer = 2", one_meter());
    let outcome = poll(file, "--cycles 3 --format json").succeeds();
    assert_eq!(outcome.json().len(), 3);
    assert!(outcome.stderr.contains("oldest messages dropped: 1\n"), "{}", outcome.stderr);
    assert!(outcome.stderr.ends_with("has not acknowledged the last 2 messages\n"));
}
