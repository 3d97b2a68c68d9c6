//! The simulated batch window.

use std::string::String;
use std::vec::Vec;
use std::{format, vec};

use keiki_registers::Choice;
use keiki_registers::bus::Exception;

use super::State;
use crate::Batch;
use crate::batch::{BatchCommand, BatchResult, Preset};

/// One batch of a simulated recorder.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct SimBatch {
    /// Whether it is running.
    pub running: bool,
    /// It starts only once it has an identifier, a name and a number.
    pub requires_details: bool,
    /// A control input starts and stops it, so a master cannot.
    pub controlled_by_input: bool,
    /// The identifier, or nothing.
    pub identifier: String,
    /// The name, or nothing.
    pub name: String,
    /// The number, or nothing.
    pub number: String,
    /// The preset counter as it was sent, or nothing.
    pub preset: String,
}

pub(super) fn read(state: &State) -> Vec<u16> {
    let is_running = |batch| state.batches.get(&batch).is_some_and(|batch| batch.running);
    let [a, b, c, d] = Batch::ALL.map(is_running).map(u8::from);
    vec![state.batch_result, u16::from_be_bytes([a, b]), u16::from_be_bytes([c, d])]
}

pub(super) fn write(
    state: &mut State,
    [command, number]: [u8; 2],
    text: &str,
) -> Result<(), Exception> {
    let command = BatchCommand::from_code(command.into()).filter(|command| match command {
        BatchCommand::Preset => text.len() <= 8 && text.parse::<Preset>().is_ok(),
        BatchCommand::Start | BatchCommand::Stop => match text.split_once(';') {
            Some((id, name)) => id.len() <= 8 && name.len() <= 20,
            None => text.len() <= 8,
        },
        _ => text.len() <= 30,
    });
    let (command, batch) = command.zip(Batch::new(number).ok()).ok_or(Exception::IllegalValue)?;
    state.batch_result = run(state, batch, command, text).err().unwrap_or(BatchResult::Ok).code();
    Ok(())
}

fn run(
    state: &mut State,
    which: Batch,
    command: BatchCommand,
    text: &str,
) -> Result<(), BatchResult> {
    let batch = state.batches.get_mut(&which).ok_or(BatchResult::NotConfigured)?;
    let detail = match command {
        BatchCommand::Start | BatchCommand::Stop => {
            return switch(state, which, command == BatchCommand::Start, text);
        }
        _ if batch.running => return Err(BatchResult::AlreadyRunning),
        _ if text.is_empty() => return Err(BatchResult::DataMissing),
        BatchCommand::Identifier => &mut batch.identifier,
        BatchCommand::Name => &mut batch.name,
        BatchCommand::Number => &mut batch.number,
        BatchCommand::Preset => &mut batch.preset,
    };
    *detail = text.into();
    Ok(())
}

fn switch(state: &mut State, which: Batch, start: bool, user: &str) -> Result<(), BatchResult> {
    let batch = state.batches.get_mut(&which).ok_or(BatchResult::NotConfigured)?;
    let user = user.split_once(';');
    let is_known = state.users.iter().any(|(id, name)| user == Some((id, name)));
    let lacks_details = [&batch.identifier, &batch.name, &batch.number].contains(&&String::new());
    if batch.controlled_by_input {
        return Err(BatchResult::ControlledByInput);
    } else if !state.users.is_empty() && !is_known {
        return Err(BatchResult::NoUser);
    } else if start && batch.running {
        return Err(BatchResult::AlreadyRunning);
    } else if start && batch.requires_details && lacks_details {
        return Err(BatchResult::DataMissing);
    }
    if !state.batches_stall && std::mem::replace(&mut batch.running, start) != start {
        state.log(format!("Batch {} {}", which.number(), if start { "started" } else { "ended" }));
        if let Some((id, _)) = user {
            state.log(format!("Remote ({id})"));
        }
    }
    Ok(())
}
