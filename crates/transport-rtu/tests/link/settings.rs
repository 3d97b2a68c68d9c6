//! What a program can set on a link, and ask of it.

use keiki_sim::SerialLine;
use modbus_transport_rtu::{Line, LinkError, Parity, Rtu, StopBits, TokioRtu};

use crate::bench::{Bench, ms};
use crate::faults::{bus, read};
use crate::ports::LINE;

#[test]
fn line_reads_back_as_it_was_set() {
    let parts = |it: Line| (it.baud(), it.parity(), it.stop_bits(), it.echo(), it.kernel_rs485());
    let plain = Line::new(9_600);
    assert_eq!(parts(plain), (9_600, Parity::None, StopBits::One, false, false));
    let line = plain.with_parity(Parity::Odd).with_stop_bits(StopBits::Two);
    let line = Bench::on(line.with_echo(true).with_kernel_rs485(true)).link.line();
    assert_eq!(parts(line), (9_600, Parity::Odd, StopBits::Two, true, true));
    // 3.5 characters of 12 bits.
    assert_eq!(line.silence().as_micros(), 4_375);
}

#[test]
fn pause_after_a_broadcast_can_be_lengthened() {
    let plain = Line::new(19_200);
    let lines = [plain, plain.with_broadcast_pause(ms(250))];
    assert_eq!(lines.map(|line| line.broadcast_pause()), [ms(100), ms(250)]);
    let [short, long] = lines.map(|line| {
        let mut bench = Bench::on(line);
        bench.ignore().write(0).and(bench.read(1, 0)).unwrap();
        bench.sent_at(1)
    });
    assert_eq!(long - short, ms(150));
}

#[test]
fn fences_are_numbered_from_the_seed() {
    let mut bench = Bench::new();
    (bench.link, bench.first_fence) = (bench.link.with_fence_seed(0x1233), true);
    bench.read(1, 0).unwrap();
    assert_eq!(bench.link.port().sent[0].1[..6], [0x01, 0x08, 0, 0, 0x12, 0x34]);
}

#[test]
fn address_without_a_port_number_is_the_cause() {
    let error = Rtu::connect_with("127.0.0.1:port", LINE).unwrap_err();
    assert_eq!(error.cause(), LinkError::Other("the address is not HOST or HOST:PORT"));
}

#[tokio::test]
async fn tokio_link_connects_with_its_line() {
    let server = SerialLine::new(bus()).serve_tcp("127.0.0.1:0").unwrap();
    let mut link = TokioRtu::connect_with(server.address(), LINE).await.unwrap();
    assert_eq!((link.line(), read(&mut link, 9).await), (LINE, Ok([9, 9])));
    assert_eq!(server.tally().requests(), 1);
}

#[cfg(unix)]
#[tokio::test]
async fn tokio_link_says_that_a_port_has_no_rs485_mode() {
    let pty = SerialLine::new(bus()).serve_pty().unwrap();
    let link = TokioRtu::open(pty.path(), LINE).await.unwrap();
    let error = link.with_rs485(Default::default()).unwrap_err().to_string();
    assert!(error.contains("RS-485"), "{error}");
}
