use core::fmt;
use core::pin::Pin;
use std::boxed::Box;
use std::sync::{self, Arc, PoisonError};

use tokio::sync::{Mutex, OwnedMutexGuard};

use super::thread::lock;
use crate::{Buffer, Call, Cause, Counters, Error, SendTransport, Transport, is_waiting};

/// A tokio transport shared between tasks. Each clone is a transport of its own.
///
/// The transport's type is erased, at the cost of one allocation an exchange. So serial and TCP
/// buses can sit in one list, and any future over a `TaskBus` is `Send`.
///
/// Callers are served in the order in which they came. A procedure that [holds](crate::Held) the
/// bus keeps it until it ends, so it must not await a call through another clone.
///
/// ```
/// use modbus_core_traits::{Client, Retry, TaskBus, UnitId};
/// # #[tokio::main(flavor = "current_thread")]
/// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
/// # let device = |word| move |_: &[u8]| Some(keiki_sim::Answer::new([0x04, 0x02, 0x00, word]));
/// # let link = keiki_sim::Bus::new().with(UnitId::new(1)?, device(11)).with(UnitId::new(2)?, device(22));
///
/// let bus = TaskBus::new(link); // A tokio link, a twin or a simulated bus.
/// let mut pump = Client::new(Retry::new(bus.clone(), 2), UnitId::new(1)?);
/// let mut fan = Client::new(bus.clone(), UnitId::new(2)?);
///
/// let (mut flow, mut speed) = ([0], [0]);
/// let other = tokio::spawn(async move { pump.read_input(0, &mut flow).await.map(|()| flow) });
/// fan.read_input(0, &mut speed).await?;
/// assert_eq!((other.await??, speed), ([11], [22]));
/// # Ok(()) }
/// ```
pub struct TaskBus {
    /// Tokio's mutex is first come, first served.
    transport: Arc<Mutex<dyn Erased>>,
    counters: Arc<sync::Mutex<Option<Counters>>>,
    /// The turn that this handle has kept since its last call. The mutex only makes the handle `Sync`.
    held: sync::Mutex<Option<OwnedMutexGuard<dyn Erased>>>,
}

impl TaskBus {
    /// The first handle to `transport`.
    pub fn new(transport: impl SendTransport + 'static) -> Self {
        let counters = Arc::new(sync::Mutex::new(transport.link_counters()));
        Self { transport: Arc::new(Mutex::new(transport)), counters, held: sync::Mutex::default() }
    }

    /// The link's counters after the last finished exchange, if it keeps any. It does not wait for
    /// the bus.
    ///
    /// ```
    /// # use modbus_core_traits::{Client, TaskBus, UnitId};
    /// # #[tokio::main(flavor = "current_thread")]
    /// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
    /// # let meter = |_: &[u8]| Some(keiki_sim::Answer::new([0x04, 0x02, 0x00, 0x2A]));
    /// # let link = keiki_sim::SerialLine::new(keiki_sim::Bus::new().with(UnitId::new(1)?, meter)).link();
    /// let bus = TaskBus::new(link);
    /// Client::new(bus.clone(), UnitId::new(1)?).read_input(0, &mut [0]).await?;
    /// assert_eq!(bus.counters().map(|counters| counters.requests), Some(1));
    /// # Ok(()) }
    /// ```
    pub fn counters(&self) -> Option<Counters> {
        *lock(&self.counters)
    }
}

impl Transport for TaskBus {
    async fn exchange(&mut self, call: &Call<'_>, reply: &mut Buffer) -> Result<usize, Error> {
        if is_waiting() {
            return Err(Error::not_sent(call, Cause::NeedsAwait));
        }
        let held = self.held.get_mut().unwrap_or_else(PoisonError::into_inner);
        let mut turn = match held.take() {
            Some(turn) => turn,
            None => Arc::clone(&self.transport).lock_owned().await,
        };
        // A held turn lives in the handle, so that dropping one step does not end the procedure's.
        let turn = if call.holds_bus() { held.insert(turn) } else { &mut turn };
        let result = turn.exchange_boxed(call, reply).await;
        *lock(&self.counters) = turn.counters();
        result
    }

    fn release(&mut self) {
        if let Some(mut turn) = lock(&self.held).take() {
            turn.release_inner();
        }
    }

    fn link_tally(&self) -> Counters {
        self.counters().unwrap_or_default()
    }
}

impl SendTransport for TaskBus {
    async fn exchange_send(&mut self, call: &Call<'_>, reply: &mut Buffer) -> Result<usize, Error> {
        self.exchange(call, reply).await
    }

    fn link_counters(&self) -> Option<Counters> {
        self.counters()
    }
}

/// The clone does not share a hold.
impl Clone for TaskBus {
    fn clone(&self) -> Self {
        let (transport, counters) = (Arc::clone(&self.transport), Arc::clone(&self.counters));
        Self { transport, counters, held: sync::Mutex::default() }
    }
}

impl fmt::Debug for TaskBus {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("TaskBus")
            .field("holds", &lock(&self.held).is_some())
            .finish_non_exhaustive()
    }
}

type BoxedExchange<'a> = Pin<Box<dyn Future<Output = Result<usize, Error>> + Send + 'a>>;

/// [`SendTransport`] in a form that can be `dyn`.
trait Erased: Send {
    fn exchange_boxed<'a>(
        &'a mut self,
        call: &'a Call<'_>,
        reply: &'a mut Buffer,
    ) -> BoxedExchange<'a>;
    fn release_inner(&mut self);
    fn counters(&self) -> Option<Counters>;
}

impl<T: SendTransport> Erased for T {
    fn exchange_boxed<'a>(
        &'a mut self,
        call: &'a Call<'_>,
        reply: &'a mut Buffer,
    ) -> BoxedExchange<'a> {
        Box::pin(self.exchange_send(call, reply))
    }

    fn release_inner(&mut self) {
        self.release();
    }

    fn counters(&self) -> Option<Counters> {
        self.link_counters()
    }
}
