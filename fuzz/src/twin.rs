//! Twins that cost little to start. Switching a large one on takes longer than most inputs do.

use std::cell::RefCell;
use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};

use keiki::registers::Map;
use keiki::{Model, Options, UnitId};
use keiki_sim::{Answer, Bus, Respond};

/// The unit of every twin.
pub const UNIT: UnitId = UnitId::of::<1>();

thread_local! {
    /// One twin of each kind, which is only ever read.
    static UNWRITTEN: RefCell<HashMap<u64, Bus>> = RefCell::default();
    /// The last answer of each history.
    static ANSWERS: RefCell<HashMap<u64, Option<Answer>>> = RefCell::default();
}

/// A bus with a fresh twin of `model`.
pub fn fresh(model: Model, options: Options) -> Bus {
    let bus = Bus::new();
    model.simulate(&bus, UNIT, options, &[]).expect("every model has a twin");
    bus
}

/// Answers as a fresh twin would, but switches one on only for a history of writes that it has not met.
pub struct Recalled {
    switch_on: Box<dyn Fn() -> Bus + Send>,
    /// A hash of the kind, and of every request that may have changed the twin.
    history: DefaultHasher,
    was_written: bool,
    /// Whether a read of holding registers that succeeds never changes it. A Memograph's can.
    has_idle_reads: bool,
    /// Those of them that its own twin has not seen.
    missed: Vec<Vec<u8>>,
    own: Option<Bus>,
}

impl Recalled {
    /// A twin of `model`.
    pub fn of(model: Model, options: Options) -> Self {
        Self::new(model.map(), options, move || fresh(model, options))
    }

    /// The twin that `switch_on` makes, which must be the same for the same `map` and `kind`.
    pub fn new(map: &Map, kind: impl Hash, switch_on: impl Fn() -> Bus + Send + 'static) -> Self {
        let (switch_on, mut history) = (Box::new(switch_on), DefaultHasher::new());
        (map.name(), kind).hash(&mut history);
        let has_idle_reads = map.name().starts_with("wpmz");
        Self {
            switch_on,
            history,
            was_written: false,
            has_idle_reads,
            missed: Vec::new(),
            own: None,
        }
    }

    fn ask(&mut self, request: &[u8]) -> Option<Answer> {
        if !self.was_written {
            return UNWRITTEN.with_borrow_mut(|twins| {
                kept(twins, 1_000, &self.history, &self.switch_on).deliver(UNIT, request)
            });
        }
        let own = self.own.get_or_insert_with(&self.switch_on);
        self.missed.drain(..).for_each(|missed| drop(own.deliver(UNIT, &missed)));
        own.deliver(UNIT, request)
    }
}

impl Respond for Recalled {
    fn respond(&mut self, request: &[u8]) -> Option<Answer> {
        let mut history = self.history.clone();
        request.hash(&mut history);
        self.was_written |= !matches!(request, [0x01..=0x04, ..]);
        let mut is_recalled = true;
        let ask = || {
            is_recalled = false;
            self.ask(request)
        };
        let answer =
            ANSWERS.with_borrow_mut(|answers| kept(answers, 200_000, &history, ask).clone());
        let is_idle =
            self.has_idle_reads && answer.as_ref().is_some_and(|answer| answer.pdu()[0] == 0x03);
        if self.was_written && !is_idle {
            self.history = history;
            self.missed.extend(is_recalled.then(|| request.to_vec()));
        }
        answer
    }
}

fn kept<'c, V>(
    cache: &'c mut HashMap<u64, V>,
    room: usize,
    key: &DefaultHasher,
    make: impl FnOnce() -> V,
) -> &'c V {
    if cache.len() > room {
        cache.clear();
    }
    cache.entry(key.finish()).or_insert_with(make)
}
