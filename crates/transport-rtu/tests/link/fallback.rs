//! Units that ignore or garble function 08H, behind calls that name no read fence.

use std::cell::RefCell;
use std::rc::Rc;

use modbus_transport_rtu::wire::{MAX_PDU, Request};
use modbus_transport_rtu::{Client, Fence, Outcome, Retry, Table, UnitId, Wait};

use crate::bench::{Bench, flipped, frame, ms, pair, sound};

type Device = fn(&[u8]) -> Option<Vec<u8>>;

fn ignores_echo(request: &[u8]) -> Option<Vec<u8>> {
    (request[1] != 0x08).then(|| sound(request))
}

const DEVICES: [Device; 7] = [
    ignores_echo,
    |request| ignores_echo(request).or(Some(frame(1, &[0x08, 0, 0, 0xA5, 0xA5]))),
    |request| ignores_echo(request).or(Some(frame(1, &[0x08, 0, 0]))),
    |request| ignores_echo(request).or(Some(flipped(request, 40))),
    |request| ignores_echo(request).or(Some(frame(1, &[0x03, 2, 0, 0]))),
    // These two take only whole pairs of registers.
    |request| match request[1..] {
        [0x03, _, _, _, 1, ..] => Some(frame(1, &[0x83, 0x03])),
        _ => ignores_echo(request),
    },
    |request| ignores_echo(request).filter(|_| request[1] != 0x03 || request[5] == 2),
];

/// A driver's link to `device`, whose replies to the frames numbered `lost` are lost.
fn reaching(device: Device, lost: impl Fn(usize) -> bool) -> Bench {
    let mut bench = Bench { first_fence: true, ..Bench::new() };
    for is_lost in (0..200).map(lost) {
        bench.react(move |request| {
            device(request).filter(|_| !is_lost).map(|it| (10, it)).into_iter().collect()
        });
    }
    bench
}

fn echoes(bench: &Bench) -> usize {
    bench.functions().iter().filter(|&&function| function == 0x08).count()
}

#[test]
fn first_read_works_and_later_ones_pay_nothing() {
    for (number, device) in DEVICES.into_iter().enumerate() {
        let mut bench = reaching(device, |_| false);
        assert_eq!(bench.read(1, 7), Ok([7, 7]), "device {number}");
        let frames = bench.functions().len();
        assert_eq!((bench.read(1, 9), bench.write(1)), (Ok([9, 9]), Ok(())));
        assert_eq!(bench.functions()[frames..], [0x03, 0x06], "device {number}");
    }
}

#[test]
fn lone_register_can_be_read_though_no_fence_is_shorter() {
    assert_eq!(reaching(ignores_echo, |_| false).read_some(1, 7), Ok([7]));
    let mut bench = reaching(ignores_echo, |frame| frame == 0);
    bench.first_fence = false;
    bench.read_some::<1>(1, 7).unwrap_err();
    assert_eq!(bench.read_some(1, 9), Ok([9]));
}

#[test]
fn link_remembers_and_keeps_a_late_reply_out() {
    for (number, device) in DEVICES.into_iter().enumerate() {
        let mut bench = reaching(device, |_| false);
        bench.read(1, 0).unwrap();
        let tried = echoes(&bench);
        bench.forget_reactions();
        bench.ignore().read(1, 7).unwrap_err();
        bench.react(|fence| vec![(10, pair(1, 7)), (20, sound(fence))]);
        for _ in 0..40 {
            bench.react(move |request| device(request).map(|it| (20, it)).into_iter().collect());
        }
        assert_eq!((bench.read(1, 9), echoes(&bench)), (Ok([9, 9]), tried), "device {number}");
    }
}

