use watanabe_wms::*;

use crate::client::Opaque;

pub(crate) fn check() -> bool {
    let mut meter = Wms::<Pe6n07>::new(Opaque, UnitId::from_byte(1));
    let points = (
        Voltage(Circuit::CH1A, PhasePair::Rs, Stat::Present),
        Energy(Circuit::CH2A, Direction::Imported),
    );
    let change = meter.review_ratings(Ratings::<Pe6n07>::unused([Channel::CH6])).wait();
    meter.read(points).wait().is_ok()
        && meter.write(ResetAllMinMax, ()).wait().is_ok()
        && change.is_ok_and(|change| meter.apply_ratings(&change).wait().is_ok())
}
