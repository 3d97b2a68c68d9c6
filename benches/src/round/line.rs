//! The manual's bus: WLDs at 19,200 bit/s 8N1 that answer after 10 ms.

use std::ops::RangeInclusive;
use std::time::Duration;

use keiki_sim::{Bus, PtyServer, SerialLine, Twin};
use modbus_transport_rtu::{Line, UnitId};
use watanabe_wms::Wld;

use crate::wiretap::Wiretap;
use crate::{Result, block};

pub const LINE: Line = Line::new(19_200);
pub const TURNAROUND: Duration = Duration::from_millis(10);
pub const UNITS: RangeInclusive<u8> = 1..=31;

/// How many values the block has.
const POINTS: usize = 9;

/// Serves a meter at each of `units`, with `tap` on the unit `tapped`.
pub fn serve(units: impl Iterator<Item = u8>, tapped: u8, tap: &Wiretap) -> Result<PtyServer> {
    let bus = units.fold(Bus::new(), |bus, n| bus.with(UnitId::from_byte(n), Twin::<Wld>::new()));
    bus.attach(UnitId::from_byte(tapped), tap.meter());
    Ok(SerialLine::new(bus).paced(LINE).with_turnaround(TURNAROUND).serve_pty()?)
}

/// Has `keiki poll` read the block from each of `units`, as fast as the line allows.
pub fn bus_file(server: &PtyServer, units: impl Iterator<Item = u8>) -> String {
    let (path, points) = (server.path(), block::POINTS);
    let bus = format!("interval = '0s'\n[[bus]]\nserial = {path:?}\ntimeout = '300ms'\n");
    units.fold(bus, |file, n| {
        format!(
            "{file}[[bus.device]]\nname = 'm{n}'\nmodel = 'wld'\nunit = {n}\npoints = {points}\n"
        )
    })
}

/// Fails unless `read` is all the points of that many `blocks`.
pub fn check_points(read: usize, blocks: usize) -> Result {
    match blocks * POINTS {
        due if due == read => Ok(()),
        due => Err(format!("`keiki poll` read {read} points, not {due}").into()),
    }
}
