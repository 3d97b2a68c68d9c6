//! What these meters have in common with any power meter.

use keiki_registers::power::{Direction, Phase, PowerMeter, Quadrant};

use crate::{
    ActivePower, Circuit, Current, Energy, Frequency, Pe1n, Pe6n00, Pe6n07, PhasePair, PowerFactor,
    ReactiveEnergy, ReactivePower, Stat, Voltage, Wld,
};

macro_rules! power_meters {
    ($($model:ty),*) => {$(
        impl PowerMeter for $model {
            type Circuit = Circuit<Self>;
            type Current = Current<Self>;
            type LineVoltage = Voltage<Self>;
            type ActivePower = ActivePower<Self>;
            type ReactivePower = ReactivePower<Self>;
            type PowerFactor = PowerFactor<Self>;
            type Frequency = Frequency<Self>;
            type Energy = Energy<Self>;
            type ReactiveEnergy = ReactiveEnergy<Self>;

            const FIRST_CIRCUIT: Circuit<Self> = Circuit::CH1A;

            fn current(circuit: Circuit<Self>, phase: Phase) -> Self::Current {
                Current(circuit, phase, Stat::Present)
            }

            fn line_voltage(circuit: Circuit<Self>, from: Phase) -> Self::LineVoltage {
                Voltage(circuit, PhasePair::ALL[from as usize], Stat::Present)
            }

            fn active_power(circuit: Circuit<Self>) -> Self::ActivePower {
                ActivePower(circuit, Stat::Present)
            }

            fn reactive_power(circuit: Circuit<Self>) -> Self::ReactivePower {
                ReactivePower(circuit, Stat::Present)
            }

            fn power_factor(circuit: Circuit<Self>) -> Self::PowerFactor {
                PowerFactor(circuit, Stat::Present)
            }

            fn frequency(circuit: Circuit<Self>) -> Self::Frequency {
                Frequency(circuit, Stat::Present)
            }

            fn energy(circuit: Circuit<Self>, direction: Direction) -> Self::Energy {
                Energy(circuit, direction)
            }

            fn reactive_energy(circuit: Circuit<Self>, quadrant: Quadrant) -> Self::ReactiveEnergy {
                ReactiveEnergy(circuit, quadrant)
            }
        }
    )*};
}

power_meters!(Wld, Pe1n, Pe6n00, Pe6n07);
