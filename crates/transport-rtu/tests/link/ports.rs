//! The blocking and tokio links on loopback.

#[cfg(unix)]
mod terminals;

use std::io::{Read, Write};
use std::net::TcpListener;
use std::thread;
use std::time::Duration;

use keiki_sim::{Answer, Bus, Fault, Faults, SerialLine};
use modbus_transport_rtu::{Line, Rtu, TaskBus, TokioRtu, Wait};

use crate::bench::pair;
use crate::faults::{UNIT, bus, read, rtu_faults, strike};

pub(crate) const LINE: Line = Line::new(19_200).with_timeout(Duration::from_secs(10));

pub(crate) fn block_on<F: Future>(future: F) -> F::Output {
    tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap().block_on(future)
}

/// Runs `test` for every fault at once, each on a line of its own.
fn for_every_fault(test: impl Fn(SerialLine, &Faults, Fault) + Sync) {
    thread::scope(|scope| {
        for fault in rtu_faults() {
            let (test, faults) = (&test, Faults::new(3));
            // A terminal can be unplugged only if that fault is on when it is made.
            faults.at_rate(Fault::Unplug, f64::MIN_POSITIVE);
            scope.spawn(move || test(SerialLine::new(bus()).with_faults(&faults), &faults, fault));
        }
    });
}

#[test]
fn every_fault_has_its_outcome_blocking_over_tcp() {
    for_every_fault(|line, faults, fault| {
        let server = line.serve_tcp("127.0.0.1:0").unwrap();
        strike(Rtu::connect(server.address()).unwrap(), faults, fault).wait();
    });
}

#[test]
fn every_fault_has_its_outcome_on_tokio_over_tcp() {
    for_every_fault(|line, faults, fault| {
        let server = line.serve_tcp("127.0.0.1:0").unwrap();
        let address = server.address();
        block_on(async { strike(TokioRtu::connect(address).await.unwrap(), faults, fault).await });
    });
}

#[test]
fn connection_closed_while_idle_troubles_no_caller() {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let mut link = Rtu::connect_lazy(listener.local_addr().unwrap(), LINE);
    for value in 1..=3 {
        thread::scope(|scope| {
            scope.spawn(|| {
                let (mut client, _) = listener.accept().unwrap();
                client.read_exact(&mut [0; 8]).unwrap();
                client.write_all(&pair(1, value)).unwrap();
            });
            assert_eq!(read(&mut link, 0).wait(), Ok([value.into(); 2]));
        });
    }
    assert_eq!((link.counters().reconnects, link.counters().requests), (2, 3));
}

#[test]
fn unreachable_peer_is_named() {
    let server = SerialLine::new(bus()).serve_tcp("127.0.0.1:0").unwrap();
    let address = server.address();
    drop(server);
    let message = Rtu::connect(address).unwrap_err().to_string();
    assert!(message.starts_with(&format!("cannot connect to {address}: ")), "{message}");
}

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
async fn tasks_that_drop_their_reads_leave_the_rest_their_own_replies() {
    let server = slow_line().serve_tcp("127.0.0.1:0").unwrap();
    drop_reads(TokioRtu::connect_with(server.address(), LINE).await.unwrap()).await;
}

async fn drop_reads(link: TokioRtu) {
    let shared = TaskBus::new(link);
    let tasks = (0..3).map(|task| {
        let mut bus = shared.clone();
        tokio::spawn(async move {
            for step in 0..10 {
                let _ = tokio::time::timeout(Duration::from_millis(step), read(&mut bus, 66)).await;
                assert_eq!(read(&mut bus, task).await, Ok([task; 2]));
            }
        })
    });
    for task in tasks.collect::<Vec<_>>() {
        task.await.unwrap();
    }
}

fn slow_line() -> SerialLine {
    let (devices, slowly) = (bus(), |answer: Answer| answer.after(Duration::from_millis(5)));
    let slow = move |request: &[u8]| devices.deliver(UNIT, request).map(slowly);
    SerialLine::new(Bus::new().with(UNIT, slow))
}
