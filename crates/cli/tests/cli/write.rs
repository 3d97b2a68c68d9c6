use keiki_sim::{Answer, Respond, Twin};
use watanabe_wms::{Pe1n, Pe6n07};

use crate::harness::{keiki, serve};

#[test]
fn ratings_in_any_order_are_written_in_the_manuals() {
    let twin = Twin::<Pe1n>::new();
    let (_server, link) = serve(twin.clone());
    let pairs =
        "ch1.primary-current=750a ch1.input-current=5a system1.input-voltage=110v ch1.wiring=1p3w";
    let outcome = keiki(&format!("write wms-pe1n {pairs} {link} --yes")).succeeds();
    assert!(outcome.stderr.contains("erases the energy, minima and maxima of CH1"));
    assert_eq!(
        twin.take_writes(),
        [(0x1000, vec![1]), (0x1006, vec![0]), (0x1008, vec![0]), (0x100E, vec![0x19])]
    );

    // Nothing differs now, so there is nothing to ask or to write.
    keiki(&format!("write wms-pe1n {pairs} {link}")).succeeds();
    assert_eq!(twin.take_writes(), []);
}

#[test]
fn what_clears_counters_needs_consent() {
    let twin = Twin::<Pe6n07>::new();
    let (_server, link) = serve(twin.clone());
    keiki(&format!("write wms-pe6n-07 reset.energy=run {link}")).fails(2, "--yes");
    let dry =
        keiki(&format!("write wms-pe6n-07 reset.energy=run {link} --dry-run --yes --format json"))
            .succeeds();
    assert_eq!(dry.json()[0]["status"], "dry-run");
    assert_eq!(twin.take_writes(), []);
    keiki(&format!("write wms-pe6n-07 wink=10 {link}")).succeeds();
    keiki(&format!("write wms-pe6n-07 reset.energy=run {link} --yes")).succeeds();
    assert_eq!(twin.take_writes(), [(0x1035, vec![10]), (0x107F, vec![0])]);
}

#[test]
fn bad_input_names_its_cause_and_writes_nothing() {
    let twin = Twin::<Pe6n07>::new();
    let (_server, link) = serve(twin.clone());
    for (arguments, message) in [
        ("wms-pe6n-07 wink=5 ch1.wirng=3p3w", "did you mean ch1.wiring?"),
        ("wms-pe6n-07 wink=5 ch1.wiring=2", "1p2w, 1p3w, 3p3w"),
        ("wms-pe6n-07 wink=70000", "out of range"),
        ("wms-pe6n-07 wink=1.5", "too many decimals"),
        ("wms-pe6n-07 wink=5 wink=6", "more than once"),
        ("wms-pe6n-07 wink", "wink=VALUE"),
        ("wms-pe6n-07 ch1a.voltage.rs=1", "read-only"),
        ("wms-pe6n-07 wink=5 ch1.primary-current=300a", "its primary current must be 200 A"),
        ("wms-pe6n-07 ch2.wiring=1p3w", "CH2 is single-phase 3-wire"),
        ("wms-pe6n-00 reset.energy=run", "identifies as the model \"WMS-PE6N-00A007\""),
        ("wld reset.min-max=run", "not wld"),
    ] {
        keiki(&format!("write {arguments} {link} --yes")).fails(2, message);
    }
    assert_eq!(twin.take_writes(), []);
}

#[test]
fn a_broadcast_is_one_frame_and_cannot_run_a_procedure() {
    let trace = keiki("write wld reset.min-max=run --sim --unit 0 --yes --trace").succeeds().stderr;
    let frames: Vec<_> = trace.lines().filter(|line| line.starts_with(['<', '>'])).collect();
    assert!(frames.len() == 1 && frames[0].starts_with("> 00 06 10 28 00 00"), "{trace}");
    keiki("write wms-pe1n ch1.wiring=1p2w --sim --unit 0 --yes").fails(2, "procedure");
}

#[test]
fn a_mask_is_spelt_out_and_needs_no_consent_and_a_question_shows_its_values() {
    let asked = keiki("write wms-pe6n-07 circuits-in-use=12 --sim").fails(2, "--yes");
    asked
        .fails(2, "a mask of bits, which means ch2a+ch2b")
        .fails(2, "to write: circuits-in-use = ch2a+ch2b");
    keiki("write memograph-m digital.states=0x0C --sim").fails(0, "means digital3+digital4");
    assert_eq!(keiki("write memograph-m digital.states=digital3 --sim").succeeds().stderr, "");
}

#[test]
fn a_broadcast_says_that_it_may_do_nothing_and_keeps_the_order() {
    let pairs = "ch1-ch2.start-stop=start ch1-ch2.forced-stop=on";
    let sent = keiki(&format!("write wmb-dio8r {pairs} --sim --unit 0 --yes --trace"));
    let trace = sent.fails(0, "it may do nothing").stderr;
    let frames = trace.lines().filter(|line| line.starts_with('>')).map(|line| &line[2..13]);
    assert!(frames.eq(["00 05 01 88", "00 05 01 80"]), "{trace}");
}

#[test]
fn a_wait_is_shown_once_and_only_when_there_is_one() {
    for (busy_for, lines) in [(0, 0), (3, 1)] {
        let (mut twin, mut left) = (Twin::<watanabe_wmb::Ai8>::new(), 0);
        let (_server, link) = serve(move |request: &[u8]| {
            let is_busy = left > 0;
            left = if request[0] == 0x06 { busy_for } else { left - u8::from(is_busy) };
            if is_busy {
                Some(Answer::new([request[0] | 0x80, 0x06]))
            } else {
                twin.respond(request)
            }
        });
        let stderr = keiki(&format!("write wmb-ai8 reset.soft=run {link} --yes")).succeeds().stderr;
        assert_eq!(stderr.matches("waiting for the device").count(), lines, "{stderr}");
    }
}
