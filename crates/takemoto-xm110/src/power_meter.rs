//! What this meter has in common with any power meter.

use keiki_registers::power::{Direction, Phase, PowerMeter, Quadrant};

use crate::{
    ActivePower, Conductor, Current, Energy, Frequency, PhasePair, PowerFactor, ReactiveEnergy,
    ReactivePower, Voltage, Xm110,
};

impl PowerMeter for Xm110 {
    type Circuit = ();
    type Current = Current;
    type LineVoltage = Voltage;
    type ActivePower = ActivePower;
    type ReactivePower = ReactivePower;
    type PowerFactor = PowerFactor;
    type Frequency = Frequency;
    type Energy = Energy;
    type ReactiveEnergy = ReactiveEnergy;

    const FIRST_CIRCUIT: () = ();

    fn current((): (), phase: Phase) -> Self::Current {
        Current(Conductor::ALL[phase as usize])
    }

    fn line_voltage((): (), from: Phase) -> Self::LineVoltage {
        Voltage(PhasePair::ALL[from as usize])
    }

    fn active_power((): ()) -> Self::ActivePower {
        ActivePower
    }

    fn reactive_power((): ()) -> Self::ReactivePower {
        ReactivePower
    }

    fn power_factor((): ()) -> Self::PowerFactor {
        PowerFactor
    }

    fn frequency((): ()) -> Self::Frequency {
        Frequency
    }

    fn energy((): (), direction: Direction) -> Self::Energy {
        Energy(direction)
    }

    fn reactive_energy((): (), quadrant: Quadrant) -> Self::ReactiveEnergy {
        ReactiveEnergy(quadrant)
    }
}
