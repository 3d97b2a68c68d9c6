//! The `tracing` events, as a subscriber prints them.

use std::io::{Read, pipe};
use std::pin::pin;
use std::sync::Mutex;
use std::task::{Context, Waker};
use std::time::Duration;

use keiki::bus::{Buffer, Call, Client, Error, LocalBus, Retry, TaskBus, ThreadBus, Trace};
use keiki::named::Change;
use keiki::rtu::Rtu;
use keiki::sim::{Answer, Bus, Fault, Faults, SerialLine, TcpServer, Twin};
use keiki::tcp::Tcp;
use keiki::watanabe_wms::{Circuit, Pe1n, PhasePair, Stat, Voltage, Wms};
use keiki::{Instrument, Model, Options, Transport, UnitId, Wait};
use tracing_subscriber::filter::LevelFilter;
use tracing_subscriber::util::SubscriberInitExt;

const UNIT: UnitId = UnitId::of::<7>();
const READ: &str = "modbus::exchange: unit=7 function=4 address=390 count=2";

#[clippy::msrv = "1.95"]
fn log(work: impl FnOnce()) -> Vec<String> {
    let (mut reader, writer) = pipe().unwrap();
    let text = std::thread::spawn(move || {
        let mut text = String::new();
        reader.read_to_string(&mut text).map(|_| text)
    });
    let subscriber = tracing_subscriber::fmt().with_max_level(LevelFilter::TRACE).without_time();
    let guard = subscriber.with_writer(Mutex::new(writer)).set_default();
    work();
    drop(guard);
    text.join().unwrap().unwrap().lines().map(|line| line.trim().to_owned()).collect()
}

/// Each event up to its time or its error.
fn heads(work: impl FnOnce()) -> Vec<String> {
    let head = |line: &String| {
        let end = line.find(" elapsed_us=").or(line.find(" error="));
        line[..end.unwrap_or(line.len())].to_owned()
    };
    log(work).iter().map(head).collect()
}

fn ok() -> String {
    format!("DEBUG {READ} outcome=\"ok\"")
}

fn failed(outcome: &str) -> String {
    format!("WARN {READ} outcome=\"{outcome}\"")
}

fn meter() -> Bus {
    Bus::new().with(UNIT, Twin::<Pe1n>::new())
}

async fn read(link: impl Transport) -> Result<(), Error> {
    Client::new(link, UNIT).read_input(0x0186, &mut [0; 2]).await
}

#[test]
fn a_drivers_read_is_one_event_and_its_fence_none() {
    let mut link = SerialLine::new(meter()).link();
    let volts = Voltage(Circuit::CH1A, PhasePair::Rs, Stat::Present);
    let events = heads(|| assert!(Wms::<Pe1n>::new(&mut link, UNIT).read(volts).wait().is_ok()));
    assert_eq!((events, link.counters().fences), (vec![ok()], 1));
}

#[test]
fn each_kind_of_request_gives_its_address_and_count() {
    let mut client = Client::new(Bus::new(), UnitId::BROADCAST);
    let events = heads(|| {
        client.write_coil(1, true).wait().unwrap();
        client.write_register(2, 9).wait().unwrap();
        client.write_coils(3, &[true; 11]).wait().unwrap();
        client.write_registers(4, &[9; 5]).wait().unwrap();
        client.event_counter().wait().unwrap_err();
        // It breaks the rules of Modbus, so there is no exchange.
        client.write_registers(4, &[]).wait().unwrap_err();
    });
    assert_eq!(
        events,
        [
            r#"DEBUG modbus::exchange: unit=0 function=5 address=1 count=1 outcome="ok""#,
            r#"DEBUG modbus::exchange: unit=0 function=6 address=2 count=1 outcome="ok""#,
            r#"DEBUG modbus::exchange: unit=0 function=15 address=3 count=11 outcome="ok""#,
            r#"DEBUG modbus::exchange: unit=0 function=16 address=4 count=5 outcome="ok""#,
            r#"WARN modbus::exchange: unit=0 function=11 outcome="not-sent""#,
        ]
    );
}

#[test]
fn silence_an_exception_and_a_wrong_reply_are_warnings_with_the_error() {
    let answers = [(None, "unknown"), (Some([0x84, 0x02]), "refused"), (Some([4, 0]), "unknown")];
    for (pdu, outcome) in answers {
        let bus = Bus::new().with(UNIT, move |_: &[u8]| pdu.map(Answer::new));
        let mut error = None;
        let [event] = &log(|| error = read(bus).wait().err())[..] else { panic!("not one event") };
        assert!(event.starts_with(&failed(outcome)), "{event}");
        assert!(event.ends_with(&format!(" error={}", error.unwrap())), "{event}");
    }
}

#[test]
fn the_time_taken_is_in_microseconds() {
    let slow = Trace::new(meter(), |_, _| std::thread::sleep(Duration::from_millis(5)));
    let began = std::time::Instant::now();
    let events = log(|| read(slow).wait().unwrap());
    let micros: u128 = events[0].split_once("elapsed_us=").unwrap().1.parse().unwrap();
    assert!((5_000..=began.elapsed().as_micros()).contains(&micros), "{micros}");
}

