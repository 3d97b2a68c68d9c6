//! UARTs that behave as the sources of real HALs say, on one simulated line.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::convert::Infallible;
use std::future::poll_fn;
use std::pin::pin;
use std::rc::Rc;
use std::task::{Context, Poll, Waker};
use std::time::Duration;

use embedded_hal::digital::OutputPin;
use embedded_io_async::{ErrorKind, ErrorType, Read, Write};
use modbus_transport_rtu::embedded::{Clock, Polled, Rtu};
use modbus_transport_rtu::wire::{MAX_PDU, rtu};
use modbus_transport_rtu::{Cause, Client, Line, UnitId};

use crate::faults::{UNIT, bus, read};

const LINE: Line = Line::new(19_200);
const CHARACTER: Duration = LINE.time_for(1);
const TICK: Duration = Duration::from_micros(10);

/// What reaches the receiver. Both HALs give every error the kind `Other`.
#[derive(Clone, Copy, PartialEq)]
enum Signal {
    Byte(u8),
    /// A character with a framing or parity error, which both HALs discard.
    Damaged,
    /// A pulse too short to be a character.
    Glitch,
}

#[derive(Default)]
struct Wire {
    now: Duration,
    /// When the last bit that the UART was given leaves.
    sent_by: Duration,
    request: Vec<u8>,
    /// When each request began.
    requests: Vec<Duration>,
    /// Each signal, with the time when it is whole.
    incoming: VecDeque<(Duration, Signal)>,
    /// Changes the next reply.
    spoil: Option<fn(&mut Vec<Signal>)>,
    is_dead: bool,
    driver_on: bool,
    /// How long after the last bit the pin fell, each time.
    holds: Vec<Duration>,
    /// How long an interrupt holds up the next write.
    interruption: Duration,
}

impl Wire {
    fn arrive(&mut self, from: Duration, signals: impl IntoIterator<Item = Signal>) -> Duration {
        signals.into_iter().fold(from, |at, signal| {
            let at = if signal == Signal::Glitch { at } else { at + CHARACTER };
            self.incoming.push_back((at, signal));
            at
        })
    }

    fn transmit(&mut self, bytes: &[u8]) {
        assert!(self.driver_on, "sent with the driver off");
        if self.request.is_empty() {
            self.requests.push(self.now);
        }
        // The transmitter starts with its next bit time.
        self.sent_by = self.sent_by.max(self.now + CHARACTER / 10) + LINE.time_for(bytes.len());
        self.request.extend(bytes);
        let Ok((unit, pdu)) = rtu::decode(&self.request) else { return };
        let answer = bus().deliver(unit, pdu).filter(|_| !self.is_dead);
        self.request.clear();
        if let Some(answer) = answer {
            let mut reply = frame(unit, answer.pdu());
            self.spoil.take().inspect(|spoil| spoil(&mut reply));
            self.arrive(self.sent_by + LINE.silence(), reply);
        }
    }

    fn arrived(&self) -> impl Iterator<Item = (Duration, Signal)> {
        self.incoming.iter().copied().take_while(|&(at, _)| at <= self.now)
    }

    /// Takes the bytes that have arrived, up to the first error.
    fn take(&mut self, buffer: &mut [u8]) -> Result<usize, ErrorKind> {
        let bytes = self.arrived().map_while(|(_, signal)| match signal {
            Signal::Byte(byte) => Some(byte),
            _ => None,
        });
        let len = buffer.iter_mut().zip(bytes).map(|(place, byte)| *place = byte).count();
        self.incoming.drain(..len.max(1));
        if len > 0 { Ok(len) } else { Err(ErrorKind::Other) }
    }

    /// Whether a FIFO that interrupts at `level` bytes, or after `idle` without one, has done so.
    fn interrupts(&self, level: usize, idle: Duration) -> bool {
        self.arrived().count() >= level
            || self.arrived().last().is_some_and(|(at, _)| at + idle <= self.now)
    }

    fn take_error(&mut self) -> Result<(), ErrorKind> {
        let error = self.arrived().position(|(_, signal)| !matches!(signal, Signal::Byte(_)));
        error.and_then(|at| self.incoming.remove(at)).map_or(Ok(()), |_| Err(ErrorKind::Other))
    }
}

fn frame(unit: UnitId, pdu: &[u8]) -> Vec<Signal> {
    let mut room = [0; rtu::MAX_FRAME];
    rtu::encode_pdu(unit, pdu, &mut room).unwrap().iter().copied().map(Signal::Byte).collect()
}

/// The clock and the pin.
#[derive(Clone, Default)]
struct Board(Rc<RefCell<Wire>>);

