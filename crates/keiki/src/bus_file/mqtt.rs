//! The table `[mqtt]`.

use std::path::PathBuf;

use keiki_registers::file::{FileError, Item, Table};

use super::values::switch;
use crate::spelling::{narrow, parse_address};

#[rustfmt::skip]
pub(super) const KEYS: &[&str] = &[
    "broker", "topic", "home_assistant", "client_id", "username", "password_file", "ca_file", "buffer",
];

/// The `[mqtt]` of a [`BusFile`](crate::BusFile): where its results are published. It holds no password.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct MqttEntry {
    /// `mqtt://HOST` or, for TLS, `mqtts://HOST`, with an optional `:PORT`.
    pub broker: String,
    /// What every topic begins with.
    pub topic: String,
    /// Whether the points are announced to Home Assistant.
    pub home_assistant: bool,
    /// In place of one that is made from the topic and the devices' names.
    pub client_id: Option<String>,
    /// The user to log in as.
    pub username: Option<String>,
    /// A file whose first line is that user's password.
    pub password_file: Option<PathBuf>,
    /// The certificates to trust, as PEM, in place of the system's.
    pub ca_file: Option<PathBuf>,
    /// How many results may wait for the broker.
    pub buffer: usize,
}

impl MqttEntry {
    /// This broker, with every default.
    pub fn new(broker: impl Into<String>) -> Self {
        Self {
            broker: broker.into(),
            topic: "keiki".into(),
            home_assistant: false,
            client_id: None,
            username: None,
            password_file: None,
            ca_file: None,
            buffer: 100_000,
        }
    }

    /// The broker's `HOST:PORT` and whether it has TLS, or the key that is wrong and why.
    pub(crate) fn check(&self) -> Result<(String, bool), (&'static str, &'static str)> {
        // No complaint quotes the URL, which may have a password in it.
        let (address, has_tls) = broker(&self.broker).map_err(|why| ("broker", why))?;
        let is_unfit = |text: &str| {
            text.trim().is_empty() || text.len() > 1000 || text.contains(is_unfit_for_mqtt)
        };
        let topic = &self.topic;
        let is_odd = topic.contains(['+', '#']) || topic.starts_with('$') || topic.ends_with('/');
        Err(if is_unfit(topic) || is_odd {
            (
                "topic",
                "give a topic such as \"site/panel-1\", without + or #, a $ first or a / last",
            )
        } else if self.client_id.as_deref().is_some_and(is_unfit) {
            ("client_id", "give a short client_id such as \"panel1\", or leave it out")
        } else if self.username.as_deref().is_some_and(is_unfit) {
            ("username", "give a short username such as \"logger\", or leave it out")
        } else if self.password_file.is_some() && self.username.is_none() {
            ("password_file", "a password needs its user; add username = \"...\"")
        } else if self.ca_file.is_some() && !has_tls {
            ("ca_file", "ca_file is for TLS; begin the broker with mqtts://, or remove this line")
        } else {
            return Ok((address, has_tls));
        })
    }
}

/// A broker may drop a client that sends these (MQTT 3.1.1, section 1.5.3).
pub(crate) fn is_unfit_for_mqtt(letter: char) -> bool {
    letter.is_control() || matches!(letter, '\u{FDD0}'..='\u{FDEF}') || letter as u16 >= 0xFFFE
}

fn broker(url: &str) -> Result<(String, bool), &'static str> {
    const FORM: &str =
        "give the broker as \"mqtt://host:1883\", or as \"mqtts://host:8883\" for TLS";
    let url = narrow(url).to_ascii_lowercase();
    if url.contains('@') {
        return Err("the broker takes no user or password; give username and password_file");
    }
    let (place, port, has_tls) = match url.trim_end_matches('/').split_once("://") {
        Some(("mqtt", place)) => (place, 1883, false),
        Some(("mqtts", place)) => (place, 8883, true),
        _ => return Err(FORM),
    };
    let has_port = place.contains(':') && !place.ends_with(']');
    let place = if has_port { place.into() } else { format!("{place}:{port}") };
    // An IPv6 address needs its brackets, or its end would be taken for the port.
    let is_clear = place.starts_with('[') || place.matches(':').count() == 1;
    parse_address(&place).ok().filter(|_| is_clear).map(|address| (address, has_tls)).ok_or(FORM)
}

pub(super) fn read(table: &Table) -> Result<MqttEntry, FileError> {
    let text = |key| table.get(key).map(|item| item.text().map(String::from)).transpose();
    let path = |key| table.get(key).map(Item::path).transpose();
    let default = MqttEntry::new(table.require("broker")?.text()?);
    let buffer = table.get("buffer").map(|item| item.integer(1..=10_000_000)).transpose()?;
    let mqtt = MqttEntry {
        topic: text("topic")?.unwrap_or(default.topic),
        home_assistant: switch(table, "home_assistant")?,
        client_id: text("client_id")?,
        username: text("username")?,
        password_file: path("password_file")?,
        ca_file: path("ca_file")?,
        buffer: buffer.unwrap_or(default.buffer),
        ..default
    };
    match mqtt.check() {
        Ok(_) => Ok(mqtt),
        Err((key, why)) => Err(table.require(key)?.error(why)),
    }
}
