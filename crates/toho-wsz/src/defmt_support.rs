//! What formats under `defmt`, besides the choices and indices.

use keiki_registers::bus::wire::__defmt;

use crate::{Signal, Snapshot, Version};

__defmt!(Display: Signal, Version);
__defmt!(Debug: Snapshot);
