//! Every fault of the simulator, on real sockets, through the blocking and the tokio link alike.

use std::io::{ErrorKind, Read, Write};
use std::net::{SocketAddr, TcpListener};
use std::thread;

use keiki_sim::Fault;
use modbus_transport_tcp::{
    Cause, Client, ConnectError, Counters, Exception, Framing, Outcome, Retry, Settings, Transport,
    UnitId, Wait, wire,
};

use crate::meter::{Meter, PATIENT, hasty, read, write};
use crate::port::ms;

trait Link: Transport + Sized {
    async fn connect(address: &str) -> Result<Self, ConnectError>;
    fn connect_lazy(address: SocketAddr, settings: Settings) -> Self;
    fn counters(&self) -> Counters;
}

impl Link for modbus_transport_tcp::Tcp {
    async fn connect(address: &str) -> Result<Self, ConnectError> {
        Self::connect_with(address, PATIENT)
    }

    fn connect_lazy(address: SocketAddr, settings: Settings) -> Self {
        Self::connect_lazy(address, settings)
    }

    fn counters(&self) -> Counters {
        self.counters()
    }
}

impl Link for modbus_transport_tcp::TokioTcp {
    async fn connect(address: &str) -> Result<Self, ConnectError> {
        Self::connect_with(address, PATIENT).await
    }

    fn connect_lazy(address: SocketAddr, settings: Settings) -> Self {
        Self::connect_lazy(address, settings)
    }

    fn counters(&self) -> Counters {
        self.counters()
    }
}

