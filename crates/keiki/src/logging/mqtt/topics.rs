//! Which messages a visit makes.

use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};

use super::discovery::{Discovery, escape};
use super::outbox::Message;
use crate::bus_file::{BusFile, MqttEntry, is_unfit_for_mqtt};
use crate::error::SetupError;
use crate::poll::Visit;
use crate::rows::{Row, check_names};

/// In bytes. Escaped, such a name leaves a topic far below MQTT's 65,535.
const LONGEST_NAME: usize = 1000;

pub(super) struct Topics {
    status: String,
    devices: HashMap<String, Device>,
}

struct Device {
    topic: String,
    status: String,
    /// What its status was last said to be.
    is_online: Option<bool>,
    discovery: Option<Discovery>,
}

impl Topics {
    /// Gives `keep` the states that hold before any round.
    pub(super) fn new(
        file: &BusFile,
        mqtt: &MqttEntry,
        mut keep: impl FnMut(Message),
    ) -> Result<Self, SetupError> {
        check_names(file)?;
        let (status, mut devices) = (format!("{}/status", mqtt.topic), HashMap::new());
        keep(Message::state(&status, "online"));
        for entry in file.buses.iter().flat_map(|bus| &bus.devices) {
            if entry.name.len() > LONGEST_NAME {
                let why = "a device's name is too long for a topic; keep it within 1,000 bytes";
                return Err(SetupError::new(why, None));
            }
            let name = if entry.name == "status" { "%73tatus".into() } else { level(&entry.name) };
            let (topic, own) = (format!("{}/{name}", mqtt.topic), format!("{status}/{name}"));
            let mut device = Device { topic, status: own, is_online: None, discovery: None };
            if mqtt.home_assistant {
                let interval = entry.interval.unwrap_or(file.interval);
                let state_topic = |point: &str| device.topic_of(point);
                let statuses = [status.as_str(), &device.status];
                let discovery =
                    Discovery::new(&mqtt.topic, entry, interval, statuses, state_topic)?;
                discovery.known().for_each(&mut keep);
                device.discovery = Some(discovery);
            }
            // The first cycle may be far off, and a run that crashed has left `online` behind.
            if file.align {
                device.set_online(false).into_iter().for_each(&mut keep);
            }
            devices.insert(entry.name.clone(), device);
        }
        Ok(Self { status, devices })
    }

    /// It is the same after a power cut, so that the old connection's will cannot follow the new
    /// one's `online`. Every broker takes up to 23 letters and digits.
    pub(super) fn client_id(&self) -> String {
        let mut topics: Vec<_> = self.devices.values().map(|it| &it.topic).collect();
        topics.sort();
        let mut hasher = DefaultHasher::new();
        topics.hash(&mut hasher);
        format!("keiki{:016x}", hasher.finish())
    }

    pub(super) fn will(&self) -> Message {
        Message::state(&self.status, "offline")
    }

    /// The status comes last, so that a device is never online with the values of an earlier time.
    pub(super) fn messages(&mut self, visit: &Visit) -> Vec<Message> {
        let Some(device) = self.devices.get_mut(&visit.device().name) else { return Vec::new() };
        let mut messages = device.discovery.as_mut().map_or(Vec::new(), |it| it.learn(visit));
        messages.extend(visit.results().zip(Row::all_of(visit)).map(|((point, _), row)| Message {
            topic: device.topic_of(&point.to_string()),
            payload: row.json().into(),
            is_retained: false,
        }));
        messages.extend(device.set_online(visit.failure().is_none()));
        messages
    }

    pub(super) fn farewell(&mut self) -> Vec<Message> {
        let will = self.will();
        self.devices.values_mut().filter_map(|it| it.set_online(false)).chain([will]).collect()
    }
}

impl Device {
    fn topic_of(&self, point: &str) -> String {
        [&self.topic, "/", &level(point)].concat()
    }

    fn set_online(&mut self, is_online: bool) -> Option<Message> {
        (self.is_online.replace(is_online) != Some(is_online))
            .then(|| Message::state(&self.status, if is_online { "online" } else { "offline" }))
    }
}

/// A name as one level of a topic, escaped as in a URL, so that no two names make the same.
fn level(name: &str) -> String {
    escape(name, '%', |it| "/+#%".contains(it) || is_unfit_for_mqtt(it))
}
