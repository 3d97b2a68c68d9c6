//! Comparing written values with what the device shows.

use std::string::String;
use std::vec::Vec;
use std::{format, vec};

use modbus_core_traits::Transport;

use crate::declaration::{Entry, Error, Map, Span};
use crate::device::is_refusal;
use crate::device::{AnyModel, Device};
use crate::named::assignment::Assignment;

/// A value, and the point that should show it.
pub(super) type Expected<'v> = (&'v Assignment, Entry);

/// What a read-back found. A point that the device refuses to show is in neither list.
#[derive(Default)]
pub(super) struct Findings {
    pub(super) kept: Vec<Entry>,
    /// With both values in words.
    pub(super) differing: Vec<(Entry, String)>,
}

/// Reads each point until it shows its value. With `waiting`, the device may be restarting.
pub(super) async fn read_back<M: AnyModel, T: Transport>(
    device: &mut Device<M, T>,
    expected: &[Expected<'_>],
    mut waiting: Option<&mut (dyn FnMut() + Send)>,
) -> Result<Findings, Error> {
    let mut findings = Findings::default();
    let mut runs = runs(device.map(), expected);
    runs.reverse();
    while let Some((span, run)) = runs.pop() {
        let mut words = vec![0; span.count().into()];
        // Once one value has been given up on, the others have had their time too.
        let is_overdue = !findings.differing.is_empty();
        let is_done = |words: &[u16]| is_overdue || run.iter().all(|it| is_kept(it, span, words));
        let read = match &mut waiting {
            Some(waiting) => device.read_back(span, &mut words, is_done, waiting).await,
            None => device.read_until(span, &mut words, is_done).await,
        };
        match read {
            Ok(_) => run.iter().for_each(|expected| findings.add(expected, span, &words)),
            Err(error) if !is_refusal(&error) => return Err(error),
            Err(_) if run.len() == 1 => {}
            Err(_) => runs.extend(run.chunks(1).rev().map(|one| (one[0].1.span(), one))),
        }
    }
    Ok(findings)
}

impl Findings {
    fn add(&mut self, expected @ &(value, point): &Expected<'_>, span: Span, words: &[u16]) {
        if is_kept(expected, span, words) {
            return self.kept.push(value.entry());
        }
        let shown = value.shown_at(point, own(point, span, words));
        self.differing.push((value.entry(), format!("{point} is {shown}, not {}", value.shown())));
    }
}

/// Neighbours are read together, and nothing between them is asked for.
fn runs<'e, 'v>(map: &Map, expected: &'e [Expected<'v>]) -> Vec<(Span, &'e [Expected<'v>])> {
    let mut runs: Vec<(Span, &[_])> = Vec::new();
    for (index, (_, point)) in expected.iter().enumerate() {
        let next = point.span();
        let joined = runs.last().filter(|(span, _)| span.end() == u32::from(next.start()));
        let joined = joined.and_then(|(span, run)| Some((span.hull(next)?, index - run.len())));
        match joined.filter(|(span, _)| span.count() <= map.max_read(span.table())) {
            Some((span, first)) => {
                runs.pop();
                runs.push((span, &expected[first..=index]));
            }
            None => runs.push((next, &expected[index..=index])),
        }
    }
    runs
}

fn own(point: Entry, span: Span, words: &[u16]) -> &[u16] {
    &words[usize::from(point.span().start() - span.start())..][..point.span().count().into()]
}

/// One value can have two forms, such as a name padded with spaces and with zeros.
fn is_kept(&(value, point): &Expected<'_>, span: Span, words: &[u16]) -> bool {
    let words = own(point, span, words);
    let shown = point.decode(words, value.context());
    (point == value.entry() && words == value.words()) || (shown.is_ok() && shown == value.sample())
}
