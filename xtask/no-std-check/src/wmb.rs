use core::hint::black_box;

use watanabe_wmb::{
    Channel, Dio8rExtended, ModuleName, PulseTotal, Relay, RelayOutput, UnitId, Wait, Wmb,
};

use crate::client::Opaque;

pub(crate) fn check() -> bool {
    let mut module = Wmb::<Dio8rExtended>::new(Opaque, UnitId::from_byte(1));
    let channel = Channel::of::<9>();
    module.verify_model().wait().is_ok()
        && module.read(PulseTotal(channel)).wait().is_ok()
        && module.write(RelayOutput(channel), Relay::Energised).wait().is_ok()
        && module.read(ModuleName).wait().is_ok_and(|name| name.to_text().is_some())
        && black_box("空調").parse().is_ok_and(|name| module.write(ModuleName, name).wait().is_ok())
}