impl Board {
    fn link<U: Read + Write>(uart: fn(Self) -> U) -> (Self, Rtu<U, Self, Self>) {
        let board = Self::default();
        (board.clone(), Rtu::on_rs485(uart(board.clone()), board.clone(), board, LINE))
    }

    fn wire(&self) -> std::cell::RefMut<'_, Wire> {
        self.0.borrow_mut()
    }

    fn run<F: Future>(&self, future: F) -> F::Output {
        let mut future = pin!(future);
        while self.now() < Duration::from_secs(20) {
            match future.as_mut().poll(&mut Context::from_waker(Waker::noop())) {
                Poll::Ready(output) => return output,
                Poll::Pending => self.wire().now += TICK,
            }
        }
        panic!("the call has not ended in 20 s")
    }

    async fn until(&self, done: impl Fn(&Wire) -> bool) {
        poll_fn(|_| if done(&self.wire()) { Poll::Ready(()) } else { Poll::Pending }).await;
    }

    /// The pin fell `times` times, each before a reply may begin.
    fn assert_released_in_time(&self, times: usize) {
        let holds = self.wire().holds.clone();
        assert_eq!(holds.len(), times);
        assert!(holds.iter().all(|&hold| hold < 2 * CHARACTER), "{holds:?}");
    }
}

impl Clock for Board {
    fn now(&self) -> Duration {
        self.wire().now
    }

    async fn sleep_until(&mut self, time: Duration) {
        self.until(|wire| wire.now >= time).await;
    }
}

impl embedded_hal::digital::ErrorType for Board {
    type Error = Infallible;
}

impl OutputPin for Board {
    fn set_low(&mut self) -> Result<(), Infallible> {
        let wire = &mut *self.wire();
        if std::mem::take(&mut wire.driver_on) {
            let hold = wire.now.checked_sub(wire.sent_by);
            wire.holds.push(hold.expect("the pin fell before the last bit had left"));
        }
        Ok(())
    }

    fn set_high(&mut self) -> Result<(), Infallible> {
        self.wire().driver_on = true;
        Ok(())
    }
}

/// `BufferedUart` of embassy-rp 0.10: a ring buffer in front of a FIFO of 32 bytes.
struct EmbassyRp(Board);

impl ErrorType for EmbassyRp {
    type Error = ErrorKind;
}

impl Read for EmbassyRp {
    /// Bytes and errors come in order, once the FIFO has 28 or has been idle for 32 bits.
    async fn read(&mut self, buffer: &mut [u8]) -> Result<usize, ErrorKind> {
        self.0.until(|wire| wire.interrupts(28, CHARACTER * 32 / 10)).await;
        self.0.wire().take(buffer)
    }
}

impl Write for EmbassyRp {
    async fn write(&mut self, bytes: &[u8]) -> Result<usize, ErrorKind> {
        let wire = &mut *self.0.wire();
        wire.now += std::mem::take(&mut wire.interruption);
        wire.transmit(bytes);
        Ok(bytes.len())
    }

    /// Finishes when the ring buffer is empty, whatever the FIFO holds.
    async fn flush(&mut self) -> Result<(), ErrorKind> {
        self.0.until(|wire| wire.sent_by <= wire.now + 33 * CHARACTER).await;
        Ok(())
    }
}

/// `Uart<Async>` of esp-hal 1.2, with its default settings.
struct EspHal(Board);

impl ErrorType for EspHal {
    type Error = ErrorKind;
}

impl Read for EspHal {
    /// A read that finds the FIFO empty wakes only for 120 bytes, 10 idle characters or an error. An
    /// error comes before the bytes in the FIFO, which stay there.
    async fn read(&mut self, buffer: &mut [u8]) -> Result<usize, ErrorKind> {
        if self.0.wire().arrived().count() == 0 {
            let has_error = |wire: &Wire| wire.arrived().any(|it| !matches!(it.1, Signal::Byte(_)));
            let level = buffer.len().min(120);
            self.0.until(|wire| wire.interrupts(level, 10 * CHARACTER) || has_error(wire)).await;
        }
        let wire = &mut *self.0.wire();
        wire.take_error().and_then(|()| wire.take(buffer))
    }
}

impl Write for EspHal {
    async fn write(&mut self, bytes: &[u8]) -> Result<usize, ErrorKind> {
        self.0.wire().transmit(bytes);
        Ok(bytes.len())
    }

    async fn flush(&mut self) -> Result<(), ErrorKind> {
        self.0.until(|wire| wire.sent_by <= wire.now).await;
        Ok(())
    }
}

/// A blocking UART with one register each way. Its `flush` does not wait for the last byte.
struct Blocking(Board);

impl ErrorType for Blocking {
    type Error = ErrorKind;
}

