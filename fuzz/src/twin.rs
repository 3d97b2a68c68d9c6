//! Twins that cost little to start. Switching a large one on takes longer than most inputs do.

use std::cell::RefCell;
use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};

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

/// Answers as a fresh twin would, but switches one on only for a write that it has not met before.
pub struct Recalled {
    switch_on: Box<dyn Fn() -> Bus + Send>,
    /// A hash of the kind, and of every request from the first write on.
    history: DefaultHasher,
    was_written: bool,
    /// The requests that no twin of its own has seen.
    missed: Vec<Vec<u8>>,
    own: Option<Bus>,
}

impl Recalled {
    /// A twin of `model`.
    pub fn of(model: Model, options: Options) -> Self {
        Self::new((model, options), move || fresh(model, options))
    }

    /// The twin that `switch_on` makes, which must be the same for the same `kind`.
    pub fn new(kind: impl Hash, switch_on: impl Fn() -> Bus + Send + 'static) -> Self {
        let (switch_on, mut history) = (Box::new(switch_on), DefaultHasher::new());
        kind.hash(&mut history);
        Self { switch_on, history, was_written: false, missed: Vec::new(), own: None }
    }

    fn ask_own(&mut self, request: &[u8]) -> Option<Answer> {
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
        if self.was_written {
            self.history = history.clone();
            self.missed.push(request.to_vec());
        }
        ANSWERS.with_borrow_mut(|answers| {
            let ask = || match self.missed.pop() {
                Some(request) => self.ask_own(&request),
                None => UNWRITTEN.with_borrow_mut(|twins| {
                    kept(twins, 1_000, &self.history, &self.switch_on).deliver(UNIT, request)
                }),
            };
            kept(answers, 200_000, &history, ask).clone()
        })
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