macro_rules! on_both_links {
    ($($(#[$only:meta])? $name:ident),* $(,)?) => {
        mod blocking {
            use super::Wait;
            $($(#[$only])? #[test]
            fn $name() {
                super::$name::<modbus_transport_tcp::Tcp>().wait();
            })*
        }
        mod on_tokio {
            $($(#[$only])? #[tokio::test]
            async fn $name() {
                super::$name::<modbus_transport_tcp::TokioTcp>().await;
            })*
        }
    };
}

on_both_links! {
    late_reply_is_skipped,
    split_and_doubled_replies_are_read_whole,
    reply_that_does_not_fit_is_an_error,
    impossible_header_brings_a_fresh_connection,
    flood_trickle_and_unfinished_reply_time_out,
    idle_close_is_unseen_by_the_caller,
    dropped_connection_repeats_a_read_but_not_a_write,
    stalled_connection_is_replaced,
    pause_after_connecting_reaches_a_peer_that_is_deaf_at_first,
    gateway_exceptions_are_named,
    gateway_failure_leaves_a_write_unknown,
    busy_gateway_is_allowed_for,
    talkative_or_wrong_peer_is_passed_over_or_named,
    write_in_doubt_ends_in_a_reset_when_the_link_is_dropped,
    padded_address_is_decimal,
    rtu_peer_is_named,
    units_0_and_255_are_answered,
    lost_reply_repeats_a_read_but_not_a_write,
    busy_device_is_asked_again,
    link_made_while_the_meter_is_down_finds_it_later,
    failure_to_connect_names_the_address,
    #[cfg(target_os = "linux")]
    connecting_ends_at_its_time_out,
    mixed_faults_never_give_a_wrong_value_or_repeat_a_write,
}

/// A meter, and a link to it that has had one answer.
async fn running<L: Link>() -> (Meter, L) {
    let meter = Meter::start();
    let mut link = L::connect(&meter.server.address().to_string()).await.unwrap();
    assert_eq!(read(&mut link, 1).await, Ok(1));
    (meter, link)
}

async fn times_out(link: impl Transport) {
    let error = hasty(link).read_input(999, &mut [0]).await.unwrap_err();
    assert_eq!(error.cause(), Cause::Timeout(ms(100)));
}

async fn late_reply_is_skipped<L: Link>() {
    for fault in [Fault::LateReply, Fault::SlowReply] {
        let (meter, mut link) = running::<L>().await;
        meter.faults.once(fault);
        times_out(&mut link).await;
        assert_eq!(read(&mut link, 2).await, Ok(2));
        assert_eq!((link.counters().skipped_frames, link.counters().reconnects), (1, 0));
    }
}

async fn split_and_doubled_replies_are_read_whole<L: Link>() {
    for fault in [Fault::SplitReply, Fault::DoubleReply] {
        let (meter, mut link) = running::<L>().await;
        meter.faults.always(fault);
        for address in 2..7 {
            assert_eq!(read(&mut link, address).await, Ok(address));
        }
        assert_eq!((meter.faults.struck(fault), link.counters().reconnects), (5, 0));
    }
}

async fn reply_that_does_not_fit_is_an_error<L: Link>() {
    let (meter, mut link) = running::<L>().await;
    for fault in [Fault::WrongUnit, Fault::WrongCount, Fault::WrongFunction, Fault::WrongEcho] {
        meter.faults.once(fault);
        let error = match fault {
            Fault::WrongEcho => write(&mut link, 7).await.unwrap_err(),
            _ => read(&mut link, 2).await.unwrap_err(),
        };
        assert!(matches!(error.cause(), Cause::BadReply(_)), "{fault}: {error}");
        assert_eq!(read(&mut link, 3).await, Ok(3));
    }
}

async fn impossible_header_brings_a_fresh_connection<L: Link>() {
    let (meter, mut link) = running::<L>().await;
    for round in 1..=8 {
        meter.faults.once(Fault::BadHeader);
        let cause = read(&mut link, 2).await.unwrap_err().cause();
        assert!(matches!(cause, Cause::BadReply(wire::Error::Header { .. })), "{cause:?}");
        assert_eq!((read(&mut link, 3).await, link.counters().reconnects), (Ok(3), round));
    }
}

async fn flood_trickle_and_unfinished_reply_time_out<L: Link>() {
    for fault in [Fault::StaleFlood, Fault::Trickle, Fault::CutShort] {
        let (meter, mut link) = running::<L>().await;
        meter.faults.once(fault);
        times_out(&mut link).await;
        wait_for(&meter, fault);
        assert_eq!(read(&mut link, 2).await, Ok(2), "{fault}");
    }
}

/// Lets the server act on a fault. This blocks the runtime too, so tokio learns nothing meanwhile.
fn wait_for(meter: &Meter, fault: Fault) {
    while meter.faults.struck(fault) == 0 {
        thread::sleep(ms(5));
    }
    // The server has one thread, so it answers another client only after it has acted.
    let other = modbus_transport_tcp::Tcp::connect_lazy(meter.server.address(), PATIENT);
    assert_eq!(read(other, 5).wait(), Ok(5));
    thread::sleep(ms(20));
}

async fn idle_close_is_unseen_by_the_caller<L: Link>() {
    let (meter, mut link) = running::<L>().await;
    meter.faults.once(Fault::IdleClose);
    assert_eq!(read(&mut link, 2).await, Ok(2));
    wait_for(&meter, Fault::IdleClose);
    assert_eq!((write(&mut link, 7).await, meter.writes()), (Ok(()), vec![7]));
    assert_eq!((link.counters().requests, link.counters().reconnects), (3, 1));

    meter.faults.always(Fault::IdleClose);
    for address in 0..20 {
        assert_eq!(read(&mut link, address).await, Ok(address));
    }
}

async fn dropped_connection_repeats_a_read_but_not_a_write<L: Link>() {
    let (meter, mut link) = running::<L>().await;
    meter.faults.once(Fault::Unplug);
    assert_eq!(read(&mut link, 2).await, Ok(2));
    meter.faults.once(Fault::Unplug);
    let error = write(Retry::new(&mut link, 3), 7).await.unwrap_err();
    assert_eq!((error.outcome(), meter.writes()), (Outcome::Unknown, vec![7]));
    assert_eq!(read(&mut link, 3).await, Ok(3));
}

async fn stalled_connection_is_replaced<L: Link>() {
    let (meter, mut link) = running::<L>().await;
    meter.faults.once(Fault::Stall);
    for _ in 0..3 {
        times_out(&mut link).await;
    }
    wait_for(&meter, Fault::Stall);
    assert_eq!((read(&mut link, 2).await, link.counters().reconnects), (Ok(2), 1));
}

async fn pause_after_connecting_reaches_a_peer_that_is_deaf_at_first<L: Link>() {
    let meter = Meter::start();
    meter.faults.always(Fault::SlowStart);
    times_out(L::connect_lazy(meter.server.address(), PATIENT)).await;
    let link = L::connect_lazy(meter.server.address(), PATIENT.with_connect_pause(ms(1500)));
    assert_eq!(read(link, 2).await, Ok(2));
}

async fn gateway_exceptions_are_named<L: Link>() {
    let (meter, mut link) = running::<L>().await;
    for (fault, exception, outcome, writes) in [
        (Fault::GatewayNoPath, Exception::GatewayPathUnavailable, Outcome::NotSent, 0),
        (Fault::GatewayNoReply, Exception::GatewayTargetSilent, Outcome::Unknown, 1),
    ] {
        meter.faults.once(fault);
        let error = write(&mut link, 7).await.unwrap_err();
        assert_eq!((error.exception(), error.outcome()), (Some(exception), outcome));
        assert!(error.to_string().starts_with("the gateway works, but unit 1 is unreachable"));
        assert_eq!(meter.writes().len(), writes);
    }
    assert_eq!(link.counters().reconnects, 0);
}

async fn gateway_failure_leaves_a_write_unknown<L: Link>() {
    let (meter, mut link) = running::<L>().await;
    meter.faults.always(Fault::GatewayFailure);
    let error = write(&mut link, 7).await.unwrap_err();
    assert_eq!((error.outcome(), meter.writes()), (Outcome::Unknown, vec![7]));
    assert_eq!(read(&mut link, 2).await.unwrap_err().outcome(), Outcome::Refused);
}

async fn busy_gateway_is_allowed_for<L: Link>() {
    let meter = Meter::start();
    meter.faults.always(Fault::BusyGateway);
    let mut link = L::connect_lazy(meter.server.address(), PATIENT.with_timeout(ms(300)));
    for patient in [true, false] {
        let dead = Client::new(&mut link, UnitId::from_byte(2)).read_input(0, &mut [0]).await;
        assert!(dead.unwrap_err().is_timeout());
        let mut client = Client::new(&mut link, crate::port::UNIT);
        client.set_timeout(ms(if patient { 20_000 } else { 600 }));
        assert_eq!(client.read_input(3, &mut [0]).await, Ok(()));
    }
}

async fn talkative_or_wrong_peer_is_passed_over_or_named<L: Link>() {
    let meter = Meter::start();
    let connect = || L::connect_lazy(meter.server.address(), PATIENT);
    for fault in [Fault::Greeting, Fault::LateGreeting, Fault::Acknowledge] {
        meter.faults.once(fault);
        assert_eq!((write(connect(), 7).await, meter.faults.struck(fault)), (Ok(()), 1));
    }
    for (fault, words) in
        [(Fault::PortInUse, "port is in use"), (Fault::ZeroTransaction, "the reply has 0")]
    {
        meter.faults.once(fault);
        let link = L::connect_lazy(meter.server.address(), PATIENT.with_timeout(ms(1_500)));
        let error = read(link, 2).await.unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
}

async fn write_in_doubt_ends_in_a_reset_when_the_link_is_dropped<L: Link>() {
    for (answered, end) in [(0, Err(ErrorKind::ConnectionReset)), (12, Ok(0))] {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let settings = if answered == 0 { PATIENT.with_timeout(ms(50)) } else { PATIENT };
        let link = L::connect_lazy(listener.local_addr().unwrap(), settings);
        let peer = thread::spawn(move || {
            let (mut socket, mut request) = (listener.accept().unwrap().0, [0; 12]);
            socket.read_exact(&mut request).map_err(|error| error.kind())?;
            socket.write_all(&request[..answered]).unwrap();
            socket.read(&mut request).map_err(|error| error.kind())
        });
        assert_eq!(write(link, 7).await.is_ok(), end.is_ok());
        assert_eq!(peer.join().unwrap(), end);
    }
}

async fn padded_address_is_decimal<L: Link>() {
    let error = L::connect("127.0.0.010:port").await.err().unwrap();
    assert_eq!(error.address(), "127.0.0.10:port");
}

async fn rtu_peer_is_named<L: Link>() {
    let meter = Meter::start();
    meter.faults.always(Fault::RtuFraming);
    let error = read(L::connect_lazy(meter.server.address(), PATIENT), 2).await.unwrap_err();
    assert_eq!(error.cause(), Cause::OtherFraming(Framing::RtuOverTcp));

    // A real RTU peer finds no valid CRC in the request, and says nothing.
    #[cfg(unix)]
    {
        let server = keiki_sim::SerialLine::new(meter.bus).serve_tcp("127.0.0.1:0").unwrap();
        let mut client = hasty(L::connect_lazy(server.address(), PATIENT));
        let error = client.read_input(2, &mut [0]).await.unwrap_err();
        assert!(error.is_timeout() && error.to_string().contains("RTU over TCP"), "{error}");
    }
}

async fn units_0_and_255_are_answered<L: Link>() {
    let (meter, mut link) = running::<L>().await;
    for unit in [UnitId::BROADCAST, UnitId::DIRECT] {
        let (mut client, mut word) = (Client::new(&mut link, unit), [0]);
        client.read_input(42, &mut word).await.unwrap();
        client.write_register(0, unit.get().into()).await.unwrap();
        assert_eq!(word, [42]);
    }
    assert_eq!((meter.writes(), link.counters().skipped_frames), (vec![0, 255], 0));
}

async fn lost_reply_repeats_a_read_but_not_a_write<L: Link>() {
    let (meter, link) = running::<L>().await;
    let mut link = Retry::new(link, 20);
    meter.faults.once(Fault::LostReply);
    let error = hasty(&mut link).write_register(0, 7).await.unwrap_err();
    assert_eq!(error.outcome(), Outcome::Unknown);
    wait_for(&meter, Fault::LostReply);
    meter.faults.once(Fault::LostReply);
    let mut word = [0];
    hasty(&mut link).read_input(2, &mut word).await.unwrap();
    assert_eq!((word, meter.writes(), meter.faults.struck(Fault::LostReply)), ([2], vec![7], 2));
}

async fn busy_device_is_asked_again<L: Link>() {
    let (meter, mut link) = running::<L>().await;
    meter.faults.once(Fault::Busy).once(Fault::Busy);
    let started = std::time::Instant::now();
    assert_eq!((write(&mut link, 7).await, meter.writes()), (Ok(()), vec![7]));
    assert!(started.elapsed() >= ms(150));
}

/// A loopback port that refuses connections, and that no other test is given while this lives.
fn closed_port() -> (socket2::Socket, SocketAddr) {
    let socket = socket2::Socket::new(socket2::Domain::IPV4, socket2::Type::STREAM, None).unwrap();
    socket.set_reuse_address(true).unwrap();
    socket.bind(&SocketAddr::from(([127, 0, 0, 1], 0)).into()).unwrap();
    let address = socket.local_addr().unwrap().as_socket().unwrap();
    (socket, address)
}

async fn link_made_while_the_meter_is_down_finds_it_later<L: Link>() {
    let (reservation, address) = closed_port();
    let mut link = L::connect_lazy(address, PATIENT);
    let error = write(&mut link, 7).await.unwrap_err();
    assert_eq!(error.outcome(), Outcome::NotSent);
    assert!(error.to_string().contains("check the address and port"), "{error}");

    // Only Linux lets a server listen beside the reservation.
    let _reservation = cfg!(target_os = "linux").then_some(reservation);
    for restarts in 0..2 {
        let meter = Meter::start_at(address);
        assert_eq!((write(&mut link, 7).await, meter.writes()), (Ok(()), vec![7]));
        assert_eq!(link.counters().reconnects, restarts);
    }
}

async fn failure_to_connect_names_the_address<L: Link>() {
    let (_reservation, closed) = closed_port();
    for (address, reason) in [(&*closed.to_string(), "refused"), ("127.0.0.1:port", "HOST:PORT")] {
        let text = L::connect(address).await.err().unwrap().to_string();
        assert!(text.starts_with(&format!("cannot connect to {address}: ")), "{text}");
        assert!(text.contains(reason), "{text}");
    }
}

/// Linux ignores a connection attempt while the listener's queue is full.
#[cfg(target_os = "linux")]
async fn connecting_ends_at_its_time_out<L: Link>() {
    let (listener, address) = closed_port();
    listener.listen(0).unwrap();
    let queue = || std::net::TcpStream::connect_timeout(&address, ms(100)).ok();
    let _queued: Vec<_> = std::iter::from_fn(queue).take(16).collect();
    let error =
        write(L::connect_lazy(address, PATIENT.with_connect_timeout(ms(50))), 7).await.unwrap_err();
    assert_eq!(error.outcome(), Outcome::NotSent);
    assert!(error.to_string().contains("timed out"), "{error}");
}

async fn mixed_faults_never_give_a_wrong_value_or_repeat_a_write<L: Link>() {
    let (meter, link) = running::<L>().await;
    let faults = || Fault::ALL.iter().copied().filter(|fault| fault.applies_to_tcp());
    for fault in faults() {
        meter.faults.at_rate(fault, 0.015);
    }
    let mut client = Client::new(Retry::new(link, 1).with_pause(ms(1)), crate::port::UNIT);
    client.set_timeout(ms(20));
    let mut confirmed = Vec::new();
    for round in 0..120 {
        let mut word = [0];
        if client.read_input(round.into(), &mut word).await.is_ok() {
            assert_eq!(word, [round.into()]);
        }
        confirmed.extend(client.write_register(0, round.into()).await.map(|()| round));
    }
    assert!(faults().map(|fault| meter.faults.struck(fault)).sum::<u64>() > 10);
    let writes = meter.writes();
    let distinct: std::collections::BTreeSet<_> = writes.iter().collect();
    assert_eq!(distinct.len(), writes.len(), "{writes:?}");
    assert!(!confirmed.is_empty() && confirmed.iter().all(|round| distinct.contains(round)));
}
