//! The handle for threads.

use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::time::Duration;
use std::{mem, thread};

use modbus_core_traits::{
    Buffer, Call, Cause, Client, Error, Outcome, ThreadBus, Transport, UnitId, Wait,
};

const PANICKING_UNIT: u8 = 99;

/// Echoes a write, and logs its unit.
#[derive(Default)]
struct Line(Vec<u8>);

impl Transport for Line {
    async fn exchange(&mut self, call: &Call<'_>, reply: &mut Buffer) -> Result<usize, Error> {
        assert_ne!(call.unit().get(), PANICKING_UNIT);
        thread::sleep(Duration::from_micros(200));
        self.0.push(call.unit().get());
        Ok(call.request().encode(reply).unwrap())
    }
}

fn client(bus: &ThreadBus<Line>, unit: u8) -> Client<ThreadBus<Line>> {
    Client::new(bus.clone(), UnitId::from_byte(unit))
}

fn write(client: &mut Client<impl Transport>) -> Result<(), Error> {
    client.write_coil(0, true).wait()
}

fn units(bus: &ThreadBus<Line>) -> Vec<u8> {
    bus.inspect(|line| line.0.clone())
}

#[test]
fn procedures_on_several_threads_stay_whole() {
    let bus = ThreadBus::new(Line::default());
    thread::scope(|scope| {
        for mut client in [1, 2, 3, 4].map(|unit| client(&bus, unit)) {
            scope.spawn(move || {
                for _ in 0..20 {
                    let mut held = client.hold();
                    (0..3).for_each(|_| write(&mut held).unwrap());
                }
            });
        }
    });
    let units = units(&bus);
    assert_eq!(units.len(), 240);
    assert!(units.chunks(3).all(|steps| steps == [steps[0]; 3]), "{units:?}");
}

#[test]
fn thread_that_never_rests_does_not_starve_another() {
    let (bus, done) = (ThreadBus::new(Line::default()), AtomicBool::new(false));
    thread::scope(|scope| {
        scope.spawn(|| {
            let mut greedy = client(&bus, 1);
            while !done.load(SeqCst) {
                write(&mut greedy).unwrap();
            }
        });
        while units(&bus).is_empty() {}
        (0..50).for_each(|_| write(&mut client(&bus, 2)).unwrap());
        done.store(true, SeqCst);
    });
    // A loaded machine can stall a thread between its calls, so look at the usual wait.
    let units = units(&bus);
    let mut waits: Vec<_> = units.split(|&unit| unit == 2).map(<[u8]>::len).collect();
    waits.sort_unstable();
    assert!(waits[waits.len() / 4] <= 1, "{waits:?}");
}

#[test]
fn panic_in_a_procedure_frees_the_bus() {
    let bus = ThreadBus::new(Line::default());
    let mut doomed = client(&bus, PANICKING_UNIT);
    assert!(thread::spawn(move || write(&mut doomed.hold())).join().is_err());
    write(&mut client(&bus, 2)).unwrap();
    assert_eq!(units(&bus), [2]);
}

#[test]
fn dropping_a_handle_ends_a_hold_that_was_never_released() {
    let bus = ThreadBus::new(Line::default());
    let mut first = client(&bus, 1);
    let mut held = first.hold();
    write(&mut held).unwrap();
    mem::forget(held);
    drop(first);
    assert_eq!(write(&mut client(&bus, 2)), Ok(()));
}

#[test]
fn thread_that_would_wait_for_itself_gets_an_error() {
    let bus = ThreadBus::new(Line::default());
    let (mut first, mut second) = (client(&bus, 1), client(&bus, 2));
    let mut held = first.hold();
    write(&mut held).unwrap();
    let error = write(&mut second).unwrap_err();
    assert_eq!((error.cause(), error.outcome()), (Cause::BusHeld, Outcome::NotSent));
    assert_eq!(units(&bus), [1]);
    drop(held);
    assert_eq!(write(&mut second), Ok(()));
}
