//! What the fuzz targets share: the rules that they judge by, and the peers that misbehave.

pub mod peer;
pub mod pick;
pub mod spec;
pub mod twin;
