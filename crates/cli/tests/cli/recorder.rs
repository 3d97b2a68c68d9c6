use endress_memograph::sim::Twin;
use endress_memograph::{Batch, Limit, MemographM};
use serde_json::json;

use crate::harness::{Simulator, command, finish, keiki, serve};

#[test]
fn a_float_prints_at_its_own_width_with_its_status_and_limits() {
    let points = "universal1.value universal1.total universal3.value universal4.value universal5.bare.f64 relay5.state";
    let outcome = keiki(&format!("read memograph-m {points} --sim --format json")).succeeds();
    assert_eq!(
        outcome.stdout.lines().collect::<Vec<_>>(),
        [
            r#"{"unit":1,"point":"universal1.value","value":82.4724,"symbol":"","status":"ok"}"#,
            r#"{"unit":1,"point":"universal1.total","value":33174.3672951,"symbol":"","status":"ok"}"#,
            r#"{"unit":1,"point":"universal3.value","value":104.25,"symbol":"","status":"ok","flags":["upper-limit","assigned-1"]}"#,
            r#"{"unit":1,"point":"universal4.value","value":7.5,"symbol":"","status":"uncertain"}"#,
            r#"{"unit":1,"point":"universal5.bare.f64","value":null,"symbol":"","status":"open-wire"}"#,
            r#"{"unit":1,"point":"relay5.state","value":true,"symbol":"","status":"ok"}"#,
        ]
    );
}

#[test]
fn inputs_and_relays_are_written_by_name() {
    let twin = Twin::<MemographM>::new();
    let (_server, link) = serve(twin.clone());
    let pairs = "relay6.set=on universal6.value=123.456:uncertain digital20.state=on";
    keiki(&format!("write memograph-m {pairs} {link}")).succeeds();
    assert_eq!(
        twin.take_writes(),
        [(215, vec![0x40, 0x42F6, 0xE979]), (1219, vec![1]), (3152, vec![0x0601])]
    );
}

#[test]
fn limits_are_listed_and_one_that_is_off_says_so() {
    let all = keiki("limit read memograph-m --sim --format json").succeeds().json();
    assert!(all.iter().map(|row| row["limit"].as_u64()).eq([1, 2, 3, 4, 7].map(Some)));
    let two = keiki("limit read memograph-m 1 limit5 --sim --format json").succeeds().stdout;
    assert_eq!(
        two.lines().collect::<Vec<_>>(),
        [
            r#"{"unit":1,"limit":1,"kind":"in-band","value":-999999,"value2":123.45,"span":0,"delay":4,"status":"ok"}"#,
            r#"{"unit":1,"limit":5,"kind":"off","value":null,"value2":null,"span":null,"delay":null,"status":"ok"}"#,
        ]
    );
}

#[test]
fn a_limit_that_is_not_a_number_is_null() {
    let twin = Twin::<MemographM>::new();
    let second = Limit::of::<2>();
    twin.edit(|memory| memory.state.limits.get_mut(&second).unwrap().value = f32::NAN);
    let (_server, link) = serve(twin);
    let row =
        &keiki(&format!("limit read memograph-m 2 {link} --format json")).succeeds().json()[0];
    assert_eq!((&row["value"], &row["status"]), (&json!(null), &json!("not-finite")));
}

#[test]
fn changed_limits_are_read_back_from_a_simulator_on_a_terminal() {
    let simulator = Simulator::start("memograph-m@5 --pty");
    let link = format!("--serial {} --unit 5 --format csv", simulator.place);
    let pairs = "limit3.span=10s 2.value=-1.5 limit3.value=5.7";
    let set = keiki(&format!("limit set memograph-m {pairs} --reason Recipe {link}")).succeeds();
    let expected = [
        "unit,limit,kind,value,value2,span,delay,status",
        "5,2,lower,-1.5,0,0,0,ok",
        "5,3,gradient,5.7,0,10,0,ok",
    ];
    assert_eq!(set.stdout.lines().collect::<Vec<_>>(), expected);
    assert_eq!(keiki(&format!("limit read memograph-m 2 3 {link}")).succeeds().stdout, set.stdout);
}

