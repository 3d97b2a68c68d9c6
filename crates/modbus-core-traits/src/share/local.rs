use core::cell::{Cell, RefCell};
use core::future::poll_fn;
use core::task::{Poll, Waker};
use core::{array, fmt};

use crate::{Buffer, Call, Cause, Counters, Error, Transport};

/// A transport shared between `N` drivers on one thread, with no allocation.
///
/// Those that wait are served in rotation, so none waits for more than one turn of each other
/// handle. A procedure that [holds](crate::Held) the bus keeps it until it ends, so it must not
/// wait for a call through another handle.
///
/// ```
/// use modbus_core_traits::{Client, LocalBus, UnitId, Wait};
/// # let device = |word| move |_: &[u8]| Some(keiki_sim::Answer::new([0x04, 0x02, 0x00, word]));
/// # let link = keiki_sim::Bus::new().with(UnitId::new(1)?, device(11)).with(UnitId::new(2)?, device(22));
///
/// let mut bus = LocalBus::new(link);
/// let [first, second] = bus.handles();
/// let mut pump = Client::new(first, UnitId::new(1)?);
/// let mut fan = Client::new(second, UnitId::new(2)?);
///
/// let (mut flow, mut speed) = ([0], [0]);
/// pump.read_input(0, &mut flow).wait()?; // or `.await`, each in a task of its own
/// fan.read_input(0, &mut speed).wait()?;
/// assert_eq!((flow, speed), ([11], [22]));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct LocalBus<T, const N: usize> {
    transport: RefCell<T>,
    owner: Cell<Option<usize>>,
    /// One place for each handle, so that the queue can never be full.
    waiting: [RefCell<Option<Waker>>; N],
}

impl<T, const N: usize> LocalBus<T, N> {
    /// A bus on `transport`.
    pub const fn new(transport: T) -> Self {
        Self {
            transport: RefCell::new(transport),
            owner: Cell::new(None),
            waiting: [const { RefCell::new(None) }; N],
        }
    }

    /// One transport for each driver. For `'static` handles, call it on a `&'static mut` bus.
    pub fn handles(&mut self) -> [LocalHandle<'_, T>; N] {
        // Earlier handles may have been leaked in mid-call.
        self.owner.set(None);
        self.waiting.fill_with(RefCell::default);
        let (transport, queue) = (&self.transport, Queue(&self.owner, &self.waiting));
        array::from_fn(|index| LocalHandle {
            transport,
            queue,
            index,
            held: None,
            tally: Counters::new(),
        })
    }

    /// Gives the transport back.
    pub fn into_inner(self) -> T {
        self.transport.into_inner()
    }
}

/// One driver's way to a [`LocalBus`].
pub struct LocalHandle<'b, T> {
    transport: &'b RefCell<T>,
    queue: Queue<'b>,
    index: usize,
    /// The turn that this handle has kept since its last call.
    held: Option<Ticket<'b>>,
    tally: Counters,
}

impl<T> LocalHandle<'_, T> {
    /// Looks at the transport in its turn, as in `handle.inspect(|link| link.counters()).await`.
    pub async fn inspect<R>(&mut self, look: impl FnOnce(&T) -> R) -> R {
        let _turn = match self.held {
            Some(_) => None,
            None => Some(self.queue.take_turn(self.index).await),
        };
        look(&self.transport.borrow())
    }
}

impl<T: Transport> Transport for LocalHandle<'_, T> {
    #[expect(clippy::await_holding_refcell_ref, reason = "only the turn's owner borrows")]
    async fn exchange(&mut self, call: &Call<'_>, reply: &mut Buffer) -> Result<usize, Error> {
        let turn = match self.held.take() {
            Some(turn) => turn,
            None => self.queue.take_turn(self.index).await,
        };
        // A held turn lives in the handle, so that dropping one step does not end the procedure's.
        let _turn = if call.holds_bus() { self.held.replace(turn) } else { Some(turn) };
        // Only a future that was leaked in mid-exchange can have left the transport borrowed.
        let Ok(mut transport) = self.transport.try_borrow_mut() else {
            return Err(Error::not_sent(call, Cause::BusHeld));
        };
        let result = transport.exchange(call, reply).await;
        self.tally = transport.link_tally();
        result
    }

    fn link_tally(&self) -> Counters {
        self.tally
    }

    fn release(&mut self) {
        let Some(_turn) = self.held.take() else { return };
        if let Ok(mut transport) = self.transport.try_borrow_mut() {
            transport.release();
        }
    }
}

impl<T, const N: usize> fmt::Debug for LocalBus<T, N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("LocalBus").field("handles", &N).finish_non_exhaustive()
    }
}

impl<T> fmt::Debug for LocalHandle<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("LocalHandle").field("holds", &self.held.is_some()).finish_non_exhaustive()
    }
}

/// Which handle has the turn, and the wakers of those that wait for it.
#[derive(Clone, Copy)]
struct Queue<'b>(&'b Cell<Option<usize>>, &'b [RefCell<Option<Waker>>]);

impl<'b> Queue<'b> {
    async fn take_turn(self, index: usize) -> Ticket<'b> {
        let Self(owner, waiting) = self;
        let ticket = Ticket { queue: self, index };
        poll_fn(|cx| {
            if owner.get().is_some_and(|owner| owner != index) {
                waiting[index].replace(Some(cx.waker().clone()));
                return Poll::Pending;
            }
            owner.set(Some(index));
            Poll::Ready(())
        })
        .await;
        ticket
    }
}

/// A place in the queue, and then the turn itself. Dropping it gives up whichever it is.
struct Ticket<'b> {
    queue: Queue<'b>,
    index: usize,
}

impl Drop for Ticket<'_> {
    fn drop(&mut self) {
        let Queue(owner, waiting) = self.queue;
        waiting[self.index].take();
        if owner.get() != Some(self.index) {
            return;
        }
        // The turn is handed over at once, so that a busy caller cannot take it again first.
        let mut rotation = (self.index..waiting.len()).chain(0..self.index);
        let next = rotation.find_map(|index| Some((index, waiting[index].take()?)));
        owner.set(next.as_ref().map(|&(index, _)| index));
        if let Some((_, waker)) = next {
            waker.wake();
        }
    }
}
