//! What Home Assistant is told of each point.

use std::fmt::Write;
use std::time::Duration;

use keiki_registers::{Decimal, Entry, Reading, Role, Value};
use serde_json::json;

use super::outbox::Message;
use crate::bus_file::DeviceEntry;
use crate::error::SetupError;
use crate::poll::Visit;
use crate::rows::points_of;

/// Home Assistant says `online` here when it has started.
pub(super) const BIRTH: &str = "homeassistant/status";

/// Each device class, and the units that Home Assistant accepts for it.
const CLASSES: &[(&str, &[&str])] = &[
    ("voltage", &["V", "mV"]),
    ("current", &["A", "mA"]),
    ("power", &["W", "kW"]),
    ("reactive_power", &["var"]),
    ("apparent_power", &["VA"]),
    ("energy", &["Wh", "kWh", "MWh"]),
    ("frequency", &["Hz", "kHz"]),
    ("temperature", &["°C", "°F"]),
    ("pressure", &["Pa", "hPa", "kPa", "mbar", "bar", "psi"]),
    ("duration", &["s", "min", "h"]),
];

/// The points of one device.
pub(super) struct Discovery {
    id: String,
    /// The keys that all of them have.
    shared: serde_json::Value,
    points: Vec<Point>,
}

struct Point {
    entry: Entry,
    state_topic: String,
    /// A point is not announced until this is known, since a change of unit spoils its statistics.
    kind: Option<Kind>,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Number(&'static str),
    Switch,
    Flags,
    Text,
}

impl Discovery {
    pub(super) fn new(
        topic: &str,
        device: &DeviceEntry,
        interval: Duration,
        statuses: [&str; 2],
        state_topic: impl Fn(&str) -> String,
    ) -> Result<Self, SetupError> {
        let id = format!("{}__{}", id(topic), id(&device.name));
        let shared = json!({
            "device": { "identifiers": [id], "name": device.name, "model": device.model.name() },
            "availability": [{ "topic": statuses[0] }, { "topic": statuses[1] }],
            "availability_mode": "all",
            // For a poll that is held up while its connection lives on.
            "expire_after": interval.as_secs().saturating_add(60).saturating_mul(2),
        });
        let point = |entry: Entry| {
            let format = entry.register().format();
            let is_number = !format.symbol.is_empty() || format.range.is_some();
            let kind = is_number.then_some(Kind::Number(format.symbol));
            Point { entry, state_topic: state_topic(&entry.to_string()), kind }
        };
        Ok(Self { id, shared, points: points_of(device)?.into_iter().map(point).collect() })
    }

    /// Announces the points whose declarations say enough.
    pub(super) fn known(&self) -> impl Iterator<Item = Message> {
        self.points.iter().filter_map(|point| self.announce(point))
    }

    /// Announces the points of which the visit tells something new.
    pub(super) fn learn(&mut self, visit: &Visit) -> Vec<Message> {
        let mut messages = Vec::new();
        for (index, (_, result)) in (0..self.points.len()).zip(visit.results()) {
            let Ok(sample) = result else { continue };
            let Reading::Ok(value) = sample.reading() else { continue };
            let known = &mut self.points[index].kind;
            let kind = match value {
                _ if value.to_f64().is_some() => Kind::Number(sample.symbol()),
                Value::Switch(_) => known.unwrap_or(Kind::Switch),
                Value::Flags(_) => known.unwrap_or(Kind::Flags),
                _ => known.unwrap_or(Kind::Text),
            };
            if known.replace(kind) != Some(kind) {
                messages.extend(self.announce(&self.points[index]));
            }
        }
        messages
    }

    fn announce(&self, point: &Point) -> Option<Message> {
        let (kind, name) = (point.kind?, point.entry.to_string());
        let (component, state, condition) = match kind {
            Kind::Number(_) => ("sensor", "value_json.value", " and value_json.value is number"),
            Kind::Switch => ("binary_sensor", "('ON' if value_json.value else 'OFF')", ""),
            Kind::Flags => ("sensor", "(value_json.value | join('+') or 'none')", ""),
            Kind::Text => ("sensor", "value_json.value", ""),
        };
        // `None` makes the state unknown. With nothing at all, the last value would stay.
        let template =
            format!("{{{{ {state} if value_json.status == 'ok'{condition} else None }}}}");
        let mut config = self.shared.clone();
        let mut set = |key: &str, text: &str| {
            if !text.is_empty() {
                config[key] = text.into();
            }
        };
        set("name", &name);
        set("unique_id", &format!("{}__{}", self.id, id(&name)));
        set("state_topic", &point.state_topic);
        set("value_template", &template);
        if let Kind::Number(symbol) = kind {
            set("unit_of_measurement", symbol);
            set("device_class", device_class(&name, symbol));
            set("state_class", state_class(point.entry, symbol));
        }
        let topic = format!("homeassistant/{component}/{}/{}/config", self.id, id(&name));
        Some(Message::state(topic, config.to_string()))
    }
}

fn device_class(name: &str, symbol: &str) -> &'static str {
    match symbol {
        "" | "%" if name.replace(['-', '_'], ".").contains("power.factor") => "power_factor",
        _ => CLASSES.iter().find(|(_, units)| units.contains(&symbol)).map_or("", |it| it.0),
    }
}

fn state_class(point: Entry, symbol: &str) -> &'static str {
    let (register, name) = (point.register(), point.to_string());
    let is_named = |word: &str| symbol.is_empty() && name.split('.').any(|it| it == word);
    let is_energy = ["Wh", "varh", "VAh"].iter().any(|unit| symbol.ends_with(unit));
    let is_counter = register.format().is_total || is_energy || is_named("count");
    let is_signed = register.format().range.is_some_and(|[least, ..]| least < Decimal::ZERO);
    if !matches!(register.role(), Role::Measurement | Role::Detail) {
        ""
    } else if is_counter && !is_signed {
        // A fall is then taken for a return to zero, where in a `total` it counts backwards.
        "total_increasing"
    } else if is_counter || is_named("total") {
        "total"
    } else {
        "measurement"
    }
}

/// An id has only ASCII letters, digits, `-` and `_`. Here `_` begins an escape, so `__` can join ids.
fn id(name: &str) -> String {
    escape(name, '_', |letter| !letter.is_ascii_alphanumeric() && letter != '-')
}

/// Writes each byte of a special letter as `mark` and two hexadecimal digits.
pub(super) fn escape(name: &str, mark: char, is_special: fn(char) -> bool) -> String {
    let mut text = String::with_capacity(name.len());
    for letter in name.chars() {
        if is_special(letter) {
            for byte in letter.encode_utf8(&mut [0; 4]).bytes() {
                let _ = write!(text, "{mark}{byte:02X}");
            }
        } else {
            text.push(letter);
        }
    }
    text
}
