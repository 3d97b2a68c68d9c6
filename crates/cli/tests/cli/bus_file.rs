use std::path::Path;

use keiki::BusFile;

use crate::harness::{finish, keiki};
use crate::poller::{Site, meter, poll};

const VERSION_1: &str = include_str!("../fixtures/bus-v1.toml");

fn parse(bytes: impl AsRef<[u8]>) -> BusFile {
    BusFile::parse(Path::new("bus.toml"), bytes.as_ref()).unwrap()
}

#[track_caller]
fn refused(file: &str, line: usize, message: &str) {
    let outcome = poll(file, "--cycles 1 --format csv").fails(2, message);
    assert!(outcome.stderr.starts_with(&format!("keiki: bus.toml:{line}: ")), "{}", outcome.stderr);
    assert_eq!(outcome.stdout, "");
}

#[test]
fn a_version_1_file_opens_and_its_dead_links_are_error_rows() {
    let rows = poll(VERSION_1, "--cycles 1 --format json").succeeds().json();
    let first = |name: &str| rows.iter().find(|row| row["device"] == name).unwrap();
    assert_eq!(first("受電盤")["value"], 415.2);
    for name in ["main-feeder", "pump", "tank"] {
        assert!(first(name)["status"] == "error" && first(name)["value"].is_null());
    }
}

#[test]
fn a_written_file_keeps_every_key() {
    let written = parse(VERSION_1).to_string();
    assert_eq!(parse(&written), parse(VERSION_1));
    for line in VERSION_1.lines().skip(1) {
        assert!(written.lines().any(|written| written == line), "{line} is not in:\n{written}");
    }
}

#[test]
fn a_written_file_keeps_what_is_stated_of_an_awkward_unit() {
    let lines = "options = { rated-power-ch2 = \"high\" }\nassume_model = true\nmax_read = 20\n";
    let file =
        format!("[[bus]]\nsim = true\n[[bus.device]]\nname = 'a'\nmodel = 'wms-pe6n-07'\n{lines}");
    assert!(parse(file).to_string().ends_with(lines));
}

#[test]
fn a_written_file_keeps_a_ports_wiring() {
    let lines = "rs485 = true\nrs485_active_low = true\nrs485_termination = true\n\
                 rs485_delay_before = \"1ms\"\nrs485_delay_after = \"2ms\"\n";
    let file = format!("[[bus]]\nserial = 'tty'\n{lines}{}", meter("a", 1));
    assert!(parse(file).to_string().contains(lines));
}

#[test]
fn encoding_and_letter_case_do_not_matter() {
    let names = ["wld", "even", "energy.*", "low", "rated-power", "250ms"];
    let text = names
        .iter()
        .fold(VERSION_1.to_owned(), |text, name| text.replace(name, &name.to_uppercase()));
    let text = format!("\u{FEFF}{}", text.replace('\n', "\r\n"));
    let bytes: Vec<_> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(parse(bytes), parse(VERSION_1));

    let shift_jis = b"[[bus]]\nsim = true\n[[bus.device]]\nname = \"\x95\x5C\"\nmodel = \"wld\"";
    assert_eq!(poll(shift_jis, "--cycles 1 --format json").succeeds().json()[0]["device"], "表");
}

