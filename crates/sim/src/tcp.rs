mod connection;
mod event_loop;
mod peer;
#[cfg(test)]
mod tests;

use std::io;
use std::net::{SocketAddr, ToSocketAddrs};
use std::thread::{self, JoinHandle};

use mio::Waker;
use socket2::{Domain, Socket, Type};

use crate::{Bus, Faults};
use event_loop::EventLoop;

/// Room for a poller that opens a thousand connections at once.
const BACKLOG: i32 = 4096;

/// Serves a [`Bus`] on Modbus TCP, from one thread for all connections, until it is dropped.
///
/// A unit that is not on the bus stays silent. Units 0 and 255 reach the only device of a bus that
/// has just one. Each connection gets its replies in order, and is closed by an impossible header.
///
/// ```
/// use std::io::{Read, Write};
/// use keiki_sim::{Answer, Bus, TcpServer};
/// use modbus_wire::UnitId;
///
/// let bus = Bus::new().with(UnitId::new(1)?, |_: &[u8]| Some(Answer::new([0x84, 0x02])));
/// let server = TcpServer::bind("127.0.0.1:0", bus)?;
///
/// let mut client = std::net::TcpStream::connect(server.address())?;
/// client.write_all(&[0, 7, 0, 0, 0, 6, 1, 0x04, 0, 0, 0, 1])?;
/// let mut reply = [0; 9];
/// client.read_exact(&mut reply)?;
/// assert_eq!(reply, [0, 7, 0, 0, 0, 3, 1, 0x84, 0x02]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
#[must_use = "the server stops when it is dropped"]
pub struct TcpServer {
    address: SocketAddr,
    stop: Waker,
    thread: Option<JoinHandle<()>>,
}

impl TcpServer {
    /// Starts serving at `address`. With port 0 the system picks a free one.
    ///
    /// [`TcpServer`] has an example.
    pub fn bind(address: impl ToSocketAddrs, bus: Bus) -> io::Result<Self> {
        Self::bind_with_faults(address, bus, &Faults::default())
    }

    /// The same, letting those `faults` strike that [apply](crate::Fault::applies_to_tcp). They
    /// can still be switched afterwards.
    ///
    /// ```
    /// use keiki_sim::{Fault, Faults, TcpServer};
    /// use modbus_transport_tcp::{Client, Exception, Tcp, UnitId, Wait};
    /// # let meter = |_: &[u8]| Some(keiki_sim::Answer::new([0x04, 0x02, 0x00, 0x2A]));
    /// # let bus = keiki_sim::Bus::new().with(UnitId::new(1)?, meter);
    ///
    /// let faults = Faults::new(7);
    /// let server = TcpServer::bind_with_faults("127.0.0.1:0", bus, &faults)?;
    /// let mut client = Client::new(Tcp::connect(server.address())?, UnitId::new(1)?);
    ///
    /// faults.once(Fault::GatewayNoPath);
    /// let error = client.read_input(0, &mut [0]).wait().unwrap_err();
    /// assert_eq!(error.exception(), Some(Exception::GatewayPathUnavailable));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn bind_with_faults(
        address: impl ToSocketAddrs,
        bus: Bus,
        faults: &Faults,
    ) -> io::Result<Self> {
        let mut listener = Err(io::ErrorKind::AddrNotAvailable.into());
        for address in address.to_socket_addrs()? {
            listener = listener.or_else(|_| listen(address));
        }
        let listener = listener?;
        let address = listener.local_addr()?;
        let (event_loop, stop) = EventLoop::new(listener, bus, faults.clone())?;
        let thread =
            thread::Builder::new().name("keiki-sim-tcp".into()).spawn(|| event_loop.run())?;
        Ok(Self { address, stop, thread: Some(thread) })
    }

    /// The address served, with its real port.
    pub fn address(&self) -> SocketAddr {
        self.address
    }
}

/// Closes the port and every connection before it returns.
impl Drop for TcpServer {
    fn drop(&mut self) {
        if let (Ok(()), Some(thread)) = (self.stop.wake(), self.thread.take()) {
            let _ = thread.join();
        }
    }
}

fn listen(address: SocketAddr) -> io::Result<mio::net::TcpListener> {
    let socket = Socket::new(Domain::for_address(address), Type::STREAM, None)?;
    // A simulated device that restarts gets its port back. On Windows this would share the port.
    socket.set_reuse_address(cfg!(unix))?;
    socket.set_nonblocking(true)?;
    socket.bind(&address.into())?;
    socket.listen(BACKLOG)?;
    Ok(mio::net::TcpListener::from_std(socket.into()))
}
