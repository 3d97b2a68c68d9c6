//! The bus file's broker, if it has one and this build can reach it.

#[cfg(feature = "mqtt")]
pub(super) use self::with_mqtt::Broker;
#[cfg(not(feature = "mqtt"))]
pub(super) use self::without_mqtt::Broker;

#[cfg(feature = "mqtt")]
mod with_mqtt {
    use std::sync::{Arc, Mutex, mpsc};
    use std::thread;
    use std::time::Duration;

    use keiki::logging::Publisher;
    use keiki::{BusFile, Round};

    use crate::failure::{Failure, Result, note};

    /// A publisher ends within this, unless it is waiting for a reader of standard error.
    const LAST_WAIT: Duration = Duration::from_secs(13);

    /// Clones share it, so that a stop can reach it while the output is blocked.
    #[derive(Clone)]
    pub(crate) struct Broker(Arc<Mutex<Option<Publisher>>>);

    impl Broker {
        pub(crate) fn new(file: &BusFile) -> Result<Self> {
            let tell = |news: &str| note(format_args!("keiki: {news}"));
            let publisher = file.mqtt.as_ref().map(|_| Publisher::new(file, tell));
            Ok(Self(Arc::new(Mutex::new(publisher.transpose().map_err(Failure::usage)?))))
        }

        pub(crate) fn publish(&self, round: &Round) {
            if let Ok(Some(publisher)) = self.0.lock().as_deref_mut() {
                publisher.publish(round);
            }
        }

        pub(crate) fn close(self) {
            let (closed, outcome) = mpsc::channel();
            thread::spawn(move || {
                drop(self.0.lock().map(|mut publisher| publisher.take()));
                closed.send(())
            });
            let _ = outcome.recv_timeout(LAST_WAIT);
        }
    }
}

#[cfg(not(feature = "mqtt"))]
mod without_mqtt {
    use keiki::{BusFile, Round};

    use crate::failure::{Failure, Result};

    #[derive(Clone)]
    pub(crate) struct Broker;

    impl Broker {
        pub(crate) fn new(file: &BusFile) -> Result<Self> {
            let why = "this keiki has no feature mqtt; build it with that, or remove [mqtt]";
            file.mqtt.is_none().then_some(Self).ok_or(Failure::usage(why))
        }

        pub(crate) fn publish(&self, _: &Round) {}

        pub(crate) fn close(self) {}
    }
}