#[test]
fn a_limit_that_reads_back_otherwise_is_a_failure() {
    let mut twin = Twin::<MemographM>::new();
    let (_server, link) = serve(move |request: &[u8]| {
        let answer = keiki_sim::Respond::respond(&mut twin, request);
        twin.edit(|memory| memory.state.limits.values_mut().for_each(|limit| limit.delay = 1));
        answer
    });
    keiki(&format!("limit set memograph-m 2.delay=9 {link}"))
        .fails(1, "other numbers: delay is 1, not 9");
}

#[test]
fn a_batch_runs_on_a_simulator_in_another_process() {
    let simulator = Simulator::start("memograph-m --tcp 127.0.0.1:0");
    let batch =
        |line: &str| keiki(&format!("batch {line} --tcp {} --format json", simulator.place));
    batch("set memograph-m 2 --identifier Kettle").succeeds();
    assert_eq!(
        batch("start memograph-m 2 --name Ale").succeeds().stdout.trim(),
        r#"{"unit":1,"batch":2,"state":"running","result":"ok","status":"ok"}"#
    );
    assert_eq!(batch("start memograph-m 2").fails(1, "already running").stdout, "");
    let rows = batch("status memograph-m").succeeds().json();
    assert!(rows.iter().map(|row| &row["state"]).eq(["stopped", "running", "stopped", "stopped"]));
    assert_eq!(rows[0]["result"], "already-running");
    assert_eq!(batch("stop memograph-m batch2").succeeds().json()[0]["state"], "stopped");
}

