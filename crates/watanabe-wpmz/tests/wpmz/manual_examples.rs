use keiki_sim::Script;
use watanabe_wpmz::bus::Exception;
use watanabe_wpmz::bus::wire::Diagnostic;
use watanabe_wpmz::setting::input::{Excitation, Supply};
use watanabe_wpmz::*;

use crate::{UNIT, simulated};

fn scripted<const N: usize>(exchanges: [(&str, &str); N]) -> Wpmz<Wpmz3, Script> {
    Wpmz::new(Script::new(exchanges), UNIT)
}

#[test]
fn every_model_passes_the_audit_so_no_two_declarations_overlap() {
    assert_eq!([keiki_sim::audit::<Wpmz1>(), keiki_sim::audit::<Wpmz3>()].concat(), [""; 0]);
}

#[test]
fn table_3_14_echo() {
    let mut meter = scripted([("01 08 00 00 55 AA 5F 24", "01 08 00 00 55 AA 5F 24")]);
    assert_eq!(meter.client().diagnostic(Diagnostic::Echo, 0x55AA).wait(), Ok(0x55AA));
}

#[test]
fn table_3_21_exception() {
    let mut meter = scripted([("01 04 00 CA 00 02 51 F5", "01 84 02 C2 C1")]);
    let error = meter.client().read_input(0x00CA, &mut [0; 2]).wait().unwrap_err();
    assert_eq!(error.exception(), Some(Exception::IllegalAddress));
}

#[test]
fn table_4_1_digits_are_the_middle_of_a_display_reading() {
    let mut meter = scripted([("01 04 00 CA 00 02 51 F5", "01 04 04 00 00 30 39 2F 96")]);
    let (mut scripted, mut served) = ([0; 2], [0; 2]);
    meter.client().read_input(0x00CA, &mut scripted).wait().unwrap();
    let (_, mut meter) = simulated::<Wpmz3>();
    meter.client().read_input(0x00CA, &mut served).wait().unwrap();
    assert_eq!([scripted, served], [[0x0000, 0x3039]; 2]);
    assert_eq!(meter.read(DisplayOf(Channel::A)).wait().unwrap().to_string(), "123.45");
}

#[test]
fn table_4_4_simulates_al1() {
    let mut meter =
        scripted([("01 10 03 E8 00 02 04 00 01 00 01 78 B1", "01 10 03 E8 00 02 C1 B8")]);
    assert_eq!(meter.simulate_output(Output::Al1, true).wait(), Ok(()));
}

#[test]
fn tables_4_6_to_4_11_unlock_write_and_save() {
    let mut meter = scripted([
        ("01 10 0B B8 00 02 04 33 33 CC CC 20 53", "01 10 0B B8 00 02 C3 C9"),
        ("01 10 0E E3 00 01 02 00 01 9E 03", "01 10 0E E3 00 01 F2 D7"),
        ("01 10 0B B8 00 02 04 00 00 00 00 8A 4D", "01 10 0B B8 00 02 C3 C9"),
    ]);
    let change = meter.unlock().wait().unwrap();
    let change = change.write(Excitation(Channel::A, Pattern::P1), Supply::Sensor24VOrStrain5V);
    assert_eq!(change.wait().unwrap().save().wait(), Ok(()));
}
