//! What one dead unit of 31 costs the others under `keiki poll`.

use crate::Result;
use crate::programs::Poll;
use crate::round::line::{self, UNITS};
use crate::table::{Table, Target};
use crate::wiretap::Wiretap;

const DEAD: u8 = 16;

/// About a minute from the start, so the mean includes the first, most frequent tries.
const ROUNDS: usize = 40;

pub fn run() -> Result<Table> {
    let live = || UNITS.filter(|&unit| unit != DEAD);
    let start = |name, polled: Vec<u8>| -> Result<_> {
        let tap = Wiretap::default();
        let server = line::serve(live(), *UNITS.start(), &tap)?;
        let poll = Poll::start(name, &line::bus_file(&server, polled.into_iter()), ROUNDS + 1)?;
        Ok((tap, server, poll))
    };
    // Both at once, each on its own line, so that they meet the same noise.
    let runs = [start("without", live().collect())?, start("with", UNITS.collect())?];
    let [without, with] = runs.map(|(tap, _server, poll)| -> Result<f64> {
        line::check_points(poll.finish()?, live().count() * (ROUNDS + 1))?;
        let starts = tap.rounds();
        Ok((starts[ROUNDS].time - starts[0].time).as_secs_f64() / ROUNDS as f64)
    });
    let (without, with) = (without?, with?);

    let mut table = Table::new(&["Bus file", "Mean round", "Ratio"]);
    let cells = |name: &str, mean: f64| {
        [name.to_owned(), format!("{mean:.3} s"), format!("{:.3}×", mean / without)]
    };
    table.row(cells("30 live units", without), None);
    let target = Target::new("At most 1.05×", with / without <= 1.05);
    table.row(cells("The same and a dead one", with), target);
    Ok(table)
}
