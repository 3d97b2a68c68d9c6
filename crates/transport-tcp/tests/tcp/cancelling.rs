//! What only the tokio link meets: dropped futures, spawning, and `.wait()`.

use std::future::poll_fn;
use std::pin::pin;
use std::task::Poll;

use keiki_sim::{Fault, SerialLine};
use modbus_transport_tcp::TokioTcp;
use modbus_transport_tcp::{Cause, Outcome, Retry, TaskBus, Wait};

use crate::meter::{Meter, PATIENT, read, write};
use crate::port::ms;

/// Drops `future` where it has to wait for the `waits`th time. Returns whether it finished first.
async fn abandon(future: impl Future, mut waits: usize) -> bool {
    let mut future = pin!(future);
    poll_fn(|cx| match future.as_mut().poll(cx) {
        Poll::Ready(_) => Poll::Ready(true),
        Poll::Pending => {
            waits -= 1;
            if waits == 0 { Poll::Ready(false) } else { Poll::Pending }
        }
    })
    .await
}

#[tokio::test]
async fn future_dropped_at_any_await_leaves_the_next_call_its_own_reply() {
    for waits in 1.. {
        let meter = Meter::start();
        meter.faults.always(Fault::SplitReply);
        let mut link =
            TokioTcp::connect_lazy(meter.server.address(), PATIENT.with_connect_pause(ms(20)));
        let finished = abandon(write(&mut link, 7), waits).await;
        assert_eq!(read(&mut link, 2).await, Ok(2), "dropped at wait {waits}");
        assert!(meter.writes().len() <= 1);
        if finished {
            assert!(waits > 2, "it waits at least for the pause and for the reply");
            break;
        }
    }
}

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
async fn tasks_that_share_a_link_each_get_their_own_replies() {
    let meter = Meter::start();
    let bus = TaskBus::new(Retry::new(TokioTcp::connect_lazy(meter.server.address(), PATIENT), 1));
    let tasks = [0, 100, 200, 300].map(|first| {
        let mut bus = bus.clone();
        tokio::spawn(async move {
            for address in first..first + 50 {
                abandon(read(&mut bus, 999), 1).await;
                assert_eq!(read(&mut bus, address).await, Ok(address));
            }
        })
    });
    for task in tasks {
        task.await.unwrap();
    }
    assert!(bus.counters().unwrap().requests >= 200);
}

#[tokio::test]
async fn tcp_and_serial_buses_have_one_type_once_shared() {
    let meter = Meter::start();
    let buses = [
        TaskBus::new(TokioTcp::connect_lazy(meter.server.address(), PATIENT)),
        TaskBus::new(Retry::new(SerialLine::new(meter.bus.clone()).link(), 1)),
    ];
    for bus in buses {
        assert_eq!(tokio::spawn(read(bus.clone(), 42)).await.unwrap(), Ok(42));
        assert_eq!(bus.counters().unwrap().requests, 1);
    }
}

#[test]
fn wait_gives_an_error_that_says_to_await() {
    let meter = Meter::start();
    let error =
        write(TokioTcp::connect_lazy(meter.server.address(), PATIENT), 7).wait().unwrap_err();
    assert_eq!((error.cause(), error.outcome()), (Cause::NeedsAwait, Outcome::NotSent));
    let error = TokioTcp::connect(meter.server.address()).wait().unwrap_err();
    assert!(error.to_string().ends_with("use `.await`, or the blocking link"), "{error}");
}
