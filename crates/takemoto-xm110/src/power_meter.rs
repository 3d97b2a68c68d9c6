//! What this meter has in common with any power meter.

use keiki_registers::power::{Direction, Phase, PowerMeter, Quadrant, SoleCircuit};

use crate::{
    ActivePower, Conductor, Current, Energy, Frequency, PhasePair, PowerFactor, ReactiveEnergy,
    ReactivePower, Voltage, Xm110,
};

impl PowerMeter for Xm110 {
    type Circuit = SoleCircuit;
    type Current = Current;
    type LineVoltage = Voltage;
    type ActivePower = ActivePower;
    type ReactivePower = ReactivePower;
    type PowerFactor = PowerFactor;
    type Frequency = Frequency;
    type Energy = Energy;
    type ReactiveEnergy = ReactiveEnergy;

    const FIRST_CIRCUIT: SoleCircuit = SoleCircuit::of::<1>();

    fn current(_: SoleCircuit, phase: Phase) -> Self::Current {
        Current(Conductor::ALL[phase as usize])
    }

    fn line_voltage(_: SoleCircuit, from: Phase) -> Self::LineVoltage {
        Voltage(PhasePair::ALL[from as usize])
    }

    fn active_power(_: SoleCircuit) -> Self::ActivePower {
        ActivePower
    }

    fn reactive_power(_: SoleCircuit) -> Self::ReactivePower {
        ReactivePower
    }

    fn power_factor(_: SoleCircuit) -> Self::PowerFactor {
        PowerFactor
    }

    fn frequency(_: SoleCircuit) -> Self::Frequency {
        Frequency
    }

    fn energy(_: SoleCircuit, direction: Direction) -> Self::Energy {
        Energy(direction)
    }

    fn reactive_energy(_: SoleCircuit, quadrant: Quadrant) -> Self::ReactiveEnergy {
        ReactiveEnergy(quadrant)
    }
}
