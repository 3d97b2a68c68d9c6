use takemoto_xm110::{Conductor, Current, Direction, Energy, UnitId, Wait, Xm};

use crate::client::Opaque;

pub(crate) fn check() -> bool {
    let mut meter = Xm::new(Opaque, UnitId::from_byte(1));
    let Ok(Ok(variant)) = meter.probe().wait().map(|probe| probe.variant()) else { return false };
    let points = (Current(Conductor::R), Energy(Direction::Imported));
    meter.with_variant(variant).read(points).wait().is_ok()
}