#[test]
fn details_users_reasons_and_events_reach_the_recorder() {
    let twin = Twin::<MemographM>::new();
    twin.edit(|memory| memory.state.users.push(("IDSPS".into(), "RemoteX".into())));
    let (_server, link) = serve(twin.clone());
    keiki(&format!("batch start memograph-m 4 {link}")).fails(1, "no responsible user");
    keiki(&format!("limit set memograph-m 5.value=1 {link}")).fails(1, "switched off");

    let details = "--identifier A --name B --number 007 --preset 2500000000";
    keiki(&format!(
        "batch start memograph-m 4 {details} --user-id IDSPS --user-name RemoteX {link}"
    ))
    .succeeds();
    keiki(&format!("limit set memograph-m 7.delay=60 --reason Why {link}")).succeeds();
    let event =
        finish(command(&format!("event memograph-m {link} --format json")).arg("Hops added"));
    assert_eq!(event.succeeds().stdout.trim(), r#"{"unit":1,"text":"Hops added","status":"ok"}"#);

    let state = twin.edit(|memory| memory.state.clone());
    let batch = &state.batches[&Batch::of::<4>()];
    assert_eq!(
        [&batch.identifier, &batch.name, &batch.number, &batch.preset],
        ["A", "B", "007", "2.5E9"]
    );
    assert_eq!(state.events, ["Batch 4 started", "Remote (IDSPS)", "Why", "Hops added"]);
}

#[test]
fn a_dry_run_or_a_wrong_command_writes_nothing() {
    let twin = Twin::<MemographM>::new();
    let (_server, link) = serve(twin.clone());
    for line in [
        "limit set memograph-m 1.delay=5",
        "batch start memograph-m 1 --name A",
        "event memograph-m A",
    ] {
        let rows = keiki(&format!("{line} {link} --dry-run --format json")).succeeds().json();
        assert_eq!(rows[0]["status"], "dry-run");
    }
    // Reading a limit selects it, and ends the read-out.
    assert_eq!(twin.take_writes(), [(3216, vec![0x0401]), (3216, vec![0x04FF])]);
    for (line, message) in [
        ("limit read memograph-m 61", "the range is 1 to 60"),
        ("limit read wld", "wld has no limits"),
        ("limit set memograph-m 1.value=1 3.span=61", "the range is 0 to 60"),
        ("limit set memograph-m 1.delay=1.5", "too many decimals"),
        ("limit set memograph-m 1.value=16777217", "cannot hold it"),
        ("limit set memograph-m 7.value=123456.789", "rounds it to 123456.79"),
        ("write memograph-m limit3.value=5", "`keiki limit set memograph-m limit3.value=NUMBER`"),
        ("limit set memograph-m 1.value=1;2", "not a finite number"),
        ("limit set memograph-m 1.value=1 limit1.value=2", "more than once"),
        ("limit set memograph-m 1.valu=1", "value, value2, span and delay"),
        ("limit set memograph-m 1.value=1 --reason a;b", "`;`"),
        ("batch set memograph-m 1", "--identifier"),
        ("batch start memograph-m 5", "the range is 1 to 4"),
        ("batch start memograph-m 1 --name A --preset 123456789", "8 characters"),
        ("batch start memograph-m 1 --name A --number 番号", "ASCII"),
        ("batch start memograph-m 1 --name A --user-id a;b --user-name c", "user ID"),
        ("batch stop memograph-m 1 --user-id a", "--user-name"),
        ("event memograph-m 01234567890123456789012345678901234567890", "longer than 40"),
        ("write memograph-m relay1.set=on universal1.value=NaN", "not a finite number"),
    ] {
        keiki(&format!("{line} {link}")).fails(2, message);
    }
    assert_eq!(twin.take_writes(), []);
}

#[test]
fn another_model_is_never_written_to() {
    let twin = keiki_sim::Twin::<watanabe_wms::Pe1n>::new();
    let (_server, link) = serve(twin.clone());
    for line in ["limit read memograph-m", "batch stop memograph-m 1", "event memograph-m A"] {
        keiki(&format!("{line} {link}")).fails(2, "not memograph-m");
    }
    assert_eq!(twin.take_writes(), []);
}

#[test]
fn a_captured_relay_command_names_only_its_relay() {
    let rows = keiki("decode memograph-m 05100C50000102060196A0 05100C500001030C --format json");
    let rows = rows.succeeds().json();
    let named: Vec<_> = rows.iter().map(|row| (&row["point"], &row["value"])).collect();
    assert_eq!(named, [(&json!("relay6.set"), &json!(true))]);
}

#[test]
fn a_dry_run_fails_where_the_real_run_does_and_says_what_it_cannot_check() {
    for flag in ["--dry-run", ""] {
        keiki(&format!("limit set memograph-m limit60.value=5 --sim {flag}"))
            .fails(1, "switched off");
        keiki(&format!("limit set memograph-m limit4.value=90 --sim {flag}")).fails(2, "is a band");
    }
    let twin = Twin::<MemographM>::new();
    let (_server, link) = serve(twin.clone());
    keiki(&format!("batch start memograph-m 1 {link} --dry-run")).fails(0, "not checked: whether");
    twin.edit(|memory| memory.state.batches.get_mut(&Batch::of::<1>()).unwrap().running = true);
    keiki(&format!("batch start memograph-m 1 {link} --dry-run")).fails(1, "already running");
    assert_eq!(twin.take_writes(), []);
}

#[test]
fn a_batch_that_does_not_start_is_a_failure() {
    let twin = Twin::<MemographM>::new();
    twin.set_quirk("stalled-batches").unwrap();
    let (_server, link) = serve(twin);
    keiki(&format!("batch start memograph-m 1 {link}")).fails(1, "but the batch is stopped");
}

#[test]
fn full_width_input_means_the_same_as_the_clean_form() {
    for (typed, clean) in [
        ("limit set memograph-m limit7.value=１．５", "limit set memograph-m limit7.value=1.5"),
        (
            "limit set memograph-m ｌｉｍｉｔ３．ｓｐａｎ＝１０",
            "limit set memograph-m limit3.span=10",
        ),
        ("limit read memograph-m ３", "limit read memograph-m 3"),
        ("batch start memograph-m １ --preset １２", "batch start memograph-m 1 --preset 12"),
        ("write memograph-m universal1.value＝１．５", "write memograph-m universal1.value=1.5"),
        ("write wmb-ao4 ｃｈ１．output．fixed＝２５", "write wmb-ao4 ch1.output.fixed=25"),
    ] {
        let [typed, clean] = [typed, clean].map(|line| keiki(&format!("{line} --sim")).succeeds());
        assert_eq!((typed.stdout, typed.stderr), (clean.stdout, clean.stderr));
    }
    keiki("limit set memograph-m 7.value=1,500 --sim").fails(2, "1500 or as 1.5");
    let named = keiki("write wmb-ai8 name＝盤１＝Ａ --sim").succeeds().stdout;
    assert!(named.contains("盤１＝Ａ"), "{named}");
}
