use keiki_registers::bus::wire::Function;
#[cfg(feature = "std")]
use keiki_registers::named::{ChangeError, Commission, checklist::Checklist};
use keiki_registers::{Device, Error, Fence, Identity, Map, Model, OptionValue, Table, Transport};

use crate::registers::Xm110Register;
use crate::{AddressBase, ByteOrder, Probe, Variant, WordOrder, harmonic};

/// The XM-110 with the Modbus interface.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Xm110;

impl Model for Xm110 {
    const MAP: &'static Map = {
        static MAP: Map = Map::new(
            "xm-110",
            "Takemoto XM-110 power meter, with harmonics",
            &[Function::ReadInputRegisters],
            Xm110Register::TABLES,
        )
        .with_spares(harmonic::SPARES)
        .with_options(&[ByteOrder::OPTION, WordOrder::OPTION, AddressBase::OPTION])
        .with_probe()
        .with_dialect(|options| Variant::from(options).dialect())
        // A wrong address base moves this by one either way, and it stays within the single registers
        // 4000 to 4023.
        .with_fence(Fence::Read { table: Table::Input, start: 4001, longest: 22 });
        &MAP
    };

    /// The meter has no name to read, so it is whatever a probe can make sense of. Only a mains
    /// frequency in its place makes that sure.
    async fn identify<T: Transport>(device: &mut Device<Self, T>) -> Result<Identity, Error> {
        Ok(match Probe::run(device).await {
            Ok(probe) if probe.saw_mains() => Identity::Confirmed,
            Ok(_) => Identity::Possible,
            Err(Error::WrongModel { found, .. }) => Identity::Other(found),
            Err(error) => return Err(error),
        })
    }
}

#[cfg(feature = "std")]
impl Commission for Xm110 {
    const CHECKLIST: &'static Checklist = &crate::checklist::CHECKLIST;

    async fn probe<T: Transport>(
        device: &mut Device<Self, T>,
    ) -> Option<Result<crate::Options, ChangeError>> {
        Some(Probe::run(device).await.map(Probe::options).map_err(ChangeError::from))
    }
}
