use core::hint::black_box;
use core::time::Duration;

use modbus_transport_rtu::{Client, Line, Link, LinkError, Port, UnitId, Wait};

/// A port whose bytes and time the compiler cannot foresee.
struct Opaque;

impl Port for Opaque {
    fn now(&self) -> Duration {
        black_box(Duration::ZERO)
    }

    async fn receive(&mut self, buffer: &mut [u8], _: Duration) -> Result<usize, LinkError> {
        black_box(Ok(black_box(buffer).len()))
    }

    async fn send(&mut self, frame: &[u8], _: Duration) -> Result<(), LinkError> {
        black_box(frame);
        black_box(Ok(()))
    }
}

pub(crate) fn check() -> bool {
    let link = Link::new(Opaque, Line::new(19_200));
    Client::new(link, UnitId::from_byte(1)).read_input(0, &mut [0; 2]).wait().is_ok()
}
