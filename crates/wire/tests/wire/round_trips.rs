//! Properties that hold for every message and frame.

use modbus_wire::mbap::{self, Frame, Framer};
use modbus_wire::{
    Bits, Diagnostic, Error, EventCounter, EventLog, Exception, MAX_PDU, Reply, ReplyLength,
    Request, Table, UnitId, Words, rtu,
};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;

/// Enough of each to fill the fields of any message.
#[derive(Clone, Debug)]
struct Fields {
    first: u16,
    second: u16,
    size: Index,
    bytes: Vec<u8>,
}

fn fields() -> impl Strategy<Value = Fields> {
    (any::<(u16, u16, Index)>(), vec(any::<u8>(), MAX_PDU))
        .prop_map(|((first, second, size), bytes)| Fields { first, second, size, bytes })
}

impl Fields {
    /// A valid start and a quantity of 1 to `max`.
    fn span(&self, max: usize) -> (u16, u16) {
        let count = self.size.index(max) as u16 + 1;
        (self.first.min(u16::MAX - (count - 1)), count)
    }

    fn words(&self, count: u16) -> Words<'_> {
        Words::from_bytes(&self.bytes[..usize::from(count) * 2]).unwrap()
    }

    fn bits(&self, count: u16) -> Bits<'_> {
        Bits::from_bytes(&self.bytes[..usize::from(count.div_ceil(8))], count.into()).unwrap()
    }

    fn up_to(&self, max: usize) -> &[u8] {
        &self.bytes[..self.size.index(max + 1)]
    }

    /// One request of every kind, each with a reply that fits it.
    fn exchanges(&self) -> Vec<(Request<'_>, Reply<'_>)> {
        let (address, value, on) = (self.first, self.second, self.second & 1 == 1);
        let read = |table, (start, count)| Request::Read { table, start, count };
        let (bit_span, word_span) = (self.span(2000), self.span(125));
        let (bits, words) = (self.bits(bit_span.1), self.words(word_span.1));
        let (coils, registers) = (self.span(1968), self.span(123));
        let counter = EventCounter { status: address, events: value };
        let log = EventLog { counter, messages: !value, log: self.up_to(64) };
        let diagnostic = |sub_function, data| {
            (Request::Diagnostic { sub_function, data }, Reply::Diagnostic { sub_function, data })
        };
        let (function, data) = (0x12 + (value % 0x6E) as u8, self.up_to(252));
        vec![
            (read(Table::Coil, bit_span), Reply::Coils(bits)),
            (read(Table::Discrete, bit_span), Reply::Discrete(bits)),
            (read(Table::Holding, word_span), Reply::Holding(words)),
            (read(Table::Input, word_span), Reply::Input(words)),
            (Request::WriteCoil { address, on }, Reply::CoilWritten { address, on }),
            (Request::WriteRegister { address, value }, Reply::RegisterWritten { address, value }),
            diagnostic(Diagnostic::Echo, words),
            diagnostic(Diagnostic::from_code(value % 0x18), self.words(1)),
            (Request::EventCounter, Reply::EventCounter(counter)),
            (Request::EventLog, Reply::EventLog(log)),
            (
                Request::WriteCoils { start: coils.0, bits: self.bits(coils.1) },
                Reply::CoilsWritten { start: coils.0, count: coils.1 },
            ),
            (
                Request::WriteRegisters { start: registers.0, words: self.words(registers.1) },
                Reply::RegistersWritten { start: registers.0, count: registers.1 },
            ),
            (Request::ServerId, Reply::ServerId(self.up_to(251))),
            (Request::Other { function, data }, Reply::Other { function, data }),
        ]
    }
}

fn pdu() -> impl Strategy<Value = Vec<u8>> {
    prop_oneof![vec(any::<u8>(), 1..=MAX_PDU), vec(any::<u8>(), 1..8), vec(any::<u8>(), MAX_PDU)]
}

