//! The read that every client makes: a WLD's contiguous block. Manual SI-0611-05, table 5.4.

use std::time::Duration;

use modbus_transport_rtu::UnitId;
use tokio::runtime::{Builder, Runtime};
use tokio_modbus::client::{Context, Reader};

use crate::Result;

pub const UNIT: UnitId = UnitId::from_byte(1);
pub const START: u16 = 0x0980;
pub const COUNT: u16 = 30;

/// The request's function code and data.
pub const REQUEST: [u8; 5] = [0x04, 0x09, 0x80, 0x00, 0x1E];

/// The length of the reply's function code and data.
pub const REPLY_LEN: usize = 2 + 2 * COUNT as usize;

/// The same block, as a bus file names it.
pub const POINTS: &str = r#"["block.*", "pulse.*"]"#;

/// Every async client runs on one thread.
pub fn runtime() -> Result<Runtime> {
    Ok(Builder::new_current_thread().enable_all().build()?)
}

/// The read through tokio-modbus, with the time-out that it does not have by itself.
pub async fn read_with_tokio_modbus(link: &mut Context) -> Result<Vec<u16>> {
    let read = link.read_input_registers(START, COUNT);
    Ok(tokio::time::timeout(Duration::from_secs(1), read).await???)
}
