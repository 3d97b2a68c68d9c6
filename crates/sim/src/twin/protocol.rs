//! Turns a request into calls of a model's [`Behaviour`], and their results into a reply.

use std::collections::VecDeque;
use std::time::Duration;

use keiki_registers::{Role, Span, Table};
use modbus_wire::{Bits, Error, Exception, Function, MAX_PDU, Reply, Request, Words};

use super::bank::Bank;
use super::diagnostics::Diagnostics;
use super::refusal::Refusal;
use crate::Answer;

const WRITES_KEPT: usize = 10_000;

/// A model's registers and its own rules, without its type.
pub(super) trait Behaviour {
    fn bank(&self) -> &Bank;
    fn admit(&mut self, request: &Request<'_>) -> Result<(), Refusal>;
    fn read(&mut self, span: Span) -> Result<Vec<u16>, Refusal>;
    fn write(&mut self, function: Function, span: Span, words: &[u16]) -> Result<(), Refusal>;
    fn response_delay(&self) -> Duration;
}

pub(super) struct Protocol<B: ?Sized> {
    pub(super) diagnostics: Diagnostics,
    pub(super) writes: VecDeque<(u16, Vec<u16>)>,
    /// Writes that were acknowledged and are not yet carried out, each with its time.
    late: VecDeque<(Duration, Function, Span, Vec<u16>)>,
    pub(super) memory: B,
}

impl<B> Protocol<B> {
    pub(super) fn new(memory: B) -> Self {
        let (diagnostics, writes, late) = Default::default();
        Self { diagnostics, writes, late, memory }
    }
}

impl Protocol<dyn Behaviour> {
    pub(super) fn respond(&mut self, pdu: &[u8]) -> Option<Answer> {
        let code = *pdu.first()?;
        self.diagnostics.received();
        let result = self.serve(code, pdu);
        self.diagnostics.completed(code, result.as_ref().err());
        let reply = match result {
            Ok(reply) => reply,
            Err(Refusal::Exception(exception)) => {
                encode(Reply::Exception { function: code, exception }).ok()?
            }
            Err(Refusal::Silence) => return None,
        };
        Some(Answer::new(reply).after(self.memory.response_delay()))
    }

    fn serve(&mut self, code: u8, pdu: &[u8]) -> Result<Vec<u8>, Refusal> {
        self.catch_up();
        if self.memory.bank().now() < self.memory.bank().back_at {
            let is_busy = self.memory.bank().quirks.is_busy_in_restart;
            return Err(if is_busy { Exception::Busy.into() } else { Refusal::Silence });
        }
        let request = Request::decode(pdu);
        self.diagnostics.admit(request.as_ref().ok())?;
        if let Ok(request) = &request {
            self.memory.admit(request)?;
        }
        let function = Function::from_code(code)
            .filter(|function| self.memory.bank().map.functions().contains(function));
        let function = function.ok_or(Exception::IllegalFunction)?;
        match request.map_err(exception_for)? {
            Request::Read { table, start, count } => self.read(Span::new(table, start, count)),
            Request::WriteCoil { address, on } => {
                self.write(function, Table::Coil, address, vec![on.into()])?;
                encode(Reply::CoilWritten { address, on })
            }
            Request::WriteRegister { address, value } => {
                self.write(function, Table::Holding, address, vec![value])?;
                encode(Reply::RegisterWritten { address, value })
            }
            Request::WriteCoils { start, bits } => {
                let count =
                    self.write(function, Table::Coil, start, bits.iter().map(u16::from).collect())?;
                encode(Reply::CoilsWritten { start, count })
            }
            Request::WriteRegisters { start, words } => {
                let count = self.write(function, Table::Holding, start, words.iter().collect())?;
                encode(Reply::RegistersWritten { start, count })
            }
            Request::Diagnostic { sub_function, data } => {
                let register = self.diagnostics.run(sub_function)?.map(u16::to_be_bytes);
                let data = register.as_ref().map_or(Ok(data), |bytes| Words::from_bytes(bytes));
                encode(Reply::Diagnostic { sub_function, data: data.map_err(exception_for)? })
            }
            Request::EventCounter => {
                encode(Reply::EventCounter(self.diagnostics.event_log().counter))
            }
            Request::EventLog => encode(Reply::EventLog(self.diagnostics.event_log())),
            // The standard form ends with FFH for "running".
            Request::ServerId => encode(Reply::ServerId(
                &[self.memory.bank().map.name().as_bytes(), &[0xFF]].concat(),
            )),
            _ => Err(Exception::IllegalFunction.into()),
        }
    }

