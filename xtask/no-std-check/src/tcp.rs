use core::hint::black_box;
use core::time::Duration;

use modbus_transport_tcp::session::{Action, Event, Session};
use modbus_transport_tcp::wire::{MAX_PDU, Request};
use modbus_transport_tcp::{Call, Settings, UnitId};

pub(crate) fn check() -> bool {
    let mut session = Session::new(Settings::new());
    let call = Call::new(UnitId::DIRECT, Request::ServerId);
    let mut reply = [0; MAX_PDU];
    let mut exchange = session.begin(&call, &mut reply);
    matches!(exchange.advance(black_box(Event::Done), Duration::ZERO), Action::Connect { .. })
}
