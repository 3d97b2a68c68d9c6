//! Generic code on tokio tasks, over each kind of link that says its futures are `Send`.

use keiki::bus::{Buffer, Call, Cause, Client, Outcome, Retry, SendTransport, TaskBus, Trace};
use keiki::registers::PointOf;
use keiki::sim::{Bus, SerialLine, TcpServer, Twin};
use keiki::tcp::TokioTcp;
use keiki::watanabe_wms::*;
use keiki::{Instrument, bus};
use tokio::spawn;
use tokio::task::JoinHandle;

const UNIT: UnitId = UnitId::of::<1>();
const VOLTS: &str = "219.81 V";

fn voltage<M: Meter>() -> Voltage<M> {
    Voltage(Circuit::CH1A, PhasePair::Rs, Stat::Present)
}

fn one_meter() -> Bus {
    Bus::new().with(UNIT, Twin::<Pe6n07>::new())
}

fn start<T: SendTransport + 'static>(link: T) -> JoinHandle<String> {
    spawn(async move {
        let mut meter = Wms::<Pe6n07>::new(link.into_spawnable(), UNIT);
        meter.read(voltage()).await.unwrap().to_string()
    })
}

#[tokio::test]
async fn a_generic_read_is_spawned_on_every_kind_of_link() {
    let server = TcpServer::bind("127.0.0.1:0", one_meter()).unwrap();
    let tasks = [
        start(Twin::<Pe6n07>::new()),
        start(one_meter()),
        start(SerialLine::new(one_meter()).link()),
        start(TokioTcp::connect(server.address()).await.unwrap()),
        start(Retry::new(TaskBus::new(one_meter()), 1)),
    ];
    for task in tasks {
        assert_eq!(task.await.unwrap(), VOLTS);
    }
}

#[tokio::test]
async fn a_generic_link_is_borrowed_and_wrapped_in_a_task() {
    async fn read(link: impl Transport) -> String {
        Wms::<Pe6n07>::new(link, UNIT).read(voltage()).await.unwrap().to_string()
    }
    fn borrow<T: SendTransport>(link: &mut T) -> impl Future<Output = String> + Send {
        read(link.as_spawnable())
    }
    fn start<T: SendTransport + 'static>(mut link: T) -> JoinHandle<([String; 6], u8)> {
        spawn(async move {
            let mut seen = 0;
            let lent = borrow(&mut link).await;
            let inside = read(Retry::new(link.as_spawnable(), 1).into_spawnable()).await;
            let mut link = link.into_spawnable();
            let again = borrow(&mut link).await;
            let plain = read(&mut link).await;
            let retried = read(Retry::new(&mut link, 1)).await;
            let traced = read(Trace::new(link, |_, _| seen += 1)).await;
            ([lent, inside, again, plain, retried, traced], seen)
        })
    }
    assert_eq!(start(one_meter()).await.unwrap(), ([VOLTS; 6].map(String::from), 1));
}

#[tokio::test]
async fn a_procedure_on_a_generic_link_is_spawned_and_gives_the_bus_back() {
    fn start<T: SendTransport + 'static>(link: T) -> JoinHandle<impl Send> {
        spawn(async move {
            let mut meter = Wms::<Pe1n>::new(link.into_spawnable(), UNIT);
            let ratings = meter.read_ratings().await.unwrap();
            let change = meter.review_ratings(ratings).await.unwrap();
            meter.apply_ratings(&change).await.unwrap();
            meter
        })
    }
    let bus = TaskBus::new(Twin::<Pe1n>::new());
    let _alive = start(bus.clone()).await.unwrap();
    let mut other = Wms::<Pe1n>::new(bus, UNIT);
    let read = tokio::time::timeout(std::time::Duration::from_secs(60), other.read(voltage()));
    assert_eq!(read.await.unwrap().unwrap().to_string(), VOLTS);
}

#[tokio::test]
async fn the_model_may_be_generic_too() {
    fn start<M: Rated, T: SendTransport + 'static>(link: T) -> JoinHandle<String> {
        spawn(async move {
            let mut meter = Wms::<M>::new(link.into_spawnable(), UNIT);
            meter.read_ratings().await.unwrap();
            let plan = meter.plan([voltage()]);
            let [planned] = meter.run(&plan).await.unwrap();
            assert_eq!(meter.read(voltage()).await, Ok(planned));
            planned.to_string()
        })
    }
    assert_eq!(start::<Pe1n, _>(Twin::<Pe1n>::new()).await.unwrap(), VOLTS);
    assert_eq!(start::<Pe6n07, _>(one_meter()).await.unwrap(), VOLTS);
}

