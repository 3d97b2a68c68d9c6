use crate::harness::{Simulator, keiki};

#[test]
fn another_process_reads_the_same_over_every_link() {
    let expected = keiki("read wms-pe6n-07 --sim --unit 3 --format json").succeeds().stdout;
    for (serve, link) in [
        ("--pty", "--serial"),
        ("--tcp 127.0.0.1:0", "--tcp"),
        ("--rtu-over-tcp 127.0.0.1:0", "--rtu-over-tcp"),
    ] {
        let simulator = Simulator::start(&format!("wld wms-pe6n-07@3 {serve}"));
        let link = format!("{link} {} --format json", simulator.place);
        assert_eq!(keiki(&format!("read wms-pe6n-07 {link} --unit 3")).succeeds().stdout, expected);
        assert_eq!(
            keiki(&format!("read wld voltage.rs {link}")).succeeds().json()[0]["value"],
            219.81
        );
    }
}

#[test]
fn a_fault_can_be_switched_on() {
    let simulator = Simulator::start("wld --pty --fault bit-flip");
    keiki(&format!("read wld voltage.rs --serial {} --timeout 200ms", simulator.place))
        .fails(1, "unit 1");
}

#[test]
fn a_wrong_bus_is_refused() {
    keiki("sim wld@2 wms-pe1n@1-3 --pty").fails(2, "two devices are given unit 2");
    keiki("sim wld@0 --pty").fails(2, "from 1 to 247");
    keiki("sim wld --pty --option rated-power=low").fails(2, "wld has no option");
    keiki("sim wld --tcp 127.0.0.1:0 --fault bit-flip").fails(2, "cannot happen on Modbus TCP");
}
