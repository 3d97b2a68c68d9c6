//! The rounds on their way from the buses' threads to whoever takes them, and the word to stop.

use std::collections::VecDeque;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::task::{Context, Poll, Waker};
use std::time::Instant;
use std::{mem, thread};

use super::round::{Round, Visit};

#[derive(Debug)]
pub(super) struct Queue {
    state: Mutex<State>,
    room: Condvar,
    stopped: Condvar,
}

#[derive(Debug, Default)]
struct State {
    finished: VecDeque<Round>,
    /// The visits of each bus's present round. They are here so that a stop need not wait for the bus.
    begun: Vec<Vec<Visit>>,
    running: usize,
    is_stopped: bool,
    has_panicked: bool,
    taker: Option<Waker>,
}

/// One bus's end of the queue. The bus has ended when it is dropped.
pub(super) struct Lane(Arc<Queue>, usize);

impl Queue {
    pub(super) fn new(buses: usize) -> Self {
        let state = State { begun: vec![Vec::new(); buses], running: buses, ..State::default() };
        Self { state: Mutex::new(state), room: Condvar::new(), stopped: Condvar::new() }
    }

    pub(super) fn lane(self: &Arc<Self>, bus: usize) -> Lane {
        Lane(self.clone(), bus)
    }

    pub(super) fn poll_take(&self, cx: &Context<'_>) -> Poll<Option<Round>> {
        let mut state = self.lock();
        if let Some(round) = state.finished.pop_front() {
            self.room.notify_one();
            return Poll::Ready(Some(round));
        }
        assert!(!state.has_panicked, "the thread of a bus has panicked");
        if state.is_stopped || state.running == 0 {
            return Poll::Ready(None);
        }
        state.taker = Some(cx.waker().clone());
        Poll::Pending
    }

    pub(super) fn stop(&self) {
        let mut state = self.lock();
        (0..state.begun.len()).for_each(|bus| state.finish(bus));
        state.is_stopped = true;
        self.room.notify_all();
        self.stopped.notify_all();
        wake(state);
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl State {
    fn finish(&mut self, bus: usize) {
        let visits = mem::take(&mut self.begun[bus]);
        if !visits.is_empty() && !self.is_stopped {
            self.finished.push_back(Round { visits });
        }
    }
}

fn wake(mut state: MutexGuard<'_, State>) {
    let taker = state.taker.take();
    drop(state);
    taker.into_iter().for_each(Waker::wake);
}

impl Lane {
    /// Waits for `time`, and says whether to go on.
    pub(super) fn wait_until(&self, time: Instant) -> bool {
        let left = time.saturating_duration_since(Instant::now());
        let waited = self.0.stopped.wait_timeout_while(self.0.lock(), left, |it| !it.is_stopped);
        !waited.unwrap_or_else(PoisonError::into_inner).0.is_stopped
    }

    /// Adds to the present round, and says whether to go on.
    pub(super) fn add(&self, visit: Visit) -> bool {
        let mut state = self.0.lock();
        state.begun[self.1].push(visit);
        !state.is_stopped
    }

    /// Ends the round. It waits for room, so that a slow taker slows the poll and costs no memory.
    pub(super) fn finish_round(&self) {
        let is_full =
            |it: &mut State| !it.is_stopped && it.finished.len() >= it.begun.len().clamp(4, 256);
        let mut state =
            self.0.room.wait_while(self.0.lock(), is_full).unwrap_or_else(PoisonError::into_inner);
        state.finish(self.1);
        wake(state);
    }
}

impl Drop for Lane {
    fn drop(&mut self) {
        let mut state = self.0.lock();
        state.running -= 1;
        state.has_panicked |= thread::panicking();
        wake(state);
        if thread::panicking() {
            self.0.stop();
        }
    }
}
