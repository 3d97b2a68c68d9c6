use core::hint::black_box;

use modbus_core_traits::{
    Buffer, Call, Client, Error, LocalBus, Retry, Trace, Transport, UnitId, Wait,
};

/// A transport whose replies the compiler cannot foresee.
pub(crate) struct Opaque;

impl Transport for Opaque {
    async fn exchange(&mut self, call: &Call<'_>, reply: &mut Buffer) -> Result<usize, Error> {
        black_box((call, reply));
        black_box(Ok(0))
    }
}

pub(crate) fn check() -> bool {
    let mut bus = LocalBus::new(Trace::new(Opaque, |_, _| {}));
    let [first, second] = bus.handles();
    let unit = UnitId::from_byte(1);
    Client::new(Retry::new(first, 2), unit).read_input(0, &mut [0; 2]).wait().is_ok()
        && Client::new(second, unit).hold().write_registers(0, &[1, 2]).wait().is_ok()
}
