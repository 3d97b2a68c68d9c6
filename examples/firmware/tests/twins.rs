//! The loop on a simulated board, whose UART leads to the twins and whose clock is the line's.

use std::cell::RefCell;
use std::convert::Infallible;
use std::future::poll_fn;
use std::ops::ControlFlow;
use std::rc::Rc;
use std::task::Poll;
use std::time::Duration;

use embedded_io_async::{ErrorType, Read, Write};
use keiki_example_firmware::{METER, RELAYS, SHED, run};
use keiki_sim::{Bus, SerialLine, SimPort, Twin};
use modbus_transport_rtu::Port;
use modbus_transport_rtu::embedded::{Clock, NoPin};
use watanabe_wmb::Dio8r;
use watanabe_wmb::Relay::{Energised, Released};
use watanabe_wms::units::Watts;
use watanabe_wms::*;

#[derive(Clone)]
struct Board(Rc<RefCell<SimPort>>);

impl ErrorType for Board {
    type Error = Infallible;
}

impl Read for Board {
    async fn read(&mut self, buffer: &mut [u8]) -> Result<usize, Infallible> {
        poll_fn(|_| {
            let now = self.now();
            match self.0.borrow_mut().receive(buffer, now).wait().unwrap() {
                0 => Poll::Pending,
                len => Poll::Ready(Ok(len)),
            }
        })
        .await
    }
}

impl Write for Board {
    async fn write(&mut self, bytes: &[u8]) -> Result<usize, Infallible> {
        self.0.borrow_mut().send(bytes, Duration::MAX).wait().unwrap();
        Ok(bytes.len())
    }

    async fn flush(&mut self) -> Result<(), Infallible> {
        Ok(())
    }
}

impl Clock for Board {
    fn now(&self) -> Duration {
        self.0.borrow().now()
    }

    /// Each poll is one tick, between which a read gets its chance.
    async fn sleep_until(&mut self, time: Duration) {
        poll_fn(|context| {
            if self.now() >= time {
                return Poll::Ready(());
            }
            self.0.borrow_mut().idle(Duration::from_micros(100));
            context.waker().wake_by_ref();
            Poll::Pending
        })
        .await;
    }
}

#[test]
fn the_relay_follows_the_power_and_holds_without_one() {
    let (meter, relays) = (Twin::<Wld>::new(), Twin::<Dio8r>::new());
    let bus = Bus::new().with(METER, meter.clone()).with(RELAYS, relays.clone());
    let board = Board(Rc::new(RefCell::new(SerialLine::new(bus).port())));

    let kilowatts = |kilowatts: i32| Reading::Ok(Watts::new(kilowatts * 1000));
    let none = Reading::Invalid(Reason::NotMeasured);
    let powers = [kilowatts(10), kilowatts(45), kilowatts(51), kilowatts(45), none, kilowatts(39)];
    let load = |power| meter.set(ActivePower(Circuit::CH1A, Stat::Present), power);

    let mut states = Vec::new();
    load(powers[0]);
    run(board.clone(), board, NoPin, |power| {
        assert_eq!(power, Ok(powers[states.len()]));
        states.push(relays.get(SHED));
        powers
            .get(states.len())
            .copied()
            .map(load)
            .map_or(ControlFlow::Break(()), ControlFlow::Continue)
    })
    .wait();
    assert_eq!(states, [Released, Released, Energised, Energised, Energised, Released]);
}
