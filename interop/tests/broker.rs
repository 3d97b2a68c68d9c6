//! `keiki poll` against Mosquitto. Run it with `cargo xtask broker`.

use keiki_interop::{PASSWORD, Site};
use serde_json::{Value, json};

const FEEDER: &str = "[[bus.device]]\nname = 'feeder'\nmodel = 'wld'\nunit = 1\npoints = ['voltage.rs', 'energy.imported']\n";

/// `keys` go under `[mqtt]`, and may go on to more buses.
fn bus_file(broker: &str, keys: &str) -> String {
    format!(
        "interval = '100ms'\n[[bus]]\nsim = true\nbaud = 115200\n{FEEDER}\
         [mqtt]\nbroker = '{broker}'\nusername = 'logger'\npassword_file = 'password'\n{keys}"
    )
}

fn plain(site: &Site, keys: &str) -> String {
    bus_file(&format!("mqtt://127.0.0.1:{}", site.port), keys)
}

/// The rows that the subscriber has had by the poll's goodbye, each once and as they first came.
fn received(site: &Site) -> Vec<String> {
    site.publish("end", "now");
    site.wait_for("all.out", "end now", 1);
    let mut rows = Vec::new();
    for line in site.read("all.out").lines() {
        let row = line.find(" {\"time\"").map(|at| line[at + 1..].to_owned());
        rows.extend(row.filter(|row| !rows.contains(row)));
    }
    rows
}

fn printed(site: &Site) -> Vec<String> {
    site.read("keiki.out").lines().map(String::from).collect()
}

fn wait_for_more_rows(site: &Site) {
    site.wait_for("keiki.out", "\n", printed(site).len() + 10);
}

#[test]
fn every_row_arrives_over_tls_and_only_the_statuses_stay() {
    let site = Site::prepare();
    let (_broker, _all) = (site.broker(), site.subscriber("all"));
    let file = bus_file(&format!("mqtts://127.0.0.1:{}", site.tls_port), "ca_file = 'ca.pem'");
    assert_eq!(site.poll(&file, "--cycles 3").wait(), Some(0));
    assert_eq!((received(&site), printed(&site).len()), (printed(&site), 6));
    for line in ["keiki/status online", "keiki/status/feeder online", "keiki/feeder/voltage.rs {"] {
        assert!(site.read("all.out").contains(line), "{line}");
    }
    assert_eq!(site.retained(), ["keiki/status offline", "keiki/status/feeder offline"]);
}

#[test]
fn a_certificate_from_another_authority_or_for_another_name_is_refused() {
    let site = Site::prepare();
    let _broker = site.broker();
    for (host, keys) in
        [("127.0.0.1", "ca_file = 'other.pem'"), ("localhost", "ca_file = 'ca.pem'")]
    {
        let _poll = site.poll(&bus_file(&format!("mqtts://{host}:{}", site.tls_port), keys), "");
        site.wait_for("keiki.err", "invalid peer certificate", 1);
    }
    assert_eq!(site.retained(), [""; 0]);
}

#[test]
fn a_wrong_password_is_reported_once_and_never_printed() {
    let site = Site::prepare();
    let _broker = site.broker();
    site.write("password", &format!("in{PASSWORD}"));
    let mut poll = site.poll(&plain(&site, ""), "--trace");
    site.wait_for("broker.err", "not authorised", 3);
    wait_for_more_rows(&site);
    assert_eq!(poll.stop(), Some(0));
    let said = site.read("keiki.err") + &site.read("keiki.out");
    assert_eq!(said.matches("check username and password_file").count(), 1, "{said}");
    assert!(!said.contains(PASSWORD));
}

#[test]
fn restarts_of_the_broker_lose_no_row() {
    let site = Site::prepare();
    let (mut broker, _all) = (site.broker(), site.subscriber("all"));
    let mut poll = site.poll(&plain(&site, ""), "");
    site.wait_for("all.out", "voltage.rs {", 3);
    broker.stop();
    wait_for_more_rows(&site);
    let broker = site.broker();
    site.wait_for("keiki.err", "is back", 1);

    // A broker that hangs and is then killed has messages in flight, which it never acknowledges.
    wait_for_more_rows(&site);
    site.wait_for("all.out", printed(&site).last().unwrap(), 1);
    broker.signal("STOP");
    wait_for_more_rows(&site);
    drop(broker);
    let _broker = site.broker();
    site.wait_for("keiki.err", "is back", 2);
    assert_eq!(poll.stop(), Some(0));
    assert_eq!(received(&site), printed(&site));
}

