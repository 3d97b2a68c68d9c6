//! What a port or a program can set on a link, and ask of it.

use std::net::TcpListener;
use std::sync::mpsc;

use modbus_transport_tcp::{Cause, Client, LinkError, Settings, Tcp, Traffic, Wait};

use crate::port::{Port, READ, UNIT, WRITE, at_once, ms, value, written};

#[test]
fn new_settings_read_back_and_hold_from_the_next_exchange() {
    let mut port = Port::new([]);
    let settings = Settings::new().with_timeout(ms(70)).with_connect_timeout(ms(80));
    port.session.set_settings(settings.with_connect_pause(ms(90)).with_max_unanswered(5));
    let it = port.session.settings();
    assert_eq!([it.timeout(), it.connect_timeout(), it.connect_pause()], [70, 80, 90].map(ms));
    assert_eq!(it.max_unanswered(), 5);
    assert_eq!((port.call(READ).unwrap_err().cause(), port.now), (Cause::Timeout(ms(70)), ms(160)));
}

#[test]
fn connection_that_the_port_made_itself_is_used() {
    let mut port = Port::new([vec![at_once(value(1, 11))]]);
    port.session.connected(ms(0));
    assert_eq!((port.read(), port.connects), (Ok(11), 0));
}

#[test]
fn write_is_in_doubt_only_without_its_reply() {
    let mut port = Port::new([vec![at_once(written(1))]]);
    let outcomes = [(); 2].map(|()| (port.call(WRITE).is_ok(), port.session.has_write_in_doubt()));
    assert_eq!(outcomes, [(true, false), (false, true)]);
}

#[test]
fn connected_link_takes_a_timeout_and_an_observer() {
    let (silent, (sender, sent)) = (TcpListener::bind("127.0.0.1:0").unwrap(), mpsc::channel());
    let observer = move |traffic: Traffic<'_>| {
        if let Traffic::Sent(frame) = traffic {
            sender.send(frame.to_vec()).unwrap();
        }
    };
    let link = Tcp::connect(silent.local_addr().unwrap()).unwrap();
    let mut link = link.with_timeout(ms(20)).with_observer(observer);
    let error = Client::new(&mut link, UNIT).read_input(0, &mut [0]).wait().unwrap_err();
    assert_eq!((error.cause(), link.counters().reconnects), (Cause::Timeout(ms(20)), 0));
    assert_eq!(sent.try_recv().unwrap(), [0, 1, 0, 0, 0, 6, 1, 0x04, 0, 0, 0, 1]);
}

#[test]
fn address_without_a_port_number_is_the_cause() {
    let error = Tcp::connect("127.0.0.1:port").unwrap_err();
    assert_eq!(error.cause(), LinkError::Other("the address is not HOST or HOST:PORT"));
}
