//! Rounds to an MQTT broker: [`topics`] makes the messages, they wait in the [`outbox`], and a
//! [`courier`] on its own thread takes them there over a [`connection`].

mod connection;
mod courier;
mod discovery;
mod outbox;
mod topics;

use std::fmt;

use self::connection::Broker;
use self::courier::Courier;
use self::outbox::Outbox;
use self::topics::Topics;
use crate::bus_file::BusFile;
use crate::error::SetupError;
use crate::poll::Round;

/// Publishes rounds to the broker of a bus file's `[mqtt]`, and never makes its caller wait for it.
///
/// Messages wait in order until the broker has acknowledged them. It has no way to reach a device.
/// Dropping it delivers what is left: it waits about 10 s at most, and 2 s for a silent broker.
///
/// ```no_run
/// use keiki::logging::Publisher;
/// use keiki::{BusFile, Poller};
///
/// let file = BusFile::load("bus.toml")?;
/// let mut publisher = Publisher::new(&file, |news| eprintln!("{news}"))?;
/// for round in Poller::new(file)? {
///     publisher.publish(&round);
/// }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Publisher {
    topics: Topics,
    courier: Courier,
}

impl Publisher {
    /// Reads the password and the certificates, and begins to connect.
    ///
    /// It fails if the file has no `[mqtt]`. A broker that is absent or refuses is tried again and again.
    pub fn new(
        file: &BusFile,
        notify: impl FnMut(&str) + Send + 'static,
    ) -> Result<Self, SetupError> {
        let missing = || SetupError::new("the bus file has no [mqtt]; add one with a broker", None);
        let mqtt = file.mqtt.as_ref().ok_or_else(missing)?;
        let mut outbox = Outbox::new(mqtt.buffer, mqtt.home_assistant);
        let topics = Topics::new(file, mqtt, |message| outbox.keep(message))?;
        let broker = Broker::new(mqtt, topics.client_id(), topics.will())?;
        Ok(Self { topics, courier: Courier::start(broker, outbox, Box::new(notify))? })
    }

    /// Queues a message for each result.
    pub fn publish(&mut self, round: &Round) {
        self.courier.send(round.visits().iter().flat_map(|it| self.topics.messages(it)).collect());
    }
}

impl Drop for Publisher {
    fn drop(&mut self) {
        self.courier.send(self.topics.farewell());
        self.courier.finish();
    }
}

impl fmt::Debug for Publisher {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Publisher").finish_non_exhaustive()
    }
}
