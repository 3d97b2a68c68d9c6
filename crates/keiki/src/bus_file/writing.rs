//! A bus file as text. Most defaults are left out.

use std::fmt::{self, Display, Formatter};
use std::path::Path;
use std::time::Duration;

use keiki_registers::file::quote;
use modbus_transport_rtu::{Line, Parity, StopBits};

use super::entries::{BusEntry, BusFile, DeviceEntry, VERSION};
use super::mqtt::MqttEntry;
use crate::link::{LinkSpec, Route};
use crate::spelling::{duration, parity_name};

impl Display for BusFile {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, "version = {VERSION}")?;
        time(f, "interval", Some(self.interval))?;
        key(f, "align", self.align.then_some(true))?;
        self.mqtt.iter().try_for_each(|entry| mqtt(f, entry))?;
        self.buses.iter().try_for_each(|entry| bus(f, entry))
    }
}

fn mqtt(f: &mut Formatter<'_>, mqtt: &MqttEntry) -> fmt::Result {
    let path = |path: &Path| quote(&path.to_string_lossy());
    writeln!(f, "\n[mqtt]\nbroker = {}\ntopic = {}", quote(&mqtt.broker), quote(&mqtt.topic))?;
    key(f, "home_assistant", mqtt.home_assistant.then_some(true))?;
    key(f, "client_id", mqtt.client_id.as_deref().map(quote))?;
    key(f, "username", mqtt.username.as_deref().map(quote))?;
    key(f, "password_file", mqtt.password_file.as_deref().map(path))?;
    key(f, "ca_file", mqtt.ca_file.as_deref().map(path))?;
    key(f, "buffer", Some(mqtt.buffer).filter(|&buffer| buffer != MqttEntry::new("").buffer))
}

fn bus(f: &mut Formatter<'_>, bus: &BusEntry) -> fmt::Result {
    let (route, line, wiring) = (&bus.link.route, bus.link.line, bus.link.wiring);
    let unless_zero = |time: Duration| (!time.is_zero()).then_some(time);
    writeln!(f, "\n[[bus]]")?;
    match route {
        Route::Serial(path) => writeln!(f, "serial = {}", quote(&path.to_string_lossy())),
        Route::Tcp(address) => writeln!(f, "tcp = {}", quote(address)),
        Route::RtuOverTcp(address) => writeln!(f, "rtu_over_tcp = {}", quote(address)),
        Route::Sim => writeln!(f, "sim = true"),
    }?;
    if !matches!(route, Route::Tcp(_)) {
        writeln!(f, "baud = {}", line.baud())?;
        key(
            f,
            "parity",
            (line.parity() != Parity::None).then(|| quote(parity_name(line.parity()))),
        )?;
        key(f, "stop_bits", (line.stop_bits() == StopBits::Two).then_some(2))?;
        key(f, "echo", line.echo().then_some(true))?;
        key(f, "rs485", line.kernel_rs485().then_some(true))?;
        key(f, "rs485_active_low", wiring.active_low.then_some(true))?;
        key(f, "rs485_termination", wiring.termination.then_some(true))?;
        time(f, "rs485_delay_before", unless_zero(wiring.delay_before))?;
        time(f, "rs485_delay_after", unless_zero(wiring.delay_after))?;
    }
    time(f, "connect_pause", unless_zero(bus.link.connect_pause))?;
    time(
        f,
        "timeout",
        Some(line.timeout()).filter(|&timeout| timeout != Line::default().timeout()),
    )?;
    key(
        f,
        "retries",
        Some(bus.link.retries).filter(|&retries| retries != LinkSpec::new(Route::Sim).retries),
    )?;
    key(f, "record", bus.link.record.as_ref().map(|path| quote(&path.to_string_lossy())))?;
    bus.devices.iter().try_for_each(|entry| device(f, entry))
}

fn device(f: &mut Formatter<'_>, device: &DeviceEntry) -> fmt::Result {
    writeln!(f, "\n[[bus.device]]\nname = {}", quote(&device.name))?;
    let model = device.model.file().map_or(device.model.name().into(), Path::to_string_lossy);
    writeln!(f, "model = {}\nunit = {}", quote(&model), device.unit)?;
    key(f, "points", joined("[", device.points.iter().map(|point| quote(point)), "]"))?;
    time(f, "interval", device.interval)?;
    time(f, "timeout", device.timeout)?;
    time(f, "gap", device.gap)?;
    let options = device.model.map().options().iter().filter_map(|option| {
        Some(format!("{} = {}", option.name(), quote(device.options.choice(option)?.name())))
    });
    key(f, "options", joined("{ ", options, " }"))?;
    key(f, "probe", device.probe.then_some(true))?;
    key(f, "assume_model", device.assume_model.then_some(true))?;
    key(f, "max_read", device.max_read)
}

fn key(f: &mut Formatter<'_>, name: &str, value: Option<impl Display>) -> fmt::Result {
    value.map_or(Ok(()), |value| writeln!(f, "{name} = {value}"))
}

fn time(f: &mut Formatter<'_>, name: &str, value: Option<Duration>) -> fmt::Result {
    key(f, name, value.map(|value| quote(&duration::show(value))))
}

fn joined(open: &str, values: impl Iterator<Item = String>, close: &str) -> Option<String> {
    let values: Vec<_> = values.collect();
    (!values.is_empty()).then(|| format!("{open}{}{close}", values.join(", ")))
}
