//! Each of the simulator's faults, on every kind of link.

use std::time::Duration;

use keiki_sim::{Answer, Bus, Fault, Faults, SerialLine};
use modbus_transport_rtu::{Cause, Client, Line, Outcome, Transport, UnitId, Wait};

pub(crate) const UNIT: UnitId = UnitId::from_byte(1);

/// A unit whose registers hold the low byte of the first address asked for.
pub(crate) fn bus() -> Bus {
    Bus::new().with(UNIT, |request: &[u8]| {
        Some(Answer::new(match request[0] {
            0x03 => {
                [vec![0x03, 2 * request[4]], [0, request[2]].repeat(request[4].into())].concat()
            }
            0x06 | 0x08 => request.to_vec(),
            function => vec![function | 0x80, 0x01],
        }))
    })
}

pub(crate) async fn read(
    link: impl Transport,
    start: u16,
) -> Result<[u16; 2], modbus_transport_rtu::BusError> {
    let mut words = [0; 2];
    Client::new(link, UNIT).read_holding(start, &mut words).await.map(|()| words)
}

/// Lets `fault` strike once between two sound reads. Only a call that is to time out has a short
/// time-out, so that a busy machine cannot fail the test.
pub(crate) async fn strike(link: impl Transport, faults: &Faults, fault: Fault) {
    let mut client = Client::new(link, UNIT);
    let mut words = [0; 2];
    client.set_timeout(Duration::from_secs(10));

    use Fault::*;
    if let IgnoreEcho | GarbleEcho | SecondMaster | DoubledAddress = fault {
        return meet(client, faults, fault).await;
    }
    client.read_holding(1, &mut words).await.unwrap();
    match fault {
        LateReply | SlowReply | LostRequest | LostReply | LongGap => {
            client.set_timeout(Duration::from_millis(50));
        }
        CutShort | Babble => client.set_timeout(Duration::from_millis(900)),
        _ => {}
    }
    faults.once(fault);
    let result = match fault {
        WrongEcho => client.write_register(7, 1).await,
        _ => client.read_holding(2, &mut words).await,
    };
    let cause = result.err().map(|error| error.cause());
    let as_expected = match fault {
        Busy | SplitReply | LeadingNoise | TrailingNoise | ForeignFrame | NestedFrame
        | Acknowledge | FifoUart | IdleUart => cause.is_none() && words == [2, 2],
        // A thread that is kept waiting can find a slow reply there, or leave a long gap by itself.
        SlowReply | LongGap if cause.is_none() => words == [2, 2],
        LateReply | SlowReply | LostRequest | LostReply | LongGap => {
            matches!(cause, Some(Cause::Timeout(_)))
        }
        WrongCount | WrongFunction | WrongEcho => matches!(cause, Some(Cause::BadReply(_))),
        Echo => cause == Some(Cause::OwnEcho),
        BitFlip => cause == Some(Cause::Crc),
        CutShort => cause == Some(Cause::CutShort),
        Babble => matches!(cause, Some(Cause::Noise | Cause::Crc)),
        Unplug => matches!(cause, Some(Cause::Link(_))),
        _ => panic!("{fault} has no expected result"),
    };
    assert!(as_expected, "{fault}: {result:?}, {words:?}");
    assert!(result.err().is_none_or(|error| error.outcome() == Outcome::Unknown), "{fault}");

    faults.off(LongGap);
    client.set_timeout(Duration::from_secs(10));
    assert_eq!(client.read_holding(3, &mut words).await, Ok(()), "after {fault}");
    assert_eq!(words, [3, 3], "after {fault}");
}

/// Lets `fault` strike at a driver's first contact.
async fn meet(mut client: Client<impl Transport>, faults: &Faults, fault: Fault) {
    let mut words = [0; 2];
    client.set_first_fence(true);
    client.set_timeout(Duration::from_secs(2));
    faults.always(fault);
    let mut result = client.read_holding(2, &mut words).await;
    if let Fault::IgnoreEcho | Fault::GarbleEcho = fault {
        return assert_eq!((result, words), (Ok(()), [2, 2]), "{fault}");
    }
    // On a busy machine the second reply may come only after the first call.
    if result.is_ok() && words == [2, 2] {
        result = client.read_holding(3, &mut words).await;
    }
    assert_eq!(result.map_err(|error| error.cause()), Err(Cause::Strays), "{fault}");
}

pub(crate) fn rtu_faults() -> impl Iterator<Item = Fault> {
    Fault::ALL.iter().copied().filter(|fault| fault.applies_to_rtu())
}

#[test]
fn every_fault_has_its_outcome_in_process() {
    for (fault, seed) in rtu_faults().flat_map(|fault| (0..50).map(move |seed| (fault, seed))) {
        let faults = Faults::new(seed);
        strike(SerialLine::new(bus()).with_faults(&faults).link(), &faults, fault).wait();
        assert!(faults.struck(fault) == 1 || faults.is_on(fault));
    }
}

#[test]
fn harmless_faults_all_at_once_cost_no_read() {
    use Fault::*;
    let faults = Faults::new(1);
    for fault in [SplitReply, LeadingNoise, ForeignFrame, NestedFrame, Echo] {
        faults.always(fault);
    }
    let line = Line::new(9_600).with_echo(true);
    let mut link = SerialLine::new(bus()).paced(line).with_faults(&faults).link();
    for start in 0..200 {
        assert_eq!(read(&mut link, start).wait(), Ok([start; 2]));
    }
    assert_eq!((link.counters().fences, link.counters().skipped_frames), (0, 400));
}

#[test]
fn unit_that_needs_a_long_gap_answers_once_it_is_set() {
    let faults = Faults::new(1);
    faults.always(Fault::LongGap);
    let mut client = Client::new(SerialLine::new(bus()).with_faults(&faults).link(), UNIT);
    client.set_gap(Duration::from_millis(20));
    for _ in 0..3 {
        assert_eq!(client.read_holding(0, &mut [0; 2]).wait(), Ok(()));
    }
}
