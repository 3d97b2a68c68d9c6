//! The manual's 36 worked exchanges, byte for byte, with its misprints corrected by their CRCs.

use endress_memograph::batch::*;
use endress_memograph::limit::*;
use endress_memograph::units::Seconds;
use endress_memograph::*;
use keiki_sim::Script;

type Exchange = (&'static str, &'static str);

// The driver's own checks, which the examples leave out.
const LIMIT_OK: Exchange = ("05 03 0C 90 00 01 86 F3", "05 03 02 00 00 49 84");
const READ_OUT_OFF: Exchange = ("05 06 0C 90 04 FF C9 B3", "05 06 0C 90 04 FF C9 B3");
const NONE_RUNNING: Exchange = ("05 03 0C 10 00 03 06 DA", "05 03 06 00 00 00 00 00 00 13 B5");

const BEGIN: Exchange = ("05 10 0C 90 00 01 02 01 2A C5 8F", "05 10 0C 90 00 01 03 30");
const SELECT: Exchange = ("05 06 0C 90 04 01 48 33", "05 06 0C 90 04 01 48 33");
const SECOND_RUNNING: Exchange = ("05 03 0C 10 00 03 06 DA", "05 03 06 00 00 00 01 00 00 42 75");

/// A window that does not show what is awaited is read this often in its 1 s.
const LOOKS: usize = 7;

fn scripted(exchanges: impl AsRef<[Exchange]>) -> Memograph<Script> {
    let exchanges = exchanges.as_ref().to_vec();
    let unit = exchanges[0].0[..2].parse().unwrap();
    Memograph::new(Script::new(exchanges), UnitId::from_byte(unit))
}

#[test]
fn section_2_6_1_writes_123_456_to_universal_6() {
    let mut recorder = scripted([
        ("01 10 00 D7 00 03 06 00 80 42 F6 E9 79 28 15", "01 10 00 D7 00 03 30 30"),
        ("01 10 14 69 00 05 0A 00 80 40 5E DD 2F 1A 9F BE 77 67 56", "01 10 14 69 00 05 D5 E6"),
    ]);
    let input = Universal::of::<6>();
    assert_eq!(recorder.write(UniversalValue(input), Reading::Ok(123.456)).wait(), Ok(()));
    assert_eq!(recorder.write(UniversalValue64(input), Reading::Ok(123.456)).wait(), Ok(()));
}

#[test]
fn section_2_6_2_sets_digital_4() {
    let mut recorder = scripted([
        ("01 10 04 D8 00 02 04 00 08 00 00 4C 57", "01 10 04 D8 00 02 C0 C3"),
        ("01 10 04 B3 00 01 02 00 01 38 53", "01 10 04 B3 00 01 F1 1E"),
    ]);
    assert_eq!(recorder.write(DigitalStates, Digitals::DIGITAL4).wait(), Ok(()));
    assert_eq!(recorder.write(DigitalState(Digital::of::<4>()), true).wait(), Ok(()));
}

/// Reads a good value, and prints it with as many places as the manual does.
fn read<P, F>(point: P, places: usize, exchange: Exchange) -> String
where
    P: keiki_registers::Selection<MemographM, Output = ProcessValue<F>>,
    F: Float,
{
    format!("{:.places$}", scripted([exchange]).read(point).wait().unwrap().value().unwrap())
}

#[test]
fn section_2_6_3_reads_universal_1() {
    let input = Universal::of::<1>();
    let single = ("01 03 00 C8 00 03 84 35", "01 03 06 00 80 42 A4 F1 DE B0 F8");
    assert_eq!(read(UniversalValue(input), 8, single), "82.47239685");
    let double = ("01 03 14 50 00 05 80 28", "01 03 0A 00 80 40 54 9E 3B C0 00 00 00 91 3E");
    assert_eq!(read(UniversalValue64(input), 10, double), "82.4723968506");
}

#[test]
fn section_2_6_4_reads_maths_1() {
    let channel = Maths::of::<1>();
    let single = ("01 03 05 DC 00 03 C4 FD", "01 03 06 00 80 46 40 E6 B7 3E 21");
    assert_eq!(read(MathsValue(channel), 5, single), "12345.67871");
    let double = ("01 03 19 64 00 05 C3 4A", "01 03 0A 00 80 40 C8 1C D6 E6 31 F8 A1 A7 FD");
    assert_eq!(read(MathsValue64(channel), 6, double), "12345.678900");
}

