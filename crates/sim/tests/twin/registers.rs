use std::time::Duration;

use keiki_registers::bus::Exception::{IllegalAddress, IllegalFunction, IllegalValue};
use keiki_registers::units::{Celsius, Count};
use keiki_registers::{Table, Wait};
use keiki_sim::Respond;

use crate::gauge::*;

#[test]
fn a_read_may_cross_a_spare() {
    let mut words = [1; 5];
    simulated().1.read_input(0, &mut words).wait().unwrap();
    assert_eq!(words, [0, 0, 0, 0xFFFF, 0xFFFB]);
}

#[test]
fn a_read_is_refused_unless_it_takes_whole_readable_values_within_the_limit() {
    let (_, mut client) = simulated();
    for (start, count) in [(0, 1), (1, 2), (3, 3), (5, 1), (0xFFFF, 1)] {
        let result = client.read_input(start, &mut vec![0; count]).wait();
        assert_eq!(refusal(result), Some(IllegalAddress), "{count} from {start}");
    }
    assert_eq!(refusal(client.read_input(0, &mut [0; 6]).wait()), Some(IllegalValue));
    assert_eq!(refusal(client.read_holding(3, &mut [0]).wait()), Some(IllegalAddress));
    assert_eq!(refusal(client.read_discrete(0, &mut [false]).wait()), Some(IllegalFunction));
}

#[test]
fn what_is_written_reads_back() {
    let (twin, mut client) = simulated();
    client.write_registers(0, &[7, 1, 2]).wait().unwrap();
    client.write_coils(0, &[true, true]).wait().unwrap();
    client.write_coil(0, false).wait().unwrap();
    let mut relays = [true, false];
    client.read_coils(0, &mut relays).wait().unwrap();
    assert_eq!((twin.get(Limit), relays), (Count::new(65_538), [false, true]));
}

#[test]
fn a_refused_write_is_recorded_and_changes_nothing() {
    let (twin, mut client) = simulated();
    for (start, words, exception) in [
        (0, &[7, 2, 0][..], IllegalValue),
        (0, &[7, 0], IllegalAddress),
        (0, &[7, 0, 0, 1], IllegalValue),
        (3, &[2], IllegalValue),
        (4, &[0], IllegalAddress),
    ] {
        assert_eq!(
            refusal(client.write_registers(start, words).wait()),
            Some(exception),
            "{words:?}"
        );
        assert_eq!(twin.take_writes(), [(start, words.to_vec())]);
    }
    assert_eq!(twin.words(Table::Holding, 0, 5), [0; 5]);
}

#[test]
fn the_record_of_writes_keeps_the_latest_10000() {
    let (twin, mut client) = simulated();
    for value in 0..=10_000 {
        client.write_register(9, value).wait().unwrap_err();
    }
    let writes = twin.take_writes();
    assert_eq!((writes.len(), &writes[0]), (10_000, &(9, vec![1])));
}

#[test]
fn a_malformed_request_gets_the_exception_that_modbus_gives_it() {
    let (mut twin, _) = simulated();
    for (request, reply) in [
        (&[0x2B, 0x0E][..], [0xAB, 1]),
        (&[0x04, 0xFF, 0xFF, 0, 2], [0x84, 2]),
        (&[0x04, 0, 0, 0, 0], [0x84, 3]),
        (&[0x04, 0], [0x84, 3]),
        (&[0x05, 0, 0, 0x12, 0x34], [0x85, 3]),
        (&[0x10, 0, 0, 0, 2, 2, 0, 0], [0x90, 3]),
    ] {
        assert_eq!(twin.respond(request).unwrap().pdu(), reply, "{request:02X?}");
    }
    assert_eq!(twin.respond(&[]), None);
}

#[test]
fn a_response_delay_beyond_the_time_out_is_silence() {
    let (twin, mut client) = simulated();
    client.set_timeout(Duration::from_millis(100));
    twin.set_words(Table::Holding, 0, &[100]);
    assert_eq!(client.read_holding(0, &mut [0]).wait(), Ok(()));
    twin.set_words(Table::Holding, 0, &[101]);
    assert!(client.read_holding(0, &mut [0]).wait().unwrap_err().is_timeout());
}

#[test]
#[should_panic(expected = "cannot set ch1.temperature: 121 is out of range")]
fn setting_what_a_register_cannot_hold_panics() {
    simulated().0.set(Temperature(Pair::of::<1>()), Celsius::new(121));
}
