use watanabe_wpmz::setting::input::Shift;
use watanabe_wpmz::{Channel, Pattern, Source, UnitId, Wait, Waveform, Wpmz, Wpmz3};

use crate::client::Opaque;

pub(crate) fn check() -> bool {
    let mut meter = Wpmz::<Wpmz3>::new(Opaque, UnitId::from_byte(1));
    let shift = Shift(Channel::A, Pattern::P1);
    let saved = async { meter.unlock().await?.write(shift, 1).await?.save().await }.wait();
    saved.is_ok()
        && meter.read_display(Source::A).wait().is_ok()
        && meter.read_waveform(Channel::A, &mut Waveform::new()).wait().is_ok()
}
