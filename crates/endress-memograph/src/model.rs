//! The recorder's map, and how it is recognised.

use keiki_registers::bus::wire::Function;
use keiki_registers::{Device, Error, Fence, Identity, Map, Model, Point, Table, Transport};

use crate::registers::MemographMRegister;
use crate::{Digital, DigitalState, DigitalStates, Universal, UniversalStatus, UniversalValue};

/// The Memograph M RSG45, as a model for plans, twins and points by name.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct MemographM;

/// The recorder has no function 08H. Its statuses are one register each, so any length is whole.
const FENCE: Fence = Fence::Read {
    table: Table::Holding,
    start: UniversalStatus::REGISTER.first().start(),
    longest: Universal::COUNT as u16,
};

impl Model for MemographM {
    const MAP: &'static Map = {
        static MAP: Map = Map::new(
            "memograph-m",
            "Endress+Hauser Memograph M RSG45 data recorder",
            &[Function::ReadHoldingRegisters, Function::WriteRegister, Function::WriteRegisters],
            MemographMRegister::TABLES,
        )
        .with_limits(123, 123)
        .with_fence(FENCE)
        .preferring_function_10();
        &MAP
    };

    /// No register names the model, but a recorder gives the same facts in two places each.
    async fn identify<T: Transport>(device: &mut Device<Self, T>) -> Result<Identity, Error> {
        let inputs: [_; 8] = core::array::from_fn(|position| Universal::ALL[position]);
        let analogue = (inputs.map(UniversalValue), inputs.map(UniversalStatus));
        let digital = (Digital::ALL.map(DigitalState), DigitalStates);
        let ((values, statuses), (singly, together)) = device.read((analogue, digital)).await?;

        let any_listed = statuses.iter().any(|status| status.is_listed());
        let agree = values.map(|value| value.status()) == statuses
            && Digital::ALL.map(|input| together.contains(input.into())) == singly;
        // An input can change between two requests, so a disagreement proves nothing.
        Ok(if any_listed && agree { Identity::Confirmed } else { Identity::Possible })
    }
}
