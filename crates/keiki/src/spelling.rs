//! Settings as people type them, which a bus file and the command read alike. It is no stable API.

pub mod duration;
mod link;

pub(crate) use link::BAUDS;
pub use link::{
    narrow, parity_name, parse_address, parse_baud, parse_number, parse_parity, parse_stop_bits,
    parse_units,
};
