//! What formats under `defmt`, besides the choices and indices.

use keiki_registers::bus::wire::__defmt;

use crate::batch::{BatchDetails, BatchError, BatchStatus, Preset, User};
use crate::limit::{ChangeReason, LimitChange, LimitError, LimitSetting, LimitSettings, LimitStep};
use crate::{Digitals, FieldError, Float, ProcessValue, Status, Violations};

__defmt!(Display: BatchError, ChangeReason, FieldError, LimitError, LimitStep, Preset, Status);
__defmt!(Display [F: Float] ProcessValue<F>);
__defmt!(Debug: BatchDetails, BatchStatus, Digitals, LimitChange, LimitSetting, LimitSettings);
__defmt!(Debug: User, Violations);
