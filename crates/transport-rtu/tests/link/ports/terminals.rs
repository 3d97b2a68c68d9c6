//! The same links on pseudo-terminals.

use std::fs;
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};

use allocation_counter::measure;
use keiki_sim::SerialLine;
use modbus_transport_rtu::{
    Cause, Client, Line, LinkError, Outcome, Parity, Rs485Wiring, Rtu, TokioRtu, Wait,
};

use super::{LINE, block_on, drop_reads, for_every_fault, slow_line};
use crate::faults::{UNIT, bus, read, strike};

fn scratch(name: &str) -> PathBuf {
    PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join(format!("{name}-{}", std::process::id()))
}

#[test]
fn every_fault_has_its_outcome_blocking_on_a_terminal() {
    for_every_fault(|line, faults, fault| {
        let pty = line.serve_pty().unwrap();
        strike(Rtu::open(pty.path(), LINE).unwrap(), faults, fault).wait();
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
    use std::time::Duration;

    use modbus_transport_rtu::{Link, Port, UnitId};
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

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
async fn tasks_that_drop_their_reads_leave_the_rest_their_own_replies() {
    let pty = slow_line().serve_pty().unwrap();
    drop_reads(TokioRtu::open(pty.path(), LINE).await.unwrap()).await;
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
