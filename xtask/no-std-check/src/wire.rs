use core::hint::black_box;

use modbus_wire::{Reply, Request, Table, UnitId, rtu};

pub(crate) fn check() -> bool {
    let request = Request::Read { table: Table::Input, start: 0x0186, count: 2 };
    let mut buffer = [0; rtu::MAX_FRAME];
    rtu::encode_request(UnitId::from_byte(1), &request, &mut buffer)
        .and_then(|frame| rtu::decode(black_box(frame)))
        .and_then(|(_, pdu)| Reply::decode_for(&request, pdu))
        .is_ok()
}
