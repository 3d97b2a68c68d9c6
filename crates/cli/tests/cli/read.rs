mod swapped;

use keiki_registers::Table;
use keiki_sim::{Answer, Respond, Twin};
use watanabe_wms::Pe1n;

use crate::harness::{keiki, serve};

#[test]
fn each_format_keeps_the_exact_digits() {
    let read = |format| {
        keiki(&format!("read WMS-PE6N-07 ch1a.voltage.rs ch6a.frequency --sim --format {format}"))
            .succeeds()
            .stdout
    };
    assert_eq!(
        read("json"),
        r#"{"unit":1,"point":"ch1a.voltage.rs","value":219.81,"symbol":"V","status":"ok"}
{"unit":1,"point":"ch6a.frequency","value":null,"symbol":"Hz","status":"not-measured"}
"#
    );
    assert_eq!(
        read("csv"),
        "unit,point,value,symbol,status,flags,error\n1,ch1a.voltage.rs,219.81,V,ok,,\n1,ch6a.frequency,,Hz,not-measured,,\n"
    );
    assert_eq!(
        read("table"),
        "\
UNIT  POINT             VALUE  SYMBOL  STATUS
   1  ch1a.voltage.rs  219.81  V       ok
   1  ch6a.frequency           Hz      not-measured
"
    );
    let influx = read("influx");
    let lines: Vec<_> = influx.lines().map(|line| line.rsplit_once(' ').unwrap().0).collect();
    assert_eq!(
        lines,
        [
            r#"keiki,model=wms-pe6n-07,point=ch1a.voltage.rs,unit=1 value=219.81,symbol="V",status="ok""#,
            r#"keiki,model=wms-pe6n-07,point=ch6a.frequency,unit=1 symbol="Hz",status="not-measured""#,
        ]
    );
}

#[test]
fn trace_shows_the_manuals_frames_on_standard_error() {
    let trace = keiki("read wms-pe1n ch1a.voltage.rs --sim --trace").succeeds().stderr;
    assert!(trace.contains("> 01 04 01 86 00 02 91 DE\n< 01 04 04 00 00 55 DD 04 8D\n"), "{trace}");
}

#[test]
fn a_point_that_fails_does_not_stop_the_others() {
    let mut twin = Twin::<Pe1n>::new();
    let refusing = move |request: &[u8]| {
        if request[1] == 0x01 { Some(Answer::new([0x84, 0x02])) } else { twin.respond(request) }
    };
    let (_server, link) = serve(refusing);
    let outcome =
        keiki(&format!("read wms-pe1n ch1a.voltage.rs ch1a.frequency {link} --format json"))
            .fails(1, "exception 02H");
    let rows = outcome.json();
    assert!(
        rows[0]["status"] == "error" && rows[0]["value"].is_null() && rows[0]["error"].is_string()
    );
    assert_eq!(rows[1]["value"], 50.0);
}

#[test]
fn a_silent_unit_is_a_failure_that_says_what_to_check() {
    let (_server, link) = serve(Twin::<Pe1n>::new());
    keiki(&format!("read wms-pe1n {link} --unit 7 --timeout 50ms"))
        .fails(1, "unit 7 did not answer within 50 ms");
}

#[test]
fn text_that_looks_like_a_formula_stays_text_in_csv() {
    let twin = Twin::<Pe1n>::new();
    twin.set_words(Table::Input, 0x07D0, &[0x3D31, 0x2B31, 0]);
    let (_server, link) = serve(twin);
    assert!(
        keiki(&format!("read wms-pe1n model {link} --format csv"))
            .succeeds()
            .stdout
            .contains(",'=1+1,")
    );
}

#[test]
fn an_option_gives_the_short_forms_their_scale() {
    let read = |option| {
        keiki(&format!("read wms-pe1n ch1a.short.energy.imported --sim --format json {option}"))
            .succeeds()
            .json()
    };
    assert_eq!(read("")[0]["status"], "scale-unknown");
    assert_eq!(read("--option rated-power=low")[0]["value"], 8870);
}

#[test]
fn a_wrong_command_exits_with_2_before_the_link_is_opened() {
    for (arguments, message) in [
        ("ch1a.votlage.rs", "did you mean ch1a.voltage.rs?"),
        ("ch1a.voltage", "did you mean ch1a.voltage.*?"),
        ("ch2a.*", "wms-pe1n has no point \"ch2a.*\""),
        ("reset.energy", "can only be written"),
        ("--unit 0", "broadcast"),
        ("--unit 248", "1 to 247"),
        ("--timeout 300", "such as 300ms"),
        ("--baud 0", "--baud"),
        ("--max-read 0", "--max-read"),
        ("--option rated-power=medium", "low, high"),
    ] {
        let outcome = keiki(&format!("read wms-pe1n {arguments} --serial /nonexistent/port"))
            .fails(2, message);
        assert_eq!(outcome.stdout, "");
    }
    keiki("read wms-pe1n --serial /nonexistent/port").fails(1, "/nonexistent/port");
}
