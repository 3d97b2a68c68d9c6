//! What only a line behind a network peer meets.

use std::io::{ErrorKind, Read, Write};
use std::net::{SocketAddr, TcpListener};
use std::thread;
use std::time::{Duration, Instant};

use keiki_sim::{Fault, Faults, RtuTcpServer, SerialLine};
use modbus_transport_rtu::{Client, Line, Link, Outcome, Port, Rtu, TokioRtu, UnitId, Wait};

use crate::bench::ms;
use crate::faults::{UNIT, bus, read};
use crate::ports::{LINE, block_on};
use crate::server::{Notices, Program, Server};

#[test]
fn gateway_that_waits_for_a_dead_unit_is_allowed_for() {
    for wait in [700, 1_000, 1_500, 2_500, 4_000] {
        let mut server = Server::default();
        server.wait = ms(wait);
        let mut program = Program::new(server);
        let mut round = || [1, 2, 3].map(|unit| program.read_at(0, unit));
        let blamed = round()[2].unwrap_err().to_string();
        assert!(blamed.contains("a gateway may still have been busy"), "{blamed}");
        let rounds: Vec<_> = (0..20).map(|_| round().map(|read| read.is_ok())).collect();
        assert!(
            rounds[wait as usize / 500..].iter().all(|round| *round == [true, false, true]),
            "{wait}: {rounds:?}"
        );
        assert!(program.notices()[0].starts_with("busy for"));
    }
}

#[test]
fn late_exception_0b_is_no_answer_from_the_dead_unit() {
    for wait in [100, 400, 600, 1_000] {
        let mut server = Server::default();
        (server.wait, server.gives_up_aloud) = (ms(wait), true);
        let mut program = Program::new(server);
        for round in 0..20 {
            let live = program.read_at(0, 1);
            assert!(round < 3 || live.is_ok(), "{wait}, {round}: {live:?}");
            for _ in 0..2 {
                let began = program.link.port().now;
                let error = program.read_at(0, 2).unwrap_err();
                assert!(error.is_timeout(), "{wait}, {round}: {error}");
                assert!(program.link.port().now - began < ms(4 * wait + 700), "{wait}, {round}");
            }
        }
        assert!(program.notices().iter().all(|notice| notice.starts_with("busy for")));
    }
}

#[test]
fn server_that_does_not_wait_costs_no_allowance() {
    let mut program = Program::new(Server::default());
    for _ in 0..5 {
        let round = [1, 2, 4, 3].map(|unit| program.read_at(0, unit).is_ok());
        assert_eq!(round, [true, false, false, true]);
    }
    let began = program.link.port().now;
    let _ = [2, 4].map(|unit| program.read_at(0, unit));
    assert!(program.link.port().now - began < ms(640) && program.notices().is_empty());
}

#[test]
fn silent_connection_is_replaced_once_and_then_given_time() {
    let mut program = Program::new(Server::default());
    let mut connections_by = |millis| {
        while program.link.port().now < ms(millis) {
            let _ = [2, 4].map(|unit| program.read_at(0, unit));
        }
        program.link.port().connections
    };
    assert_eq!([2_000, 20_000, 24_000].map(&mut connections_by), [1, 1, 2]);
}

/// Runs a test on the blocking link and on tokio's.
macro_rules! on_both_links {
    ($($name:ident),*) => {
        mod blocking {
            use super::*;
            $(#[test]
            fn $name() {
                super::$name(|address| Rtu::connect_lazy(address, LINE)).wait();
            })*
        }
        mod on_tokio {
            use super::*;
            $(#[test]
            fn $name() {
                block_on(super::$name(|address| TokioRtu::connect_lazy(address, LINE)));
            })*
        }
    };
}

on_both_links!(
    deaf_connection_is_replaced,
    greeting_is_dropped_and_shown,
    port_in_use_is_named,
    pause_after_connecting_reaches_a_peer_that_is_deaf_at_first,
    write_in_doubt_ends_in_a_reset
);

fn serve(fault: Fault) -> (RtuTcpServer, Faults) {
    let faults = Faults::new(1);
    faults.once(fault);
    (SerialLine::new(bus()).with_faults(&faults).serve_tcp("127.0.0.1:0").unwrap(), faults)
}

async fn deaf_connection_is_replaced<P: Port>(connect: impl Fn(SocketAddr) -> Link<P>) {
    let (server, faults) = serve(Fault::Stall);
    let mut link = connect(server.address()).with_timeout(ms(50));
    while link.counters().requests < 3 {
        assert!(read(&mut link, 7).await.unwrap_err().is_timeout());
    }
    while faults.struck(Fault::Stall) == 0 {
        thread::yield_now();
    }
    let mut link = link.with_timeout(LINE.timeout());
    assert_eq!((read(&mut link, 9).await, link.counters().reconnects), (Ok([9, 9]), 1));
}