/// No other length is answered, so no fence can show that the unit is behind.
#[test]
fn unit_that_answers_only_pairs_is_given_time_to_catch_up() {
    let only_pairs = DEVICES[6];
    for behind_for in 1..=7 {
        let fence = Fence::EchoOrRead { table: Table::Holding, start: 0x100, count: 2 };
        let mut bench = Bench { fence, ..reaching(only_pairs, |_| false) };
        bench.read(1, 0).unwrap();
        bench.forget_reactions();
        bench.ignore().read(1, 7).unwrap_err();
        let kept = Rc::new(RefCell::new((vec![pair(1, 7)], behind_for)));
        for _ in 0..60 {
            let kept = Rc::clone(&kept);
            bench.react(move |request| {
                let Some(reply) = only_pairs(request) else { return vec![] };
                let (replies, left) = &mut *kept.borrow_mut();
                replies.push(reply);
                let due = if *left > 0 { 1 } else { replies.len() };
                *left -= 1;
                (10..).step_by(10).zip(replies.drain(..due)).collect()
            });
        }
        assert_eq!(bench.read(1, 9), Ok([9, 9]), "{behind_for}");
    }
}

#[test]
fn first_write_is_fenced_by_its_own_address_or_by_a_named_block() {
    let named = Fence::EchoOrRead { table: Table::Holding, start: 0x100, count: 2 };
    for (fence, read) in [(Fence::Echo, [0x03, 0, 7, 0, 1]), (named, [0x03, 1, 0, 0, 2])] {
        let mut bench = Bench { fence, ..reaching(ignores_echo, |_| false) };
        assert_eq!(bench.write(1), Ok(()));
        assert_eq!(bench.functions(), [0x08, 0x03, 0x08, 0x06]);
        assert_eq!(bench.link.port().sent[1].1, frame(1, &read));
    }
}

#[test]
fn read_with_a_side_effect_is_never_its_own_fence() {
    let mut bench = reaching(ignores_echo, |_| false);
    let mut client = bench.client(1);
    let call = client.prepare(Request::Read { table: Table::Holding, start: 7, count: 2 });
    let error = client.call(call.with_repeatable(false), &mut [0; MAX_PDU]).wait().unwrap_err();
    assert!(error.to_string().ends_with("name another fence"), "{error}");
    assert_eq!((error.outcome(), bench.functions()), (Outcome::NotSent, vec![0x08]));
}

#[test]
fn dead_unit_costs_two_timeouts_only_once() {
    let mut bench = reaching(|_| None, |_| false);
    for call in 0..20 {
        assert!(if call % 3 == 0 { bench.write(1) } else { bench.read(1, 7).map(drop) }.is_err());
    }
    assert_eq!(bench.functions().len(), 21);
    assert!(bench.now() < ms(21 * 315));
}

#[test]
fn fallback_takes_the_place_of_a_retry() {
    let dead: Device = |_| None;
    for (device, read, functions) in [
        (dead, None, &[0x08, 0x03, 0x03][..]),
        (ignores_echo, Some([7, 7]), &[0x08, 0x03, 0x08, 0x03]),
    ] {
        let (mut bench, mut words) = (reaching(device, |_| false), [0; 2]);
        let mut client = Client::new(Retry::new(&mut bench.link, 2), UnitId::from_byte(1));
        client.set_first_fence(true);
        assert_eq!(client.read_holding(7, &mut words).wait().ok().map(|()| words), read);
        assert!(bench.functions().starts_with(functions), "{:?}", bench.functions());
        assert!(read.is_some() || bench.functions().len() == 3);
    }
}

#[test]
fn unit_that_was_merely_dead_keeps_its_echo() {
    for dead_for in 1..20 {
        let mut bench = reaching(|request| Some(sound(request)), |frame| frame < dead_for);
        while bench.read(1, 7).is_err() {}
        bench.forget_reactions();
        bench.ignore().read(1, 7).unwrap_err();
        let frames = bench.functions().len();
        assert_eq!(bench.read(1, 9), Ok([9, 9]));
        assert_eq!(bench.functions()[frames..], [0x08, 0x03], "dead for {dead_for} frames");
    }
}

#[test]
fn unit_that_is_replaced_by_one_without_an_echo_comes_back() {
    let mut bench = Bench { first_fence: true, ..Bench::new() };
    bench.read(1, 7).unwrap();
    bench.ignore().read(1, 7).unwrap_err();
    for _ in 0..40 {
        bench.react(|request| ignores_echo(request).map(|it| (10, it)).into_iter().collect());
    }
    assert_eq!(
        [7, 8, 9].map(|start| bench.read(1, start).ok()),
        [None, Some([8, 8]), Some([9, 9])]
    );
}
