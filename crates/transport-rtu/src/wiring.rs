use core::time::Duration;

/// What an on-board RS-485 driver needs, beyond [`Line::with_kernel_rs485`](crate::Line::with_kernel_rs485).
///
/// The link keeps what the port has if its RS-485 mode is on, and otherwise what the board's device
/// tree gives. What is stated here comes on top of that.
///
/// ```no_run
/// use modbus_transport_rtu::{Line, Rs485Wiring, Rtu};
///
/// let mut wiring = Rs485Wiring::default();
/// wiring.active_low = true;
/// let link = Rtu::open("/dev/ttyS1", Line::new(19_200))?.with_rs485(wiring)?;
/// # Ok::<(), modbus_transport_rtu::OpenError>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Rs485Wiring {
    /// RTS is low while sending, and high after.
    pub active_low: bool,
    /// The board's terminating resistor is switched on.
    pub termination: bool,
    /// From enabling the driver to the first bit. The kernel counts whole milliseconds, up to 100.
    pub delay_before: Duration,
    /// From the last bit to disabling the driver.
    pub delay_after: Duration,
}
