use std::io::{self, Write};
use std::net::{SocketAddr, TcpListener, ToSocketAddrs};

use rustix::fd::AsFd;

use super::SerialLine;
use super::far_end::{FarEnd, Tally};
use super::serving::{Session, Worker};
use crate::network::{Endpoint, Gateway};

/// Serves a bus as RTU over TCP until it is dropped. See [`SerialLine::serve_tcp`].
///
/// Each connection is a line of its own to the same devices.
#[derive(Debug)]
#[must_use = "the server stops when it is dropped"]
pub struct RtuTcpServer {
    address: SocketAddr,
    tally: Tally,
    _worker: Worker,
}

impl RtuTcpServer {
    pub(super) fn start(line: SerialLine, address: impl ToSocketAddrs) -> io::Result<Self> {
        let listener = TcpListener::bind(address)?;
        listener.set_nonblocking(true)?;
        let (address, tally) = (listener.local_addr()?, Tally::default());
        let shared = tally.clone();
        let worker = Worker::spawn(move |watch| {
            let (mut sessions, gateway) = (Vec::new(), Gateway::new());
            while watch.wait(&sessions, Some(listener.as_fd())) {
                let accepted = listener.accept().and_then(|(client, _)| {
                    client.set_nonblocking(true).and(client.set_nodelay(true)).map(|()| client)
                });
                if let Ok(mut client) = accepted {
                    let endpoint = Endpoint::new(&line.faults, &gateway);
                    let (text, hangs_up) = endpoint.welcome();
                    if client.write_all(text).is_ok() && !hangs_up {
                        let far_end = FarEnd::new(line.clone(), shared.clone()).behind(endpoint);
                        sessions.push(Session::new(client, far_end));
                    }
                }
                sessions.retain_mut(Session::pump);
            }
        })?;
        Ok(Self { address, tally, _worker: worker })
    }

    /// The address served, with its real port.
    pub fn address(&self) -> SocketAddr {
        self.address
    }

    /// What the lines have seen of their clients.
    pub fn tally(&self) -> &Tally {
        &self.tally
    }
}