#[test]
fn an_overflow_drops_the_oldest_and_counts_them() {
    let site = Site::prepare();
    let mut broker = site.broker();
    let _all = site.subscriber("all");
    broker.stop();
    let mut poll = site.poll(&plain(&site, "buffer = 8"), "");
    site.wait_for("keiki.out", "\n", 30);
    let _broker = site.broker();
    site.wait_for("keiki.err", "is back", 1);
    assert_eq!(poll.stop(), Some(0));
    let said = site.read("keiki.err");
    let counts =
        said.lines().filter_map(|line| line.split_once("dropped: ")?.1.parse::<usize>().ok());
    let dropped = counts.sum();
    assert!(dropped >= 22, "{said}");
    assert_eq!(received(&site), printed(&site)[dropped..]);
}

#[test]
fn a_poll_that_is_killed_leaves_its_will() {
    let site = Site::prepare();
    let (_broker, _all) = (site.broker(), site.subscriber("all"));
    let poll = site.poll(&plain(&site, "topic = 'site/1'"), "");
    site.wait_for("all.out", "site/1/status online", 1);
    drop(poll);
    site.wait_for("all.out", "site/1/status offline", 1);
    assert_eq!(site.retained()[0], "site/1/status offline");
}

#[test]
fn a_broker_that_hangs_holds_up_neither_the_poll_nor_its_end() {
    let site = Site::prepare();
    let (broker, _all) = (site.broker(), site.subscriber("all"));
    let mut poll = site.poll(&plain(&site, ""), "");
    site.wait_for("all.out", "voltage.rs {", 1);
    broker.signal("STOP");
    wait_for_more_rows(&site);
    assert_eq!(poll.stop(), Some(0));
    let said = site.read("keiki.err");
    assert!(said.contains("has not acknowledged the last") && !said.contains("is down"), "{said}");
}

#[test]
fn each_name_is_one_level_of_its_own() {
    let site = Site::prepare();
    let _broker = site.broker();
    let names = ["status", "a/b", "a%2Fb", "+#\\n\\uFFFF", "受電 盤"];
    let bus = |name| {
        format!("[[bus]]\nsim = true\n{}", FEEDER.replace("'feeder'", &format!("\"{name}\"")))
    };
    site.poll(&plain(&site, &names.map(bus).concat()), "--cycles 1").wait();
    let levels = ["%2B%23%0A%EF%BF%BF", "%73tatus", "a%252Fb", "a%2Fb", "feeder", "受電 盤"];
    assert_eq!(site.retained()[1..], levels.map(|level| format!("keiki/status/{level} offline")));
}

#[test]
fn points_are_announced_and_again_when_home_assistant_starts() {
    let site = Site::prepare();
    let (_broker, _all) = (site.broker(), site.subscriber("all"));
    let inputs = "[[bus]]\nsim = true\n[[bus.device]]\nname = 'io.1'\nmodel = 'wmb-di16'\npoints = ['ch1.input', 'ch1.count']";
    let _poll = site.poll(&plain(&site, &format!("home_assistant = true\n{inputs}")), "");
    site.wait_for("all.out", "/config ", 4);
    site.publish("homeassistant/status", "online");
    site.wait_for("all.out", "/config ", 8);

    let retained = site.retained();
    let configs =
        retained.iter().filter_map(|line| line.split_once("/config ")).map(|(topic, text)| {
            let config: Value = serde_json::from_str(text).unwrap();
            json!([
                topic,
                config["unit_of_measurement"],
                config["device_class"],
                config["state_class"]
            ])
        });
    let expected = json!([
        ["homeassistant/binary_sensor/keiki__io_2E1/ch1_2Einput", null, null, null],
        [
            "homeassistant/sensor/keiki__feeder/energy_2Eimported",
            "Wh",
            "energy",
            "total_increasing"
        ],
        ["homeassistant/sensor/keiki__feeder/voltage_2Ers", "V", "voltage", "measurement"],
        ["homeassistant/sensor/keiki__io_2E1/ch1_2Ecount", null, null, "total_increasing"],
    ]);
    assert_eq!(configs.collect::<Value>(), expected);
}
