//! The driver against the manual and the simulated meter.

mod addresses;
mod frames;
mod probe;
mod readings;
mod settling;

use takemoto_xm110::sim::Twin;
use takemoto_xm110::{UnitId, Variant, Xm, Xm110};

const UNIT: UnitId = UnitId::from_byte(1);

/// A meter of `variant`, and a driver with the default settings.
fn simulated(variant: Variant) -> (Twin<Xm110>, Xm<Twin<Xm110>>) {
    let twin = Twin::with_options(variant.into());
    (twin.clone(), Xm::new(twin, UNIT))
}
