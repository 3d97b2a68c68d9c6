use std::time::Duration;

use endress_memograph::bus::Exception::{IllegalAddress, IllegalFunction, IllegalValue};
use endress_memograph::bus::wire::{Diagnostic, Request};
use endress_memograph::bus::{Buffer, Call};
use endress_memograph::*;
use keiki_registers::{Device, Table};

use crate::{UNIT, simulated};

#[test]
fn the_model_passes_the_audit() {
    assert_eq!(keiki_sim::audit::<MemographM>(), [""; 0]);
}

#[test]
fn the_twin_is_as_strict_as_the_manual() {
    let (_, mut recorder) = simulated();
    let client = recorder.client();
    let results = [
        (client.read_holding(5200, &mut [0; 125]).wait(), IllegalValue),
        (client.read_holding(201, &mut [0; 2]).wait(), IllegalAddress),
        (client.read_holding(1219, &mut [0; 2]).wait(), IllegalAddress),
        (client.read_holding(3024, &mut [0; 20]).wait(), IllegalAddress),
        (client.read_input(200, &mut [0; 3]).wait(), IllegalFunction),
        (client.diagnostic(Diagnostic::Echo, 1).wait().map(drop), IllegalFunction),
        (client.write_registers(1500, &[0x80, 0, 0]).wait(), IllegalAddress),
        (client.write_register(1200, 2).wait(), IllegalValue),
        (client.write_register(3152, 0x0D01).wait(), IllegalValue),
        (client.write_register(3024, 0x4142).wait(), IllegalFunction),
        (client.write_register(3088, 0x0101).wait(), IllegalFunction),
        (client.write_registers(3088, &[0x0105]).wait(), IllegalValue),
    ];
    for (index, (result, exception)) in results.into_iter().enumerate() {
        assert_eq!(result.unwrap_err().exception(), Some(exception), "row {index}");
    }
}

#[test]
fn limit_functions_get_the_statuses_of_the_manual() {
    let (_, mut recorder) = simulated();
    for (message, expected) in [
        ("\x03\x0112", 5),
        ("\x02*", 5),
        ("\x06\x01", 1),
        ("\x04\x3D", 1),
        ("\x01*", 0),
        ("\x03\x0012", 1),
        ("\x03\x01", 2),
        ("\x03\x0512", 3),
        ("\x03\x03;61 ", 4),
        ("\x03\x01xy", 9),
        ("\x03\x0112", 0),
    ] {
        let words: Vec<_> =
            message.as_bytes().as_chunks().0.iter().map(|pair| u16::from_be_bytes(*pair)).collect();
        let mut status = [0];
        recorder.client().write_registers(3216, &words).wait().unwrap();
        recorder.client().read_holding(3216, &mut status).wait().unwrap();
        assert_eq!(status, [expected], "{message:?}");
    }
}

#[test]
fn a_written_input_turns_invalid_after_the_time_out() {
    let (twin, mut recorder) = simulated();
    twin.edit(|memory| memory.state.input_timeout = Some(Duration::from_secs(3600)));
    let (written, measured) = (Universal::of::<6>(), Universal::of::<2>());
    recorder.write(UniversalValue(written), Reading::Ok(7.5)).wait().unwrap();
    let mut read = |input| recorder.read(UniversalValue64(input)).wait().unwrap().value();
    assert_eq!(read(written), Ok(7.5));
    twin.advance(Duration::from_secs(3600));
    assert_eq!([written, measured].map(read), [Err(Reason::Invalid), Ok(-12.5)]);
}

/// Answers every read with one number.
struct Constant(u16);

impl Transport for Constant {
    async fn exchange(&mut self, call: &Call<'_>, reply: &mut Buffer) -> Result<usize, bus::Error> {
        let &Request::Read { count, .. } = call.request() else { panic!("{call:?}") };
        let pdu = [vec![0x03, 2 * count as u8], self.0.to_be_bytes().repeat(count.into())].concat();
        reply[..pdu.len()].copy_from_slice(&pdu);
        Ok(pdu.len())
    }
}

#[test]
fn a_server_of_one_constant_is_never_confirmed() {
    for word in [0x0000, 0x0001, 0x0008, 0x0080, 0xFFFF] {
        let identity = Device::<MemographM, _>::new(Constant(word), UNIT).identify().wait();
        assert_ne!(identity.unwrap(), Identity::Confirmed, "{word:04X}");
    }
}

#[test]
fn a_recorder_that_holds_only_zeros_may_still_be_written() {
    let (twin, mut recorder) = simulated();
    twin.set_words(Table::Holding, 200, &[0; 120]);
    twin.set_words(Table::Holding, 1240, &[0; 2]);
    assert_eq!(recorder.verify_model().wait(), Ok(()));
    assert_eq!(twin.take_writes(), []);
}
