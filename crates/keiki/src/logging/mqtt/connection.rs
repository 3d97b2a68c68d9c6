//! One connection to a broker: rumqttc's packets and client state, on a socket with rustls.
//!
//! rumqttc's own event loop is not used. It forgets what was in flight when a broker comes back
//! without the session, and takes TLS only with an outdated rustls-webpki.

use std::fmt::Display;
use std::fs::File;
use std::io::{self, ErrorKind, Read, Write};
use std::net::{TcpStream, ToSocketAddrs};
use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

use bytes::BytesMut;
use rumqttc::{
    Connect, ConnectReturnCode, LastWill, Login, MqttState, Packet, Publish, QoS, Request,
    Subscribe,
};
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, ServerName};
use rustls::{ClientConfig, ClientConnection, RootCertStore, StreamOwned};

use super::discovery::BIRTH;
use super::outbox::{IDS, Message};
use crate::bus_file::MqttEntry;
use crate::error::SetupError;

/// A broker is asked after half of this in silence, and given up after all of it.
const KEEP_ALIVE: Duration = Duration::from_secs(30);

/// For the socket, and again for TLS and the login.
const CONNECT_TIMEOUT: Duration = Duration::from_secs(10);

const LARGEST_PACKET: usize = 1 << 20;

/// How to reach a broker. It holds the password, so it has no `Debug`.
pub(super) struct Broker {
    pub(super) address: String,
    tls: Option<(Arc<ClientConfig>, ServerName<'static>)>,
    login: Connect,
    follows_home_assistant: bool,
}

trait Stream: Read + Write {}

impl<S: Read + Write> Stream for S {}

pub(super) struct Connection {
    stream: Box<dyn Stream>,
    /// The socket under the stream.
    socket: TcpStream,
    state: MqttState,
    incoming: BytesMut,
    outgoing: BytesMut,
    heard: Instant,
}

impl Broker {
    pub(super) fn new(mqtt: &MqttEntry, id: String, will: Message) -> Result<Self, SetupError> {
        let (address, has_tls) = mqtt.check().map_err(|(_, why)| SetupError::new(why, None))?;
        let password = mqtt.password_file.as_deref().map(password).transpose()?;
        let login = Connect {
            keep_alive: KEEP_ALIVE.as_secs() as u16,
            last_will: Some(LastWill::new(will.topic, &*will.payload, QoS::AtLeastOnce, true)),
            login: mqtt.username.as_ref().map(|it| Login::new(it, password.unwrap_or_default())),
            ..Connect::new(mqtt.client_id.clone().unwrap_or(id))
        };
        let tls = has_tls.then(|| tls(&address, mqtt.ca_file.as_deref())).transpose()?;
        Ok(Self { address, tls, login, follows_home_assistant: mqtt.home_assistant })
    }

    /// A refusal by either side is `PermissionDenied`.
    pub(super) fn connect(&self) -> io::Result<Connection> {
        let mut socket = Err(ErrorKind::NotFound.into());
        for address in self.address.to_socket_addrs()? {
            socket = socket.or_else(|_| TcpStream::connect_timeout(&address, CONNECT_TIMEOUT));
        }
        let socket: TcpStream = socket?;
        socket.set_nodelay(true)?;
        socket.set_read_timeout(Some(CONNECT_TIMEOUT))?;
        socket.set_write_timeout(Some(KEEP_ALIVE))?;
        let stream: Box<dyn Stream> = match self.tls.clone() {
            None => Box::new(socket.try_clone()?),
            Some((config, name)) => {
                let mut client = ClientConnection::new(config, name).map_err(io::Error::other)?;
                client.complete_io(&mut &socket).map_err(explain_handshake)?;
                Box::new(StreamOwned::new(client, socket.try_clone()?))
            }
        };
        let (state, heard) = (MqttState::new(*IDS.end(), false), Instant::now());
        let (incoming, outgoing) = Default::default();
        let mut connection = Connection { stream, socket, state, incoming, outgoing, heard };

        connection.queue(Some(Packet::Connect(self.login.clone())))?;
        let Some(Packet::ConnAck(answer)) = connection.read(CONNECT_TIMEOUT)? else {
            return Err(io::Error::other("it does not answer as an MQTT broker; check the port"));
        };
        let refusal = match answer.code {
            ConnectReturnCode::Success if self.follows_home_assistant => {
                connection.request(Request::Subscribe(Subscribe::new(BIRTH, QoS::AtMostOnce)))?;
                return Ok(connection);
            }
            ConnectReturnCode::Success => return Ok(connection),
            ConnectReturnCode::BadUserNamePassword | ConnectReturnCode::NotAuthorized => {
                "it refuses the login as not authorized; check username and password_file"
            }
            ConnectReturnCode::BadClientId => "it refuses the client; give another client_id",
            ConnectReturnCode::RefusedProtocolVersion => "it refuses MQTT 3.1.1",
            ConnectReturnCode::ServiceUnavailable => "it says that it is unavailable",
        };
        Err(io::Error::new(ErrorKind::PermissionDenied, refusal))
    }
}

impl Connection {
    /// It goes out with the next [`receive`](Self::receive).
    pub(super) fn publish(&mut self, id: u16, message: Message) -> io::Result<()> {
        let publish = Publish::new(message.topic, QoS::AtLeastOnce, message.payload.into_string());
        self.request(Request::Publish(Publish { pkid: id, retain: message.is_retained, ..publish }))
    }

