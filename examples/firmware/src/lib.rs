//! Load shedding on a microcontroller: a WLD measures a feeder, and a relay of a WMB-DIO8R drops a
//! load while the power is high. Both share one UART, and nothing is allocated.
//!
//! Call [`run`] from a task of your executor, with your board's UART, timer and pin.
#![no_std]

use core::ops::ControlFlow;
use core::time::Duration;

use embedded_hal::digital::OutputPin;
use embedded_io_async::{Read, Write};
use modbus_transport_rtu::embedded::{Clock, Rtu};
use modbus_transport_rtu::{Line, LocalBus};
use watanabe_wmb::{Channel, Dio8r, Relay, RelayOutput, Wmb};
use watanabe_wms::units::Watts;
use watanabe_wms::*;

/// The power meter's address.
pub const METER: UnitId = UnitId::of::<1>();
/// The relay module's address.
pub const RELAYS: UnitId = UnitId::of::<2>();
/// The relay that drops the load when it is energised.
pub const SHED: RelayOutput<Dio8r> = RelayOutput(Channel::of::<1>());

const PERIOD: Duration = Duration::from_secs(1);

/// Sheds the load above 50 kW and takes it back below 40 kW, until `report` breaks off.
///
/// Once a second, `report` gets the power or what went wrong. Without a power that the meter vouches
/// for, the relay stays as it is.
pub async fn run(
    uart: impl Read + Write,
    mut clock: impl Clock + Clone,
    driver_enable: impl OutputPin,
    mut report: impl FnMut(Result<Reading<Watts>, Error>) -> ControlFlow<()>,
) {
    let link = Rtu::on_rs485(uart, clock.clone(), driver_enable, Line::new(19_200));
    let mut bus = LocalBus::new(link);
    let [first, second] = bus.handles();
    let mut meter = Wms::<Wld>::new(first, METER);
    let mut relays = Wmb::<Dio8r>::new(second, RELAYS);

    loop {
        let next = clock.now() + PERIOD;
        if report(shed(&mut meter, &mut relays).await).is_break() {
            return;
        }
        clock.sleep_until(next).await;
    }
}

async fn shed(
    meter: &mut Wms<Wld, impl Transport>,
    relays: &mut Wmb<Dio8r, impl Transport>,
) -> Result<Reading<Watts>, Error> {
    let power = meter.read(ActivePower(Circuit::CH1A, Stat::Present)).await?;
    let wanted = match power.value() {
        Ok(watts) if watts > Watts::new(50_000) => Relay::Energised,
        Ok(watts) if watts < Watts::new(40_000) => Relay::Released,
        _ => return Ok(power),
    };
    if relays.read(SHED).await? != wanted {
        // The same address means something else on another model.
        relays.verify_model().await?;
        relays.write(SHED, wanted).await?;
    }
    Ok(power)
}
