//! The driver against the manual SI-0611-05 and the simulated modules.

mod addresses;
mod analog;
mod by_name;
mod counters;
mod identity;
mod manual_examples;
mod names;
mod ranges;
mod relays;
mod site;
mod system;

use keiki_registers::Device;
use keiki_registers::named::{Change, ChangeError, Commission};
use keiki_sim::Simulate;
use watanabe_wmb::sim::Twin;
use watanabe_wmb::{Channel, Module, Options, UnitId, Wait, Wmb};

const UNIT: UnitId = UnitId::from_byte(1);

fn simulated<M: Module + Simulate>() -> (Twin<M>, Wmb<M, Twin<M>>) {
    let twin = Twin::new();
    (twin.clone(), Wmb::new(twin, UNIT))
}

fn ch<M: Module>(number: u8) -> Channel<M> {
    Channel::new(number).unwrap()
}

/// Returns the warnings.
fn write_by_name<M: Commission + Simulate>(
    twin: &Twin<M>,
    pairs: &[(&str, &str)],
) -> Result<Vec<String>, ChangeError> {
    let mut device = Device::<M, _>::new(twin.clone(), UNIT);
    let change = Change::parse(pairs.iter().copied(), Options::NONE)?;
    let reviewed = change.review(&mut device).wait()?;
    let warnings = reviewed.warnings().to_vec();
    reviewed.apply(&mut device, &mut |_, _| {}).wait()?;
    Ok(warnings)
}
