//! One module for each subcommand.

mod backup;
mod check;
mod completions;
mod decode;
mod generate;
mod listen;
mod models;
mod panel;
mod poll;
mod ports;
mod probe;
mod raw;
mod read;
mod recorder;
mod registers;
mod restore;
mod scan;
mod sim;
mod write;

use crate::failure::Result;

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    Models(models::Models),
    Registers(registers::Registers),
    Read(read::Read),
    Write(write::Write),
    Poll(poll::Poll),
    Probe(probe::Probe),
    Limit(recorder::Limit),
    Batch(recorder::Batch),
    Event(recorder::Event),
    Display(panel::Display),
    AlarmLog(panel::AlarmLog),
    Waveform(panel::Waveform),
    Ports(ports::Ports),
    Scan(scan::Scan),
    Backup(backup::Backup),
    Restore(restore::Restore),
    Raw(raw::Raw),
    Decode(decode::Decode),
    Listen(listen::Listen),
    Check(check::Check),
    Sim(sim::Sim),
    Generate(generate::Generate),
    Completions(completions::Completions),
}

impl Command {
    pub(crate) fn run(self) -> Result {
        match self {
            Self::Models(command) => command.run(),
            Self::Registers(command) => command.run(),
            Self::Read(command) => command.run(),
            Self::Write(command) => command.run(),
            Self::Poll(command) => command.run(),
            Self::Probe(command) => command.run(),
            Self::Limit(command) => command.run(),
            Self::Batch(command) => command.run(),
            Self::Event(command) => command.run(),
            Self::Display(command) => command.run(),
            Self::AlarmLog(command) => command.run(),
            Self::Waveform(command) => command.run(),
            Self::Ports(command) => command.run(),
            Self::Scan(command) => command.run(),
            Self::Backup(command) => command.run(),
            Self::Restore(command) => command.run(),
            Self::Raw(command) => command.run(),
            Self::Decode(command) => command.run(),
            Self::Listen(command) => command.run(),
            Self::Check(command) => command.run(),
            Self::Sim(command) => command.run(),
            Self::Generate(command) => command.run(),
            Self::Completions(command) => command.run(),
        }
    }
}
