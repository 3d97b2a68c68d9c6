//! The clients of the round that are written in Rust.

use std::fs::File;
use std::hint::black_box;
use std::io::{Read, Write};
use std::thread;

use modbus_transport_rtu::wire::rtu;
use modbus_transport_rtu::{Rtu, Transport, UnitId, Wait};
use tokio_modbus::slave::{Slave, SlaveContext};
use tokio_serial::SerialStream;
use watanabe_wms::{Wld, Wms};

use super::line::{LINE, UNITS};
use crate::{Result, block};

/// Takes a client's name, a terminal and a number of rounds.
pub fn be_client(args: &[String]) -> Result {
    let [name, path, rounds] = args else { return Err("give NAME PATH ROUNDS".into()) };
    let units = (0..rounds.parse::<usize>()?).flat_map(|_| UNITS);
    match name.as_str() {
        "bare" => bare(path, units),
        "blocking" => keiki(Rtu::open(path, LINE)?, units).wait(),
        "tokio" => block::runtime()?.block_on(async {
            keiki(modbus_transport_rtu::TokioRtu::open(path, LINE).await?, units).await
        }),
        "tokio-modbus" => block::runtime()?.block_on(tokio_modbus(path, units)),
        _ => Err(format!("there is no client {name}").into()),
    }
}

/// The least that keeps the silence: no time-out, no check and no decoding.
fn bare(path: &str, units: impl Iterator<Item = u8>) -> Result {
    let mut port = File::options().read(true).write(true).open(path)?;
    for unit in units {
        port.write_all(rtu::encode_pdu(UnitId::from_byte(unit), &block::REQUEST, &mut [0; 8])?)?;
        port.read_exact(&mut [0; block::REPLY_LEN + rtu::OVERHEAD])?;
        thread::sleep(LINE.silence());
    }
    Ok(())
}

async fn keiki(mut bus: impl Transport, units: impl Iterator<Item = u8>) -> Result {
    for unit in units {
        black_box(Wms::<Wld>::new(&mut bus, UnitId::new(unit)?).read_block().await?);
    }
    Ok(())
}

async fn tokio_modbus(path: &str, units: impl Iterator<Item = u8>) -> Result {
    let port = SerialStream::open(&tokio_serial::new(path, LINE.baud()))?;
    let mut link = tokio_modbus::client::rtu::attach(port);
    for unit in units {
        link.set_slave(Slave(unit));
        black_box(block::read_with_tokio_modbus(&mut link).await?);
    }
    Ok(())
}
