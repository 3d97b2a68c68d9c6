use endress_memograph::batch::{BatchDetails, Preset};
use endress_memograph::limit::LimitChange;
use endress_memograph::{Batch, Limit, Memograph, UnitId, Universal, UniversalValue, Wait};

use crate::client::Opaque;

pub(crate) fn check() -> bool {
    let mut recorder = Memograph::new(Opaque, UnitId::from_byte(1));
    let change = LimitChange::new(Limit::of::<1>()).with_value(90.5);
    let details = Preset::new(1200).map(|preset| BatchDetails::new().with_preset(preset));
    let (Ok(change), Ok(details)) = (change, details) else { return false };
    recorder.read(Universal::ALL.map(UniversalValue)).wait().is_ok()
        && recorder.change_limits(&[change], None).wait().is_ok()
        && recorder.read_limits().wait().is_ok()
        && recorder.describe_batch(Batch::of::<1>(), &details).wait().is_ok()
        && recorder.log_event("ABCDE").wait().is_ok()
}
