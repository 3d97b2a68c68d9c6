use std::ops::RangeBounds;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use fastrand::Rng;

use crate::{Fault, FaultRate};

/// Which faults strike a simulated link, and how often. The same seed and requests give the same run.
///
/// Clones share the switches, so a test can change them while the link is served. A fault gets its
/// chance at each request that it could affect, fences included.
///
/// ```
/// use keiki_sim::{Fault, Faults, SerialLine};
/// # use modbus_transport_rtu::{Client, UnitId, Wait};
/// # let meter = |_: &[u8]| Some(keiki_sim::Answer::new([0x04, 0x02, 0x00, 0x2A]));
/// # let bus = keiki_sim::Bus::new().with(UnitId::new(1)?, meter);
///
/// let faults = Faults::new(7);
/// let mut client = Client::new(SerialLine::new(bus).with_faults(&faults).link(), UnitId::new(1)?);
///
/// faults.once(Fault::BitFlip).always(Fault::LeadingNoise);
/// assert!(client.read_input(0, &mut [0]).wait().is_err());
/// assert!(client.read_input(0, &mut [0]).wait().is_ok());
/// assert_eq!(faults.struck(Fault::BitFlip), 1);
///
/// faults.off(Fault::LeadingNoise).at_rate(Fault::LostReply, 0.1);
/// assert!(faults.is_on(Fault::LostReply) && !faults.is_on(Fault::LeadingNoise));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Faults(Arc<Mutex<Board>>);

#[derive(Debug)]
struct Board {
    rng: Rng,
    switches: [Switch; Fault::ALL.len()],
}

#[derive(Clone, Copy, Debug, Default)]
struct Switch {
    queued: u32,
    rate: f64,
    struck: u64,
}

impl Faults {
    /// All faults off.
    pub fn new(seed: u64) -> Self {
        let switches = [Switch::default(); Fault::ALL.len()];
        Self(Arc::new(Mutex::new(Board { rng: Rng::with_seed(seed), switches })))
    }

    /// Makes `fault` strike at its next chance. Calling this twice makes it strike twice.
    pub fn once(&self, fault: Fault) -> &Self {
        self.board().switches[fault as usize].queued += 1;
        self
    }

    /// Makes `fault` strike at every chance.
    pub fn always(&self, fault: Fault) -> &Self {
        self.at_rate(fault, 1.0)
    }

    /// Makes `fault` strike at this share of its chances, from 0 to 1.
    pub fn at_rate(&self, fault: Fault, rate: f64) -> &Self {
        self.board().switches[fault as usize].rate = rate;
        self
    }

    /// Switches on a fault that was parsed from text.
    pub fn set(&self, setting: FaultRate) -> &Self {
        match setting.rate() {
            Some(rate) => self.at_rate(setting.fault(), rate),
            None => self.once(setting.fault()),
        }
    }

    /// Switches `fault` off.
    pub fn off(&self, fault: Fault) -> &Self {
        let switch = &mut self.board().switches[fault as usize];
        (switch.queued, switch.rate) = (0, 0.0);
        self
    }

    /// How many times `fault` has struck.
    pub fn struck(&self, fault: Fault) -> u64 {
        self.board().switches[fault as usize].struck
    }

    /// Whether `fault` may strike at its next chance.
    pub fn is_on(&self, fault: Fault) -> bool {
        let switch = self.board().switches[fault as usize];
        switch.queued > 0 || switch.rate > 0.0
    }

    /// Gives `fault` a chance, and counts it if it strikes.
    pub(crate) fn strikes(&self, fault: Fault) -> bool {
        let Board { rng, switches } = &mut *self.board();
        let switch = &mut switches[fault as usize];
        let strikes = switch.queued > 0 || (switch.rate > 0.0 && rng.f64() < switch.rate);
        switch.queued = switch.queued.saturating_sub(1);
        switch.struck += u64::from(strikes);
        strikes
    }

    /// A seeded choice from a range that is not empty, for a fault's details.
    pub(crate) fn pick(&self, range: impl RangeBounds<usize>) -> usize {
        self.board().rng.usize(range)
    }

    fn board(&self) -> MutexGuard<'_, Board> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Default for Faults {
    fn default() -> Self {
        Self::new(0)
    }
}
