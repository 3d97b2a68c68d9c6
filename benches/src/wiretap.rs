//! Timing a client from the meter's side, which is the same for every client.

use std::sync::{Arc, Mutex, OnceLock};
use std::time::{Duration, Instant};

use keiki_sim::{Respond, Twin};
use watanabe_wms::Wld;

use crate::host;

/// A request reaching the meter.
#[derive(Clone)]
pub struct Visit {
    pub request: Vec<u8>,
    pub time: Instant,
    /// The client's processor time so far, if it is being followed.
    pub cpu: Option<Duration>,
}

#[derive(Clone, Default)]
pub struct Wiretap {
    visits: Arc<Mutex<Vec<Visit>>>,
    client: Arc<OnceLock<u32>>,
}

impl Wiretap {
    /// A simulated WLD whose requests are noted here.
    pub fn meter(&self) -> impl Respond {
        let (tap, mut twin) = (self.clone(), Twin::<Wld>::new());
        move |request: &[u8]| {
            let time = Instant::now();
            let cpu = tap.client.get().and_then(|&client| host::cpu_time(client).ok());
            tap.visits.lock().unwrap().push(Visit { request: request.to_vec(), time, cpu });
            twin.respond(request)
        }
    }

    /// Notes the processor time of `process` with each request.
    pub fn follow(&self, process: u32) {
        self.client.get_or_init(|| process);
    }

    /// How many requests of any kind came at `time` or later.
    pub fn requests_since(&self, time: Instant) -> usize {
        self.visits.lock().unwrap().iter().filter(|visit| visit.time >= time).count()
    }

    /// One visit for each round: those like the last, which leaves out fences and first checks.
    pub fn rounds(&self) -> Vec<Visit> {
        let visits = self.visits.lock().unwrap();
        let ends_round = |visit: &&Visit| visits.last().is_some_and(|v| v.request == visit.request);
        visits.iter().filter(ends_round).cloned().collect()
    }
}
