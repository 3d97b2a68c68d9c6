//! What a program with its own prompts and output asks of models, links, backups and scans.

use std::sync::mpsc;
use std::time::Duration;
use std::{env, fs, process};

use keiki::bus::{Client, Traffic};
use keiki::named::{
    Backup, BackupOccupant, Candidate, Change, Found, LineSettings, Presence, Scanner,
};
use keiki::registers::{Model as _, RequestCost, Table};
use keiki::sim::{Answer, Bus, Respond, SerialLine, Twin};
use keiki::spelling::{self, duration};
use keiki::takemoto_xm110::{ByteOrder, Xm110};
use keiki::watanabe_wms::{Pe1n, Pe6n07, RatedPower, Wld};
use keiki::watanabe_wpmz::Wpmz3;
use keiki::{
    Device, DeviceEntry, Line, Link, LinkSpec, Model, Options, Parity, Route, Transport, UnitId,
    Wait,
};

const UNIT: UnitId = UnitId::from_byte(1);

const fn ms(millis: u64) -> Duration {
    Duration::from_millis(millis)
}

#[test]
fn each_kind_of_time_has_its_own_limits() {
    assert_eq!(
        [duration::parse("1.5s").ok(), duration::parse("300").ok()],
        [Some(ms(1_500)), None]
    );
    assert_eq!(duration::show(ms(90_000)), "1m 30s");
    let timeouts = ["0s", "1ms", "1h", "61m"].map(|text| duration::parse_timeout(text).ok());
    assert_eq!(timeouts, [None, Some(ms(1)), Some(ms(3_600_000)), None]);
    assert_eq!(
        ["1m", "61s"].map(|text| duration::parse_pause(text).ok()),
        [Some(ms(60_000)), None]
    );
    assert_eq!(
        ["100ms", "101ms"].map(|text| duration::parse_rts_delay(text).ok()),
        [Some(ms(100)), None]
    );
}

#[test]
fn a_links_settings_may_be_typed_in_full_width() {
    assert_eq!(spelling::narrow(" ＣＯＭ３ "), "COM3");
    assert_eq!(
        ["２５５", "256"].map(|text| spelling::parse_number::<u8>(text).ok()),
        [Some(255), None]
    );
    let parities = ["n", "Ｅ", "ODD"].map(|text| spelling::parse_parity(text).unwrap());
    assert_eq!(parities, [Parity::None, Parity::Even, Parity::Odd]);
    assert_eq!(parities.map(spelling::parity_name), ["none", "even", "odd"]);
    assert!(spelling::parse_parity("mark").is_err());
}

#[test]
fn a_request_costs_its_frames_and_10_ms_at_the_links_speed() {
    let mut spec = LinkSpec::new(Route::Sim);
    spec.line = Line::new(9_600);
    // 13 bytes, 3.5 of silence, and 9.6 in the 10 ms.
    assert_eq!(spec.request_cost(), RequestCost::from_bytes(26));
}

#[test]
fn a_lazy_link_fails_only_when_it_is_used() {
    let spec = LinkSpec::new(Route::Serial(env::temp_dir().join("keiki-no-such-port")));
    assert!(Link::open(&spec).is_err());
    let error = Client::new(Link::open_lazy(&spec).unwrap(), UNIT).read_input(0, &mut [0]).wait();
    assert_eq!(error.unwrap_err().outcome(), keiki::bus::Outcome::NotSent);
}

#[test]
fn an_observer_sees_a_links_frames() {
    let (sender, sent) = mpsc::channel();
    let link = Link::open(&LinkSpec::new(Route::Sim)).unwrap().with_observer(
        move |traffic: Traffic<'_>| {
            if let Traffic::Sent(frame) = traffic {
                sender.send(frame.to_vec()).unwrap();
            }
        },
    );
    link.simulated().unwrap().attach(UNIT, Twin::<Pe1n>::new());
    Client::new(link, UNIT).read_input(0x0186, &mut [0; 2]).wait().unwrap();
    assert_eq!(sent.try_iter().last().unwrap(), [0x01, 0x04, 0x01, 0x86, 0x00, 0x02, 0x91, 0xDE]);
}

#[test]
fn an_entry_opens_its_device_with_its_settings() {
    let mut entry = DeviceEntry::new("feeder", "wms-pe1n".parse().unwrap(), UnitId::from_byte(9));
    (entry.gap, entry.timeout, entry.max_read) = (Some(ms(70)), Some(ms(80)), Some(8));
    (entry.options, entry.assume_model) = (Options::NONE.with(RatedPower::Low), true);
    let mut device = entry.open(Twin::<Wld>::new());
    assert_eq!((device.unit().get(), device.max_read(), device.options()), (9, 8, entry.options));
    let call = device.client().prepare(keiki::bus::wire::Request::ServerId);
    assert_eq!([call.gap(), call.timeout_or(ms(0))], [ms(70), ms(80)]);
    assert_eq!(device.verify_model().wait(), Ok(()));
}

#[test]
fn a_model_lists_the_quirks_of_its_twin() {
    let quirk = ("locked-logs", "Selects a log only while it is unlocked");
    let has_it = |name: &str| name.parse::<Model>().unwrap().quirks().contains(&quirk);
    assert_eq!(["wpmz-3", "wld"].map(has_it), [true, false]);
}

fn found(scanner: &Scanner, mut transport: impl Transport) -> Found {
    match scanner.examine(&mut transport, UNIT).wait().unwrap() {
        Presence::Answers(found) => found,
        other => panic!("{other:?}"),
    }
}

