//! What a module says about itself. Manual SI-0611-05, tables 5.32, 5.42, 5.48, 5.56 and 5.62.

use keiki_registers::bus::Exception::{IllegalAddress, IllegalValue};
use keiki_registers::codec::{Ascii, Bitset, Integer};
use keiki_registers::{Device, Error, Identity, ModelString, Point, Span, Transport, registers};

use crate::digital_input::LIMIT;
use crate::{HasDigitalInputs, Module, PulseLimit};

bitflags::bitflags! {
    /// The 64 bits of a [`Status`], first byte highest. The manual gives none of them a meaning.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
    #[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
    pub struct StatusBits: u64 {}
}

registers! {
    macro rows<M: Module>;

    /// The module's status, which the manual does not explain.
    #[doc(alias = "モジュールステータス")]
    Status "status"
        Input 0x2328 [r] Detail: Bitset<StatusBits> {};

    /// The maker's name, "Watanabe Electric Industry".
    #[doc(alias = "ベンダー名")]
    Vendor "vendor"
        Input 0x232C [r] Detail: Ascii<16> {};

    /// The model string.
    #[doc(alias = "製品型式")]
    ModelName "model"
        Input 0x233C [r] Detail: Ascii<16> {};

    /// The firmware's version.
    #[doc(alias = "ファームウェアバージョン")]
    FirmwareVersion "version.firmware"
        Input 0x234C [r] Detail: Ascii<4> {};

    /// The hardware's version.
    #[doc(alias = "ハードウェアバージョン")]
    HardwareVersion "version.hardware"
        Input 0x2350 [r] Detail: Ascii<4> {};

    /// The register map's version.
    #[doc(alias = "Modbusテーブルバージョン")]
    MapVersion "version.map"
        Input 0x2354 [r] Detail: Ascii<4> {};

    /// The serial number.
    #[doc(alias = "製造番号")]
    SerialNumber "serial-number"
        Input 0x2358 [r] Detail: Ascii<16> {};
}

/// The manual does not give the string's exact form, so only its start counts.
fn names<M: Module>(name: &ModelString) -> bool {
    name.after(M::PRODUCT).is_some()
}

/// Identifies a model that takes no extension.
pub(crate) async fn by_name<M: Module, T: Transport>(
    device: &mut Device<M, T>,
) -> Result<Identity, Error> {
    let name = ModelString::read(device, ModelName).await?;
    Ok(if names::<M>(&name) { Identity::Confirmed } else { name.other() })
}

/// Identifies a main module alone. Its driver is safe on the extended model `E` too, so whatever the
/// extension's addresses do, the answer is at least "possible".
pub(crate) async fn without_extension<M: Module, E: HasDigitalInputs, T: Transport>(
    device: &mut Device<M, T>,
) -> Result<Identity, Error> {
    if let other @ Identity::Other(_) = by_name(device).await? {
        return Ok(other);
    }
    match probe::<E, M, T>(device).await {
        Ok(Extension::Refused | Extension::Blank) => Ok(Identity::Confirmed),
        Ok(Extension::Answers) => Ok(Identity::Possible),
        Err(Error::Bus(error)) if error.is_timeout() || error.exception().is_some() => {
            Ok(Identity::Possible)
        }
        Err(error) => Err(error),
    }
}

/// Identifies a main module with its extension.
pub(crate) async fn with_extension<M: HasDigitalInputs, T: Transport>(
    device: &mut Device<M, T>,
) -> Result<Identity, Error> {
    let name = ModelString::read(device, ModelName).await?;
    if !names::<M>(&name) {
        return Ok(name.other());
    }
    Ok(match probe::<M, M, T>(device).await? {
        Extension::Answers => Identity::Confirmed,
        Extension::Blank => Identity::Possible,
        Extension::Refused => name.other(),
    })
}

/// How the addresses of an extension behave.
enum Extension {
    Answers,
    /// They can be read, but hold nothing that a fitted extension could.
    Blank,
    Refused,
}

/// Reads the extension's first pulse limit, because unlike an input or a count it cannot be 0.
async fn probe<E: HasDigitalInputs, M: Module, T: Transport>(
    device: &mut Device<M, T>,
) -> Result<Extension, Error> {
    let first = PulseLimit::<E>::REGISTER.first();
    let start = first.start() + first.count() * u16::from(E::CHANNELS / 2);
    let mut limit = [0; 2];
    match device.read_words(Span::new(first.table(), start, first.count()), &mut limit).await {
        Ok(()) if LIMIT.contains(&u32::from_words(limit).into()) => Ok(Extension::Answers),
        Ok(()) => Ok(Extension::Blank),
        Err(Error::Bus(error))
            if matches!(error.exception(), Some(IllegalAddress | IllegalValue)) =>
        {
            Ok(Extension::Refused)
        }
        Err(error) => Err(error),
    }
}
