//! The line settings that `scan --sweep` tries.

use keiki::spelling::parity_name;
use keiki::{Line, Parity, StopBits};

/// The likeliest first.
const BAUDS: [u32; 8] = [19_200, 9_600, 38_400, 4_800, 57_600, 115_200, 2_400, 1_200];
const PARITIES: [Parity; 3] = [Parity::None, Parity::Even, Parity::Odd];

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(super) enum Sweep {
    /// Stop after the first setting at which a unit answers
    First,
    /// Go on through every setting, to find units that are set differently
    All,
}

/// `given`, then each usual setting. The four commonest speeds go first, in every parity and then with
/// the other number of stop bits and no parity, as the Modbus rules would have it.
pub(super) fn lines(given: Line) -> impl Iterator<Item = Line> {
    let line = move |baud, (parity, stop_bits)| {
        let line = Line::new(baud).with_parity(parity).with_stop_bits(stop_bits);
        let line = line.with_timeout(given.timeout()).with_echo(given.echo());
        line.with_kernel_rs485(given.kernel_rs485())
    };
    let other = if given.stop_bits() == StopBits::One { StopBits::Two } else { StopBits::One };
    let formats = PARITIES
        .map(|parity| (parity, given.stop_bits()))
        .into_iter()
        .chain([(Parity::None, other)]);
    let usual = BAUDS.chunks(4).flat_map(move |bauds| {
        formats.clone().flat_map(move |format| bauds.iter().map(move |&baud| line(baud, format)))
    });
    std::iter::once(given).chain(usual.filter(move |&line| line != given))
}

pub(super) fn describe(line: Line) -> String {
    let stop_bits = if line.stop_bits() == StopBits::Two { ", 2 stop bits" } else { "" };
    format!("{} bit/s, parity {}{stop_bits}", line.baud(), parity_name(line.parity()))
}

/// Names the `refused` settings, by their parity or speed alone where no `usable` one has it.
pub(super) fn summarise(refused: &[Line], usable: &[Line]) -> String {
    let mut names = Vec::new();
    for &line in refused {
        let name = if usable.iter().all(|other| other.parity() != line.parity()) {
            format!("parity {}", parity_name(line.parity()))
        } else if usable.iter().all(|other| other.baud() != line.baud()) {
            format!("{} bit/s", line.baud())
        } else {
            describe(line)
        };
        if !names.contains(&name) {
            names.push(name);
        }
    }
    names.join("; ")
}
