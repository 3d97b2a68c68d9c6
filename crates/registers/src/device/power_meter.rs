use core::fmt::{Debug, Display};
use core::str::FromStr;

use super::model::Model;
use super::selection::Selection;
use crate::declaration::{Direction, Index, IndexError, Labels, Phase, Point, Quadrant};
use crate::value::units::{Amperes, Hertz, Ratio, VarHours, Vars, Volts, WattHours, Watts};
use crate::value::{Reading, Total};

crate::numbered! {
    #![extras]
    /// The circuit of a family whose meters all have one.
    pub struct SoleCircuit: "circuit" = Labels::Named(&[""]), or "ch1a";
}

macro_rules! points {
    ($($(#[$doc:meta])* fn $name:ident($($index:ident: $kind:ty)?) -> $point:ident: $value:ty;)*) => {$(
        #[doc = concat!("What [`", stringify!($name), "`](Self::", stringify!($name), ") gives.")]
        type $point: Point + Selection<Self, Output = Reading<$value>> + Send + Sync + 'static;

        $(#[$doc])*
        fn $name(circuit: Self::Circuit $(, $index: $kind)?) -> Self::$point;
    )*};
}

/// The present measurements that every power meter has, as points of its model.
///
/// They are ordinary points: they go in tuples, lists and plans, and a read of them can be spawned.
///
/// ```
/// use watanabe_wms::{power::PowerMeter, units::Watts, *};
///
/// async fn power<M: PowerMeter>(meter: &mut impl Driver<Model = M>) -> Result<Reading<Watts>, Error> {
///     meter.device().read(M::active_power(M::FIRST_CIRCUIT)).await
/// }
///
/// let mut meter = Wms::<Pe6n07>::new(sim::Twin::<Pe6n07>::new(), UnitId::new(1)?);
/// assert_eq!(power(&mut meter).wait()?.to_string(), "25318.02 W");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub trait PowerMeter: Model {
    /// Which of the meter's circuits is meant. The first parses from `ch1a` on every meter.
    type Circuit: Index + FromStr<Err = IndexError> + Display + Debug + Eq + Send + Sync + 'static;

    /// The first circuit, which is there whatever the meter's wiring.
    const FIRST_CIRCUIT: Self::Circuit;

    points! {
        /// The current in one line.
        fn current(phase: Phase) -> Current: Amperes;
        /// The voltage from one line to the next: R to S, S to T, or T to R.
        fn line_voltage(from: Phase) -> LineVoltage: Volts;
        /// The active power, with the meter's sign.
        fn active_power() -> ActivePower: Watts;
        /// The reactive power, with the meter's sign.
        fn reactive_power() -> ReactivePower: Vars;
        /// The power factor, with the meter's sign.
        fn power_factor() -> PowerFactor: Ratio;
        /// The frequency.
        fn frequency() -> Frequency: Hertz;
        /// The active energy.
        fn energy(direction: Direction) -> Energy: Total<WattHours>;
        /// The reactive energy.
        fn reactive_energy(quadrant: Quadrant) -> ReactiveEnergy: Total<VarHours>;
    }
}
