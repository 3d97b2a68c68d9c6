use std::io::{Read, Write};
use std::net::{Shutdown, TcpStream};
use std::thread;
use std::time::{Duration, Instant};

use modbus_wire::UnitId;

use crate::{Answer, Bus, Respond, TcpServer};

/// Answers a read with `value`, and panics on anything else.
fn device(value: u8, delay_ms: u64) -> impl Respond {
    move |request: &[u8]| {
        assert_eq!(request.len(), 5);
        Some(Answer::new([0x04, 2, 0, value]).after(Duration::from_millis(delay_ms)))
    }
}

fn serve<const N: usize>(units: [(u8, u64); N]) -> TcpServer {
    let add = |bus: Bus, (unit, delay)| bus.with(UnitId::from_byte(unit), device(unit, delay));
    TcpServer::bind("127.0.0.1:0", units.into_iter().fold(Bus::new(), add)).unwrap()
}

fn connect(server: &TcpServer) -> TcpStream {
    let client = TcpStream::connect(server.address()).unwrap();
    client.set_read_timeout(Some(Duration::from_secs(20))).unwrap();
    client
}

fn request(id: u8, unit: u8) -> [u8; 12] {
    [0, id, 0, 0, 0, 6, unit, 0x04, 0, 0, 0, 1]
}

fn reply(id: u8, unit: u8, value: u8) -> [u8; 11] {
    [0, id, 0, 0, 0, 5, unit, 0x04, 2, 0, value]
}

/// All that the server sends to a client that sends `bytes` and no more.
fn replies_to(server: &TcpServer, bytes: &[u8]) -> Vec<u8> {
    let (mut client, mut replies) = (connect(server), Vec::new());
    client.write_all(bytes).unwrap();
    client.shutdown(Shutdown::Write).unwrap();
    client.read_to_end(&mut replies).unwrap();
    replies
}

#[test]
fn absent_unit_is_silent_and_0_and_255_reach_only_a_lone_device() {
    let requests = [request(1, 0), request(2, 255), request(3, 9), request(4, 7)].concat();
    let all = [reply(1, 0, 7), reply(2, 255, 7), reply(4, 7, 7)].concat();
    assert_eq!(replies_to(&serve([(7, 0)]), &requests), all);
    assert_eq!(replies_to(&serve([(7, 0), (8, 0)]), &requests), reply(4, 7, 7));
}

#[test]
fn delayed_reply_keeps_its_place() {
    let (server, started) = (serve([(1, 80), (2, 0)]), Instant::now());
    let replies = replies_to(&server, &[request(1, 1), request(2, 2)].concat());
    assert_eq!(replies, [reply(1, 1, 1), reply(2, 2, 2)].concat());
    assert!(started.elapsed() >= Duration::from_millis(80));
}

#[test]
fn delay_holds_up_no_other_connection() {
    let server = serve([(1, 600_000), (2, 0)]);
    let mut waiting = connect(&server);
    waiting.write_all(&request(1, 1)).unwrap();
    assert_eq!(replies_to(&server, &request(2, 2)), reply(2, 2, 2));
}

#[test]
fn malformed_requests_leave_the_server_running() {
    let server = serve([(1, 0)]);
    let mut client = connect(&server);
    client.write_all(&[0, 1, 0, 9, 0, 6]).unwrap();
    assert_eq!(client.read(&mut [0]).unwrap(), 0, "an impossible header closes the connection");
    assert_eq!(replies_to(&server, &request(1, 1)[..9]), []);
    let upsets_the_device = [&[0, 1, 0, 0, 0, 2, 1, 0x04][..], &request(2, 1)].concat();
    assert_eq!(replies_to(&server, &upsets_the_device), reply(2, 1, 1));
}

#[test]
fn long_pipeline_is_answered_in_full() {
    let server = serve([(1, 1)]);
    let ids = || (0..=255).cycle().take(2000);
    let (mut client, mut replies) = (connect(&server), vec![0; 2000 * 11]);
    let mut sender = client.try_clone().unwrap();
    thread::spawn(move || {
        sender.write_all(&ids().flat_map(|id| request(id, 1)).collect::<Vec<_>>())
    });
    client.read_exact(&mut replies).unwrap();
    assert!(replies.into_iter().eq(ids().flat_map(|id| reply(id, 1, 1))));
}

#[test]
fn many_connections_are_served_at_once() {
    // Both ends of each count against the usual limit of 1,024 open files.
    let server = serve([(1, 20)]);
    let mut clients: Vec<_> = (0..=255).map(|id| (id, connect(&server))).collect();
    clients.iter_mut().for_each(|(id, client)| client.write_all(&request(*id, 1)).unwrap());
    for (id, mut client) in clients {
        let mut received = [0; 11];
        client.read_exact(&mut received).unwrap();
        assert_eq!(received, reply(id, 1, 1));
    }
}

#[test]
fn dropping_the_server_closes_its_connections() {
    let server = serve([(1, 0)]);
    let mut client = connect(&server);
    client.write_all(&request(1, 1)).unwrap();
    client.read_exact(&mut [0; 11]).unwrap();
    drop(server);
    assert_eq!(client.read(&mut [0]).unwrap(), 0);
}
