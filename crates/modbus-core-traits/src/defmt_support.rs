//! What formats under `defmt`.

use modbus_wire::__defmt;

use crate::{Cause, Error, Framing, LinkError, Outcome};

__defmt!(Display: Error, Framing, LinkError);
__defmt!(Debug: Cause, Outcome);
