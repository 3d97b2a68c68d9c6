//! What formats under `defmt`, besides the choices and indices.

use keiki_registers::bus::wire::__defmt;

use crate::trace::{Age, Alarms, LogHeader, Trace, TraceError, Waveform};
use crate::{
    DisplayFlags, Faults, ModeError, MultiHold, OutputFlags, Readout, Rule, SettingError, Shown,
    Signal, Terminals,
};

__defmt!(Display: Age, ModeError, Readout, Rule, SettingError, Shown, Signal, TraceError);
__defmt!(Debug: Alarms, DisplayFlags, Faults, LogHeader, MultiHold, OutputFlags, Terminals, Waveform);
__defmt!(Debug [const N: usize] Trace<N>);
