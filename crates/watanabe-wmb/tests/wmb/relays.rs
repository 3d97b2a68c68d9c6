//! Section 4-5.

use std::time::Duration;

use keiki_sim::Simulate;
use watanabe_wmb::sim::Twin;
use watanabe_wmb::units::Seconds;
use watanabe_wmb::*;

use crate::{ch, simulated};

const WIDTH: Duration = Duration::from_secs(10);

/// The longest pulse, so that only the twin's `advance` ends one.
fn with_long_pulses<M: HasRelays + Simulate>() -> (Twin<M>, Wmb<M, Twin<M>>) {
    let (twin, module) = simulated();
    twin.set(PulseWidth, Seconds::new(10));
    (twin, module)
}

fn energised<M: HasRelays>(module: &mut Wmb<M, impl Transport>) -> Vec<u8> {
    let is_on = |&channel: &_| module.read(ActualRelay(channel)).wait().unwrap().is_energised();
    Channel::all().filter(is_on).map(Channel::number).collect()
}

#[test]
fn an_inverted_output_sends_0_to_energise() {
    let (twin, mut module) = simulated::<Dio8r>();
    module.write(InvertedOutput(ch(3)), Relay::Energised).wait().unwrap();
    assert_eq!(energised(&mut module), [3]);
    assert_eq!(module.read(InvertedOutput(ch(3))).wait(), Ok(Relay::Energised));
    module.write(InvertedOutput(ch(3)), Relay::Released).wait().unwrap();
    assert_eq!(energised(&mut module), [0_u8; 0]);
    assert_eq!(twin.take_writes(), [(0x0082, vec![0]), (0x0082, vec![1])]);
}

#[test]
fn one_shots_fire_together_and_end_after_the_pulse_width() {
    let (twin, mut module) = with_long_pulses::<Dio8rExtended>();
    module.write(RelayOutput(ch(9)), Relay::Energised).wait().unwrap();
    let shots = [(8, true), (9, false), (10, true)].map(|(n, fires)| (OneShot(ch(n)), fires));
    module.write_many(&shots).wait().unwrap();
    assert_eq!(twin.take_writes(), [(0x0008, vec![1]), (0x0107, vec![1, 0, 1])]);
    twin.advance(Duration::from_secs(2));
    assert_eq!(energised(&mut module), [8, 9, 10]);
    twin.advance(Duration::from_secs(8));
    assert_eq!(energised(&mut module), [9]);
}

#[test]
fn start_drives_the_odd_relay_and_stop_the_even_one() {
    let (twin, mut module) = with_long_pulses::<Dio8rExtended>();
    let pair = Pair::of::<5>();
    assert_eq!([Order::Start, Order::Stop].map(|order| pair.relay(order).number()), [9, 10]);
    module.write(StartStop(pair), Order::Start).wait().unwrap();
    assert_eq!(energised(&mut module), [9]);
    module.write(StartStop(pair), Order::Stop).wait().unwrap();
    assert_eq!(energised(&mut module), [10]);
    twin.advance(WIDTH);
    assert_eq!(energised(&mut module), [0_u8; 0]);
    assert_eq!(twin.take_writes(), [(0x0184, vec![1]), (0x0184, vec![0])]);
}

#[test]
fn a_twin_can_hold_start_and_stop_instead() {
    let (twin, mut module) = simulated::<Dio8r>();
    twin.edit(|memory| memory.state.holds_start_stop = true);
    let orders = [(1, Order::Start), (2, Order::Stop)]
        .map(|(number, order)| (StartStop(Pair::new(number).unwrap()), order));
    module.write_many(&orders).wait().unwrap();
    twin.advance(WIDTH);
    assert_eq!(energised(&mut module), [1, 4]);
    assert_eq!(twin.take_writes(), [(0x0180, vec![1, 0])]);
}

#[test]
fn a_forced_stop_ends_a_start_and_blocks_the_next_until_it_is_lifted() {
    let (twin, mut module) = with_long_pulses::<Dio8r>();
    let pair = Pair::of::<4>();
    module.write(StartStop(pair), Order::Start).wait().unwrap();
    module.write(ForcedStop(pair), true).wait().unwrap();
    assert_eq!(energised(&mut module), [8]);
    twin.advance(WIDTH);
    module.write(StartStop(pair), Order::Start).wait().unwrap();
    module.write(ForcedStop(pair), false).wait().unwrap();
    assert_eq!(energised(&mut module), [0_u8; 0]);
    module.write(StartStop(pair), Order::Start).wait().unwrap();
    assert_eq!(energised(&mut module), [7]);
}

#[test]
fn a_module_without_its_extension_has_four_pairs() {
    assert_eq!(
        Pair::<Dio8r>::new(5).unwrap_err().to_string(),
        "there is no pair 5: the range is 1 to 4"
    );
}

#[test]
fn a_condition_energises_a_relay() {
    assert_eq!([true, false].map(Relay::energised_if), [Relay::Energised, Relay::Released]);
}
