//! The embedded link, on a UART and a clock that are simulated.

mod hals;

use std::cell::RefCell;
use std::convert::Infallible;
use std::future::poll_fn;
use std::pin::pin;
use std::rc::Rc;
use std::task::{Context, Poll, Waker};
use std::time::Duration;

use embedded_hal::digital::OutputPin;
use embedded_io_async::{ErrorKind, Read, Write};
use keiki_sim::{Fault, Faults, SerialLine, SimPort};
use modbus_transport_rtu::embedded::{Clock, Rtu};
use modbus_transport_rtu::wire::Request;
use modbus_transport_rtu::{Call, Cause, Line, LinkError, Port, Transport, Wait};

use crate::faults::{UNIT, bus, read, rtu_faults, strike};

const LINE: Line = Line::new(19_200);
const TICK: Duration = Duration::from_micros(100);

struct Hardware {
    port: SimPort,
    /// When the UART will have shifted out all that it was given.
    empty_at: Duration,
    /// How much too soon `flush` finishes.
    flush_lead: Duration,
    stuck: bool,
    framing_errors: u8,
    pin: Vec<(Duration, bool)>,
}

/// The UART, the clock and the pin at once.
#[derive(Clone)]
struct Board(Rc<RefCell<Hardware>>);

impl Board {
    fn new(faults: &Faults) -> (Self, Rtu<Self, Self, Self>) {
        let board = Self(Rc::new(RefCell::new(Hardware {
            port: SerialLine::new(bus()).with_faults(faults).port(),
            empty_at: Duration::ZERO,
            flush_lead: Duration::ZERO,
            stuck: false,
            framing_errors: 0,
            pin: Vec::new(),
        })));
        (board.clone(), Rtu::on_rs485(board.clone(), board.clone(), board, LINE))
    }

    /// Polls `future` at every tick, and drops it after `ticks` of them.
    fn run_for<F: Future>(&self, ticks: u32, future: F) -> Option<F::Output> {
        let mut future = pin!(future);
        (0..ticks).find_map(|_| {
            match future.as_mut().poll(&mut Context::from_waker(Waker::noop())) {
                Poll::Ready(output) => Some(output),
                Poll::Pending => {
                    self.0.borrow_mut().port.idle(TICK);
                    None
                }
            }
        })
    }

    fn run<F: Future>(&self, future: F) -> F::Output {
        self.run_for(200_000, future).expect("the call ends within 20 s")
    }

    async fn until(&self, done: impl Fn(&Hardware) -> bool) {
        poll_fn(|_| if done(&self.0.borrow()) { Poll::Ready(()) } else { Poll::Pending }).await;
    }

    fn set_pin(&self, high: bool) -> Result<(), Infallible> {
        let now = self.now();
        self.0.borrow_mut().pin.push((now, high));
        Ok(())
    }
}

impl Clock for Board {
    fn now(&self) -> Duration {
        self.0.borrow().port.now()
    }

    async fn sleep_until(&mut self, time: Duration) {
        self.until(|hardware| hardware.port.now() >= time).await;
    }
}

impl embedded_io_async::ErrorType for Board {
    type Error = ErrorKind;
}

impl Read for Board {
    async fn read(&mut self, buffer: &mut [u8]) -> Result<usize, ErrorKind> {
        poll_fn(|_| {
            let hardware = &mut *self.0.borrow_mut();
            match hardware.port.receive(&mut buffer[..1], Duration::ZERO).wait().unwrap() {
                0 => Poll::Pending,
                _ if hardware.framing_errors > 0 && buffer[0] == 0x09 => {
                    hardware.framing_errors -= 1;
                    Poll::Ready(Err(ErrorKind::InvalidData))
                }
                len => Poll::Ready(Ok(len)),
            }
        })
        .await
    }
}

impl Write for Board {
    /// Takes three bytes at a time, as a small buffer would.
    async fn write(&mut self, bytes: &[u8]) -> Result<usize, ErrorKind> {
        self.until(|it| !it.stuck && it.empty_at <= it.port.now() + LINE.time_for(1)).await;
        let (hardware, len) = (&mut *self.0.borrow_mut(), bytes.len().min(3));
        assert!(hardware.pin.last().unwrap().1, "sent with the driver off");
        hardware.empty_at = hardware.empty_at.max(hardware.port.now()) + LINE.time_for(len);
        hardware.port.send(&bytes[..len], Duration::MAX).wait().unwrap();
        Ok(len)
    }

