use std::num::NonZeroU64;
use std::sync::mpsc;

use keiki::sim::{Bus, TcpServer, Twin};
use keiki::watanabe_wms::Wld;
use keiki::{BusEntry, BusFile, DeviceEntry, Event, LinkSpec, Poller, Round, Route, UnitId};

/// A WLD at unit 1 and nothing at unit 2, polled for these units.
fn site(timeout: &str, units: &[u8]) -> (TcpServer, BusFile) {
    let twins = Bus::new().with(UnitId::from_byte(1), Twin::<Wld>::new());
    let server = TcpServer::bind("127.0.0.1:0", twins).unwrap();
    let mut text = format!(
        "interval = '10ms'\n[[bus]]\ntcp = '{}'\ntimeout = '{timeout}'\nretries = 0\n",
        server.address()
    );
    for unit in units {
        text += &format!(
            "[[bus.device]]\nname = 'm{unit}'\nmodel = 'wld'\nunit = {unit}\npoints = ['voltage.rs']\n"
        );
    }
    (server, BusFile::parse("bus.toml", text.as_bytes()).unwrap())
}

fn rows(round: &Round) -> Vec<String> {
    let row = |visit: &keiki::Visit| {
        let (point, result) = visit.results().next().unwrap();
        let value =
            result.map_or_else(|_| visit.excuse().unwrap_or("error").into(), ToString::to_string);
        format!("{} {point} {value}", visit.device().name)
    };
    round.visits().iter().map(row).collect()
}

#[test]
fn a_dead_device_is_backed_off_and_spoils_no_other() {
    let (_server, file) = site("500ms", &[1, 2]);
    let poller = Poller::observed(file, NonZeroU64::new(2), |_| |_: Event<'_>| {}).unwrap();
    let rounds: Vec<_> = poller.collect();
    assert_eq!(
        rounds.iter().map(rows).collect::<Vec<_>>(),
        [
            ["m1 voltage.rs 219.81 V", "m2 voltage.rs error"],
            ["m1 voltage.rs 219.81 V", "m2 voltage.rs backing off"]
        ]
    );
    let [live, dead] = rounds[1].visits() else { panic!() };
    assert!(live.failure().is_none() && dead.failure().unwrap().bus().unwrap().is_timeout());
    assert!(rounds[0].visits()[0].time() < live.time());
}

#[test]
fn a_stop_gives_what_was_read_without_waiting_for_a_silent_device() {
    let ((_server, file), (asked, second_is_asked)) = (site("1h", &[1, 2]), mpsc::channel());
    let poller = Poller::observed(file, None, |_| {
        let asked = asked.clone();
        move |event: Event<'_>| {
            if let Event::Traffic(keiki::bus::Traffic::Sent([_, _, _, _, _, _, 2, ..])) = event {
                let _ = asked.send(());
            }
        }
    });
    let poller = poller.unwrap();
    second_is_asked.recv().unwrap();
    poller.stopper().stop();
    assert_eq!(Vec::from_iter(poller.map(|round| rows(&round))), [["m1 voltage.rs 219.81 V"]]);
}

#[test]
fn dropping_a_poller_ends_its_threads() {
    let ((_server, file), (alive, ended)) = (site("1h", &[1]), mpsc::channel::<()>());
    let mut alive = Some(alive);
    let poller = Poller::observed(file, None, |_| {
        let alive = alive.take();
        move |_: Event<'_>| assert!(alive.is_some())
    });
    assert_eq!(poller.unwrap().take(2).count(), 2);
    assert!(ended.recv().is_err());
}

#[test]
#[should_panic(expected = "the thread of a bus has panicked")]
fn a_panic_on_a_bus_reaches_whoever_takes_the_rounds() {
    let (_server, file) = site("1h", &[1]);
    Poller::observed(file, None, |_| |_: Event<'_>| panic!("on purpose")).unwrap().for_each(drop);
}

#[test]
fn buses_need_no_file_and_a_wrong_point_is_still_refused() {
    let mut device = DeviceEntry::new("m1", "wld".parse().unwrap(), UnitId::from_byte(1));
    let file = |device| BusFile::new(vec![BusEntry::new(LinkSpec::new(Route::Sim), vec![device])]);
    device.points = vec!["voltage.rs".into()];
    assert_eq!(
        rows(&Poller::new(file(device.clone())).unwrap().next().unwrap()),
        ["m1 voltage.rs 219.81 V"]
    );
    device.points = vec!["voltage.xy".into()];
    assert!(Poller::new(file(device)).unwrap_err().to_string().contains("has no point"));
    assert_eq!(Poller::new(BusFile::new(Vec::new())).unwrap().count(), 0);
}

#[tokio::test(flavor = "multi_thread")]
async fn the_stream_gives_the_same_rounds_and_ends() {
    let (_server, file) = site("1h", &[1]);
    let poller = Poller::observed(file, NonZeroU64::new(9), |_| |_: Event<'_>| {}).unwrap();
    let mut stream = poller.into_stream();
    let task = tokio::spawn(async move {
        let mut all = rows(&stream.recv().await.unwrap());
        while let Some(round) = std::future::poll_fn(|cx| {
            futures_core::Stream::poll_next(std::pin::Pin::new(&mut stream), cx)
        })
        .await
        {
            all.extend(rows(&round));
        }
        all
    });
    assert_eq!(task.await.unwrap(), ["m1 voltage.rs 219.81 V"; 9]);
}
