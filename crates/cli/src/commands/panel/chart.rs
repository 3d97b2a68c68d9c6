//! A curve and its bands, drawn in plain ASCII.

use std::ops::RangeInclusive;

use keiki::{Decimal, Reading, Reason};

pub(super) type Curve = Vec<Reading<Decimal>>;

const ROWS: usize = 19;
const COLUMNS: usize = 75;

/// Several points share a column, which then covers all of them, so that no spike is lost.
pub(super) fn draw(measured: &Curve, bands: Option<&[Curve; 2]>) -> String {
    let all = measured.iter().chain(bands.into_iter().flatten().flatten());
    let values = all.filter_map(|point| point.value().ok());
    let Some((low, high)) = values.clone().min().zip(values.max()) else {
        return "no point has a value\n".into();
    };
    let mut grid = Grid { cells: [[' '; COLUMNS]; ROWS], range: low.to_f64()..=high.to_f64() };
    for band in bands.into_iter().flatten() {
        grid.plot(band, |_| Some('-'));
    }
    grid.plot(measured, |_| Some('*'));
    let is_outside = |index: usize| {
        let value = |curve: &Curve| curve[index].value().ok();
        let is_below = |a, b| value(a).zip(value(b)).is_some_and(|(a, b)| a < b);
        bands.is_some_and(|[lower, upper]| is_below(measured, lower) || is_below(upper, measured))
    };
    grid.plot(measured, |index| is_outside(index).then_some('!'));
    grid.mark_gaps(measured);

    let labels = [high, low].map(|end| end.to_string());
    let width = labels.iter().map(String::len).max().unwrap_or(0);
    let mut text = String::new();
    for (row, cells) in grid.cells.iter().enumerate() {
        let label = [0, ROWS - 1].iter().position(|&end| end == row).map_or("", |end| &labels[end]);
        text += format!("{label:>width$} |{}", String::from_iter(cells)).trim_end();
        text.push('\n');
    }
    let (margin, last) = (" ".repeat(width), measured.len());
    text += &format!("{margin} +{}\n{margin}  1{last:>1$}\n", "-".repeat(COLUMNS), COLUMNS - 1);
    text += "* measured";
    if bands.is_some() {
        let outside = (0..last).filter(|&index| is_outside(index)).count();
        text += &format!("   - judgement bands   ! outside them: {outside} of {last} points");
    }
    if !measured.iter().all(Reading::is_ok) {
        text += "\n^ over range   v under range   ? no value";
    }
    text + "\n"
}

struct Grid {
    /// From the top row down.
    cells: [[char; COLUMNS]; ROWS],
    range: RangeInclusive<f64>,
}

impl Grid {
    /// Gives each point that has a value its mark, if it has one.
    fn plot(&mut self, curve: &Curve, mark: impl Fn(usize) -> Option<char>) {
        let (low, high) = (*self.range.start(), *self.range.end());
        for (index, point) in curve.iter().enumerate() {
            if let (Ok(value), Some(mark)) = (point.value(), mark(index)) {
                let depth = if high > low { (high - value.to_f64()) / (high - low) } else { 0.5 };
                let row = (depth * (ROWS - 1) as f64).round() as usize;
                self.cells[row][index * COLUMNS / curve.len()] = mark;
            }
        }
    }

    fn mark_gaps(&mut self, curve: &Curve) {
        for (index, point) in curve.iter().enumerate() {
            let (row, mark) = match point.value() {
                Ok(_) => continue,
                Err(Reason::OverRange) => (0, '^'),
                Err(Reason::UnderRange) => (ROWS - 1, 'v'),
                Err(_) => (ROWS - 1, '?'),
            };
            self.cells[row][index * COLUMNS / curve.len()] = mark;
        }
    }
}
