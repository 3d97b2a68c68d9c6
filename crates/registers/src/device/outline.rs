use core::marker::PhantomData;

use super::model::Model;
use crate::declaration::{Map, Runs};

/// The map of `M` as typed reads need it, without the names that firmware has no room for.
pub(super) struct Outline<M>(PhantomData<M>);

/// The length of an array cannot depend on `M`, so the shortest of several that fits is linked.
macro_rules! shortest {
    ($($len:literal)*) => {
        match Self::RUNS.len {
            $(len if len <= $len => {
                const { &M::MAP.outline(const { &Self::RUNS.first::<$len>() }) }
            })*
            _ => M::MAP,
        }
    };
}

impl<M: Model> Outline<M> {
    const RUNS: Runs = Runs::of(M::MAP);

    pub(super) const MAP: &'static Map = shortest!(16 32 64 128 256 512 1024);
}