#[test]
fn section_2_6_4_finds_maths_1_and_2_on() {
    let mut recorder = scripted([("01 03 07 08 00 01 04 BC", "01 03 02 00 03 F8 45")]);
    let states = recorder.read(Maths::ALL.map(MathsState)).wait().unwrap();
    assert_eq!(states.map(u8::from), [1, 1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0]);
}

#[test]
fn section_2_6_5_reads_digital_inputs() {
    let mut recorder = scripted([
        ("01 03 04 D8 00 02 45 00", "01 03 04 00 08 00 00 7B F1"),
        ("01 03 04 B5 00 01 94 DC", "01 03 02 00 01 79 84"),
    ]);
    assert_eq!(recorder.read(DigitalStates).wait(), Ok(Digitals::DIGITAL4));
    assert_eq!(recorder.read(DigitalState(Digital::of::<6>())).wait(), Ok(true));
}

#[test]
fn section_2_6_6_reads_the_total_of_digital_6() {
    let input = Digital::of::<6>();
    let single = ("01 03 05 23 00 03 F4 CD", "01 03 06 00 80 40 C9 99 9A 0F 6E");
    assert_eq!(read(DigitalTotal32(input), 6, single), "6.300000");
    let double = ("01 03 18 B5 00 05 92 8F", "01 03 0A 00 80 40 19 33 33 39 80 00 00 C5 32");
    assert_eq!(read(DigitalTotal(input), 6, double), "6.300000");
}

#[test]
fn section_2_6_7_reads_the_total_of_universal_1() {
    let input = Universal::of::<1>();
    let single = ("01 03 03 20 00 03 04 45", "01 03 06 00 80 46 CF 7A F9 E6 FE");
    assert_eq!(read(UniversalTotal32(input), 5, single), "26557.48633");
    let double = ("01 03 16 A8 00 05 00 61", "01 03 0A 00 80 40 E0 32 CB C0 E1 99 A9 C7 54");
    assert_eq!(read(UniversalTotal(input), 7, double), "33174.3672951");
}

#[test]
fn section_2_6_8_reads_the_total_of_maths_1() {
    let channel = Maths::of::<1>();
    let single = ("01 03 06 A4 00 03 44 A0", "01 03 06 00 80 4B 29 85 F4 85 90");
    assert_eq!(read(MathsTotal32(channel), 0, single), "11109876");
    let double = ("01 03 1A 2C 00 05 43 18", "01 03 0A 00 80 41 68 5F 26 35 2A FC 7E 83 06");
    assert_eq!(read(MathsTotal(channel), 2, double), "12777777.66");
}

#[test]
fn section_2_6_9_finds_relay_5_active() {
    let mut recorder = scripted([("01 03 0C 50 00 01 87 4B", "01 03 02 00 10 B9 88")]);
    let states = recorder.read(Relay::ALL.map(RelayState)).wait().unwrap();
    assert_eq!(states.map(u8::from), [0, 0, 0, 0, 1, 0, 0, 0, 0, 0, 0, 0]);
}

#[test]
fn section_2_6_10_sets_relay_6() {
    let mut recorder = scripted([("05 10 0C 50 00 01 02 06 01 96 A0", "05 10 0C 50 00 01 03 0C")]);
    assert_eq!(recorder.write(SetRelay(Relay::of::<6>()), true).wait(), Ok(()));
}

#[test]
fn section_2_6_11_changes_limits_1_and_3_with_a_reason() -> Result<(), LimitError> {
    let mut recorder = scripted([
        BEGIN,
        LIMIT_OK,
        ("05 10 0C 90 00 03 06 03 01 39 30 2E 35 3D FE", "05 10 0C 90 00 03 82 F1"),
        LIMIT_OK,
        ("05 10 0C 90 00 04 08 03 03 35 2E 37 3B 31 30 94 BF", "05 10 0C 90 00 04 C3 33"),
        LIMIT_OK,
        (
            "05 10 0C 90 00 07 0E 05 01 52 65 61 73 6F 6E 20 77 68 79 21 20 62 64",
            "05 10 0C 90 00 07 83 32",
        ),
        LIMIT_OK,
        ("05 10 0C 90 00 01 02 02 2A C5 7F", "05 10 0C 90 00 01 03 30"),
        LIMIT_OK,
    ]);
    let changes = [
        LimitChange::new(Limit::of::<1>()).with_value(90.5)?,
        LimitChange::new(Limit::of::<3>()).with_value(5.7)?.with_span(Seconds::new(10))?,
    ];
    let edit = recorder.begin_limit_change().wait()?.change(&changes[0]).wait()?;
    let edit = edit.change(&changes[1]).wait()?;
    edit.explain(&ChangeReason::new("Reason why!")?).wait()?.accept().wait()
}