#[test]
fn a_shared_or_wrapped_link_gives_one_event() {
    let runtime = tokio::runtime::Builder::new_current_thread().build().unwrap();
    let events = heads(|| {
        let inner = Trace::new(Retry::new(meter(), 2), |_, _| {});
        read(Retry::new(ThreadBus::new(inner), 2)).wait().unwrap();
        let mut local = LocalBus::new(meter());
        let [handle] = local.handles();
        read(Client::new(handle, UNIT).hold().into_transport()).wait().unwrap();
        runtime.block_on(read(TaskBus::new(TaskBus::new(meter())))).unwrap();
    });
    assert_eq!(events, [ok(), ok(), ok()]);
}

#[test]
fn each_attempt_is_one_event() {
    let faults = Faults::new(7);
    let mut link = SerialLine::new(meter()).with_faults(&faults).link();
    faults.once(Fault::Busy);
    assert_eq!(heads(|| read(&mut link).wait().unwrap()), [failed("refused"), ok()]);
    faults.once(Fault::LostReply);
    let events = heads(|| read(Retry::new(&mut link, 1)).wait().unwrap());
    assert_eq!(events, [failed("unknown"), ok()]);

    let nested = Retry::new(Retry::new(Bus::new(), 1), 2);
    assert_eq!(heads(|| assert!(read(nested).wait().is_err())), vec![failed("unknown"); 6]);
}

#[test]
fn a_cancelled_call_on_ones_own_transport_is_a_warning() {
    struct Stuck;
    impl Transport for Stuck {
        async fn exchange(&mut self, _: &Call<'_>, _: &mut Buffer) -> Result<usize, Error> {
            std::future::pending().await
        }
    }
    let events = log(|| {
        assert!(pin!(read(Stuck)).poll(&mut Context::from_waker(Waker::noop())).is_pending());
    });
    let [event] = &events[..] else { panic!("{events:?}") };
    assert!(event.starts_with(&failed("unknown")) && event.ends_with("was cancelled"), "{event}");
}

/// Checks of the model are relayed and replayed, and a scan's echo is made up.
#[test]
fn an_instrument_gives_as_many_events_as_it_makes_exchanges() {
    for (model, is_right) in [("wms-pe1n", true), ("wld", false), ("wmb-ao4", false)] {
        let mut exchanges = 0;
        let events = log(|| {
            let link = Trace::new(meter(), |_, _| exchanges += 1);
            let mut meter = Instrument::open(model.parse().unwrap(), link, UNIT);
            assert_eq!(meter.read([""; 0]).wait().is_ok(), is_right);
            assert_eq!(meter.device().verify_model().wait().is_ok(), is_right);
        });
        assert_eq!(events.len(), exchanges, "{model}: {events:#?}");
    }
}

#[test]
fn the_review_of_a_broadcast_gives_no_event() {
    let model: Model = "wmb-ao4".parse().unwrap();
    let change = Change::of(model, [("ch1.output.fixed", "42.5")], Options::NONE).unwrap();
    assert_eq!(log(|| assert!(change.review_broadcast().is_ok())), [""; 0]);
}

/// The link's own events during three reads.
fn notices(mut link: impl Transport) -> Vec<String> {
    let mut events = log(|| (0..3).for_each(|_| _ = read(&mut link).wait()));
    events.retain(|event| event.contains("modbus::link"));
    events
}

#[test]
fn both_links_tell_of_a_reconnect_and_a_greeting() {
    let reconnect = "INFO modbus::link: the link was opened again reconnects=1";
    let greeting = r"INFO modbus::link: the peer sent a greeting text=Serial server ready\r\n";
    for (fault, expected) in [(Fault::Unplug, reconnect), (Fault::Greeting, greeting)] {
        let faults = Faults::new(7);
        let server =
            TcpServer::bind_with_faults("127.0.0.1:0", meter(), faults.once(fault)).unwrap();
        assert_eq!(notices(Tcp::connect(server.address()).unwrap()), [expected]);
        #[cfg(unix)]
        {
            let line = SerialLine::new(meter()).with_faults(faults.once(fault));
            let server = line.serve_tcp("127.0.0.1:0").unwrap();
            assert_eq!(notices(Rtu::connect(server.address()).unwrap()), [expected]);
        }
    }
}

#[test]
fn strays_are_one_warning() {
    let faults = Faults::new(7);
    let link = SerialLine::new(meter()).with_faults(faults.always(Fault::DoubledAddress)).link();
    let mut link = Client::new(link, UNIT);
    link.set_gap(Duration::from_millis(100));
    let mut events = log(|| (0..5).for_each(|_| _ = link.read_input(0x0186, &mut [0; 2]).wait()));
    events.retain(|event| event.contains("modbus::link"));
    assert_eq!(events, ["WARN modbus::link: replies came that were not asked for unit=7"]);
}
