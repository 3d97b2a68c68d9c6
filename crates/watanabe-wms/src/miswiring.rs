//! The meter's own check of its wiring. Manual SI-0611-05, table 5.24.

use core::fmt;

use keiki_registers::codec::Bitset;
use keiki_registers::registers;

use crate::{Circuit, Circuits, Rated};

registers! {
    macro rows<M: Rated>;

    /// The circuits that may be wired wrongly. Table 5.24.
    #[doc(alias = "誤配線情報")]
    MiswiredCircuits "miswiring"
        Input 0x07E0 [r] Detail: Bitset<Circuits> {};

    /// What the wiring check found on one circuit. Table 5.24.
    #[doc(alias = "誤配線情報詳細")]
    MiswiringOf<M>(Circuit<M>: 1) "{0}.miswiring"
        Input 0x07E1 [r] Detail: Bitset<Miswiring> {};
}

bitflags::bitflags! {
    /// What the wiring check found. A sound circuit under load shows only `IMPORTING`.
    ///
    /// It displays as the findings in words, with what to check.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
    #[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
    pub struct Miswiring: u16 {
        /// Power is above zero.
        const IMPORTING = 1 << 0;
        /// Power is under 20% of the apparent power.
        const LOW_POWER_FACTOR = 1 << 1;
        /// Power is zero.
        const NO_LOAD = 1 << 2;
        /// Power is below zero.
        const EXPORTING = 1 << 3;
        /// The T current is under 3% of its rating.
        const NO_T_CURRENT = 1 << 4;
        /// The R current is under 3% of its rating.
        const NO_R_CURRENT = 1 << 5;
        /// The S-T voltage is under 80% of its rating.
        const LOW_ST_VOLTAGE = 1 << 6;
        /// The R-S voltage is under 80% of its rating.
        const LOW_RS_VOLTAGE = 1 << 7;
        /// The S-T voltage is under 10% of its rating.
        const NO_ST_VOLTAGE = 1 << 8;
        /// The R-S voltage is under 10% of its rating, which stops the measuring.
        const NO_RS_VOLTAGE = 1 << 9;
    }
}

/// Causes come before their effects.
const MEANINGS: [(Miswiring, &str); 10] = [
    (Miswiring::NO_RS_VOLTAGE, "R-S voltage under 10% (check the voltage leads)"),
    (Miswiring::NO_ST_VOLTAGE, "S-T voltage under 10% (check the voltage leads)"),
    (Miswiring::LOW_RS_VOLTAGE, "R-S voltage under 80% (check the voltage rating)"),
    (Miswiring::LOW_ST_VOLTAGE, "S-T voltage under 80% (check the voltage rating)"),
    (Miswiring::NO_R_CURRENT, "R current under 3% (check that its CT is closed and connected)"),
    (Miswiring::NO_T_CURRENT, "T current under 3% (check that its CT is closed and connected)"),
    (Miswiring::EXPORTING, "power is negative (unless the circuit exports, a CT may be reversed)"),
    (Miswiring::NO_LOAD, "power is zero"),
    (
        Miswiring::LOW_POWER_FACTOR,
        "power under 20% of apparent power (a CT may be on the wrong phase)",
    ),
    (Miswiring::IMPORTING, "power is positive"),
];

impl fmt::Display for Miswiring {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut meanings =
            MEANINGS.iter().filter(|(flag, _)| self.contains(*flag)).map(|(_, meaning)| *meaning);
        f.write_str(meanings.next().unwrap_or("no finding"))?;
        meanings.try_for_each(|meaning| write!(f, "; {meaning}"))?;
        match self.bits() & !Self::all().bits() {
            0 => Ok(()),
            unlisted => write!(f, "; unlisted bits {unlisted:04X}H"),
        }
    }
}
