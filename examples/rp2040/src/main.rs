//! Reads a WLD's voltage and power once a second, on a Raspberry Pi Pico with Embassy.
//!
//! It is compiled and linked, but has not been run on a board. With a debug probe and probe-rs, run
//! `cargo run --release` in this folder.
//!
//! | Pico | MAX485 |
//! | --- | --- |
//! | GP0 (TX) | DI |
//! | GP1 (RX) | RO, through a level shifter, with 10 kΩ from GP1 to 3.3 V |
//! | GP2 | DE and /RE together |
//! | VBUS and GND | VCC and GND |
//!
//! A MAX485 runs on 5 V, which the RP2040's pins do not take. A MAX3485 on 3.3 V needs no shifter. The
//! resistor holds RX high while the receiver is off.
#![no_std]
#![no_main]

use core::time::Duration;

use embassy_executor::Spawner;
use embassy_rp::gpio::{Level, Output};
use embassy_rp::peripherals::UART0;
use embassy_rp::uart::{BufferedInterruptHandler, BufferedUart, Config};
use embassy_time::{Instant, Timer};
use modbus_transport_rtu::Line;
use modbus_transport_rtu::embedded::{Clock, Rtu};
use watanabe_wms::*;
use {defmt_rtt as _, panic_probe as _};

const LINE: Line = Line::new(19_200);
const METER: UnitId = UnitId::of::<1>();
const PERIOD: Duration = Duration::from_secs(1);

embassy_rp::bind_interrupts!(struct Interrupts {
    UART0_IRQ => BufferedInterruptHandler<UART0>;
});

struct Uptime;

impl Clock for Uptime {
    fn now(&self) -> Duration {
        Duration::from_micros(Instant::now().as_micros())
    }

    async fn sleep_until(&mut self, time: Duration) {
        // Rounded up, so that it never ends before `time`.
        Timer::at(Instant::from_micros(time.as_nanos().div_ceil(1_000) as u64)).await;
    }
}

#[embassy_executor::main]
async fn main(_spawner: Spawner) {
    let board = embassy_rp::init(Default::default());

    // Each holds the longest frame.
    let (mut sending, mut receiving) = ([0; 256], [0; 256]);
    let mut config = Config::default();
    config.baudrate = LINE.baud();
    let (uart, tx, rx) = (board.UART0, board.PIN_0, board.PIN_1);
    let uart = BufferedUart::new(uart, tx, rx, Interrupts, &mut sending, &mut receiving, config);
    let driver_enable = Output::new(board.PIN_2, Level::Low);

    let mut meter = Wms::<Wld>::new(Rtu::on_rs485(uart, Uptime, driver_enable, LINE), METER);
    let plan = meter.plan((
        Voltage(Circuit::CH1A, PhasePair::Rs, Stat::Present),
        ActivePower(Circuit::CH1A, Stat::Present),
    ));
    loop {
        let next = Uptime.now() + PERIOD;
        match meter.run(&plan).await {
            Ok((voltage, power)) => defmt::info!("{}, {}", voltage, power),
            Err(error) => defmt::warn!("{}", error),
        }
        Uptime.sleep_until(next).await;
    }
}
