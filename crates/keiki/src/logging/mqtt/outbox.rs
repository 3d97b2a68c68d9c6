//! The messages that the broker has yet to acknowledge. It does no I/O.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::ops::RangeInclusive;

/// The packet identifiers, and so how many messages are in flight at most. A subscription takes 1.
pub(super) const IDS: RangeInclusive<u16> = 2..=65;

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Message {
    pub(super) topic: String,
    pub(super) payload: Box<str>,
    /// A state, where any other message is a result.
    pub(super) is_retained: bool,
}

impl Message {
    pub(super) fn state(topic: impl Into<String>, payload: impl Into<Box<str>>) -> Self {
        Self { topic: topic.into(), payload: payload.into(), is_retained: true }
    }
}

#[derive(Debug, Default)]
pub(super) struct Outbox {
    waiting: VecDeque<Message>,
    /// How many of them are results, and how many may be.
    results: usize,
    capacity: usize,
    in_flight: VecDeque<(u16, Message)>,
    /// What is in flight at an outage is sent again, so a subscriber may see 1, 2, 1, 2. To one that
    /// ignores the times, a total has then fallen. With one in flight on each topic, it sees 1, 1, 2.
    has_one_for_each_topic: bool,
    /// Each state as it was before all that is waiting, and those that the broker may not have.
    states: BTreeMap<String, Box<str>>,
    owed: BTreeSet<String>,
    pub(super) dropped: usize,
}

impl Outbox {
    pub(super) fn new(capacity: usize, has_one_for_each_topic: bool) -> Self {
        Self { capacity, has_one_for_each_topic, ..Self::default() }
    }

    /// Adds to the end. An overflow drops the oldest results, but no state.
    pub(super) fn push(&mut self, message: Message) {
        let is_result = !message.is_retained;
        self.results += usize::from(is_result);
        self.waiting.push_back(message);
        while is_result && self.results > self.capacity {
            match self.pop() {
                Some(state) if state.is_retained => self.keep(state),
                _ => self.dropped += 1,
            }
        }
    }

    /// Adds a state that goes before all that is waiting.
    pub(super) fn keep(&mut self, state: Message) {
        self.owed.insert(state.topic.clone());
        self.states.insert(state.topic, state.payload);
    }

    /// Sends every state again, for a broker or a subscriber that has restarted.
    pub(super) fn restate(&mut self) {
        self.owed = self.states.keys().cloned().collect();
    }

    /// Makes ready for a new connection, which has nothing in flight.
    pub(super) fn rewind(&mut self) {
        while let Some((_, message)) = self.in_flight.pop_back() {
            self.results += usize::from(!message.is_retained);
            self.waiting.push_front(message);
        }
        self.restate();
    }

    /// The next message and its identifier, if one may be sent now.
    pub(super) fn send(&mut self) -> Option<(u16, Message)> {
        let id = IDS.into_iter().find(|&id| self.in_flight.iter().all(|it| it.0 != id))?;
        // From the end, so that `status/DEVICE` is right by the time that `status` is online.
        let message = if let Some(topic) = self.owed.pop_last() {
            let payload = self.states[&topic].clone();
            Message::state(topic, payload)
        } else {
            let topic = &self.waiting.front()?.topic;
            let is_busy = || self.in_flight.iter().any(|(_, sent)| sent.topic == *topic);
            (!self.has_one_for_each_topic || !is_busy()).then(|| self.pop())??
        };
        self.in_flight.push_back((id, message.clone()));
        Some((id, message))
    }

    pub(super) fn acknowledge(&mut self, id: u16) {
        self.in_flight.retain(|it| it.0 != id);
    }

    pub(super) fn is_empty(&self) -> bool {
        self.waiting.is_empty() && self.in_flight.is_empty() && self.owed.is_empty()
    }

    /// The results that are waiting or in flight.
    pub(super) fn undelivered(&self) -> usize {
        self.results + self.in_flight.iter().filter(|(_, it)| !it.is_retained).count()
    }

    fn pop(&mut self) -> Option<Message> {
        let message = self.waiting.pop_front()?;
        if message.is_retained {
            self.states.insert(message.topic.clone(), message.payload.clone());
        } else {
            self.results -= 1;
        }
        Some(message)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn push(outbox: &mut Outbox, topic: &str, payloads: &str) {
        for payload in payloads.split(' ') {
            outbox.push(Message { is_retained: topic == "s", ..Message::state(topic, payload) });
        }
    }

    fn sent(outbox: &mut Outbox) -> Vec<String> {
        std::iter::from_fn(|| outbox.send()).map(|(_, it)| it.topic + &it.payload).collect()
    }

    #[test]
    fn what_was_in_flight_at_an_outage_is_sent_again_in_order() {
        let mut outbox = Outbox::new(10, false);
        push(&mut outbox, "a", "1 2 3");
        assert_eq!(sent(&mut outbox), ["a1", "a2", "a3"]);
        outbox.acknowledge(2);
        push(&mut outbox, "a", "4");
        assert_eq!(outbox.undelivered(), 3);
        outbox.rewind();
        assert_eq!(sent(&mut outbox), ["a2", "a3", "a4"]);
    }

    #[test]
    fn an_overflow_drops_the_oldest_results_and_keeps_the_last_state() {
        let mut outbox = Outbox::new(2, false);
        for (topic, payloads) in [("s", "-on"), ("a", "1"), ("s", "-off"), ("a", "2 3 4")] {
            push(&mut outbox, topic, payloads);
        }
        assert_eq!(sent(&mut outbox), ["s-off", "a3", "a4"]);
        assert_eq!(outbox.dropped, 2);
    }

    #[test]
    fn a_new_connection_gets_the_states_before_the_results() {
        let mut outbox = Outbox::new(10, false);
        push(&mut outbox, "s", "-on");
        assert_eq!(sent(&mut outbox), ["s-on"]);
        outbox.acknowledge(2);
        push(&mut outbox, "a", "1");
        push(&mut outbox, "s", "-off");
        outbox.rewind();
        assert_eq!(sent(&mut outbox), ["s-on", "a1", "s-off"]);
    }

    #[test]
    fn with_one_for_each_topic_no_older_result_follows_a_newer() {
        let mut outbox = Outbox::new(10, true);
        for (topic, payloads) in [("a", "1"), ("b", "1"), ("a", "2")] {
            push(&mut outbox, topic, payloads);
        }
        assert_eq!(sent(&mut outbox), ["a1", "b1"]);
        outbox.rewind();
        assert_eq!(sent(&mut outbox), ["a1", "b1"]);
        outbox.acknowledge(2);
        assert_eq!(sent(&mut outbox), ["a2"]);
    }
}
