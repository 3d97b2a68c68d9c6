//! `keiki poll` of 100, then 1,000 TCP meters, each on its own port and read once a second.

use std::thread;
use std::time::Duration;

use keiki_registers::RequestCost;
use keiki_registers::named::Survey;
use keiki_sim::{Bus, TcpServer};
use watanabe_wms::Wld;

use crate::programs::Poll;
use crate::table::{Table, Target};
use crate::wiretap::{Visit, Wiretap};
use crate::{Result, block, host};

const CYCLES: usize = 20;

struct Cost {
    /// Readings of a meter that failed, or were half a second or more off their beat.
    missed: usize,
    /// The share of one core, start-up included.
    cpu: f64,
    megabytes: f64,
}

pub fn run() -> Result<Table> {
    host::allow_many_files()?;
    let (few, many) = (poll(100)?, poll(1000)?);

    let mut table = Table::new(&["Meters", "Missed cycles", "CPU", "Peak memory"]);
    for (meters, Cost { missed, cpu, megabytes }) in [("100", &few), ("1,000", &many)] {
        let (cpu, memory) = (format!("{:.2}%", 100.0 * cpu), format!("{megabytes:.1} MB"));
        let target = Target::new("None missed, under 100 MB", *missed == 0 && *megabytes < 100.0);
        table.row([meters.into(), missed.to_string(), cpu, memory], target);
    }
    let (cpu, memory) = (many.cpu / few.cpu, many.megabytes / few.megabytes);
    let cells = ["Growth".into(), String::new(), format!("{cpu:.1}×"), format!("{memory:.1}×")];
    table.row(cells, Target::new("At most 12×", cpu.max(memory) <= 12.0));
    Ok(table)
}

fn poll(meters: usize) -> Result<Cost> {
    let taps: Vec<_> = (0..meters).map(|_| Wiretap::default()).collect();
    let (mut servers, mut file) = (Vec::new(), "interval = '1s'\n".to_owned());
    for (n, tap) in taps.iter().enumerate() {
        let server = TcpServer::bind("127.0.0.1:0", Bus::new().with(block::UNIT, tap.meter()))?;
        file += &format!("[[bus]]\ntcp = '{}'\n", server.address());
        file += &format!("[[bus.device]]\nname = 'm{n}'\nmodel = 'wld'\nunit = 1\n");
        servers.push(server);
    }

    let cpu_before = host::cpu_time_of_children()?;
    let (poll, mut peak) = (Poll::start("fleet", &file, CYCLES)?, 0);
    // The figure goes away when the process ends.
    while let Ok(bytes) = host::peak_memory(poll.process.id()) {
        peak = bytes;
        thread::sleep(Duration::from_millis(100));
    }
    let points_read = poll.finish()?;
    let cpu = (host::cpu_time_of_children()? - cpu_before).as_secs_f64() / CYCLES as f64;

    let on_time: usize = taps.iter().map(|tap| on_time(&tap.rounds())).sum();
    let points = Survey::<Wld>::matching(|entry| entry.is_default(), RequestCost::NETWORK);
    let delivered = points_read / points.entries().len();
    let missed = meters * CYCLES - on_time.min(delivered);
    Ok(Cost { missed, cpu, megabytes: peak as f64 / 1e6 })
}

/// Each meter has its own beat, since the poll spreads them over the second.
fn on_time(rounds: &[Visit]) -> usize {
    let seconds = rounds.iter().map(|visit| (visit.time - rounds[0].time).as_secs_f64());
    seconds.enumerate().filter(|&(cycle, seconds)| (seconds - cycle as f64).abs() < 0.5).count()
}
