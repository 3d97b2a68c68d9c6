//! A name that two glob imports give for different things is an error wherever it is used.
#![deny(ambiguous_glob_imports)]

use endress_memograph::*;
use modbus_transport_rtu::*;
use modbus_transport_tcp::*;
use takemoto_xm110::*;
use toho_wsz::*;
use watanabe_wmb::*;
use watanabe_wms::*;
use watanabe_wpmz::*;

#[tokio::test]
async fn shared_names_survive_a_glob_import_of_every_crate() -> Result<(), Error> {
    let (unit, wink) = (UnitId::of::<1>(), OrCode::Code(Winking::Forever));
    let (meter, module) = (keiki_sim::Twin::<Pe6n07>::new(), keiki_sim::Twin::<Ai8>::new());
    Wms::<Pe6n07>::new(meter.clone(), unit).write(watanabe_wms::Wink, wink).await?;
    Wmb::<Ai8>::new(module.clone(), unit).write(watanabe_wmb::Wink, wink).await?;
    assert_eq!(meter.take_writes(), [(0x1035, vec![0xFFFF])]);
    assert_eq!(module.take_writes(), [(0x1B68, vec![0xFFFF])]);

    let _ =
        (Phase::R, Direction::Imported, Quadrant::ImportedLag, Counters::default(), Fence::Echo);
    let _ = None::<(Trace<Tcp, ()>, BusError, Rtu, MemographM, Xm110, Z5038, Wpmz1)>;
    Ok(())
}
