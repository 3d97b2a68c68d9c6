//! The thread that empties the outbox, through every outage of the broker.

use std::io::{self, ErrorKind};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};
use std::{iter, mem, thread};

use rumqttc::Packet;

use super::connection::Broker;
use super::discovery::BIRTH;
use super::outbox::{Message, Outbox};
use crate::error::SetupError;

/// The pause between attempts to connect doubles from the one to the other.
const SHORTEST_PAUSE: Duration = Duration::from_millis(250);
const LONGEST_PAUSE: Duration = Duration::from_secs(4);

/// It waits for the outbox or for the socket, and looks at the other this often.
const GLANCE: Duration = Duration::from_millis(250);

/// At the end: how long the broker may be silent, and how long it may take in all.
const LAST_PATIENCE: Duration = Duration::from_secs(2);
const LAST_WAIT: Duration = Duration::from_secs(10);

/// The least time between two reports of a lasting overflow.
const REPORT_EVERY: Duration = Duration::from_secs(60);

type Notify = Box<dyn FnMut(&str) + Send>;

pub(super) struct Courier(Arc<Shared>);

struct Shared {
    state: Mutex<State>,
    changed: Condvar,
    notify: Mutex<Notify>,
    address: String,
}

struct State {
    outbox: Outbox,
    stage: Stage,
    acknowledged: u64,
    next_report: Instant,
}

#[derive(Clone, Copy, PartialEq)]
enum Stage {
    Running,
    Finishing,
    Ended,
}

impl Courier {
    pub(super) fn start(
        broker: Broker,
        outbox: Outbox,
        notify: Notify,
    ) -> Result<Self, SetupError> {
        let (stage, next_report) = (Stage::Running, Instant::now());
        let shared = Arc::new(Shared {
            state: Mutex::new(State { outbox, stage, acknowledged: 0, next_report }),
            changed: Condvar::new(),
            notify: Mutex::new(notify),
            address: broker.address.clone(),
        });
        let courier = Self(shared.clone());
        let thread = thread::Builder::new().spawn(move || shared.run(&broker));
        thread.map(|_| courier).map_err(|error| {
            SetupError::new(format_args!("cannot start a thread for MQTT: {error}"), None)
        })
    }

    pub(super) fn send(&self, messages: Vec<Message>) {
        let mut state = self.0.lock();
        messages.into_iter().for_each(|message| state.outbox.push(message));
        self.0.changed.notify_all();
        if Instant::now() >= state.next_report {
            self.0.report_overflow(state);
        }
    }

    /// Waits while the broker takes what is left. A thread that is stuck then ends by itself.
    pub(super) fn finish(&self) {
        let (mut state, deadline) = (self.0.lock(), Instant::now() + LAST_WAIT);
        state.stage = Stage::Finishing;
        self.0.changed.notify_all();
        let mut seen = None;
        while seen.replace(state.acknowledged) != seen && Instant::now() < deadline {
            let is_quiet = |it: &State| it.stage != Stage::Ended && Some(it.acknowledged) == seen;
            state = self.0.wait(state, LAST_PATIENCE, is_quiet);
        }
        state.stage = Stage::Ended;
        let undelivered = state.outbox.undelivered();
        self.0.report_overflow(state);
        if undelivered > 0 {
            self.0.tell(&format!("has not acknowledged the last {undelivered} messages"));
        }
    }
}

impl Shared {
    fn run(&self, broker: &Broker) {
        let (mut pause, mut outage) = (SHORTEST_PAUSE, None);
        loop {
            let (start, is_last) = (Instant::now(), self.lock().stage != Stage::Running);
            let Err(error) = self.serve(broker, &mut outage) else { break };
            // A refusal is news even during an outage, since waiting will not cure it.
            let kind = error.kind();
            let is_news = |told| kind == ErrorKind::PermissionDenied && told != kind;
            if outage.is_none_or(is_news) {
                self.tell(&format!("is down: {error}"));
                outage = Some(kind);
            }
            pause = if start.elapsed() > LONGEST_PAUSE { SHORTEST_PAUSE } else { pause };
            let stage = self.wait(self.lock(), pause, |it| it.stage == Stage::Running).stage;
            if is_last || stage == Stage::Ended {
                break;
            }
            pause = LONGEST_PAUSE.min(pause * 2);
        }
        self.lock().stage = Stage::Ended;
        self.changed.notify_all();
    }

    /// Connects, and delivers until the end or a failure.
    fn serve(&self, broker: &Broker, outage: &mut Option<ErrorKind>) -> io::Result<()> {
        let mut connection = broker.connect()?;
        self.lock().outbox.rewind();
        loop {
            let is_idle = |it: &State| it.stage == Stage::Running && it.outbox.is_empty();
            let mut state = self.wait(self.lock(), GLANCE, is_idle);
            let patience = match (state.stage, state.outbox.is_empty()) {
                // Without a goodbye, the broker publishes the will.
                (Stage::Ended, _) => return Ok(()),
                (Stage::Finishing, true) => break,
                (_, true) => Duration::ZERO,
                (_, false) => GLANCE,
            };
            let messages: Vec<_> = iter::from_fn(|| state.outbox.send()).collect();
            drop(state);
            messages.into_iter().try_for_each(|(id, message)| connection.publish(id, message))?;
            match connection.receive(patience)? {
                Some(Packet::PubAck(ack)) => self.acknowledge(ack.pkid, outage.take().is_some()),
                Some(Packet::Publish(it)) if it.topic == BIRTH && it.payload == "online" => {
                    self.lock().outbox.restate();
                }
                _ => {}
            }
        }
        connection.close()
    }

    fn acknowledge(&self, id: u16, is_back: bool) {
        let mut state = self.lock();
        state.outbox.acknowledge(id);
        state.acknowledged += 1;
        self.changed.notify_all();
        if is_back {
            self.report_overflow(state);
            self.tell("is back");
        }
    }

    fn report_overflow(&self, mut state: MutexGuard<'_, State>) {
        let dropped = mem::take(&mut state.outbox.dropped);
        if dropped > 0 {
            state.next_report = Instant::now() + REPORT_EVERY;
            drop(state);
            self.tell(&format!(
                "is behind and the buffer is full; oldest messages dropped: {dropped}"
            ));
        }
    }

    fn tell(&self, news: &str) {
        let mut notify = self.notify.lock().unwrap_or_else(PoisonError::into_inner);
        notify(&format!("the broker {} {news}", self.address));
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn wait<'s>(
        &self,
        state: MutexGuard<'s, State>,
        at_most: Duration,
        goes_on: impl Fn(&State) -> bool,
    ) -> MutexGuard<'s, State> {
        let waited = self.changed.wait_timeout_while(state, at_most, |it| goes_on(it));
        waited.unwrap_or_else(PoisonError::into_inner).0
    }
}