    async fn flush(&mut self) -> Result<(), ErrorKind> {
        self.until(|it| it.empty_at <= it.port.now() + it.flush_lead).await;
        Ok(())
    }
}

impl embedded_hal::digital::ErrorType for Board {
    type Error = Infallible;
}

impl OutputPin for Board {
    fn set_low(&mut self) -> Result<(), Infallible> {
        self.set_pin(false)
    }

    fn set_high(&mut self) -> Result<(), Infallible> {
        self.set_pin(true)
    }
}

#[test]
fn every_fault_has_its_outcome_on_a_uart() {
    for fault in rtu_faults().filter(|&fault| fault != Fault::Unplug) {
        let faults = Faults::new(3);
        let (board, link) = Board::new(&faults);
        board.run(strike(link, &faults, fault));
    }
}

#[test]
fn pin_falls_just_after_the_last_bit_even_if_flush_is_early() {
    for flush_lead in [Duration::ZERO, LINE.time_for(2)] {
        let (board, link) = Board::new(&Faults::default());
        board.0.borrow_mut().flush_lead = flush_lead;
        assert_eq!(board.run(read(link, 9)), Ok([9, 9]));
        let pin = &board.0.borrow().pin;
        let [(_, false), (rose, true), (fell, false)] = pin[..] else { panic!("{pin:?}") };
        // Eight characters and one of margin take 4,688 µs.
        assert_eq!((fell - rose).as_micros(), 4_700);
    }
}

#[test]
fn read_dropped_at_any_tick_releases_the_pin_and_the_next_works() {
    let mut dropped_while_sending = 0;
    for ticks in 0..140 {
        let (board, mut link) = Board::new(&Faults::default());
        board.run_for(ticks, read(&mut link, 66));
        let (at, high) = *board.0.borrow().pin.last().unwrap();
        assert!(!high);
        dropped_while_sending += u32::from(ticks > 0 && at == board.now());
        assert_eq!(board.run(read(&mut link, 9)), Ok([9, 9]), "after {ticks} ticks");
    }
    assert_eq!(dropped_while_sending, 47);
}

#[test]
fn uart_that_will_not_send_is_an_error_and_frees_the_line() {
    let (board, mut link) = Board::new(&Faults::default());
    board.0.borrow_mut().stuck = true;
    let cause = board.run(read(&mut link, 9)).unwrap_err().cause();
    assert_eq!(cause, Cause::Link(LinkError::Other("the UART would not send the request")));
    assert!(!board.0.borrow().pin.last().unwrap().1);
    board.0.borrow_mut().stuck = false;
    assert_eq!(board.run(read(&mut link, 9)), Ok([9, 9]));
}

#[test]
fn framing_error_is_a_damaged_reply() {
    let (board, mut link) = Board::new(&Faults::default());
    board.0.borrow_mut().framing_errors = 1;
    assert_eq!(board.run(read(&mut link, 9)).unwrap_err().cause(), Cause::Crc);
    assert_eq!(board.run(read(&mut link, 9)), Ok([9, 9]));
}

/// On a 64-bit host, and with the UART's own futures, so a microcontroller needs less.
#[test]
fn link_and_its_future_are_small() {
    let (_, mut link) = Board::new(&Faults::default());
    let (call, reply) = (Call::new(UNIT, Request::ServerId), &mut [0; 253]);
    let sizes = (size_of_val(&link), size_of_val(&link.exchange(&call, reply)));
    assert!(sizes.0 + sizes.1 < 1_000, "{sizes:?}");
}

#[test]
fn link_on_a_plain_uart_needs_no_pin() {
    let (board, _) = Board::new(&Faults::new(1));
    // The hardware keeps the line driver on.
    board.set_pin(true).unwrap();
    let link = Rtu::on_uart(board.clone(), board.clone(), LINE);
    assert_eq!(board.run(read(link, 9)), Ok([9, 9]));
}
