//! The manual's round: 31 WLDs on a paced pseudo-terminal, with each client in a process of its own.

mod clients;
pub mod line;

use std::env;
use std::process::Command;

use crate::programs::{self, Poll};
use crate::table::{Table, Target};
use crate::turns::median;
use crate::wiretap::Wiretap;
use crate::{Result, block};
pub use clients::be_client;
use line::{LINE, TURNAROUND, UNITS};

/// Makes this program one of the [`clients`].
pub const CLIENT_FLAG: &str = "--client";

const TURNS: usize = 3;

/// In each turn. The first has the fences and a poll's checks of the models, and is not timed.
const ROUNDS: usize = 4;

enum Program {
    /// This one, as the named client.
    Own(&'static str),
    Poll,
    Peer(fn() -> Result<Command>),
}

/// The name, the program and the target. The floor is first.
const CLIENTS: [(&str, Program, Option<f64>); 7] = [
    ("Bare loop", Program::Own("bare"), None),
    ("`keiki poll`", Program::Poll, Some(1.01)),
    ("Keiki, blocking", Program::Own("blocking"), Some(1.01)),
    ("Keiki, tokio", Program::Own("tokio"), Some(1.03)),
    ("pymodbus", Program::Peer(programs::pymodbus), None),
    ("tokio-modbus", Program::Own("tokio-modbus"), None),
    ("libmodbus", Program::Peer(programs::libmodbus), None),
];

#[derive(Default)]
struct Record {
    seconds: Vec<f64>,
    cpu_shares: Vec<f64>,
    requests: u64,
    early: u64,
}

pub fn run() -> Result<Table> {
    let mut records = CLIENTS.each_ref().map(|_| Record::default());
    for _ in 0..TURNS {
        for ((name, program, _), record) in CLIENTS.iter().zip(&mut records) {
            turn(program, record).map_err(|error| format!("{name}: {error}"))?;
        }
    }

    // Each frame has a unit and a CRC. The turnaround holds the silence before the reply.
    let bytes = block::REQUEST.len() + block::REPLY_LEN + 2 * 3;
    let exchange = LINE.time_for(bytes) + TURNAROUND + LINE.silence();
    let limit = exchange.as_secs_f64() * UNITS.len() as f64;
    let floor = median(records[0].seconds.clone()) / limit;

    let mut table = Table::new(&["Client", "Round", "Of the limit", "Early requests", "CPU"]);
    let cells = ["The line's limit", &format!("{limit:.3} s"), "1.000×", "", ""];
    table.row(cells.map(String::from), None);
    for ((name, _, target), record) in CLIENTS.iter().zip(records) {
        let seconds = median(record.seconds);
        let cells = [
            name.to_string(),
            format!("{seconds:.3} s"),
            format!("{:.3}×", seconds / limit),
            format!("{} of {}", record.early, record.requests),
            format!("{:.2}%", 100.0 * median(record.cpu_shares)),
        ];
        // On a machine where the bare loop misses a target, the target is to match the bare loop.
        let target = target.and_then(|target| {
            let bound = if floor > target { "the bare loop".into() } else { format!("{target}×") };
            let met = seconds / limit <= target.max(floor) && record.early == 0;
            Target::new(format!("At most {bound}, none early"), met)
        });
        table.row(cells, target);
    }
    Ok(table)
}

fn turn(program: &Program, record: &mut Record) -> Result {
    let tap = Wiretap::default();
    let server = line::serve(UNITS, *UNITS.end(), &tap)?;
    let run = |command: &mut Command| {
        let mut process = command.arg(server.path()).arg(ROUNDS.to_string()).spawn()?;
        tap.follow(process.id());
        programs::finish(&mut process)
    };
    match program {
        Program::Own(name) => run(Command::new(env::current_exe()?).args([CLIENT_FLAG, name]))?,
        Program::Peer(command) => run(command()?.arg("rtu"))?,
        Program::Poll => {
            let poll = Poll::start("round", &line::bus_file(&server, UNITS), ROUNDS)?;
            tap.follow(poll.process.id());
            line::check_points(poll.finish()?, UNITS.len() * ROUNDS)?;
        }
    }

    let ends = tap.rounds();
    if ends.len() != ROUNDS || ends[0].request != block::REQUEST {
        return Err("it did not read the block once in each round".into());
    }
    if tap.requests_since(ends[0].time) != ROUNDS {
        return Err("it sent more than the block's request in a timed round".into());
    }
    for [before, after] in ends.array_windows() {
        let time = after.time - before.time;
        let (cpu_after, cpu_before) = after.cpu.zip(before.cpu).ok_or("its CPU time is unknown")?;
        record.seconds.push(time.as_secs_f64());
        record.cpu_shares.push((cpu_after - cpu_before).div_duration_f64(time));
    }
    record.requests += server.tally().requests();
    record.early += server.tally().early_requests();
    Ok(())
}
