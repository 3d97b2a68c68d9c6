//! What a read takes from the heap, and what it needs in place on a microcontroller.

// The same figures that the tests hold to their bound.
#[path = "../../crates/watanabe-wms/tests/footprint/microcontroller.rs"]
mod microcontroller;

use modbus_transport_tcp::{Tcp, Wait};
use tokio_modbus::Slave;
use watanabe_wms::{Wld, Wms};

use crate::block::{self, UNIT};
use crate::table::{Table, Target};
use crate::{Result, tcp};

const READS: u32 = 1000;

pub fn allocations() -> Result<Table> {
    let (address, runtime) = (tcp::server::start()?, block::runtime()?);
    let mut table = Table::new(&["Read over TCP", "Allocations"]);
    let mut row = |name: &str, count: f64, has_target| {
        let target = Target::new("0", count == 0.0).filter(|_| has_target);
        table.row([name.to_owned(), count.to_string()], target);
    };

    let mut meter = Wms::<Wld>::new(Tcp::connect(address)?, UNIT);
    row("Keiki, typed, blocking", per_read(|| Ok(meter.read_block().wait()?))?, true);

    let link = runtime.block_on(modbus_transport_tcp::TokioTcp::connect(address))?;
    let mut meter = Wms::<Wld>::new(link, UNIT);
    row("Keiki, typed, tokio", per_read(|| Ok(runtime.block_on(meter.read_block())?))?, true);

    let mut link = runtime.block_on(tokio_modbus::client::tcp::connect_slave(address, Slave(1)))?;
    let count = per_read(|| runtime.block_on(block::read_with_tokio_modbus(&mut link)))?;
    row("tokio-modbus, raw", count, false);
    Ok(table)
}

/// The mean for a read on this thread, once buffers and the runtime have been set up.
fn per_read<T>(mut read: impl FnMut() -> Result<T>) -> Result<f64> {
    let mut reads = || (0..READS).try_for_each(|_| read().map(drop));
    let mut result = reads();
    let counted = allocation_counter::measure(|| {
        if result.is_ok() {
            result = reads();
        }
    });
    result.map(|()| counted.count_total as f64 / f64::from(READS))
}

pub fn size() -> Result<Table> {
    let mut table = Table::new(&["Read", "Transport", "Driver", "Future", "Total, bytes"]);
    for (name, [link, driver, future]) in microcontroller::sizes() {
        let total = link + driver + future;
        let mut cells = vec![name.to_owned()];
        cells.extend([link, driver, future, total].map(|bytes| bytes.to_string()));
        table.row(cells, Target::new("Under 2,048", total < 2048));
    }
    Ok(table)
}