#[test]
fn a_wrong_file_is_refused_with_its_line_and_advice() {
    let tcp = "tcp = '127.0.0.1:0'";
    for (link, line, message) in [
        ("sim = true\nbuad = 9600", 3, "did you mean baud?"),
        ("sim = true\nbaud = '9600'", 3, "write it as 9600"),
        ("sim = true\nparity = 'mark'", 3, "none, even or odd"),
        ("sim = true\ninterval = '1s'", 3, "it belongs at the top of the file"),
        ("sim = true\ntimeout = 300", 3, "such as \"300ms\""),
        ("sim = true\ntimeout = '0s'", 3, "from 1ms to 1h"),
        ("sim = true\nrs485 = true", 3, "rs485 does not apply to a sim bus"),
        ("sim = true\nconnect_pause = '1s'", 3, "or use tcp"),
        (&format!("{tcp}\nbaud = 9600"), 3, "baud does not apply to a tcp bus"),
        (&format!("{tcp}\nsim = true"), 3, "both tcp and sim"),
        ("tcp = '127.0.0.1:65536'", 2, "HOST:PORT"),
        ("port = '/dev/ttyUSB0'", 2, "name a serial port as serial = "),
        ("host = 'plc'\nport = 502", 2, "as tcp = \"host:502\""),
        ("sim = true\ndata_bits = 8", 3, "there are always 8 data bits"),
        ("sim = true\nByteSize = 7", 3, "there are always 8 data bits"),
        ("sim = true\nbaud_rate = 9600", 3, "as baud = "),
        ("sim = false", 1, "has no link"),
    ] {
        refused(&format!("[[bus]]\n{link}\n{}", meter("a", 1)), line, message);
    }
    let good = format!("[[bus]]\nsim = true\n{}", meter("a", 1));
    for (from, to, line, message) in [
        ("wld", "wdl", 5, "did you mean wld?"),
        ("'voltage.rs'", "'voltage.rs',\n'voltage.sr'", 8, "did you mean voltage."),
        ("['voltage.rs']", "'voltage.rs'", 7, "write it as [\"voltage.rs\"]"),
        ("['voltage.rs']", "[]", 7, "leave it out"),
        ("unit = 1", "unit = 0", 6, "from 1 to 247"),
        ("unit = 1", "slave_id = 1", 6, "as unit = 1"),
        ("unit = 1", "address = 1", 6, "as unit = 1"),
        ("unit = 1", "max_read = 126", 6, "from 1 to 125"),
        ("unit = 1", "probe = true", 6, "wld has nothing to probe"),
        ("unit = 1", "options = { a = 'b' }", 6, "wld has no option"),
        ("\"a\"", "' '", 4, "the name is empty"),
        ("[[bus.device]]", "[[device]]", 3, "[[bus.device]]"),
        ("[[bus.device]]", "[bus.device]", 3, "double brackets"),
        ("[[bus]]", "novelty = 1\nversion = 2\n[[bus]]", 2, "install a newer keiki"),
    ] {
        refused(&good.replace(from, to), line, message);
    }
    refused(&format!("{good}{}", meter("a", 2)), 9, "already used on line 4");
    refused(&format!("{good}{}", meter("b", 1)), 11, "give each device its own unit");
    refused(&format!("{good}{}", meter("b", 2).replace("unit = 2", "")), 8, "unit is missing");
    refused(&format!("{good}[[bus]]\nsim = true"), 8, "has no device");
    refused("[[bus]]\ndevice = 'COM3'", 2, "name a serial port as serial = ");
    refused("", 1, "has no bus");
    keiki("poll missing.toml").fails(2, "missing.toml: cannot read the file");
}

#[test]
#[cfg(unix)]
fn two_buses_on_one_port_are_refused_however_it_is_spelt() {
    let file = |first: &str, second: &str| {
        format!("[[bus]]\n{first}\n{}[[bus]]\n{second}\n{}", meter("a", 1), meter("b", 2))
    };
    for other in ["'tty'", "'./tty'", "'by-id/../tty'", "'by-id//adapter'"] {
        let site = Site::new(file("serial = 'tty'", &format!("serial = {other}")));
        std::fs::create_dir(site.0.join("by-id")).unwrap();
        std::os::unix::fs::symlink("../tty", site.0.join("by-id/adapter")).unwrap();
        finish(&mut site.command("--cycles 1")).fails(2, "bus.toml:9: two buses are on one port");
    }
    refused(&file("rtu_over_tcp = '127.0.0.1:0'", "rtu_over_tcp = 'LocalHost:0'"), 9, "line 2");
}
