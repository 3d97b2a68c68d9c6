//! The driver against the manual BA01388R and the simulated recorder.

mod addresses;
mod batches;
mod by_name;
mod late;
mod limits;
mod lossy;
mod manual_examples;
mod readings;
mod twin;
mod writes;

use endress_memograph::{Memograph, MemographM, UnitId, sim};

const UNIT: UnitId = UnitId::from_byte(1);

type Twin = sim::Twin<MemographM>;

fn simulated() -> (Twin, Memograph<Twin>) {
    let twin = Twin::new();
    (twin.clone(), Memograph::new(twin, UNIT))
}

fn events(twin: &Twin) -> Vec<String> {
    twin.edit(|memory| memory.state.events.iter().cloned().collect())
}

/// The bytes of each write that reached the twin.
fn messages(twin: &Twin) -> Vec<String> {
    let text = |words: Vec<u16>| words.into_iter().flat_map(u16::to_be_bytes).map(char::from);
    twin.take_writes().into_iter().map(|(_, words)| text(words).collect()).collect()
}
