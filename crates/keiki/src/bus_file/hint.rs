//! What to say of a key that other Modbus tools have.

pub(super) const PORT: &str = "name a serial port as serial = \"/dev/ttyUSB0\", or a TCP port as tcp = \"host:502\", under a [[bus]]";

/// Such keys, in lower case and without `_` or `-`, and the advice for them.
#[rustfmt::skip]
const HINTS: &[(&[&str], &str)] = &[
    (&["port", "serialport", "comport", "com", "tty", "path", "dev", "portname"], PORT),
    (
        &["host", "hostname", "ip", "ipaddress", "server", "gateway", "tcpport", "url", "controller"],
        "give the host and its port as tcp = \"host:502\", or as rtu_over_tcp for a serial device server, under a [[bus]]",
    ),
    (
        &["type", "method", "mode", "protocol", "transport", "framer", "rtu"],
        "a [[bus]] gives its kind by the key serial, tcp or rtu_over_tcp, and a [[bus.device]] by model",
    ),
    (&["databits", "bytesize", "bits", "datalength", "wordlength"], "there are always 8 data bits, so remove this line"),
    (&["baudrate", "bitrate", "bps", "speed"], "give the speed as baud = 19200, under a [[bus]]"),
    (
        &["slave", "slaveid", "slaveaddress", "slaveaddr", "unitid", "deviceid", "deviceaddress", "id", "station", "node"],
        "give the device's address as unit = 1, under a [[bus.device]]",
    ),
    (
        &["address", "addr"],
        "give a device's address as unit = 1 under a [[bus.device]], or a host's as tcp = \"host:502\" under a [[bus]]",
    ),
    (
        &["register", "registers", "sensors", "fields", "tags"],
        "list what to read as points = [\"power.active\"], with names from `keiki registers MODEL`",
    ),
    (&["scaninterval", "pollinterval", "pollrate", "period"], "give the time between reads as interval = \"1s\""),
];

#[rustfmt::skip]
const UNDER_MQTT: &[(&[&str], &str)] = &[
    (&["host", "hostname", "server", "url", "address", "port"], "give the host and its port as broker = \"mqtt://host:1883\""),
    (&["password", "pass", "passwd"], "put the password in a file of its own, and name that as password_file"),
    (
        &["tls", "ssl", "insecure", "tlsinsecure", "insecureskipverify", "verify"],
        "for TLS, begin the broker with mqtts://; its certificate is always checked, against ca_file if that is given",
    ),
];

pub(super) fn of(key: &str, is_under_mqtt: bool) -> Option<&'static str> {
    let key = key.to_ascii_lowercase().replace(['_', '-', ' '], "");
    let hints = if is_under_mqtt { UNDER_MQTT } else { HINTS };
    hints.iter().find(|(keys, _)| keys.contains(&key.as_str())).map(|(_, hint)| *hint)
}
