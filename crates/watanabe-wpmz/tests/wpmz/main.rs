//! The driver against the manual IM-0886-02 and the simulated meters.

mod addresses;
mod by_name;
mod controls;
mod interruptions;
mod manual_examples;
mod readings;
mod records;
mod settings;
mod site;

use keiki_registers::named::{Change, ChangeError, Commission};
use keiki_registers::{Device, Table};
use watanabe_wpmz::sim::Twin;
use watanabe_wpmz::{Meter, Options, Transport, UnitId, Wait, Wpmz};

const UNIT: UnitId = UnitId::from_byte(1);

fn simulated<M: Meter + keiki_sim::Simulate>() -> (Twin<M>, Wpmz<M, Twin<M>>) {
    let twin = Twin::new();
    (twin.clone(), Wpmz::new(twin, UNIT))
}

/// Reviews and applies `pairs` as `keiki write` does, and returns the warnings.
fn write_to<M: Commission>(
    transport: impl Transport,
    options: Options,
    pairs: &[(&str, &str)],
) -> Result<Vec<String>, ChangeError> {
    let mut device = Device::<M, _>::new(transport, UNIT);
    device.set_options(options);
    let reviewed = Change::parse(pairs.iter().copied(), options)?.review(&mut device).wait()?;
    let warnings = reviewed.warnings().to_vec();
    reviewed.apply(&mut device, &mut |_, _| {}).wait().map(|()| warnings)
}

/// Every word from the first setting to the last.
fn saved<M: keiki_sim::Simulate>(twin: &Twin<M>) -> Vec<u16> {
    twin.words(Table::Holding, 0x0EE2, 0x37DC - 0x0EE2)
}

const UNLOCK: (u16, &[u16]) = (0x0BB8, &[0x3333, 0xCCCC]);
const SAVE: (u16, &[u16]) = (0x0BB8, &[0, 0]);

#[track_caller]
fn assert_writes<M: keiki_sim::Simulate>(twin: &Twin<M>, expected: &[(u16, &[u16])]) {
    let expected: Vec<_> = expected.iter().map(|(start, words)| (*start, words.to_vec())).collect();
    assert_eq!(twin.take_writes(), expected);
}