    /// Waits up to `patience` for a packet, and keeps the connection alive.
    pub(super) fn receive(&mut self, patience: Duration) -> io::Result<Option<Packet>> {
        if self.heard.elapsed() > KEEP_ALIVE / 2 && !self.state.await_pingresp {
            self.request(Request::PingReq(rumqttc::PingReq))?;
        }
        let Some(packet) = self.read(patience)? else {
            return match self.heard.elapsed() > KEEP_ALIVE {
                true => Err(io::Error::other("it has stopped answering")),
                false => Ok(None),
            };
        };
        self.heard = Instant::now();
        let reply = self.state.handle_incoming_packet(packet.clone()).map_err(io::Error::other)?;
        self.queue(reply).map(|()| Some(packet))
    }

    pub(super) fn close(mut self) -> io::Result<()> {
        self.queue(Some(Packet::Disconnect))?;
        self.flush()
    }

    fn request(&mut self, request: Request) -> io::Result<()> {
        let packet = self.state.handle_outgoing_packet(request).map_err(io::Error::other)?;
        self.queue(packet)
    }

    fn queue(&mut self, packet: Option<Packet>) -> io::Result<()> {
        self.state.events.clear();
        let written = packet.map(|it| it.write(&mut self.outgoing, LARGEST_PACKET));
        written.transpose().map(drop).map_err(io::Error::other)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.stream.write_all(&self.outgoing)?;
        self.outgoing.clear();
        self.stream.flush()
    }

    fn read(&mut self, patience: Duration) -> io::Result<Option<Packet>> {
        let deadline = Instant::now() + patience;
        loop {
            match Packet::read(&mut self.incoming, LARGEST_PACKET) {
                Err(rumqttc::Error::InsufficientBytes(_)) => self.flush()?,
                packet => return packet.map(Some).map_err(io::Error::other),
            }
            let left = deadline.saturating_duration_since(Instant::now());
            self.socket.set_read_timeout(Some(left.max(Duration::from_millis(1))))?;
            let mut buffer = [0; 4096];
            match self.stream.read(&mut buffer).map_err(|error| (error.kind(), error)) {
                Ok(0) | Err((ErrorKind::UnexpectedEof, _)) => {
                    return Err(io::Error::other("it closed the connection"));
                }
                Ok(count) => self.incoming.extend_from_slice(&buffer[..count]),
                Err((ErrorKind::WouldBlock | ErrorKind::TimedOut, _)) => return Ok(None),
                Err((ErrorKind::Interrupted, _)) => {}
                Err((_, error)) => return Err(error),
            }
        }
    }
}

fn unusable(path: &Path, why: impl Display) -> SetupError {
    SetupError::new(format_args!("cannot use {}: {why}", path.display()), None)
}

/// The first line, as Notepad or `echo` leaves it.
fn password(path: &Path) -> Result<String, SetupError> {
    let text = File::open(path).and_then(|file| io::read_to_string(file.take(u16::MAX.into())));
    let text = text.map_err(|error| unusable(path, error))?;
    let line = text.trim_start_matches('\u{FEFF}').lines().next().filter(|it| !it.is_empty());
    line.map(String::from).ok_or_else(|| unusable(path, "put the password on its first line"))
}

fn tls(
    address: &str,
    ca_file: Option<&Path>,
) -> Result<(Arc<ClientConfig>, ServerName<'static>), SetupError> {
    let certificates = match ca_file {
        Some(path) => CertificateDer::pem_file_iter(path)
            .and_then(Iterator::collect)
            .map_err(|error| unusable(path, error))?,
        None => rustls_native_certs::load_native_certs().certs,
    };
    let mut roots = RootCertStore::empty();
    roots.add_parsable_certificates(certificates);
    if roots.is_empty() {
        let path = ca_file.unwrap_or("the system's certificates".as_ref());
        return Err(unusable(path, "no certificate is there; give ca_file a file in PEM form"));
    }
    let host = address.rsplit_once(':').map_or(address, |it| it.0).trim_matches(['[', ']']);
    let name = ServerName::try_from(host.to_owned())
        .map_err(|error| SetupError::new(format_args!("the broker {host}: {error}"), None))?;
    #[allow(
        deprecated,
        reason = "ring has no post-quantum key exchange, but is small and easy to build"
    )]
    let provider = rustls::crypto::ring::default_provider();
    let config = ClientConfig::builder_with_provider(provider.into())
        .with_safe_default_protocol_versions()
        .map_err(|error| SetupError::new(error, None))?;
    Ok((config.with_root_certificates(roots).with_no_client_auth().into(), name))
}

fn explain_handshake(error: io::Error) -> io::Error {
    match error.get_ref().and_then(|it| it.downcast_ref()) {
        Some(rustls::Error::InvalidCertificate(_)) => io::Error::new(
            ErrorKind::PermissionDenied,
            format!("{error}; check ca_file, the broker's name and this machine's clock"),
        ),
        _ => io::Error::other(format!("TLS failed: {error}; check that the port is for TLS")),
    }
}
