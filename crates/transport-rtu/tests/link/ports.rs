//! The blocking and tokio links on pseudo-terminals and loopback.

use std::io::{Read, Write};
use std::net::TcpListener;
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{fs, thread};

use allocation_counter::measure;
use keiki_sim::{Answer, Bus, Fault, Faults, SerialLine};
use modbus_transport_rtu::{
    Cause, Client, Line, Link, LinkError, Outcome, Parity, Port, Rs485Wiring, Rtu, TaskBus,
    TokioRtu, UnitId, Wait,
};

use crate::bench::pair;
use crate::faults::{UNIT, bus, read, rtu_faults, strike};

pub(crate) const LINE: Line = Line::new(19_200).with_timeout(Duration::from_secs(10));

pub(crate) fn block_on<F: Future>(future: F) -> F::Output {
    tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap().block_on(future)
}

fn scratch(name: &str) -> PathBuf {
    PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join(format!("{name}-{}", std::process::id()))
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
fn every_fault_has_its_outcome_blocking_on_a_terminal() {
    for_every_fault(|line, faults, fault| {
        let pty = line.serve_pty().unwrap();
        strike(Rtu::open(pty.path(), LINE).unwrap(), faults, fault).wait();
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
fn every_fault_has_its_outcome_on_tokio_on_a_terminal() {
    for_every_fault(|line, faults, fault| {
        let pty = line.serve_pty().unwrap();
        block_on(async {
            strike(TokioRtu::open(pty.path(), LINE).await.unwrap(), faults, fault).await
        });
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
fn no_request_is_early_and_the_terminal_can_be_opened_again() {
    let pty = SerialLine::new(bus()).serve_pty().unwrap();
    let mut link = Rtu::open(pty.path(), LINE).unwrap();
    (0..50).for_each(|start| assert_eq!(read(&mut link, start).wait(), Ok([start; 2])));
    drop(link);
    block_on(async {
        let mut link = TokioRtu::open(pty.path(), LINE).await.unwrap();
        for start in 0..50 {
            assert_eq!(read(&mut link, start).await, Ok([start; 2]));
        }
    });
    assert_eq!((pty.tally().requests(), pty.tally().early_requests()), (100, 0));
}

#[test]
fn each_reason_not_to_open_has_its_own_message() {
    let message = |path: &Path, line| Rtu::open(path, line).unwrap_err().to_string();
    assert!(message(&scratch("missing"), LINE).contains("does not exist; check that the adapter"));
    assert!(LinkError::PortDenied.to_string().contains("`dialout`"));

    let file = scratch("file");
    fs::write(&file, "").unwrap();
    assert!(message(&file, LINE).contains("not a serial port"));
    fs::remove_file(file).unwrap();

    let pty = SerialLine::new(bus()).serve_pty().unwrap();
    assert!(message(pty.path(), Line::new(0)).contains("baud rate"));
    assert!(message(pty.path(), LINE.with_kernel_rs485(true)).contains("RS-485"));
    let wired = Rtu::open(pty.path(), LINE).unwrap().with_rs485(Rs485Wiring::default());
    assert!(wired.unwrap_err().to_string().contains("RS-485"));
    if cfg!(target_os = "linux") {
        assert!(message(pty.path(), LINE.with_parity(Parity::Even)).contains("has no parity"));
    }
    let mut holder = Rtu::open(pty.path(), LINE).unwrap();
    assert!(message(pty.path(), Line::new(300)).contains("in use by another program"));
    assert_eq!(read(&mut holder, 9).wait(), Ok([9, 9]));
}

#[cfg(target_os = "linux")]
#[test]
fn every_flag_is_set_on_opening_and_again_when_nothing_answers() {
    use rustix::termios::{self, ControlModes, InputModes, OptionalActions};

    async fn check<P: Port>(open: impl Fn(&Path) -> Link<P>) {
        let pty = SerialLine::new(bus()).serve_pty().unwrap();
        let other = fs::File::open(pty.path()).unwrap();
        let meddle = || {
            let mut flags = termios::tcgetattr(&other).unwrap();
            flags.control_modes |= ControlModes::CMSPAR | ControlModes::CSTOPB;
            flags.input_modes |= InputModes::IUCLC | InputModes::INPCK;
            flags.set_speed(300).unwrap();
            termios::tcsetattr(&other, OptionalActions::Now, &flags).unwrap();
        };
        let is_right = || {
            let flags = termios::tcgetattr(&other).unwrap();
            flags.output_speed() == 19_200
                && !flags.control_modes.intersects(ControlModes::CMSPAR | ControlModes::CSTOPB)
                && flags.input_modes == InputModes::IGNBRK | InputModes::IGNPAR
        };
        meddle();
        let mut link = open(pty.path());
        assert_eq!((read(&mut link, 9).await, is_right()), (Ok([9, 9]), true));
        meddle();
        for absent in 2..5 {
            let mut client = Client::new(&mut link, UnitId::from_byte(absent));
            client.set_timeout(Duration::from_millis(1));
            assert!(client.read_holding(0, &mut [0]).await.is_err() && !is_right());
        }
        assert_eq!((read(&mut link, 9).await, is_right()), (Ok([9, 9]), true));
        assert_eq!(link.counters().reconnects, 0);
    }
    check(|path| Rtu::open_lazy(path, LINE)).wait();
    block_on(check(|path| TokioRtu::open_lazy(path, LINE)));
}

#[test]
fn adapter_is_found_again_whenever_it_is_plugged_in() {
    let path = scratch("adapter");
    let mut link = Rtu::open_lazy(&path, LINE);
    for _ in 0..2 {
        let error = read(&mut link, 9).wait().unwrap_err();
        assert_eq!(error.cause(), Cause::Link(LinkError::PortMissing));
        assert_eq!(error.outcome(), Outcome::NotSent);

        let pty = SerialLine::new(bus()).serve_pty().unwrap();
        symlink(pty.path(), &path).unwrap();
        assert_eq!(read(&mut link, 9).wait(), Ok([9, 9]));
        fs::remove_file(&path).unwrap();
    }
    assert_eq!(link.counters().reconnects, 1);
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
    let devices = bus();
    let slow = move |request: &[u8]| devices.deliver(UNIT, request).map(slowly);
    let pty = SerialLine::new(Bus::new().with(UNIT, slow)).serve_pty().unwrap();
    let shared = TaskBus::new(TokioRtu::open(pty.path(), LINE).await.unwrap());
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

fn slowly(answer: Answer) -> Answer {
    answer.after(Duration::from_millis(5))
}

#[test]
fn tokio_link_under_wait_says_what_is_wrong() {
    let pty = SerialLine::new(bus()).serve_pty().unwrap();
    assert!(TokioRtu::open(pty.path(), LINE).wait().unwrap_err().to_string().contains("`.await`"));
    let mut client = Client::new(TokioRtu::open_lazy(pty.path(), LINE), UNIT);
    let error = client.write_register(7, 1).wait().unwrap_err();
    assert_eq!((error.cause(), error.outcome()), (Cause::NeedsAwait, Outcome::NotSent));
}

#[test]
fn exchange_does_not_allocate() {
    let pty = SerialLine::new(bus()).serve_pty().unwrap();
    let mut link = Rtu::open(pty.path(), LINE).unwrap();
    assert_eq!(measure(|| assert_eq!(read(&mut link, 9).wait(), Ok([9, 9]))).count_total, 0);
    drop(link);

    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
    let mut link = TokioRtu::open_lazy(pty.path(), LINE);
    let mut exchange = || assert_eq!(runtime.block_on(read(&mut link, 9)), Ok([9, 9]));
    // The runtime sets up its own lists on first use.
    runtime.block_on(tokio::task::yield_now());
    exchange();
    assert_eq!(measure(exchange).count_total, 0);
}