#[test]
fn section_2_6_11_reports_a_wrong_function() {
    let mut recorder = scripted(
        [&[BEGIN][..], &[("05 03 0C 90 00 01 86 F3", "05 03 02 00 01 88 44"); LOOKS]].concat(),
    );
    let result = recorder.begin_limit_change().wait().err();
    assert!(
        matches!(result, Some(LimitError::Refused { step: LimitStep::Begin, status, .. })
            if status == LimitStatus::BadNumber),
        "{result:?}"
    );
}

#[test]
fn section_2_6_11_reports_a_wrong_limit_number() {
    let bad_number = (
        "05 03 0C 90 00 08 46 F5",
        "05 03 10 00 01 00 00 00 00 00 00 00 00 00 00 00 00 00 00 D4 69",
    );
    let limit = Limit::of::<1>();
    let result =
        scripted([SELECT, bad_number, SELECT, bad_number, READ_OUT_OFF]).read_limit(limit).wait();
    assert!(
        matches!(result, Err(LimitError::Refused { step, status, .. })
            if step == LimitStep::Read(limit) && status == LimitStatus::BadNumber),
        "{result:?}"
    );
}

#[test]
fn section_2_6_11_reads_out_limit_1() {
    let read_out = (
        "05 03 0C 90 00 08 46 F5",
        "05 03 10 01 10 C9 74 23 F0 00 00 00 00 00 04 42 F6 E6 66 F5 F0",
    );
    let mut recorder = scripted([SELECT, read_out, READ_OUT_OFF]);
    let setting = recorder.read_limit(Limit::of::<1>()).wait().unwrap().unwrap();
    assert_eq!(setting.kind(), LimitKind::InBand);
    assert_eq!((setting.value(), setting.value2()), (Reading::Ok(-999_999.0), Reading::Ok(123.45)));
    assert_eq!((setting.span(), setting.delay()), (Seconds::new(0), Seconds::new(4)));
}

#[test]
fn section_2_6_12_logs_abcde() {
    let mut recorder =
        scripted([("05 10 0B D0 00 03 06 41 42 43 44 45 20 D8 4E", "05 10 0B D0 00 03 82 51")]);
    assert_eq!(recorder.log_event("ABCDE").wait(), Ok(()));
}

#[test]
fn section_2_6_13_runs_batch_2() -> Result<(), BatchError> {
    let details = [
        (
            "05 10 0C 10 00 06 0C 03 02 49 64 65 6E 74 69 66 69 65 72 0E 20",
            "05 10 0C 10 00 06 43 1A",
        ),
        NONE_RUNNING,
        ("05 10 0C 10 00 03 06 04 02 4E 61 6D 65 04 C8", "05 10 0C 10 00 03 83 19"),
        NONE_RUNNING,
        ("05 10 0C 10 00 03 06 05 02 4E 75 6D 20 84 EE", "05 10 0C 10 00 03 83 19"),
        NONE_RUNNING,
        NONE_RUNNING,
        ("05 10 0C 10 00 04 08 06 02 31 32 2E 33 34 35 D3 B5", "05 10 0C 10 00 04 C2 DB"),
    ];
    let run = [
        NONE_RUNNING,
        ("05 10 0C 10 00 01 02 01 02 DA 51", "05 10 0C 10 00 01 02 D8"),
        SECOND_RUNNING,
        SECOND_RUNNING,
        (
            "05 10 0C 10 00 08 10 02 02 49 44 53 50 53 3B 52 65 6D 6F 74 65 58 20 D3 D6",
            "05 10 0C 10 00 08 C2 DE",
        ),
        NONE_RUNNING,
    ];
    let mut recorder = scripted([&details[..], &[NONE_RUNNING; LOOKS], &run].concat());
    let batch = Batch::of::<2>();
    let details = BatchDetails::new()
        .with_identifier("Identifier")?
        .with_name("Name")?
        .with_number("Num")?
        .with_preset(Preset::new(dec!(12.345))?);
    recorder.describe_batch(batch, &details).wait()?;
    recorder.start_batch(batch, None).wait()?;
    recorder.stop_batch(batch, Some(&User::new("IDSPS", "RemoteX")?)).wait().map(drop)
}

#[test]
fn section_2_6_13_finds_batch_2_running() {
    let status = scripted([SECOND_RUNNING]).read_batches().wait().unwrap();
    assert_eq!(Batch::ALL.map(|batch| status.state(batch).code()), [0, 1, 0, 0]);
    assert_eq!(status.last_result(), BatchResult::Ok);
}