/// Bytes that are often almost a message: a low function code, and small numbers after it.
fn near_message() -> impl Strategy<Value = Vec<u8>> {
    (prop_oneof![0..0x13_u8, any::<u8>()], vec(prop_oneof![3 => 0..5_u8, 1 => any::<u8>()], 0..9))
        .prop_map(|(function, data)| [&[function], &data[..]].concat())
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(502),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn exchange_round_trips_in_rtu_frames(fields in fields(), unit in any::<u8>()) {
        let (unit, mut out) = (UnitId::from_byte(unit), [0; rtu::MAX_FRAME]);
        for (request, reply) in fields.exchanges() {
            let (named, pdu) = rtu::decode(rtu::encode_request(unit, &request, &mut out)?)?;
            prop_assert_eq!((named, Request::decode(pdu)?), (unit, request));
            let (named, pdu) = rtu::decode(rtu::encode_reply(unit, &reply, &mut out)?)?;
            prop_assert_eq!((named, Reply::decode_for(&request, pdu)?), (unit, reply));
        }
    }

    #[test]
    fn exchange_round_trips_in_mbap_frames(fields in fields(), id in any::<u16>(), unit in any::<u8>()) {
        let (unit, mut out) = (UnitId::from_byte(unit), [0; mbap::MAX_FRAME]);
        for (request, reply) in fields.exchanges() {
            let frame = Frame::decode(mbap::encode_request(id, unit, &request, &mut out)?)?.unwrap();
            prop_assert_eq!((frame.transaction, frame.unit), (id, unit));
            prop_assert_eq!(Request::decode(frame.pdu)?, request);
            let frame = Frame::decode(mbap::encode_reply(id, unit, &reply, &mut out)?)?.unwrap();
            prop_assert_eq!(Reply::decode_for(&request, frame.pdu)?, reply);
        }
    }

    #[test]
    fn reply_is_as_long_as_its_request_foretells(fields in fields()) {
        let mut out = [0; MAX_PDU];
        for (request, reply) in fields.exchanges() {
            let len = reply.encode(&mut out)?;
            match request.reply_length() {
                ReplyLength::Exact(foretold) => prop_assert_eq!(len, foretold),
                ReplyLength::Counted => prop_assert_eq!(len, 2 + usize::from(out[1])),
                ReplyLength::Unknown | ReplyLength::NoReply => {}
            }
        }
    }

    #[test]
    fn any_exception_answers_any_request(fields in fields(), code in any::<u8>()) {
        for (request, _) in fields.exchanges() {
            let (function, exception) = (request.function(), Exception::from_code(code));
            let pdu = [function + 0x80, code];
            prop_assert_eq!(Reply::decode_for(&request, &pdu)?, Reply::Exception { function, exception });
            prop_assert_eq!(exception.code(), code);
        }
    }

    #[test]
    fn whatever_decodes_encodes_to_the_same_bytes(pdus in vec(near_message(), 40)) {
        let mut out = [0; MAX_PDU];
        for pdu in &pdus {
            if let Ok(request) = Request::decode(pdu) {
                prop_assert_eq!(request.encode(&mut out).map(|len| &out[..len])?, pdu);
            }
            if let Ok(reply) = Reply::decode(pdu) {
                prop_assert_eq!(reply.encode(&mut out).map(|len| &out[..len])?, pdu);
            }
        }
    }

    #[test]
    fn one_or_two_flipped_bits_fail_the_crc(pdu in pdu(), flips in any::<[Index; 2]>()) {
        let mut frame = rtu::encode_pdu(UnitId::DIRECT, &pdu, &mut [0; rtu::MAX_FRAME])?.to_vec();
        let [first, second] = flips.map(|flip| flip.index(frame.len() * 8));
        frame[first / 8] ^= 1 << (first % 8);
        frame[second / 8] ^= u8::from(second != first) << (second % 8);
        prop_assert_eq!(rtu::decode(&frame), Err(Error::Crc));
    }

    #[test]
    fn mbap_frames_survive_any_split(
        sent in vec((any::<u16>(), any::<u8>(), pdu()), 1..6),
        pieces in vec(prop_oneof![1..8_usize, 1..600_usize], 1..12),
    ) {
        let mut stream = Vec::new();
        for (transaction, unit, pdu) in &sent {
            let frame = Frame { transaction: *transaction, unit: UnitId::from_byte(*unit), pdu };
            stream.extend(frame.encode(&mut [0; mbap::MAX_FRAME])?);
        }
        let (mut framer, mut rest, mut received) = (Framer::new(), &stream[..], Vec::new());
        for &piece in pieces.iter().cycle().take(stream.len()) {
            rest = &rest[framer.push(&rest[..piece.min(rest.len())])..];
            while let Some(frame) = framer.next_frame()? {
                received.push((frame.transaction, frame.unit.get(), frame.pdu.to_vec()));
            }
        }
        prop_assert_eq!(received, sent);
        prop_assert!(framer.pending().is_empty());
    }
}
