//! A typed read on an open link does not touch the heap. Only this thread's allocations count, so
//! the simulator's do not.

use std::pin::pin;
use std::time::Duration;

use allocation_counter::measure;
use keiki_sim::{Answer, Bus, Respond, SerialLine, TcpServer};
use modbus_transport_rtu::{Line, Rtu};
use modbus_transport_tcp::Tcp;
use tokio::runtime::{Builder, Runtime};
use watanabe_wms::*;

const UNIT: UnitId = UnitId::from_byte(1);
const LINE: Line = Line::new(19_200);

fn bus() -> Bus {
    Bus::new().with(UNIT, sim::Twin::<Pe6n07>::new())
}

/// A single point, a tuple that takes several requests, a plan and a list. On RTU the first is fenced.
async fn read_every_way(link: impl Transport) {
    let mut meter = Wms::<Pe6n07>::new(link, UNIT).with_timeout(Duration::from_secs(30));
    let volts = Voltage(Circuit::CH1A, PhasePair::Rs, Stat::Present);
    let points = (volts, Energy(Circuit::CH1A, Direction::Imported));

    assert_eq!(meter.read(volts).await.unwrap().value().unwrap().to_f64(), 219.81);
    let values = meter.read(points).await.unwrap();
    assert_eq!(values.1.value().unwrap().to_f64(), 8870.0);
    let plan = meter.plan(points);
    assert_eq!(plan.requests().len(), 2);
    assert_eq!(meter.run(&plan).await.unwrap(), values);

    let named: registers::Pe6n07Register = "ch1a.voltage.rs".parse().unwrap();
    let mut count = 0;
    meter.read_each([named; 20], |_, it| count += usize::from(it.symbol() == "V")).await.unwrap();
    assert_eq!(count, 20);
}

/// It boxes a large future, so it is given a pinned one.
fn runtime() -> Runtime {
    let runtime = Builder::new_current_thread().enable_all().build().unwrap();
    // The runtime sets up its own lists the first time that a task yields.
    runtime.block_on(tokio::task::yield_now());
    runtime
}

#[test]
fn blocking_rtu_read_does_not_allocate() {
    let server = SerialLine::new(bus()).serve_pty().unwrap();
    let mut link = Rtu::open(server.path(), LINE).unwrap();
    assert_eq!(measure(|| read_every_way(&mut link).wait()).count_total, 0);
}

#[test]
fn blocking_tcp_read_does_not_allocate() {
    let server = TcpServer::bind("127.0.0.1:0", bus()).unwrap();
    let mut link = Tcp::connect(server.address()).unwrap();
    assert_eq!(measure(|| read_every_way(&mut link).wait()).count_total, 0);
}

#[test]
fn tokio_rtu_read_does_not_allocate() {
    let (server, runtime) = (SerialLine::new(bus()).serve_pty().unwrap(), runtime());
    let open = modbus_transport_rtu::TokioRtu::open(server.path(), LINE);
    let mut link = runtime.block_on(open).unwrap();
    assert_eq!(measure(|| runtime.block_on(pin!(read_every_way(&mut link)))).count_total, 0);
}

#[test]
fn tokio_tcp_read_does_not_allocate() {
    let (server, runtime) = (TcpServer::bind("127.0.0.1:0", bus()).unwrap(), runtime());
    let connect = modbus_transport_tcp::TokioTcp::connect(server.address());
    let mut link = runtime.block_on(connect).unwrap();
    assert_eq!(measure(|| runtime.block_on(pin!(read_every_way(&mut link)))).count_total, 0);
}

#[test]
fn a_read_that_must_be_split_does_not_allocate() {
    let mut twin = sim::Twin::<Wld>::new();
    let short = move |request: &[u8]| match request[4] {
        ..=4 => twin.respond(request),
        _ => Some(Answer::new([0x84, 0x03])),
    };
    let server = TcpServer::bind("127.0.0.1:0", Bus::new().with(UNIT, short)).unwrap();
    let mut meter = Wms::<Wld>::new(Tcp::connect(server.address()).unwrap(), UNIT);
    let read = || {
        assert_eq!(meter.read_block().wait().unwrap().imported.value().unwrap().to_f64(), 8870.0)
    };
    assert_eq!(measure(read).count_total, 0);
}
