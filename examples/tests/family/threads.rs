//! What may cross threads. These fail by not compiling.

use endress_memograph::{Memograph, batch, limit};
use modbus_transport_rtu::{self as rtu, Client, Retry, Rtu, TaskBus, ThreadBus, TokioRtu};
use modbus_transport_tcp::{self as tcp, Tcp, TokioTcp};
use takemoto_xm110::Xm;
use toho_wsz::Wsz;
use watanabe_wmb::{Dio8r, Wmb};
use watanabe_wms::*;
use watanabe_wpmz::{Wpmz, Wpmz3};

macro_rules! all {
    ($bound:path: $($type:ty),* $(,)?) => {{
        fn check<T: $bound + Send + Sync + 'static>() {}
        $(check::<$type>();)*
    }};
}

#[test]
fn errors_go_into_anyhow() {
    all!(std::error::Error:
        Error, ValueError, IndexError, Reason, keiki_registers::ParseDecimalError,
        rtu::BusError, rtu::LinkError, rtu::OpenError, rtu::wire::Error, tcp::ConnectError,
        rating::RatingError, rating::RuleError, takemoto_xm110::Undecided,
        watanabe_wpmz::SettingError, watanabe_wpmz::ModeError, watanabe_wpmz::trace::TraceError,
        endress_memograph::FieldError, batch::BatchError, limit::LimitError,
        keiki_sim::ParseFaultError,
    );
}

#[test]
fn links_drivers_and_plans_are_send_and_sync() {
    all!(std::fmt::Debug:
        Rtu, TokioRtu, Tcp, TokioTcp, TaskBus, ThreadBus<Rtu>, Retry<Tcp>, Client<Rtu>,
        Wms<Pe6n07, Rtu>, Wmb<Dio8r, Tcp>, Wpmz<Wpmz3, TokioRtu>, Wsz<TokioTcp>, Xm<TaskBus>,
        Memograph<ThreadBus<Tcp>>,
        Plan<Wld, (Voltage<Wld>, [Energy<Wld>; 2])>, rating::RatingChange<Pe1n>,
        sim::Twin<Wld>, sim::Bus,
    );
}

#[test]
fn procedures_can_be_spawned() {
    fn is_send(_: impl Future + Send) {}
    let bus = TaskBus::new(TokioTcp::connect_lazy("127.0.0.1:502", tcp::Settings::new()));
    let unit = UnitId::of::<1>();

    is_send(async {
        let mut meter = Wms::<Pe6n07>::new(bus.clone(), unit);
        let change = meter.review_ratings(Ratings::unused([Channel::CH6])).await?;
        meter.apply_ratings(&change).await
    });
    is_send(async {
        use watanabe_wpmz::{Alarm, AlarmLog, Pattern, Source, setting, trace};
        let mut meter = Wpmz::<Wpmz3>::new(bus.clone(), unit);
        let threshold = setting::alarm::LevelThreshold(Alarm::Al1, Pattern::P1);
        meter.unlock().await?.write(threshold, 1).await?.save().await?;
        meter.read_display(Source::A).await?;
        meter
            .read_alarm_log(trace::AlarmLogNumber::of::<1>(), Source::A, &mut AlarmLog::new())
            .await?;
        anyhow::Ok(())
    });
    is_send(async {
        let mut recorder = Memograph::new(bus.clone(), unit);
        let change =
            limit::LimitChange::new(endress_memograph::Limit::of::<1>()).with_value(1.0)?;
        recorder.read_limits().await?;
        recorder.change_limits(&[change], None).await?;
        recorder.start_batch(endress_memograph::Batch::of::<1>(), None).await?;
        anyhow::Ok(recorder.log_event("text").await?)
    });
    is_send(Wmb::<Dio8r>::new(bus.clone(), unit).verify_model());
    is_send(Wsz::new(bus.clone(), unit).read_all());
    is_send(Xm::new(bus, unit).probe());
}
