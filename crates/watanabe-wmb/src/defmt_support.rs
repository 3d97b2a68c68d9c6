//! What formats under `defmt`, besides the choices and indices.

use keiki_registers::bus::wire::__defmt;

use crate::{Name, Relay, StatusBits};

__defmt!(Display: Name, Relay);
__defmt!(Debug: StatusBits);