#[test]
fn a_scan_gives_a_units_options_and_says_which_are_open() {
    let twin = Twin::<Xm110>::with_options(Options::NONE.with(ByteOrder::LowFirst));
    let sure = found(Model::scanner(), twin.clone());
    assert_eq!(sure.model().map(|map| map.name()), Some("xm-110"));
    assert_eq!((sure.options().get(), sure.probe_failure()), (Some(ByteOrder::LowFirst), None));
    twin.set_words(Table::Input, 4024, &[0; 12]);
    let open = found(Model::scanner(), twin);
    assert_eq!(open.probe_failure(), Some("its answers leave word-order open"));
}

#[test]
fn a_scan_says_what_it_can_of_a_unit_that_it_is_not_sure_of() {
    let stranger = found(&Scanner::new([Candidate::new(&Pe1n)]), Twin::<Pe6n07>::new());
    assert_eq!((stranger.model().is_none(), stranger.name()), (true, Some("WMS-PE6N-00A007")));
    let dead = Twin::<Xm110>::new();
    dead.set_words(Table::Input, 4000, &[0; 163]);
    let possible = found(&Scanner::new([Candidate::new(&Xm110)]), dead);
    assert_eq!(Vec::from_iter(possible.possible().iter().map(|map| map.name())), ["xm-110"]);
}

#[test]
fn a_saved_backup_opens_and_is_known_before_it_is_replaced() {
    let path = env::temp_dir().join(format!("keiki-surface-{}.toml", process::id()));
    let text =
        "version = 1\nmodel = 'wms-pe1n'\noptions.rated-power = 'low'\nsettings.low-cut = 1.5";
    assert_eq!(BackupOccupant::at(&path, Pe1n::MAP), BackupOccupant::Nothing);
    Backup::<Pe1n>::parse("a.toml", text.as_bytes()).unwrap().save(&path).unwrap();
    let occupants = [Pe1n::MAP, Wld::MAP].map(|map| BackupOccupant::at(&path, map));
    let backup = Backup::<Pe1n>::open(&path).unwrap();
    fs::remove_file(path).unwrap();
    assert_eq!(
        occupants,
        [BackupOccupant::SameModel, BackupOccupant::OtherModel("wms-pe1n".into())]
    );
    assert_eq!(backup.options().get(), Some(RatedPower::Low));
    let [setting] = backup.settings() else { panic!("{backup}") };
    assert_eq!(
        (setting.words(), setting.sample().unwrap().to_string()),
        (&[15][..], "1.5 %".into())
    );
    assert_eq!(setting.assignment().unwrap().words(), [15]);
}

#[test]
fn a_backups_errors_and_remarks_have_their_lines() {
    let parse = |settings| {
        let text = format!("version = 1\nmodel = 'wms-pe6n-07'\n[settings]\n{settings}");
        Backup::<Pe6n07>::parse("a.toml", text.as_bytes())
    };
    let errors = parse("unheard-of = 1\ncircuits-in-use = 'ch9a'").unwrap_err();
    assert_eq!(
        Vec::from_iter(errors.errors().iter().map(|error| error.line())),
        [Some(4), Some(5)]
    );
    let backup = parse("circuits-in-use = 12").unwrap();
    let [remark] = backup.remarks() else { panic!("{backup}") };
    assert!(remark.starts_with("a.toml:4: circuits-in-use=12 is taken as a mask"), "{remark}");
}

fn wpmz_backup(settings: &str) -> Backup<Wpmz3> {
    Backup::parse("a.toml", format!("version = 1\nmodel = 'wpmz-3'\n{settings}").as_bytes())
        .unwrap()
}

#[test]
fn a_new_address_is_skipped_or_else_announced_and_left_unconfirmed() {
    let mut twin = Twin::<Wpmz3>::new();
    let moves = move |request: &[u8]| {
        let has_moved = twin.words(Table::Holding, 0x1CFC, 1) == [7];
        if has_moved { Some(Answer::new([request[0] | 0x80, 0x0A])) } else { twin.respond(request) }
    };
    let mut device = Device::new(SerialLine::new(Bus::new().with(UNIT, moves)).link(), UNIT);
    let backup = wpmz_backup("line.rs485.address = 7");

    let kept = backup.compare(&mut device, LineSettings::Keep, &mut |_, _| {}).wait().unwrap();
    assert_eq!((kept.count(), kept.new_address(), kept.warnings()), (0, None, &[][..]));
    assert_eq!(kept.skipped()[0].before().words(), [1]);

    let change = Change::parse([("rs485.address", "7")], Options::NONE).unwrap();
    let reviewed = change.review(&mut device).wait().unwrap();
    assert_eq!(
        (reviewed.values()[0].words(), reviewed.new_address()),
        (&[7][..], UnitId::new(7).ok())
    );

    let moved = backup.compare(&mut device, LineSettings::Write, &mut |_, _| {}).wait().unwrap();
    assert_eq!((moved.count(), moved.new_address()), (1, UnitId::new(7).ok()));
    assert_eq!((moved.differences().len(), moved.warnings().len()), (1, 1));
    let restored = moved.apply(&mut device, &mut |_, _| {}).wait().unwrap();
    assert_eq!(
        Vec::from_iter(restored.unconfirmed().iter().map(|it| it.to_string())),
        ["rs485.address"]
    );
}

#[test]
fn a_restore_knows_when_the_meter_was_left_unlocked() {
    let mut device = Device::new(Twin::<Wpmz3>::new(), UNIT);
    let backup = wpmz_backup("line.rs485.address = 1");
    let follows = |device: &mut _| {
        let restore =
            backup.compare::<Twin<Wpmz3>>(device, LineSettings::Keep, &mut |_, _| {}).wait();
        restore.unwrap().follows_unsaved_change()
    };
    assert!(!follows(&mut device));
    device.client().write_registers(0x0BB8, &[0x3333, 0xCCCC]).wait().unwrap();
    assert!(follows(&mut device));
}
