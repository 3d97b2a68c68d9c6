use keiki::rtu::ListedPort;

use crate::harness::keiki;

#[test]
fn the_systems_ports_are_listed_or_their_lack_is_explained() {
    let ports = ListedPort::all().unwrap();
    let rows =
        ports.iter().map(|it| serde_json::json!({"port": it.path(), "stable": it.stable_path()}));
    let listed = keiki("ports --format json").succeeds();
    assert_eq!(listed.json(), rows.collect::<Vec<_>>());
    assert_eq!(listed.stderr.contains("no serial port was found"), ports.is_empty());
    assert!(keiki("ports --format csv").succeeds().stdout.starts_with("port,stable\n"));
}

#[test]
fn a_missing_port_points_to_the_list() {
    keiki("read wld --serial no-such-port").fails(1, "look for its name with `keiki ports`");
}