async fn greeting_is_dropped_and_shown<P: Port>(connect: impl Fn(SocketAddr) -> Link<P>) {
    for fault in [Fault::Greeting, Fault::LateGreeting] {
        let ((server, _), (observer, notices)) = (serve(fault), Notices::new());
        assert_eq!(read(connect(server.address()).with_observer(observer), 9).await, Ok([9, 9]));
        assert_eq!(notices.iter().collect::<Vec<_>>(), [r"Serial server ready\r\n"]);
    }
}

async fn port_in_use_is_named<P: Port>(connect: impl Fn(SocketAddr) -> Link<P>) {
    let ((server, _), (observer, notices)) = (serve(Fault::PortInUse), Notices::new());
    let mut link = connect(server.address()).with_observer(observer);
    let error = read(&mut link, 9).await.unwrap_err().to_string();
    assert!(error.contains("as a serial server does whose port is in use"), "{error}");
    assert_eq!(notices.try_recv().unwrap(), r"Port already in use\r\n");
    assert_eq!(read(&mut link, 9).await, Ok([9, 9]));
}

async fn pause_after_connecting_reaches_a_peer_that_is_deaf_at_first<P: Port>(
    connect: impl Fn(SocketAddr) -> Link<P>,
) {
    let (server, _) = serve(Fault::SlowStart);
    let mut link = connect(server.address()).with_connect_pause(ms(1_500));
    assert_eq!((read(&mut link, 9).await, link.counters().requests), (Ok([9, 9]), 1));
}

async fn write_in_doubt_ends_in_a_reset<P: Port>(connect: impl Fn(SocketAddr) -> Link<P>) {
    for (unit, answers, end) in
        [(1, false, Err(ErrorKind::ConnectionReset)), (1, true, Ok(0)), (0, false, Ok(0))]
    {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let link = connect(listener.local_addr().unwrap());
        let peer = thread::spawn(move || {
            let (mut socket, mut request) = (listener.accept().unwrap().0, [0; 8]);
            socket.read_exact(&mut request).map_err(|error| error.kind())?;
            socket.write_all(&request[..if answers { 8 } else { 0 }]).unwrap();
            socket.read(&mut request).map_err(|error| error.kind())
        });
        let link = if answers { link } else { link.with_timeout(ms(50)) };
        let written = Client::new(link, UnitId::from_byte(unit)).write_register(7, 1).await;
        assert_eq!(written.err().map(|error| error.outcome()), end.err().map(|_| Outcome::Unknown));
        assert_eq!(peer.join().unwrap(), end);
    }
}

#[test]
fn link_that_is_already_connected_takes_its_pause_too() {
    let (server, _) = serve(Fault::Greeting);
    let began = Instant::now();
    let link = Rtu::connect_with(server.address(), LINE).unwrap().with_connect_pause(ms(200));
    assert_eq!(Client::new(link, UNIT).read_holding(9, &mut [0; 2]).wait(), Ok(()));
    assert!(began.elapsed() >= Duration::from_millis(200));
}

#[test]
fn text_in_the_registers_of_a_spoilt_reply_is_no_greeting() {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let link = Rtu::connect_with(listener.local_addr().unwrap(), LINE).unwrap();
    let peer = thread::spawn(move || {
        let mut socket = listener.accept().unwrap().0;
        socket.read_exact(&mut [0; 8]).unwrap();
        socket.write_all(b"\x01\x03\x14WLD-PA33R-222M-4A000\x00\x00").unwrap();
        socket
    });
    let (observer, notices) = Notices::new();
    let mut client = Client::new(link.with_observer(observer), UnitId::from_byte(1));
    let error = client.read_holding(0, &mut [0; 10]).wait().unwrap_err().to_string();
    assert!(error.contains("had a CRC error"), "{error}");
    assert_eq!(notices.try_recv().ok(), None);
    peer.join().unwrap();
}

#[test]
fn padded_address_is_decimal() {
    let (server, _) = serve(Fault::Greeting);
    let link = Rtu::connect_with(format!("127.000.000.001:{}", server.address().port()), LINE);
    assert_eq!(read(link.unwrap(), 9).wait(), Ok([9, 9]));
    let error = Rtu::connect_with("127.0.0.010:port", Line::default()).unwrap_err().to_string();
    assert!(error.starts_with("cannot connect to 127.0.0.10:port: "), "{error}");
}
