//! Sequential reads of 30 registers on loopback, with the server and every client on one core.

pub mod server;

use std::hint::black_box;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::{SocketAddr, TcpStream};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use modbus_transport_tcp::{Client, Tcp, Wait};
use tokio_modbus::Slave;
use watanabe_wms::{
    BlockActivePower, BlockEnergy, Direction, DisplayedOnTime, DisplayedPulseCount, OnTime,
    PulseCount, Stat, Wld, Wms,
};

use crate::block::{self, COUNT, START, UNIT};
use crate::host::Pinned;
use crate::table::{Table, Target};
use crate::turns::{self, Times, Work, repeat};
use crate::{Result, programs};

pub fn run() -> Result<Table> {
    let _pinned = Pinned::here()?;
    let address = server::start()?;
    let contenders = [
        bare(address)?,
        keiki_blocking(address)?,
        keiki_planned(address)?,
        keiki_typed(address)?,
        keiki_tokio(address)?,
        tokio_modbus(address)?,
        program(programs::libmodbus()?, address)?,
        program(programs::pymodbus()?, address)?,
    ];
    let [bare, blocking, planned, typed, tokio, tokio_modbus, libmodbus, pymodbus] =
        turns::take(contenders, 301, Duration::from_millis(10))?;

    let mut table = Table::new(&["Client", "Reads a second", "Of a bare socket's rate"]);
    let mut row = |name: &str, times: &Times, target| {
        let (rate, share) = (1.0 / times.median(), bare.over(times));
        table.row([name.to_owned(), format!("{rate:.0}"), format!("{share:.3}")], target);
    };
    row("Bare socket", &bare, None);
    row("Keiki, blocking", &blocking, Target::new("At least 0.95", bare.over(&blocking) >= 0.95));
    row("The same as nine typed values, planned once", &planned, None);
    row("The same, planned at each read", &typed, None);
    let keeps_up = tokio.over(&tokio_modbus) <= 1.0;
    row("Keiki, tokio", &tokio, Target::new("At least tokio-modbus", keeps_up));
    row("tokio-modbus, with a time-out", &tokio_modbus, None);
    row("libmodbus", &libmodbus, None);
    row("pymodbus", &pymodbus, None);
    Ok(table)
}

/// One write and one read: no time-out, no check and no decoding.
fn bare(address: SocketAddr) -> Result<Work<'static>> {
    let mut socket = TcpStream::connect(address)?;
    socket.set_nodelay(true)?;
    let request = [&[0, 1, 0, 0, 0, 6, 1][..], &block::REQUEST].concat();
    Ok(repeat(move || {
        socket.write_all(&request)?;
        Ok(socket.read_exact(&mut [0; server::HEADER + block::REPLY_LEN])?)
    }))
}

fn keiki_blocking(address: SocketAddr) -> Result<Work<'static>> {
    let mut client = Client::new(Tcp::connect(address)?, UNIT);
    let mut words = [0; COUNT as usize];
    Ok(repeat(move || Ok(client.read_input(START, black_box(&mut words)).wait()?)))
}

fn keiki_planned(address: SocketAddr) -> Result<Work<'static>> {
    let mut meter = Wms::<Wld, _>::new(Tcp::connect(address)?, UNIT);
    let pulses = (DisplayedPulseCount, PulseCount, DisplayedOnTime, OnTime);
    let plan =
        meter.plan((Stat::ALL.map(BlockActivePower), Direction::ALL.map(BlockEnergy), pulses));
    Ok(repeat(move || {
        let _ = black_box(meter.run(&plan).wait()?);
        Ok(())
    }))
}

fn keiki_typed(address: SocketAddr) -> Result<Work<'static>> {
    let mut meter = Wms::<Wld>::new(Tcp::connect(address)?, UNIT);
    Ok(repeat(move || {
        black_box(meter.read_block().wait()?);
        Ok(())
    }))
}

fn keiki_tokio(address: SocketAddr) -> Result<Work<'static>> {
    let runtime = block::runtime()?;
    let link = runtime.block_on(modbus_transport_tcp::TokioTcp::connect(address))?;
    let (mut client, mut words) = (Client::new(link, UNIT), [0; COUNT as usize]);
    Ok(Box::new(move |reads| {
        runtime.block_on(async {
            for _ in 0..reads {
                client.read_input(START, black_box(&mut words)).await?;
            }
            Ok(())
        })
    }))
}

fn tokio_modbus(address: SocketAddr) -> Result<Work<'static>> {
    let runtime = block::runtime()?;
    let mut link = runtime.block_on(tokio_modbus::client::tcp::connect_slave(address, Slave(1)))?;
    Ok(Box::new(move |reads| {
        runtime.block_on(async {
            for _ in 0..reads {
                black_box(block::read_with_tokio_modbus(&mut link).await?);
            }
            Ok(())
        })
    }))
}

/// A peer in another language.
fn program(mut command: Command, address: SocketAddr) -> Result<Work<'static>> {
    command.args(["tcp", &address.port().to_string()]).stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut peer = Peer(command.spawn()?);
    let mut lines = BufReader::new(peer.0.stdout.take().ok_or("the peer has no output")?).lines();
    Ok(Box::new(move |reads| {
        peer.ask_for(reads)?;
        lines.next().ok_or("the peer ended early")??;
        Ok(())
    }))
}

struct Peer(Child);

impl Peer {
    fn ask_for(&mut self, reads: u32) -> Result {
        let input = self.0.stdin.as_mut().ok_or("the peer has no input")?;
        Ok(input.write_all(format!("{reads}\n").as_bytes())?)
    }
}

/// Waiting closes its input, which ends it.
impl Drop for Peer {
    fn drop(&mut self) {
        let _ = self.0.wait();
    }
}
