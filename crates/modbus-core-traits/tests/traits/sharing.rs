//! The two async handles, polled by hand so that every order of events is exact.

use std::cell::RefCell;
use std::future::poll_fn;
use std::panic::{self, AssertUnwindSafe};
use std::pin::Pin;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, Mutex};
use std::task::{Context, Poll, Wake, Waker};

use modbus_core_traits::{
    Buffer, Call, Cause, Client, Counters, Error, LocalBus, Retry, SendTransport, TaskBus, Trace,
    Transport, UnitId, Wait,
};
use proptest::prelude::*;

const PANICKING_UNIT: u8 = 99;

/// Echoes a write on the second poll, and logs the unit of each exchange that it finishes.
#[derive(Clone, Default)]
struct Line(Arc<Mutex<Vec<u8>>>);

impl Line {
    fn units(&self) -> Vec<u8> {
        self.0.lock().unwrap().clone()
    }
}

impl Transport for Line {
    async fn exchange(&mut self, call: &Call<'_>, reply: &mut Buffer) -> Result<usize, Error> {
        pause().await;
        assert_ne!(call.unit().get(), PANICKING_UNIT);
        self.0.lock().unwrap().push(call.unit().get());
        Ok(call.request().encode(reply).unwrap())
    }
}

impl SendTransport for Line {
    async fn exchange_send(&mut self, call: &Call<'_>, reply: &mut Buffer) -> Result<usize, Error> {
        self.exchange(call, reply).await
    }

    fn link_counters(&self) -> Option<Counters> {
        let mut counters = Counters::new();
        counters.requests = self.units().len() as u32;
        Some(counters)
    }
}

async fn pause() {
    let mut paused = false;
    poll_fn(|cx| {
        cx.waker().wake_by_ref();
        if std::mem::replace(&mut paused, true) { Poll::Ready(()) } else { Poll::Pending }
    })
    .await;
}

async fn writes(handle: impl Transport, unit: u8, count: usize) {
    let mut client = Client::new(handle, UnitId::from_byte(unit));
    for _ in 0..count {
        client.write_coil(0, true).await.unwrap();
    }
}

/// Three writes under one hold, with room for others between them.
async fn procedure(handle: impl Transport, unit: u8) {
    let mut client = Client::new(handle, UnitId::from_byte(unit));
    let mut held = client.hold();
    for _ in 0..3 {
        held.write_coil(0, true).await.unwrap();
        pause().await;
    }
}

struct Woken(AtomicBool);

impl Wake for Woken {
    fn wake(self: Arc<Self>) {
        self.0.store(true, SeqCst);
    }
}

/// A future that is polled only when woken, so a lost wake-up leaves it unfinished.
struct Task<'a> {
    future: Option<Pin<Box<dyn Future<Output = ()> + 'a>>>,
    woken: Arc<Woken>,
}

impl<'a> Task<'a> {
    /// Polls `future` once, which puts it on the line or in the queue.
    fn start(future: impl Future<Output = ()> + 'a) -> Self {
        let mut task = Self { future: Some(Box::pin(future)), woken: Arc::new(Woken(true.into())) };
        task.step();
        task
    }

    fn step(&mut self) -> bool {
        let Some(future) = self.future.as_mut().filter(|_| self.woken.0.swap(false, SeqCst)) else {
            return false;
        };
        let waker = Waker::from(Arc::clone(&self.woken));
        if future.as_mut().poll(&mut Context::from_waker(&waker)).is_ready() {
            self.future = None;
        }
        true
    }
}

#[track_caller]
fn finish<const N: usize>(mut tasks: [Task<'_>; N]) {
    while tasks.iter_mut().map(Task::step).filter(|&ran| ran).count() > 0 {}
    assert!(tasks.iter().all(|task| task.future.is_none()), "the bus is wedged");
}

/// Runs the same tests on three handles of each kind.
macro_rules! on_both_handles {
    ($($name:ident),* $(,)?) => {
        mod local_bus {
            $(#[test]
            fn $name() {
                let line = super::Line::default();
                super::$name(&line, super::LocalBus::new(line.clone()).handles().each_mut());
            })*
        }
        mod task_bus {
            $(#[test]
            fn $name() {
                let line = super::Line::default();
                let bus = super::TaskBus::new(line.clone());
                super::$name(&line, [bus.clone(), bus.clone(), bus].each_mut());
            })*
        }
    };
}

on_both_handles! {
    busy_callers_take_turns,
    procedure_keeps_the_bus_between_its_steps,
    dropped_exchange_frees_the_bus,
    dropped_waiter_leaves_the_queue,
    waiter_dropped_as_its_turn_comes_passes_it_on,
    dropped_procedure_frees_the_bus,
    dropped_step_does_not_end_its_procedure,
    panic_in_the_transport_frees_the_bus,
    any_schedule_keeps_procedures_whole,
}

type Handles<'h, T> = [&'h mut T; 3];

fn busy_callers_take_turns(line: &Line, [a, b, c]: Handles<'_, impl Transport>) {
    finish([
        Task::start(writes(a, 1, 3)),
        Task::start(writes(b, 2, 3)),
        Task::start(writes(c, 3, 2)),
    ]);
    assert_eq!(line.units(), [1, 2, 3, 1, 2, 3, 1, 2]);
}

