use core::fmt;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::{self, ThreadId};

use crate::{Buffer, Call, Cause, Counters, Error, Transport, Wait};

/// A blocking transport shared between threads. Each clone is a transport of its own.
///
/// Callers are served in the order in which they came. A procedure that [holds](crate::Held) the
/// bus keeps it until it ends; a call from the same thread through another clone could then only
/// wait for ever, so it fails with [`Cause::BusHeld`].
///
/// ```
/// use modbus_core_traits::{Client, ThreadBus, UnitId, Wait};
/// # let device = |word| move |_: &[u8]| Some(keiki_sim::Answer::new([0x04, 0x02, 0x00, word]));
/// # let link = keiki_sim::Bus::new().with(UnitId::new(1)?, device(11)).with(UnitId::new(2)?, device(22));
///
/// let bus = ThreadBus::new(link);
/// let mut pump = Client::new(bus.clone(), UnitId::new(1)?);
/// let mut fan = Client::new(bus.clone(), UnitId::new(2)?);
///
/// let (mut flow, mut speed) = ([0], [0]);
/// let other = std::thread::spawn(move || pump.read_input(0, &mut flow).wait().map(|()| flow));
/// fan.read_input(0, &mut speed).wait()?;
/// assert_eq!((other.join().unwrap()?, speed), ([11], [22]));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct ThreadBus<T> {
    shared: Arc<Shared<T>>,
    /// The turn that this handle has kept since its last call.
    held: Option<Turn<T>>,
    tally: Counters,
}

struct Shared<T> {
    /// Locked only by whoever has the turn. A mutex alone would let a busy thread starve the rest.
    transport: Mutex<T>,
    queue: Mutex<Queue>,
    turn_ended: Condvar,
}

#[derive(Default)]
struct Queue {
    next_ticket: u64,
    serving: u64,
    /// The thread that last used the present turn.
    user: Option<ThreadId>,
}

/// The right to the transport, until it is dropped.
struct Turn<T>(Arc<Shared<T>>);

impl<T> ThreadBus<T> {
    /// The first handle to `transport`.
    pub fn new(transport: T) -> Self {
        let (queue, turn_ended) = Default::default();
        let shared = Shared { transport: Mutex::new(transport), queue, turn_ended };
        Self { shared: Arc::new(shared), held: None, tally: Counters::new() }
    }

    /// Looks at the transport in its turn. `look` must not use the bus.
    ///
    /// ```
    /// # use modbus_core_traits::{Client, ThreadBus, UnitId, Wait};
    /// # let meter = |_: &[u8]| Some(keiki_sim::Answer::new([0x04, 0x02, 0x00, 0x2A]));
    /// # let link = keiki_sim::SerialLine::new(keiki_sim::Bus::new().with(UnitId::new(1)?, meter)).link();
    /// let bus = ThreadBus::new(link);
    /// Client::new(bus.clone(), UnitId::new(1)?).read_input(0, &mut [0]).wait()?;
    /// assert_eq!(bus.inspect(|link| link.counters()).requests, 1);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn inspect<R>(&self, look: impl FnOnce(&T) -> R) -> R {
        let _turn = self.held.is_none().then(|| self.take_turn());
        look(&lock(&self.shared.transport))
    }

    /// Waits for the turn, or returns `None` if this thread has it already.
    fn take_turn(&self) -> Option<Turn<T>> {
        let this_thread = Some(thread::current().id());
        let mut queue = lock(&self.shared.queue);
        if queue.user == this_thread {
            return None;
        }
        let ticket = queue.next_ticket;
        queue.next_ticket += 1;
        let waited = self.shared.turn_ended.wait_while(queue, |queue| queue.serving != ticket);
        waited.unwrap_or_else(PoisonError::into_inner).user = this_thread;
        Some(Turn(Arc::clone(&self.shared)))
    }

    fn resume_turn(&mut self) -> Option<Turn<T>> {
        let turn = self.held.take()?;
        lock(&self.shared.queue).user = Some(thread::current().id());
        Some(turn)
    }
}

impl<T: Transport> Transport for ThreadBus<T> {
    async fn exchange(&mut self, call: &Call<'_>, reply: &mut Buffer) -> Result<usize, Error> {
        let Some(turn) = self.resume_turn().or_else(|| self.take_turn()) else {
            return Err(Error::not_sent(call, Cause::BusHeld));
        };
        let _turn = if call.holds_bus() { self.held.replace(turn) } else { Some(turn) };
        let mut transport = lock(&self.shared.transport);
        let result = transport.exchange(call, reply).wait();
        self.tally = transport.link_tally();
        result
    }

    fn link_tally(&self) -> Counters {
        self.tally
    }

    fn release(&mut self) {
        if let Some(_turn) = self.held.take() {
            lock(&self.shared.transport).release();
        }
    }
}

/// The clone does not share a hold.
impl<T> Clone for ThreadBus<T> {
    fn clone(&self) -> Self {
        Self { shared: Arc::clone(&self.shared), held: None, tally: Counters::new() }
    }
}

impl<T> fmt::Debug for ThreadBus<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ThreadBus").field("holds", &self.held.is_some()).finish_non_exhaustive()
    }
}

impl<T> Drop for Turn<T> {
    fn drop(&mut self) {
        let mut queue = lock(&self.0.queue);
        queue.serving += 1;
        queue.user = None;
        if queue.serving != queue.next_ticket {
            self.0.turn_ended.notify_all();
        }
    }
}

/// A panic leaves a transport as a dropped future does, which it has to survive anyway.
pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
