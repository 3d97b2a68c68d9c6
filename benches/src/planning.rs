//! The line time that planning saves over one request for each value. It is worked out, not timed.

use std::time::Duration;

use endress_memograph::MemographM;
use keiki_registers::named::Survey;
use keiki_registers::{Entry, Model, RequestCost, Role, Span, Way};
use takemoto_xm110::Xm110;
use watanabe_wms::Pe6n07;
use watanabe_wpmz::{Wpmz1, Wpmz3};

use crate::Result;
use crate::round::line::{LINE, TURNAROUND};
use crate::table::Table;

const COST: RequestCost = RequestCost::serial(LINE.baud(), TURNAROUND);

pub fn run() -> Result<Table> {
    let mut table =
        Table::new(&["Read", "Values", "One by one", "Requests", "Planned", "Requests", "Gain"]);
    let rows = [
        compare::<Pe6n07>("WMS-PE6N, present measurements", Entry::is_default),
        compare::<Pe6n07>("WMS-PE6N, every point", |_| true),
        compare::<Xm110>("XM-110, present measurements", Entry::is_default),
        compare::<Xm110>("XM-110, every point", |_| true),
        compare::<MemographM>("Memograph M, present measurements", Entry::is_default),
        compare::<MemographM>("Memograph M, every point", |_| true),
        compare::<Wpmz1>("WPMZ-1, a backup's settings", is_setting),
        compare::<Wpmz3>("WPMZ-3, a backup's settings", is_setting),
    ];
    rows.into_iter().for_each(|row| table.row(row, None));
    Ok(table)
}

fn is_setting(entry: Entry) -> bool {
    let register = entry.register();
    matches!(register.role(), Role::Setting | Role::Line) && register.access().write != Way::No
}

fn compare<M: Model>(name: &str, wanted: fn(Entry) -> bool) -> [String; 7] {
    let survey = Survey::<M>::matching(wanted, COST);
    // A value that needs a scale or status register gets it, in the same request where it can.
    let alone = |&entry| Survey::<M>::matching(|other| other == entry, COST).requests().to_vec();
    let one_by_one: Vec<_> = survey.entries().iter().flat_map(alone).collect();
    let (slow, fast) = (line_time(&one_by_one), line_time(survey.requests()));
    [
        name.to_owned(),
        survey.entries().len().to_string(),
        format!("{slow:.2} s"),
        one_by_one.len().to_string(),
        format!("{fast:.2} s"),
        survey.requests().len().to_string(),
        format!("{:.1}×", slow / fast),
    ]
}

/// In seconds, on the line of the round.
fn line_time(requests: &[Span]) -> f64 {
    let time = |span: &Span| {
        // An 8-byte request, and 5 bytes around the reply's data.
        LINE.time_for(8 + 5 + span.table().data_len(span.count())) + TURNAROUND + LINE.silence()
    };
    requests.iter().map(time).sum::<Duration>().as_secs_f64()
}
