use core::fmt;
use core::str::FromStr;

use crate::Error;

/// The address of one device on a bus.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[doc(alias = "slave", alias = "スレーブID")]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(transparent))]
pub struct UnitId(u8);

impl UnitId {
    /// Unit 0. On a serial line a write to it reaches every device and none answers. On Modbus
    /// TCP it is an ordinary address, which some devices require.
    pub const BROADCAST: Self = Self(0);

    /// Unit 255, which on Modbus TCP means the device at the other end of the connection.
    pub const DIRECT: Self = Self(255);

    /// Every ordinary unit, from 1 to 247.
    pub const ALL: [Self; 247] = {
        let (mut all, mut position) = ([Self(1); 247], 0);
        while position < all.len() {
            all[position].0 += position as u8;
            position += 1;
        }
        all
    };

    /// An ordinary unit, from 1 to 247.
    pub const fn new(unit: u8) -> Result<Self, Error> {
        match unit {
            1..=247 => Ok(Self(unit)),
            _ => Err(Error::Unit(unit)),
        }
    }

    /// The ordinary unit `N`, for an address that is known beforehand. One out of range fails the build.
    ///
    /// ```
    /// # use modbus_wire::UnitId;
    /// const METER: UnitId = UnitId::of::<7>();
    /// assert_eq!(UnitId::new(7), Ok(METER));
    /// ```
    ///
    /// ```compile_fail,E0080
    /// const METER: modbus_wire::UnitId = modbus_wire::UnitId::of::<248>();
    /// ```
    pub const fn of<const N: u8>() -> Self {
        const { assert!(Self::new(N).is_ok(), "a unit is from 1 to 247") };
        Self(N)
    }

    /// Any address byte, the broadcast and reserved ones included.
    pub const fn from_byte(byte: u8) -> Self {
        Self(byte)
    }

    /// The address as it is sent.
    pub const fn get(self) -> u8 {
        self.0
    }
}

impl TryFrom<u8> for UnitId {
    type Error = Error;

    fn try_from(unit: u8) -> Result<Self, Error> {
        Self::new(unit)
    }
}

/// It takes an ordinary unit, or 255 for [`DIRECT`](Self::DIRECT). It refuses 0, so that a slip in a
/// setting cannot send a write to every device: name [`BROADCAST`](Self::BROADCAST) for that.
///
/// ```
/// # use modbus_wire::UnitId;
/// assert_eq!("7".parse(), UnitId::new(7));
/// assert!("0".parse::<UnitId>().is_err());
/// ```
impl FromStr for UnitId {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        match text.trim().parse().map(Self) {
            Ok(Self::DIRECT) => Ok(Self::DIRECT),
            Ok(Self(unit)) => Self::new(unit),
            Err(_) => Err(Error::NotAUnit),
        }
    }
}

impl From<UnitId> for u8 {
    fn from(unit: UnitId) -> Self {
        unit.0
    }
}

impl fmt::Display for UnitId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
