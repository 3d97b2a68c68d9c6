//! What formats under `defmt`, besides the choices and indices.

use keiki_registers::bus::wire::__defmt;

use crate::rating::{RatingError, RuleError, Step};
use crate::{Block, Branches, Channels, Circuits, Miswiring, Rated, Ratings};

__defmt!(Display: Channels, Miswiring, RatingError, RuleError, Step);
__defmt!(Debug: Block, Branches, Circuits);
__defmt!(Debug [M: Rated] Ratings<M>);
