//! The units, whose every register shows which call it answers.

use std::sync::Arc;
use std::sync::atomic::{AtomicU8, AtomicU64, Ordering::Relaxed};

use keiki_sim::{Answer, Respond};
use modbus_transport_rtu::wire::{MAX_PDU, Request, rtu};
use modbus_transport_rtu::{Fence, Table, UnitId};

pub(crate) const UNITS: u8 = 31;

/// Only fences read from here.
pub(crate) const FENCE_BLOCK: u16 = 0x1000;

/// From here on, registers hold a valid reply to a read of two holding registers, with false data.
pub(crate) const DECOY_BLOCK: u16 = 0x2000;

/// Requests for this address are refused.
pub(crate) const UNLISTED: u16 = 0x3000;

/// What the soak and its units both see.
#[derive(Debug, Default)]
pub(crate) struct Witness {
    /// The number of the call under way.
    pub(crate) call: AtomicU64,
    /// The writes carried out during it.
    pub(crate) writes: AtomicU64,
    /// The unit that is switched off, if any.
    pub(crate) dead: AtomicU8,
}

/// How a unit treats function 08H, and so how it is fenced.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Echoes,
    RefusesEcho,
    /// Its calls name a block to read.
    IgnoresEcho {
        table: Table,
        longest: u16,
    },
    // The link has to find these out.
    SecretlyIgnoresEcho,
    /// It also refuses an odd number of registers.
    GarblesEcho,
    /// It ignores the echo, and any read of registers but of two. Its calls name a fallback.
    AnswersOnlyPairs,
}

impl Kind {
    pub(crate) fn of(unit: UnitId) -> Self {
        match (unit.get(), unit.get() % 8) {
            (2 | 18, _) => Self::SecretlyIgnoresEcho,
            (8 | 25, _) => Self::GarblesEcho,
            (10, _) => Self::AnswersOnlyPairs,
            (_, 0..=2) => Self::Echoes,
            (_, 3) => Self::RefusesEcho,
            (_, 4) => Self::IgnoresEcho { table: Table::Holding, longest: 2 },
            (_, 5) => Self::IgnoresEcho { table: Table::Holding, longest: 11 },
            (_, 6) => Self::IgnoresEcho { table: Table::Input, longest: 3 },
            _ => Self::IgnoresEcho { table: Table::Coil, longest: 24 },
        }
    }

    pub(crate) fn fence(self) -> Fence {
        let start = FENCE_BLOCK;
        match self {
            Self::IgnoresEcho { table, longest } => Fence::Read { table, start, longest },
            Self::AnswersOnlyPairs => Fence::EchoOrRead { table: Table::Holding, start, count: 2 },
            _ => Fence::Echo,
        }
    }
}

pub(crate) struct Device {
    pub(crate) unit: UnitId,
    pub(crate) witness: Arc<Witness>,
}

impl Respond for Device {
    fn respond(&mut self, pdu: &[u8]) -> Option<Answer> {
        if self.witness.dead.load(Relaxed) == self.unit.get() {
            return None;
        }
        let refuse = |code| vec![pdu[0] | 0x80, code];
        Some(Answer::new(match (Request::decode(pdu).ok()?, Kind::of(self.unit)) {
            (Request::Read { start: UNLISTED, .. }, _)
            | (Request::WriteRegister { address: UNLISTED, .. }, _) => refuse(0x02),
            (Request::Read { count, .. }, Kind::GarblesEcho) if count % 2 == 1 => refuse(0x03),
            (Request::Read { table, count, .. }, Kind::AnswersOnlyPairs)
                if !table.holds_bits() && count != 2 =>
            {
                return None;
            }
            (Request::Read { table, start, count }, _) => {
                read_reply(self.unit, table, start, count, self.witness.call.load(Relaxed))
            }
            (Request::WriteRegister { .. } | Request::WriteRegisters { .. }, _) => {
                self.witness.writes.fetch_add(1, Relaxed);
                pdu[..5].to_vec()
            }
            (Request::Diagnostic { .. }, Kind::Echoes) => pdu.to_vec(),
            (Request::Diagnostic { .. }, Kind::GarblesEcho) => vec![0x08, 0, 0, pdu[4], !pdu[3]],
            (_, Kind::Echoes | Kind::RefusesEcho | Kind::GarblesEcho) => refuse(0x01),
            _ => return None,
        }))
    }
}

/// The one right reply to a read that is made during `call`.
pub(crate) fn read_reply(unit: UnitId, table: Table, start: u16, count: u16, call: u64) -> Vec<u8> {
    let len = table.data_len(count);
    let mut pdu = vec![0; 2 + len];
    (pdu[0], pdu[1]) = (table.read_function().code(), len as u8);
    let seed = call << 24 | u64::from(unit.get()) << 16 | u64::from(start);
    fastrand::Rng::with_seed(seed).fill(&mut pdu[2..]);
    if let Some(victim) = start.checked_sub(DECOY_BLOCK) {
        let mut room = [0; MAX_PDU];
        let false_reply = [0x03, 0x04, 0xBA, 0xD0, 0xBA, 0xD0];
        let decoy = rtu::encode_pdu(UnitId::from_byte(victim as u8), &false_reply, &mut room);
        pdu[2..].iter_mut().zip(decoy.unwrap_or_default()).for_each(|(to, from)| *to = *from);
    }
    pdu
}
