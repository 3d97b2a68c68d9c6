//! The driver against the manual SI-0611-05 and the simulated meters.

mod addresses;
mod by_name;
mod circuit_b;
mod commands;
mod manual_examples;
mod ratings;
mod readings;
mod twin;

use watanabe_wms::sim::Twin;
use watanabe_wms::{Meter, UnitId, Wms};

const UNIT: UnitId = UnitId::from_byte(1);

fn simulated<M: Meter + keiki_sim::Simulate>() -> (Twin<M>, Wms<M, Twin<M>>) {
    let twin = Twin::new();
    (twin.clone(), Wms::new(twin, UNIT))
}
