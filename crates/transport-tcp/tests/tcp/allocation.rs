//! An exchange on an open connection does not touch the heap.

use allocation_counter::measure;
use modbus_transport_tcp::{Retry, ThreadBus, Transport, Wait};

use crate::meter::{Meter, PATIENT, read, write};

async fn exchanges(mut link: impl Transport) {
    for address in 0..20 {
        assert_eq!(
            (read(&mut link, address).await, write(&mut link, 7).await),
            (Ok(address), Ok(()))
        );
    }
}

#[test]
fn blocking_exchange_does_not_allocate_even_when_shared() {
    let meter = Meter::start();
    let link = modbus_transport_tcp::Tcp::connect_lazy(meter.server.address(), PATIENT);
    let mut link = Retry::new(ThreadBus::new(link), 2);
    exchanges(&mut link).wait();
    assert_eq!(measure(|| exchanges(&mut link).wait()).count_total, 0);
}

#[test]
fn tokio_exchange_does_not_allocate() {
    let meter = Meter::start();
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
    let mut link = modbus_transport_tcp::TokioTcp::connect_lazy(meter.server.address(), PATIENT);
    // The runtime sets up its own lists the first time that a task yields.
    runtime.block_on(tokio::task::yield_now());
    runtime.block_on(exchanges(&mut link));
    assert_eq!(measure(|| runtime.block_on(exchanges(&mut link))).count_total, 0);
}