    fn read(&mut self, span: Span) -> Result<Vec<u8>, Refusal> {
        let dialect = self.memory.bank().map.dialect(self.memory.bank().options);
        let values = self.memory.read(dialect.to_map(span))?;
        let mut buffer = [0; MAX_PDU];
        let reply = if span.table().holds_bits() {
            let bits: Vec<_> = values.iter().map(|&value| value != 0).collect();
            Bits::pack(&bits, &mut buffer).map(if span.table() == Table::Coil {
                Reply::Coils
            } else {
                Reply::Discrete
            })
        } else {
            let words: Vec<_> = values.iter().map(|&value| dialect.word(value)).collect();
            Words::pack(&words, &mut buffer).map(if span.table() == Table::Input {
                Reply::Input
            } else {
                Reply::Holding
            })
        };
        encode(reply.map_err(exception_for)?)
    }

    fn write(
        &mut self,
        function: Function,
        table: Table,
        start: u16,
        mut words: Vec<u16>,
    ) -> Result<u16, Refusal> {
        let dialect = self.memory.bank().map.dialect(self.memory.bank().options);
        if !table.holds_bits() {
            words.iter_mut().for_each(|word| *word = dialect.word(*word));
        }
        let count = u16::try_from(words.len()).map_err(|_| Exception::IllegalValue)?;
        let result = self.take(function, dialect.to_map(Span::new(table, start, count)), &words);
        if self.writes.len() == WRITES_KEPT {
            self.writes.pop_front();
        }
        self.writes.push_back((start, words));
        result.map(|()| count)
    }

    /// Carries out a write, as far as the twin's quirks let it.
    fn take(&mut self, function: Function, span: Span, words: &[u16]) -> Result<(), Refusal> {
        let (quirks, mut words) = (self.memory.bank().quirks, words.to_vec());
        let holds_value =
            self.memory.bank().map.entries_at(span.table(), span.start()).any(|entry| {
                matches!(entry.register().role(), Role::Setting | Role::Line | Role::Output)
            });
        if holds_value && quirks.drops_writes {
            return Ok(());
        }
        if let Some(cap) = quirks.cap.filter(|_| holds_value) {
            words
                .iter_mut()
                .filter(|word| (cap..0x8000).contains(word))
                .for_each(|word| *word = cap);
        }
        if quirks.lateness.is_zero() {
            return self.memory.write(function, span, &words);
        }
        self.late.push_back((self.memory.bank().now() + quirks.lateness, function, span, words));
        Ok(())
    }

    fn catch_up(&mut self) {
        let due = self.late.iter().take_while(|(at, ..)| *at <= self.memory.bank().now()).count();
        for (_, function, span, words) in self.late.drain(..due) {
            // It was acknowledged, so a refusal has no way back.
            let _ = self.memory.write(function, span, &words);
        }
    }
}

fn encode(reply: Reply<'_>) -> Result<Vec<u8>, Refusal> {
    let mut buffer = [0; MAX_PDU];
    let len = reply.encode(&mut buffer).map_err(|_| Exception::DeviceFailure)?;
    Ok(buffer[..len].to_vec())
}

fn exception_for(error: Error) -> Exception {
    match error {
        Error::AddressOverflow { .. } => Exception::IllegalAddress,
        _ => Exception::IllegalValue,
    }
}
