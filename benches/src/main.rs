//! Keiki beside its peers and the floor, on Linux. Run it as `cargo xtask bench [NAME...]`.
//!
//! A benchmark is one file and one row of [`BENCHMARKS`]. `docs/performance.md` has the method.

mod block;
mod clean_build;
mod codec;
mod dead_unit;
mod fleet;
mod host;
mod memory;
mod planning;
mod programs;
mod round;
mod table;
mod tcp;
mod turns;
mod wiretap;

use std::env;
use std::process::ExitCode;

use table::Table;

type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;

struct Benchmark {
    name: &'static str,
    title: &'static str,
    run: fn() -> Result<Table>,
}

const BENCHMARKS: &[Benchmark] = &[
    Benchmark { name: "round", title: "A round of 31 meters", run: round::run },
    Benchmark { name: "dead-unit", title: "One dead unit", run: dead_unit::run },
    Benchmark { name: "planning", title: "Planned reads", run: planning::run },
    Benchmark { name: "codec", title: "Encoding and decoding", run: codec::run },
    Benchmark { name: "tcp", title: "Sequential TCP reads", run: tcp::run },
    Benchmark { name: "fleet", title: "A thousand TCP meters", run: fleet::run },
    Benchmark { name: "allocations", title: "Heap allocations", run: memory::allocations },
    Benchmark { name: "size", title: "Memory on a microcontroller", run: memory::size },
    Benchmark { name: "build", title: "A clean build", run: clean_build::run },
];

fn main() -> ExitCode {
    let args: Vec<_> = env::args().skip(1).collect();
    let result = match args.split_first() {
        Some((first, rest)) if first == round::CLIENT_FLAG => round::be_client(rest),
        _ => run(&args),
    };
    result.map_or_else(
        |error| {
            eprintln!("bench: {error}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}

fn run(names: &[String]) -> Result {
    let known: Vec<_> = BENCHMARKS.iter().map(|benchmark| benchmark.name).collect();
    if let Some(name) = names.iter().find(|name| !known.contains(&name.as_str())) {
        return Err(format!("there is no benchmark {name}; try {}", known.join(", ")).into());
    }
    println!("{}", host::describe()?);
    let mut missed = Vec::new();
    for Benchmark { name, title, run } in BENCHMARKS {
        if names.is_empty() || names.iter().any(|wanted| wanted == name) {
            println!("\n## {title}\n");
            let table = run().map_err(|error| format!("{name}: {error}"))?;
            println!("{table}\nLoad average: {}", host::load_average()?);
            missed.extend(table.has_miss().then_some(*name));
        }
    }
    // A miss is a result, not a failure of the run.
    match missed.is_empty() {
        true => println!("\nEvery target was met."),
        false => println!("\nTargets were missed in: {}.", missed.join(", ")),
    }
    Ok(())
}
