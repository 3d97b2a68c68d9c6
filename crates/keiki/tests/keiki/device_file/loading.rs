use std::fs;

use keiki::BusFile;
use keiki::named::{Candidate, Presence, Scanner, Survey};
use keiki::registers::RequestCost;
use keiki::sim::{Bus, FaultRate, Faults, SerialLine};

use super::*;

#[test]
fn the_fixture_of_version_1_loads_whole() {
    let map = load(FIXTURE).map();
    assert_eq!((map.name(), map.description()), ("acme-em3", "Acme EM3 energy meter"));
    assert_eq!(map.entries().count(), 33);
    let place = |name: &str| map.entries().find(|it| it.to_string() == name).unwrap().span();
    assert_eq!(place("ch3.current"), Span::new(Table::Input, 10, 2));
    assert_eq!(place("energy"), Span::new(Table::Input, 0x48, 4));
    assert_eq!(place("restart"), Span::new(Table::Holding, 32, 1));
}

#[test]
fn a_file_is_read_as_people_save_it() {
    let windows = format!("\u{FEFF}{}", FIXTURE.replace('\n', "\r\n"));
    let wide: Vec<_> = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(DeviceFile::parse("device.toml", &wide).unwrap().model(), load(FIXTURE));

    let head = "model = 'm'\ntable = 'input'\n";
    let forms = [
        "[points]\n'a.b' = { address = 1, type = 'u16' }",
        "[points]\na.b = { address = '0001H', type = 'U16' }",
        "[points.a.b]\naddress = 1\ntype = 'u16'",
    ];
    for form in forms {
        let point = load(&format!("{head}{form}")).map().entries().next().unwrap();
        assert_eq!((&*point.to_string(), point.span().start()), ("a.b", 1));
    }
}

#[test]
fn loading_a_file_again_keeps_no_more_memory() {
    let use_it = |text: &str| {
        let model = DeviceFile::parse("again.toml", text.as_bytes()).map(|file| file.model());
        model
            .map(|model| Survey::of(model, &["*"], RequestCost::default()).unwrap().entries().len())
            .ok()
    };
    assert_eq!(use_it(FIXTURE), Some(30));
    let kept = allocation_counter::measure(|| {
        assert_eq!(use_it(&format!("# Edited.\n{FIXTURE}")), Some(30));
        assert_eq!(use_it(&format!("{FIXTURE}wrong = 1")), None);
    });
    assert_eq!(kept.bytes_current, 0);
}

#[test]
fn an_edited_file_is_another_model() {
    let [tenths, same, hundredths] = ["0.1", "0.1", "0.10"]
        .map(|scale| with_points(&format!("x = {{ address = 0, type = 'u16', scale = {scale} }}")));
    assert!(tenths == same && tenths != hundredths);
}

#[test]
fn ten_thousand_points_are_planned_and_read() {
    let model = with_points(
        "'near{n}' = { address = 0, count = 5000, type = 'u16' }
         'far{n}' = { address = 6000, count = 5000, stride = 3, type = 'u16' }",
    );
    let (twin, mut meter) = unit(model, &[]);
    twin.set_words(Table::Holding, 20_997, &[7]);
    let samples = meter.read([""; 0]).wait().unwrap();
    assert_eq!(format!("{} {}", samples[9999].0, samples[9999].1), "far5000 7");
    assert_eq!(requests(&twin).len(), 40 + 5000);
}

#[test]
fn a_bus_file_finds_a_device_file_beside_itself() {
    let folder = std::env::temp_dir().join(format!("keiki-device-{}", std::process::id()));
    fs::create_dir_all(folder.join("devices")).unwrap();
    fs::write(folder.join("devices/em3.toml"), FIXTURE).unwrap();
    let text = |model| {
        format!(
            "[[bus]]\nsim = true\n[[bus.device]]\nname = 'a'\nmodel = '{model}'\npoints = ['ch*']"
        )
    };
    let parse = |text: String| BusFile::parse(folder.join("bus.toml"), text.as_bytes());

    let file = parse(text("devices/em3.toml")).unwrap();
    let (again, missing) = (parse(file.to_string()), parse(text("em3.toml")).unwrap_err());
    fs::remove_dir_all(&folder).unwrap();
    assert_eq!(file.buses[0].devices[0].model.name(), "acme-em3");
    assert_eq!(again.unwrap(), file);
    assert!(missing.line() == Some(5) && missing.message().contains("cannot read"), "{missing}");
}

#[test]
fn a_file_with_no_name_point_is_read_with_no_other_request_and_no_warning() {
    let (twin, mut meter) = unit(with_points("x = { address = 7, type = 'u16' }"), &[]);
    assert_eq!(shown(&mut meter, "x"), "0");
    assert_eq!((requests(&twin), meter.warning()), (vec![(3, 7, 1)], None));
}

/// A device with no echo, which ignores every read that is not of two registers.
struct OnlyPairs(Twin<Strict>);

impl keiki::sim::Respond for OnlyPairs {
    fn respond(&mut self, request: &[u8]) -> Option<keiki::sim::Answer> {
        matches!(request, [3, _, _, 0, 2]).then(|| self.0.respond(request)).flatten()
    }
}

fn pairs() -> (Model, Bus) {
    let model = load(
        "model = 'pairs'\ntable = 'holding'\norder = 'ABCD'\nmax_read = 2\nfence = 'x2'
         identify = { point = 'name', starts_with = 'P2' }
         [points]
         'x{n}' = { address = 0, count = 2, type = 'u32' }
         name = { address = 4, type = 'text', words = 2, role = 'detail' }",
    );
    (model, Bus::new().with(ONE, OnlyPairs(unit(model, &[0, 1, 0, 2, 0x5032, 0]).0)))
}

#[test]
fn a_device_that_takes_only_one_count_gives_no_late_reply_as_a_value() {
    let values_read = |fault: &str| {
        let ((model, bus), faults) = (pairs(), Faults::new(7));
        faults.set(fault.parse::<FaultRate>().unwrap());
        let mut meter =
            Instrument::open(model, SerialLine::new(bus).with_faults(&faults).link(), ONE);
        let reads = [("x1", "1"), ("x2", "2")].into_iter().cycle().take(400);
        let check = |(point, wanted)| {
            meter
                .read([point])
                .wait()
                .map(|samples| assert_eq!(samples[0].1.to_string(), wanted))
                .ok()
        };
        reads.filter_map(check).count()
    };
    assert!(values_read("late-reply=0.05") > 300);
    // No fence of such a device is sure, so on a line this bad it may give no value at all.
    values_read("late-reply=0.2");
}

#[test]
fn a_scan_finds_a_device_with_no_echo_by_its_fence_and_its_name() {
    let (model, bus) = pairs();
    let scanner = Scanner::new([Candidate::new(Box::leak(Box::new(model)))]);
    let mut link = SerialLine::new(bus).link();
    let Presence::Answers(found) = scanner.examine(&mut link, ONE).wait().unwrap() else {
        panic!()
    };
    assert_eq!(found.model().map(Map::name), Some("pairs"));
}
