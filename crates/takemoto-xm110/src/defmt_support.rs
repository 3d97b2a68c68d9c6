//! What formats under `defmt`, besides the choices and indices.

use keiki_registers::bus::wire::__defmt;

use crate::{Probe, Undecided, Variant};

__defmt!(Display: Probe, Undecided);
__defmt!(Debug: Variant);