impl embedded_io::ReadReady for Blocking {
    fn read_ready(&mut self) -> Result<bool, ErrorKind> {
        let waiting = self.0.wire().arrived().count();
        assert!(waiting <= 1, "a byte was overrun");
        Ok(waiting == 1)
    }
}

impl embedded_io::Read for Blocking {
    fn read(&mut self, buffer: &mut [u8]) -> Result<usize, ErrorKind> {
        assert!(self.0.wire().arrived().count() > 0, "this read could block for ever");
        self.0.wire().take(buffer)
    }
}

impl embedded_io::Write for Blocking {
    fn write(&mut self, bytes: &[u8]) -> Result<usize, ErrorKind> {
        for byte in bytes.chunks(1) {
            self.flush()?;
            self.0.wire().transmit(byte);
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> Result<(), ErrorKind> {
        let wire = &mut *self.0.wire();
        wire.now = wire.now.max(wire.sent_by.saturating_sub(CHARACTER));
        Ok(())
    }
}

#[test]
fn embassy_rp_keeps_the_pin_up_until_its_fifo_is_empty() {
    let (board, mut link) = Board::link(EmbassyRp);
    for micros in [0, 300, 1_500, 20_000] {
        board.wire().interruption = Duration::from_micros(micros);
        assert_eq!(board.run(read(&mut link, 9)), Ok([9, 9]));
    }
    let long_write = board.run(Client::new(&mut link, UNIT).write_registers(0, &[7; 123]));
    assert!(long_write.unwrap_err().exception().is_some(), "the unit heard it whole");
    board.assert_released_in_time(5);
}

#[test]
fn character_that_a_hal_discards_is_an_error_and_never_made_up() {
    fn check(board: &Board, mut link: Rtu<impl Read + Write, Board, Board>) {
        // This byte is 00H, so a 00H in its place would give a good frame.
        board.wire().spoil = Some(|reply| reply[5] = Signal::Damaged);
        assert_eq!(board.run(read(&mut link, 9)).unwrap_err().cause(), Cause::CutShort);
        assert_eq!(board.run(read(&mut link, 9)), Ok([9, 9]));
    }
    let (board, link) = Board::link(EmbassyRp);
    check(&board, link);
    let (board, link) = Board::link(EspHal);
    check(&board, link);
}

#[test]
fn esp_hal_does_not_talk_over_a_long_late_reply() {
    let (board, mut link) = Board::link(EspHal);
    let mut late = vec![0x03, 250];
    late.resize(MAX_PDU - 1, 0x55);
    let ended = board.wire().arrive(Duration::ZERO, frame(UnitId::of::<2>(), &late));
    assert_eq!(board.run(read(&mut link, 9)), Ok([9, 9]));
    assert!(board.wire().requests[0] >= ended + LINE.silence());
}

#[test]
fn esp_hal_glitches_inside_a_reply_cost_nothing() {
    let (board, mut link) = Board::link(EspHal);
    board.wire().spoil = Some(|reply| {
        [9, 6, 3, 0].into_iter().for_each(|at| reply.insert(at, Signal::Glitch));
    });
    assert_eq!(board.run(read(&mut link, 9)), Ok([9, 9]));
    board.assert_released_in_time(1);
}

#[test]
fn line_of_nothing_but_errors_is_not_taken_for_silence() {
    let (board, mut link) = Board::link(EspHal);
    board.wire().arrive(Duration::ZERO, [Signal::Damaged; 10_000]);
    assert_eq!(board.run(read(&mut link, 9)).unwrap_err().cause(), Cause::Noise);
    assert_eq!(board.wire().requests, []);
}

#[test]
fn blocking_uart_times_out_on_a_dead_unit_and_reads_it_when_it_returns() {
    let board = Board::default();
    let (uart, clock) = (Polled(Blocking(board.clone())), Polled(|| board.now()));
    let mut link = Rtu::on_rs485(uart, clock, board.clone(), LINE.with_timeout(100 * CHARACTER));
    assert_eq!(board.run(read(&mut link, 9)), Ok([9, 9]));
    board.wire().is_dead = true;
    assert!(board.run(read(&mut link, 9)).unwrap_err().is_timeout());
    board.wire().is_dead = false;
    assert_eq!(board.run(read(&mut link, 9)), Ok([9, 9]));
    // The last read has a fence before it.
    board.assert_released_in_time(4);
}

#[test]
fn loop_keeps_its_period_by_the_clock_that_it_gave_to_the_link() {
    let (board, mut link) = Board::link(EspHal);
    board.run(async {
        for round in 1..=2 {
            link.clock().sleep_until(Duration::from_millis(100 * round)).await;
            assert_eq!(read(&mut link, 9).await, Ok([9, 9]));
        }
    });
    assert_eq!(board.wire().requests, [100, 200].map(Duration::from_millis));
}
