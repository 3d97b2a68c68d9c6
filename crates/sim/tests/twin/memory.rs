//! What a model's own twin is built from.

use std::time::Duration;

use keiki_registers::bus::Exception::{IllegalAddress, IllegalValue};
use keiki_registers::units::Count;
use keiki_registers::{Options, Point, Span, Table, Wait};
use keiki_sim::Memory;

use crate::gauge::*;

#[test]
fn the_checks_give_the_points_of_a_request_or_its_exception() {
    let holding = |start, count| Span::new(Table::Holding, start, count);
    simulated().0.edit(|memory| {
        assert_eq!(memory.check_read(holding(0, 3)), Ok(vec![Delay.entry(), Limit.entry()]));
        assert_eq!(memory.check_read(holding(3, 1)), Err(IllegalAddress));
        assert_eq!(memory.check_write_addresses(holding(3, 1)), Ok(vec![Reset.entry()]));
        assert_eq!(memory.check_write_addresses(holding(0, 4)), Err(IllegalValue));
        assert_eq!(memory.check_write(holding(0, 1), &[5000]), Ok(vec![Delay.entry()]));
        assert_eq!(memory.check_write(holding(0, 1), &[5001]), Err(IllegalValue));
    });
}

#[test]
fn a_memory_has_its_words_its_options_and_the_skipped_time() {
    let (twin, hour) = (simulated().0, Duration::from_secs(3600));
    twin.advance(hour);
    twin.edit(|memory| {
        memory.set_words(Table::Holding, 1, &[1, 2]);
        assert_eq!((memory.get(Limit), memory.options()), (Count::new(65_538), Options::NONE));
        assert!((hour..2 * hour).contains(&memory.now()));
    });
}

#[test]
fn a_restart_is_noticed_only_with_its_quirk() {
    let (twin, mut client) = simulated();
    let mut answers = || client.read_holding(0, &mut [0]).wait().is_ok();
    twin.edit(Memory::restart);
    assert!(answers());
    twin.set_quirk("silent-restart").unwrap();
    twin.edit(Memory::restart);
    assert!(!answers());
    twin.advance(Duration::from_secs(60));
    assert!(answers());
}
