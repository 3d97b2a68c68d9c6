//! What only the WLD has. Manual SI-0611-05, tables 5.3 and 5.4.

use keiki_registers::codec::{Counter, Measured};
use keiki_registers::units::{Amperes, Count, WattHours, Watts};
use keiki_registers::{Error, Reading, Total, Transport, dec, registers};

use crate::measurement::{CURRENT, ENERGY, POWER};
use crate::{Direction, Stat, Wld, Wms};

registers! {
    macro rows for Wld;

    /// Neutral current. Table 5.3.
    #[doc(alias = "N相電流")]
    NeutralCurrent(Stat: 8) "current.n.{0}"
        Input 0x0006 [r] Measurement:
        Measured<i32, Amperes> { scale: dec!(0.01), range: CURRENT, not_measured: i32::MIN };

    /// Active power, from the contiguous block. Table 5.4.
    BlockActivePower(Stat: 4) "block.power.active.{0}"
        Input 0x0980 [r] Detail:
        Measured<i64, Watts> { scale: dec!(0.01), range: POWER, not_measured: i64::MIN };

    /// Active energy, from the contiguous block. Table 5.4.
    BlockEnergy(Direction: 4) "block.energy.{0}"
        Input 0x098C [r] Detail:
        Counter<i64, WattHours> { range: ENERGY, not_measured: i64::MIN };

    /// The pulse input's count as the display shows it. Table 5.4.
    #[doc(alias = "パルス入力カウント積算値")]
    DisplayedPulseCount "pulse.count.displayed"
        Input 0x0994 [r] Measurement:
        Measured<i32, Count> { scale: dec!(0.001), range: 0..=999_999_999, not_measured: i32::MIN };

    /// The pulse input's cumulative count. Table 5.4.
    PulseCount "pulse.count.cumulative"
        Input 0x0996 [r] Measurement:
        Measured<i64, Count> { range: 0..=999_999_999_999, not_measured: i64::MIN };

    /// The pulse input's on-time as the display shows it. The manual gives no unit. Table 5.4.
    #[doc(alias = "ON時間積算値")]
    DisplayedOnTime "pulse.on-time.displayed"
        Input 0x099A [r] Measurement:
        Measured<i32, Count> { range: 0..=999_999, not_measured: i32::MIN };

    /// The pulse input's cumulative on-time. The manual gives no unit. Table 5.4.
    OnTime "pulse.on-time.cumulative"
        Input 0x099C [r] Measurement:
        Measured<i32, Count> { range: 0..=999_999, not_measured: i32::MIN };
}

/// The WLD's contiguous block, 0980H to 099DH.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Block {
    /// Active power now.
    pub power: Reading<Watts>,
    /// The least active power.
    pub min_power: Reading<Watts>,
    /// The greatest active power.
    pub max_power: Reading<Watts>,
    /// Active energy imported.
    pub imported: Reading<Total<WattHours>>,
    /// Active energy exported.
    pub exported: Reading<Total<WattHours>>,
    /// See [`DisplayedPulseCount`].
    pub displayed_pulse_count: Reading<Count>,
    /// See [`PulseCount`].
    pub pulse_count: Reading<Count>,
    /// See [`DisplayedOnTime`].
    pub displayed_on_time: Reading<Count>,
    /// See [`OnTime`].
    pub on_time: Reading<Count>,
}

impl<T: Transport> Wms<Wld, T> {
    /// Reads power, energy and the pulse input in one request.
    ///
    /// ```
    /// # use watanabe_wms::*;
    /// # let mut meter = Wms::<Wld>::new(sim::Twin::<Wld>::new(), UnitId::new(1)?);
    /// let block = meter.read_block().wait()?;
    /// assert_eq!(block.imported.to_string(), "8870 Wh");
    /// assert_eq!(block.pulse_count.to_string(), "1250");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub async fn read_block(&mut self) -> Result<Block, Error> {
        let points = (
            Stat::ALL.map(BlockActivePower),
            Direction::ALL.map(BlockEnergy),
            (DisplayedPulseCount, PulseCount, DisplayedOnTime, OnTime),
        );
        let ([power, min_power, max_power], [imported, exported], pulses) =
            self.read(points).await?;
        let (displayed_pulse_count, pulse_count, displayed_on_time, on_time) = pulses;
        Ok(Block {
            power,
            min_power,
            max_power,
            imported,
            exported,
            displayed_pulse_count,
            pulse_count,
            displayed_on_time,
            on_time,
        })
    }
}
