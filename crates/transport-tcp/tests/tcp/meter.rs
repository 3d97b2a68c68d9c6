//! A simulated meter on loopback, whose values show which request they answer.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use keiki_sim::{Answer, Bus, Faults, TcpServer};
use modbus_transport_tcp::{BusError, Client, Settings, Transport};

use crate::port::UNIT;

/// Long enough never to run out on a loaded machine.
pub(crate) const PATIENT: Settings = Settings::new().with_timeout(Duration::from_secs(20));

pub(crate) struct Meter {
    pub(crate) server: TcpServer,
    pub(crate) bus: Bus,
    pub(crate) faults: Faults,
    writes: Arc<Mutex<Vec<u8>>>,
}

impl Meter {
    pub(crate) fn start() -> Self {
        Self::start_at("127.0.0.1:0")
    }

    /// Each input register holds its own address.
    pub(crate) fn start_at(address: impl std::net::ToSocketAddrs) -> Self {
        let (faults, writes) = (Faults::new(502), Arc::new(Mutex::new(Vec::new())));
        let log = Arc::clone(&writes);
        let device = move |request: &[u8]| match *request {
            [0x04, high, low, 0, 1] => Some(Answer::new([0x04, 2, high, low])),
            [0x06, _, _, _, value] => {
                log.lock().unwrap().push(value);
                Some(Answer::new(request))
            }
            _ => None,
        };
        let bus = Bus::new().with(UNIT, device);
        let server = TcpServer::bind_with_faults(address, bus.clone(), &faults).unwrap();
        Self { server, bus, faults, writes }
    }

    /// The low byte of each value written.
    pub(crate) fn writes(&self) -> Vec<u8> {
        self.writes.lock().unwrap().clone()
    }
}

pub(crate) async fn read(link: impl Transport, address: u16) -> Result<u16, BusError> {
    let mut word = [0];
    Client::new(link, UNIT).read_input(address, &mut word).await.map(|()| word[0])
}

pub(crate) async fn write(link: impl Transport, value: u16) -> Result<(), BusError> {
    Client::new(link, UNIT).write_register(0, value).await
}

/// A client for a call that is meant to time out.
pub(crate) fn hasty<T>(link: T) -> Client<T> {
    let mut client = Client::new(link, UNIT);
    client.set_timeout(Duration::from_millis(100));
    client
}
