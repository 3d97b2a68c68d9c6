//! `read --watch`: reading again and again until Ctrl-C.

use std::sync::{Arc, Mutex, PoisonError, mpsc};
use std::thread;
use std::time::{Duration, Instant};

use jiff::SignedDuration;
use keiki::named::Survey;
use keiki::{Instrument, Model};

use super::Read;
use crate::failure::{Failure, Result};
use crate::outage::Outages;
use crate::output::{SampleFormat, Samples};
use crate::screen::Screen;
use crate::stop::{GRACE, Stop};

/// What the reading thread shows its passes on. Once it is taken away, nothing more is printed.
type Shared = Mutex<Option<View>>;

struct View {
    /// Without one, each pass follows the last.
    screen: Option<Screen>,
    failure: Option<Failure>,
}

/// The device is read on another thread, so that Ctrl-C need not wait for a time-out.
pub(super) fn run(read: Read, survey: Survey<Model>) -> Result {
    let stop = Stop::on_interrupt()?;
    let in_place =
        read.format == SampleFormat::Table && Screen::is_available() && !read.target.link.trace;
    let view = View { screen: in_place.then(Screen::default), failure: None };
    let shared = Arc::new(Mutex::new(Some(view)));
    thread::spawn({
        let (shared, stop) = (Arc::clone(&shared), stop.clone());
        move || {
            let failure = repeat(&read, &survey, in_place, &shared).err();
            with_view(&shared, |view| view.failure = failure);
            stop.set();
        }
    });
    stop.wait();
    // A pass that is being printed holds the view, and nobody may be reading the output.
    let (closed, outcome) = mpsc::channel();
    thread::spawn(move || {
        let view = shared.lock().unwrap_or_else(PoisonError::into_inner).take();
        closed.send(view.and_then(|view| view.failure))
    });
    outcome.recv_timeout(GRACE).unwrap_or(None).map_or(Ok(()), Err)
}

fn repeat(read: &Read, survey: &Survey<Model>, in_place: bool, shared: &Shared) -> Result {
    let mut instrument = Instrument::from(read.target.open(read.model)?);
    let (model, unit) = (read.model, read.target.unit);
    let mut outages = Outages::new(&read.target.link.spec().route);
    let mut samples = Samples::new(read.format, !in_place);
    let every = SignedDuration::try_from(read.interval).unwrap_or_default();
    let mut due = Instant::now();
    for pass in 1_u64.. {
        let findings = read.pass(survey, &mut instrument, &mut samples);
        outages.report(&format!("the {model} at unit {unit}"), findings.failure());
        let shown = with_view(shared, |view| match &mut view.screen {
            Some(screen) => {
                let title =
                    format!("{model}, unit {unit}, every {every:#}: read {pass}. Ctrl-C stops");
                screen.draw(&title, String::from_utf8_lossy(&samples.take()?).into_owned())
            }
            None => samples.flush(),
        });
        let Some(shown) = shown else { break };
        shown?;
        // A link that fails at once must not be tried in a tight loop.
        let is_sound = findings.results().iter().all(|result| result.is_ok());
        let pause = if is_sound { Duration::ZERO } else { Duration::from_millis(100) };
        due = (due + read.interval).max(Instant::now() + pause);
        thread::sleep(due.saturating_duration_since(Instant::now()));
    }
    Ok(())
}

fn with_view<R>(shared: &Shared, use_it: impl FnOnce(&mut View) -> R) -> Option<R> {
    shared.lock().unwrap_or_else(PoisonError::into_inner).as_mut().map(use_it)
}
