//! Messages and frames, against the makers' manuals and the limits of Modbus.

mod formats;
mod limits;
mod manuals;
mod mbap;
mod mismatches;
mod notation;
mod parts;
mod round_trips;
mod rtu_stream;
