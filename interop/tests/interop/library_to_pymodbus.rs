//! The expected values are those in `pymodbus/server.py`.

use std::time::Duration;

use keiki_interop::{Link, Server};
use modbus_transport_rtu::wire::{Diagnostic, MAX_PDU, Request};
use modbus_transport_rtu::{Buffer, BusError, Call, Client, Exception, Line, Outcome, Rtu};
use modbus_transport_tcp::{Settings, Tcp};
use watanabe_wms::{
    ActivePower, Circuit, Direction, Energy, Pe1n, PhasePair, PowerFactor, Stat, Transport, UnitId,
    Voltage, Wait, Wms,
};

over!([tcp: Tcp, rtu_over_tcp: RtuOverTcp, serial: Serial] [
    every_table_is_read,
    every_kind_of_write_arrives,
    the_longest_messages_pass,
    the_echo_and_the_server_id_are_understood,
    exceptions_are_named_and_the_next_request_works,
    a_driver_gives_the_numbers_that_pymodbus_laid_out,
]);

enum Connection {
    Rtu(Box<Rtu>),
    Tcp(Box<Tcp>),
}

impl Transport for Connection {
    async fn exchange(&mut self, call: &Call<'_>, reply: &mut Buffer) -> Result<usize, BusError> {
        match self {
            Self::Rtu(link) => link.exchange(call, reply).await,
            Self::Tcp(link) => link.exchange(call, reply).await,
        }
    }
}

fn connect(link: Link, unit: u8) -> (Server, Client<Connection>) {
    let (server, timeout) = (Server::pymodbus(link), Duration::from_secs(20));
    let (place, line) = (server.place(), Line::new(19_200).with_timeout(timeout));
    let connection = match link {
        Link::Tcp => Connection::Tcp(
            Tcp::connect_with(place, Settings::new().with_timeout(timeout)).unwrap().into(),
        ),
        Link::RtuOverTcp => Connection::Rtu(Rtu::connect_with(place, line).unwrap().into()),
        Link::Serial => Connection::Rtu(Rtu::open(place, line).unwrap().into()),
    };
    (server, Client::new(connection, UnitId::from_byte(unit)))
}

fn bits(text: &str) -> Vec<bool> {
    text.chars().map(|bit| bit == '1').collect()
}

fn every_table_is_read(link: Link) {
    let (_server, mut client) = connect(link, 1);
    let (mut states, mut words) = ([false; 10], [0; 3]);
    client.read_coils(0, &mut states).wait().unwrap();
    assert_eq!(states[..], bits("1011000011"));
    client.read_discrete(16, &mut states).wait().unwrap();
    assert_eq!(states[..], bits("0110100001"));
    client.read_holding(100, &mut words).wait().unwrap();
    assert_eq!(words, [0x1234, 0xABCD, 0xFFFF]);
    client.read_input(0xFFFD, &mut words).wait().unwrap();
    assert_eq!(words, [1122, 1123, 1124]);
}

fn every_kind_of_write_arrives(link: Link) {
    let (_server, mut client) = connect(link, 1);
    client.write_coil(0, false).wait().unwrap();
    client.write_coil(1, true).wait().unwrap();
    client.write_coils(5, &bits("110001011")).wait().unwrap();
    client.write_register(101, 0x00FF).wait().unwrap();
    client.write_registers(103, &[0x0102, 0x8000]).wait().unwrap();

    let (mut states, mut words) = ([false; 15], [0; 6]);
    client.read_coils(0, &mut states).wait().unwrap();
    assert_eq!(states[..], bits("011101100010110"));
    client.read_holding(100, &mut words).wait().unwrap();
    assert_eq!(words, [0x1234, 0x00FF, 0xFFFF, 0x0102, 0x8000, 0]);
}

fn the_longest_messages_pass(link: Link) {
    let (_server, mut client) = connect(link, 1);
    let (written, mut words) = (Vec::from_iter(5000..5123), [0; 125]);
    client.write_registers(102, &written).wait().unwrap();
    client.read_holding(100, &mut words).wait().unwrap();
    assert_eq!(words[..], [&[0x1234, 0xABCD][..], &written].concat());

    let (written, mut states) = (bits("100").repeat(656), [true; 2000]);
    client.write_coils(0, &written).wait().unwrap();
    client.read_coils(0, &mut states).wait().unwrap();
    assert_eq!(states[..], [&written[..], &[false; 32]].concat());
}

fn the_echo_and_the_server_id_are_understood(link: Link) {
    let (_server, mut client) = connect(link, 1);
    assert_eq!(client.diagnostic(Diagnostic::Echo, 0x55AA).wait(), Ok(0x55AA));
    assert_eq!(client.server_id(&mut [0; MAX_PDU]).wait(), Ok(&b"pymodbus\xFF"[..]));
}

fn exceptions_are_named_and_the_next_request_works(link: Link) {
    let (_server, mut client) = connect(link, 1);
    let refused = client.write_register(99, 1).wait().unwrap_err();
    assert_eq!(refused.exception(), Some(Exception::IllegalAddress));
    assert_eq!(refused.outcome(), Outcome::Refused);

    let mut word = [0];
    for (unit, exception) in [(3, Exception::DeviceFailure), (9, Exception::GatewayTargetSilent)] {
        let mut other = Client::new(client.transport_mut(), UnitId::from_byte(unit));
        let error = other.read_holding(0, &mut word).wait().unwrap_err();
        assert_eq!(error.exception(), Some(exception), "unit {unit}");
    }
    client.read_holding(100, &mut word).wait().unwrap();
    assert_eq!(word, [0x1234]);
}

fn a_driver_gives_the_numbers_that_pymodbus_laid_out(link: Link) {
    let (_server, mut client) = connect(link, 2);
    let mut meter = Wms::<Pe1n>::new(client.transport_mut(), UnitId::from_byte(2));
    let (at, now) = (Circuit::CH1A, Stat::Present);
    let volts = meter.read(Voltage(at, PhasePair::Rs, now)).wait().unwrap();
    let (power, energy) =
        meter.read((ActivePower(at, now), Energy(at, Direction::Imported))).wait().unwrap();
    let factor = meter.read(PowerFactor(at, now)).wait().unwrap();
    assert_eq!(
        format!("{volts}, {power}, {factor}, {energy}"),
        "6600.12 V, -1234567890.12 W, -0.875, 987654321098 Wh"
    );
}

#[test]
fn an_unknown_function_is_refused() {
    let (_server, mut client) = connect(Link::Tcp, 1);
    let error = client.send(Request::Other { function: 0x41, data: &[0] }).wait().unwrap_err();
    assert_eq!(error.exception(), Some(Exception::IllegalFunction));
}

#[test]
fn a_broadcast_write_arrives() {
    let (_server, mut client) = connect(Link::Serial, 1);
    Client::new(client.transport_mut(), UnitId::BROADCAST).write_register(100, 7).wait().unwrap();
    let mut word = [0];
    client.read_holding(100, &mut word).wait().unwrap();
    assert_eq!(word, [7]);
}
