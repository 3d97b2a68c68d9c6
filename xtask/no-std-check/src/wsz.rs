use toho_wsz::{Counts, ResetCount, UnitId, Wait, Wsz};

use crate::client::Opaque;

pub(crate) fn check() -> bool {
    let mut converter = Wsz::new(Opaque, UnitId::from_byte(1));
    converter.verify_model().wait().is_ok()
        && converter.read_all().wait().is_ok()
        && converter.write(ResetCount, Counts::All).wait().is_ok()
}