fn procedure_keeps_the_bus_between_its_steps(line: &Line, [a, b, c]: Handles<'_, impl Transport>) {
    finish([
        Task::start(writes(a, 1, 2)),
        Task::start(procedure(b, 2)),
        Task::start(writes(c, 3, 1)),
    ]);
    assert_eq!(line.units(), [1, 2, 2, 2, 3, 1]);
}

fn dropped_exchange_frees_the_bus(line: &Line, [a, b, _]: Handles<'_, impl Transport>) {
    let (on_the_line, waiting) = (Task::start(writes(&mut *a, 1, 1)), Task::start(writes(b, 2, 1)));
    drop(on_the_line);
    finish([waiting, Task::start(writes(a, 1, 1))]);
    assert_eq!(line.units(), [2, 1]);
}

fn dropped_waiter_leaves_the_queue(line: &Line, [a, b, c]: Handles<'_, impl Transport>) {
    let first = Task::start(writes(a, 1, 1));
    let (second, third) = (Task::start(writes(b, 2, 1)), Task::start(writes(c, 3, 1)));
    drop(second);
    finish([first, third]);
    assert_eq!(line.units(), [1, 3]);
}

fn waiter_dropped_as_its_turn_comes_passes_it_on(
    line: &Line,
    [a, b, c]: Handles<'_, impl Transport>,
) {
    let first = Task::start(writes(a, 1, 1));
    let (second, third) = (Task::start(writes(b, 2, 1)), Task::start(writes(c, 3, 1)));
    finish([first]);
    drop(second);
    finish([third]);
    assert_eq!(line.units(), [1, 3]);
}

fn dropped_procedure_frees_the_bus(line: &Line, [a, b, _]: Handles<'_, impl Transport>) {
    let (mut holder, waiting) = (Task::start(procedure(a, 1)), Task::start(writes(b, 2, 1)));
    holder.step();
    drop(holder);
    finish([waiting]);
    assert_eq!(line.units(), [1, 2]);
}

fn dropped_step_does_not_end_its_procedure(line: &Line, [a, b, _]: Handles<'_, impl Transport>) {
    let mut held = modbus_core_traits::Held::new(a);
    let (step, waiting) = (Task::start(writes(&mut held, 1, 1)), Task::start(writes(b, 2, 1)));
    drop(step);
    finish([waiting, Task::start(writes(held, 1, 2))]);
    assert_eq!(line.units(), [1, 1, 2]);
}

fn panic_in_the_transport_frees_the_bus(line: &Line, [a, b, _]: Handles<'_, impl Transport>) {
    let (doomed, waiting) =
        (Task::start(procedure(a, PANICKING_UNIT)), Task::start(writes(b, 2, 1)));
    assert!(panic::catch_unwind(AssertUnwindSafe(|| finish([doomed]))).is_err());
    finish([waiting]);
    assert_eq!(line.units(), [2]);
}

/// Tasks are polled, dropped and restarted at random. Each run of a procedure has its own unit.
fn any_schedule_keeps_procedures_whole(line: &Line, handles: Handles<'_, impl Transport>) {
    let handles = handles.map(RefCell::new);
    let config = ProptestConfig {
        rng_seed: proptest::test_runner::RngSeed::Fixed(502),
        failure_persistence: None,
        ..ProptestConfig::default()
    };
    proptest!(config, |(schedule in prop::collection::vec((0..3_usize, 0..6), 0..90))| {
        line.0.lock().unwrap().clear();
        #[expect(clippy::await_holding_refcell_ref, reason = "one task to a handle at a time")]
        let start = |index: usize, unit| {
            let handle = &handles[index];
            Task::start(async move { procedure(&mut **handle.borrow_mut(), unit).await })
        };
        let mut tasks = [start(0, 0), start(1, 1), start(2, 2)];
        for (unit, (index, choice)) in (3..).zip(schedule) {
            if choice == 0 {
                tasks[index].future = None;
                tasks[index] = start(index, unit);
            } else {
                tasks[index].step();
            }
        }
        finish(tasks);
        let mut runs = line.units();
        runs.dedup();
        let distinct: std::collections::BTreeSet<_> = runs.iter().collect();
        prop_assert_eq!(distinct.len(), runs.len(), "{:?}", line.units());
    });
}

#[test]
fn local_handle_inspects_the_transport_in_its_turn() {
    let mut bus = LocalBus::new(Line::default());
    let [a, mut b] = bus.handles();
    let look = async { assert_eq!(b.inspect(Line::units).await, [1]) };
    finish([Task::start(writes(a, 1, 2)), Task::start(look)]);
}

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
async fn futures_over_a_task_bus_can_be_spawned_whatever_is_inside() {
    let line = Line::default();
    let bus = TaskBus::new(Retry::new(Trace::new(line.clone(), |_, _| {}), 2));
    let tasks = [1, 2, 3, 4].map(|unit| tokio::spawn(procedure(Retry::new(bus.clone(), 1), unit)));
    for task in tasks {
        task.await.unwrap();
    }
    assert!(line.units().chunk_by(|a, b| a == b).all(|run| run.len() == 3), "{:?}", line.units());
    assert_eq!(bus.counters().unwrap().requests, 12);
}

#[test]
fn task_bus_under_wait_says_to_await() {
    let mut client = Client::new(TaskBus::new(Line::default()), UnitId::DIRECT);
    assert_eq!(client.write_coil(0, true).wait().unwrap_err().cause(), Cause::NeedsAwait);
}
