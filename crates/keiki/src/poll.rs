//! Polling: a thread for each bus, which only talks to its line, and a queue of their rounds.

mod back_off;
mod bus;
mod clock;
mod queue;
mod round;
mod schedule;

use std::future::poll_fn;
use std::num::NonZeroU64;
use std::sync::Arc;
use std::thread;
use std::time::Duration;

use keiki_registers::Wait;

use self::bus::{Bus, Plans};
use self::clock::Clock;
#[cfg(feature = "logging")]
pub(crate) use self::clock::Cycle;
use self::queue::Queue;
pub use self::round::{Event, Round, Visit};
use crate::bus_file::BusFile;
use crate::error::SetupError;
use crate::link::LinkSpec;

/// Buses begin at most this far apart, so that a thousand do not all want the processor at once.
const STAGGER: Duration = Duration::from_millis(1);

/// Small, so that a thousand fit the address space of a 32-bit gateway.
const STACK_SIZE: usize = 512 << 10;

/// Reads the devices of a [`BusFile`] at their intervals, and gives each bus's rounds as they end.
///
/// The crate's front page has an example. Buses run side by side, so a stalled one delays no other. A
/// dead device is backed off, and a missing port is opened when it appears. If rounds are not taken, a
/// few wait in a queue and then the polling pauses.
///
/// Dropping it stops it. Each link is closed once the device that it is asking has had its turn.
#[derive(Debug)]
pub struct Poller(Arc<Queue>);

/// Stops a [`Poller`] from another thread. It then gives what it had finished reading, and ends.
#[derive(Clone, Debug)]
pub struct Stopper(Arc<Queue>);

impl Poller {
    /// Plans every device's reads and begins to poll. It waits for no link.
    ///
    /// ```
    /// # let text = b"[[bus]]\nsim = true\n[[bus.device]]\nname = 'feeder'\nmodel = 'wld'\npoints = ['voltage.rs']";
    /// # let file = keiki::BusFile::parse("bus.toml", text)?;
    /// let round = keiki::Poller::new(file)?.next().unwrap();
    ///
    /// let visit = &round.visits()[0];
    /// let (_point, result) = visit.results().next().unwrap();
    /// assert_eq!(visit.device().name, "feeder");
    /// assert_eq!(result.unwrap().to_string(), "219.81 V");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn new(file: BusFile) -> Result<Self, SetupError> {
        Self::observed(file, None, |_| |_: Event<'_>| {})
    }

    /// As [`Poller::new`], with an observer for each bus, which is told of each [`Event`] at once on
    /// that bus's thread. With `cycles`, a bus ends when it has read its most frequent devices so often.
    ///
    /// ```
    /// use std::num::NonZeroU64;
    /// use keiki::{Event, Poller};
    /// # let text = b"[[bus]]\nsim = true\n[[bus.device]]\nname = 'feeder'\nmodel = 'wld'\npoints = ['voltage.rs']";
    /// # let file = keiki::BusFile::parse("bus.toml", text)?;
    ///
    /// let (sender, visited) = std::sync::mpsc::channel();
    /// let poller = Poller::observed(file, NonZeroU64::new(1), |_link| {
    ///     let sender = sender.clone();
    ///     move |event: Event<'_>| {
    ///         if let Event::Visited(visit) = event {
    ///             let _ = sender.send(visit.device().name.clone());
    ///         }
    ///     }
    /// })?;
    /// assert_eq!(poller.count(), 1);
    /// assert_eq!(visited.try_recv()?, "feeder");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn observed<O: FnMut(Event<'_>) + Send + 'static>(
        file: BusFile,
        cycles: Option<NonZeroU64>,
        mut observer_for: impl FnMut(&LinkSpec) -> O,
    ) -> Result<Self, SetupError> {
        let mut plans = Plans::new();
        let buses = file.buses.into_iter().map(|entry| {
            let observer = Box::new(observer_for(&entry.link));
            Bus::new(entry, file.interval, &mut plans, observer)
        });
        let buses = buses.collect::<Result<Vec<_>, _>>()?;

        let poller = Self(Arc::new(Queue::new(buses.len())));
        let count = u32::try_from(buses.len()).unwrap_or(u32::MAX).max(1);
        let (clock, step) =
            (Arc::new(Clock::start(file.align)), STAGGER.min(file.interval / count));
        for (index, bus) in (0..).zip(buses) {
            let (lane, clock) = (poller.0.lane(index as usize), clock.clone());
            let work = move || bus.run(&clock, step * index, cycles, &lane);
            thread::Builder::new().stack_size(STACK_SIZE).spawn(work).map_err(|error| {
                let why = format!(
                    "cannot start a thread for each bus: {error}; raise the limit on tasks"
                );
                SetupError::new(why, None)
            })?;
        }
        Ok(poller)
    }

    /// A handle that stops it, as on a signal.
    ///
    /// ```
    /// # let text = b"[[bus]]\nsim = true\n[[bus.device]]\nname = 'feeder'\nmodel = 'wld'\npoints = ['voltage.rs']";
    /// # let file = keiki::BusFile::parse("bus.toml", text)?;
    /// let mut poller = keiki::Poller::new(file)?;
    /// let stopper = poller.stopper();
    /// assert!(poller.next().is_some());
    ///
    /// std::thread::spawn(move || stopper.stop());
    /// for round in poller { // This loop now ends.
    ///     assert!(round.visits().len() <= 1);
    /// }
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn stopper(&self) -> Stopper {
        Stopper(self.0.clone())
    }

    /// The same rounds, for async code. No task ever waits for a line.
    ///
    /// ```
    /// # #[tokio::main(flavor = "current_thread")]
    /// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
    /// # let text = b"[[bus]]\nsim = true\n[[bus.device]]\nname = 'feeder'\nmodel = 'wld'";
    /// # let file = keiki::BusFile::parse("bus.toml", text)?;
    /// let mut rounds = keiki::Poller::new(file)?.into_stream();
    /// while let Some(round) = rounds.recv().await {
    ///     assert_eq!(round.visits()[0].failure(), None);
    /// #   break;
    /// }
    /// # Ok(()) }
    /// ```
    #[cfg(feature = "tokio")]
    pub fn into_stream(self) -> RoundStream {
        RoundStream(self)
    }
}

/// It blocks until a round has ended. It panics if a bus's thread has, as when an observer does.
impl Iterator for Poller {
    type Item = Round;

    fn next(&mut self) -> Option<Round> {
        poll_fn(|cx| self.0.poll_take(cx)).wait()
    }
}

impl Drop for Poller {
    fn drop(&mut self) {
        self.0.stop();
    }
}

impl Stopper {
    /// Stops the polling. It does not wait.
    pub fn stop(&self) {
        self.0.stop();
    }
}

/// A [`Poller`] as a `Stream` of rounds.
#[cfg(feature = "tokio")]
#[derive(Debug)]
pub struct RoundStream(Poller);

#[cfg(feature = "tokio")]
impl RoundStream {
    /// The next round, or `None` once the polling has ended. No round is lost if it is cancelled.
    pub async fn recv(&mut self) -> Option<Round> {
        poll_fn(|cx| self.0.0.poll_take(cx)).await
    }
}

#[cfg(feature = "tokio")]
impl futures_core::Stream for RoundStream {
    type Item = Round;

    fn poll_next(
        self: std::pin::Pin<&mut Self>,
        cx: &mut std::task::Context<'_>,
    ) -> std::task::Poll<Option<Round>> {
        self.0.0.poll_take(cx)
    }
}
