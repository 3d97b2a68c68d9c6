//! The driver against the manual 4G-9909-A and the simulated converter.

mod identity;
mod line;
mod manual_examples;
mod readings;
mod writes;

use toho_wsz::sim::Twin;
use toho_wsz::{UnitId, Wsz, Z5038};

const UNIT: UnitId = UnitId::from_byte(1);

fn simulated() -> (Twin<Z5038>, Wsz<Twin<Z5038>>) {
    let twin = Twin::new();
    (twin.clone(), Wsz::new(twin, UNIT))
}