#[tokio::test]
async fn a_generic_point_is_written_in_a_task() {
    fn start<M: Meter, P, T>(link: T, point: P, value: keiki::registers::Input<P>) -> JoinHandle<()>
    where
        P: keiki::registers::Writable<M> + PointOf<M> + Send + 'static,
        keiki::registers::Input<P>: Send,
        T: SendTransport + 'static,
    {
        let mut meter = Wms::<M>::new(link.into_spawnable(), UNIT);
        spawn(async move { meter.write(point, value).await.unwrap() })
    }
    let twin = Twin::<Pe1n>::new();
    let preset = EnergyPreset(Circuit::CH1A, Direction::Imported);
    start::<Pe1n, _, _>(twin.clone(), preset, units::WattHours::new(7)).await.unwrap();
    assert_eq!(twin.take_writes()[0].1, [0, 0, 0, 7]);
}

#[tokio::test]
async fn a_generic_check_of_the_model_is_spawned_where_the_model_is_named() {
    async fn is<M: Meter>(link: impl SendTransport) -> bool {
        Wms::<M>::new(link.into_spawnable(), UNIT).verify_model().await.is_ok()
    }
    fn start<T: SendTransport + Clone + 'static>(link: T) -> [JoinHandle<bool>; 2] {
        [spawn(is::<Pe6n07>(link.clone())), spawn(is::<Wld>(link))]
    }
    let [right, wrong] = start(one_meter());
    assert_eq!((right.await.unwrap(), wrong.await.unwrap()), (true, false));
}

#[tokio::test]
async fn an_instrument_on_a_generic_link_is_spawned() {
    fn start<T: SendTransport + 'static>(link: T) -> JoinHandle<String> {
        let mut meter =
            Instrument::open("wms-pe6n-07".parse().unwrap(), link.into_spawnable(), UNIT);
        spawn(async move { meter.read(["ch1a.voltage.rs"]).await.unwrap()[0].1.to_string() })
    }
    assert_eq!(start(one_meter()).await.unwrap(), VOLTS);
}

#[test]
fn a_spawnable_link_keeps_its_counters_in_reach() {
    let mut link = SerialLine::new(one_meter()).link().into_spawnable();
    Client::new(&mut link, UNIT).read_input(0x0186, &mut [0; 2]).wait().unwrap();
    assert_eq!(link.link_tally().requests, 1);
    assert_eq!(TaskBus::new(link).counters().unwrap().requests, 1);
}

#[tokio::test]
async fn a_simulated_bus_is_shared_and_answers_by_unit() {
    let (first, second) = (Twin::<Pe1n>::new(), Twin::<Pe1n>::new());
    let bus = Bus::new().with(UNIT, first.clone()).with(UnitId::of::<2>(), second.clone());
    let bus = TaskBus::new(bus);
    let client = |unit| Client::new(bus.clone(), UnitId::from_byte(unit));
    let writes = || (first.take_writes().len(), second.take_writes().len());

    client(2).write_register(0x1028, 0).await.unwrap();
    assert_eq!(writes(), (0, 1));
    client(0).write_register(0x1028, 0).await.unwrap();
    assert_eq!(writes(), (1, 1));

    let silence = client(3).write_register(0x1028, 0).await.unwrap_err();
    assert_eq!((silence.is_timeout(), silence.outcome()), (true, Outcome::Unknown));
    let broadcast = client(0).read_input(0x0186, &mut [0; 2]).await.unwrap_err();
    assert_eq!(broadcast.cause(), Cause::BroadcastRead);
}

/// A user may have written this impl, so the library cannot have one for every `&mut T`.
#[test]
fn a_borrow_of_ones_own_transport_may_be_a_send_transport() {
    struct Own(Bus);
    impl Transport for Own {
        async fn exchange(
            &mut self,
            call: &Call<'_>,
            out: &mut Buffer,
        ) -> Result<usize, bus::Error> {
            self.0.exchange(call, out).await
        }
    }
    impl SendTransport for Own {
        async fn exchange_send(
            &mut self,
            call: &Call<'_>,
            out: &mut Buffer,
        ) -> Result<usize, bus::Error> {
            self.exchange(call, out).await
        }
    }
    impl SendTransport for &mut Own {
        async fn exchange_send(
            &mut self,
            call: &Call<'_>,
            out: &mut Buffer,
        ) -> Result<usize, bus::Error> {
            self.exchange(call, out).await
        }
    }
    let mut own = Own(one_meter());
    let mut meter = Wms::<Pe6n07>::new((&mut own).into_spawnable(), UNIT);
    assert_eq!(meter.read(voltage()).wait().unwrap().to_string(), VOLTS);
}
