//! Timing contenders in short, interleaved turns, so that noise falls on all of them alike.

use std::time::{Duration, Instant};

use crate::Result;

/// Does its work the given number of times.
pub type Work<'a> = Box<dyn FnMut(u32) -> Result + 'a>;

/// The seconds that one piece of work took, in each turn.
pub struct Times(Vec<f64>);

impl Times {
    pub fn median(&self) -> f64 {
        median(self.0.iter().copied())
    }

    /// How many times as long this took as `other`: the median over turns taken side by side.
    pub fn over(&self, other: &Self) -> f64 {
        median(self.0.iter().zip(&other.0).map(|(this, other)| this / other))
    }
}

/// Gives each contender `turns` turns of about `length`.
pub fn take<const N: usize>(
    mut contenders: [Work<'_>; N],
    turns: usize,
    length: Duration,
) -> Result<[Times; N]> {
    let mut repeats = [1; N];
    // Finding how much fits in a turn also warms each one up.
    for (work, repeats) in contenders.iter_mut().zip(&mut repeats) {
        let mut least = f64::INFINITY;
        for _ in 0..10 {
            least = least.min(time(work, *repeats)?);
            *repeats = (length.as_secs_f64() / least).ceil() as u32;
        }
    }
    let mut times = [const { Times(Vec::new()) }; N];
    for turn in 0..turns {
        // A different one goes first each time.
        for index in (0..N).map(|place| (place + turn) % N) {
            times[index].0.push(time(&mut contenders[index], repeats[index])?);
        }
    }
    Ok(times)
}

fn time(work: &mut Work<'_>, repeats: u32) -> Result<f64> {
    let began = Instant::now();
    work(repeats)?;
    Ok(began.elapsed().as_secs_f64() / f64::from(repeats))
}

/// Work that is `once`, over and over.
pub fn repeat<'a>(mut once: impl FnMut() -> Result + 'a) -> Work<'a> {
    Box::new(move |repeats| (0..repeats).try_for_each(|_| once()))
}

pub fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    let mut values: Vec<_> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    f64::midpoint(values[(values.len() - 1) / 2], values[values.len() / 2])
}
