//! A sound model, with every function.

use std::time::Duration;

use keiki_registers::bus::wire::{Function, Request};
use keiki_registers::bus::{Client, Error as BusError, Exception};
use keiki_registers::codec::{Command, Measured, Number, Switch};
use keiki_registers::units::{Celsius, Count, Milliseconds};
use keiki_registers::*;
use keiki_sim::{Memory, Refusal, Simulate, Twin};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Gauge;

numbered! {
    pub struct Pair: "channel" = Labels::Numbered("ch", 2);
}

registers! {
    pub fn rows<M: Model>;

    /// Two values with a spare between them.
    Temperature(Pair: 3) "{0}.temperature"
        Input 0 [r] Measurement: Measured<i32, Celsius> { scale: dec!(0.1), range: -400..=1200 };
    /// A setting.
    Delay "response-delay" Holding 0 [rw] Setting: Number<u16, Milliseconds> { range: 0..=5000 };
    /// A setting of two registers.
    Limit "limit" Holding 1 [rw] Setting: Number<u32, Count> { range: 0..=99_999 };
    /// Write-only.
    Reset "reset" Holding 3 [w] Clear: Command<1> {};
    /// Bits.
    Relay(Pair: 1) "{0}.relay" Coil 0 [rw] Output: Switch {};
}

pub const FUNCTIONS: &[Function] = &[
    Function::ReadCoils,
    Function::ReadHoldingRegisters,
    Function::ReadInputRegisters,
    Function::WriteCoil,
    Function::WriteRegister,
    Function::Diagnostic,
    Function::EventCounter,
    Function::EventLog,
    Function::WriteCoils,
    Function::WriteRegisters,
    Function::ServerId,
];

impl Model for Gauge {
    const MAP: &'static Map = &Map::new("gauge", "A made-up gauge", FUNCTIONS, &[rows::<Self>()])
        .with_spares(&[Span::new(Table::Input, 2, 1)])
        .with_limits(5, 3);

    async fn identify<T: Transport>(device: &mut Device<Self, T>) -> Result<Identity, Error> {
        device.read(Limit).await.map(|_| Identity::Confirmed)
    }
}

impl Simulate for Gauge {
    /// What becomes of the next request.
    type State = Option<Refusal>;

    fn power_on(memory: &mut Memory<Self>) {
        memory.set(Temperature(Pair::of::<2>()), Celsius::new(dec!(-0.5)));
    }

    fn admit(memory: &mut Memory<Self>, _: &Request<'_>) -> Result<(), Refusal> {
        memory.state.take().map_or(Ok(()), Err)
    }

    fn response_delay(memory: &Memory<Self>) -> Duration {
        Duration::from_millis(memory.words(Delay.entry().span())[0].into())
    }
}

pub const UNIT: UnitId = UnitId::from_byte(1);

pub fn simulated() -> (Twin<Gauge>, Client<Twin<Gauge>>) {
    let twin = Twin::new();
    (twin.clone(), Client::new(twin, UNIT))
}

pub fn refusal<T>(result: Result<T, BusError>) -> Option<Exception> {
    result.err()?.exception()
}
