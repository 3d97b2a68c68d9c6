//! Encoding an RTU read, then checking its reply and decoding it into an array of registers.

use std::hint::black_box;
use std::time::Duration;

use crc::{CRC_16_MODBUS, Crc};
use modbus_transport_rtu::wire::rtu::{Expected, Framer, Piece};
use modbus_transport_rtu::wire::{self, Reply, Request, rtu};
use modbus_transport_rtu::{Client, Line, Link, LinkError, Port, Wait};

use crate::Result;
use crate::block::{START, UNIT};
use crate::host::Pinned;
use crate::table::{Table, Target};
use crate::turns::{self, Times, Work, repeat};

static CRC: Crc<u16, crc::Table<16>> = Crc::<u16, crc::Table<16>>::new(&CRC_16_MODBUS);

const TARGET: f64 = 1.2;

const ROWS: [(&str, bool); 6] = [
    ("The two CRCs alone, by `crc`", false),
    ("The two CRCs alone, by Keiki", false),
    ("Keiki's codec", true),
    ("Keiki's whole call, without I/O", false),
    ("modbus-core", false),
    ("rmodbus", false),
];

pub fn run() -> Result<Table> {
    let _pinned = Pinned::here()?;
    let (short, long) = (measure(30)?, measure(125)?);
    let mut table = Table::new(&["Codec", "30 registers", "Ratio", "125 registers", "Ratio"]);
    for (index, (name, has_target)) in ROWS.into_iter().enumerate() {
        let (mut cells, mut met) = (vec![name.to_owned()], true);
        for times in [&short, &long] {
            let ratio = times[index].over(&times[0]);
            cells.push(format!("{:.0} ns", 1e9 * times[index].median()));
            cells.push(format!("{ratio:.2}×"));
            met &= ratio <= TARGET;
        }
        table.row(cells, Target::new(format!("At most {TARGET}×"), met).filter(|_| has_target));
    }
    Ok(table)
}

fn measure(count: u16) -> Result<[Times; ROWS.len()]> {
    let words: Vec<_> = (1..=count).map(|n| n.wrapping_mul(40_503)).collect();
    let (mut data, mut request, mut reply) = ([0; 250], [0; 8], [0; rtu::MAX_FRAME]);
    let answer = Reply::Input(wire::Words::pack(&words, &mut data)?);
    let reply = rtu::encode_reply(UNIT, &answer, &mut reply)?;
    let request = rtu::encode_request(UNIT, &read(START, count), &mut request)?;
    let case = Case { request, reply, words: &words };

    let contenders = [
        case.sums(|bytes| CRC.checksum(bytes)),
        case.sums(rtu::crc),
        case.work(keiki)?,
        whole_call(case)?,
        case.work(modbus_core)?,
        case.work(rmodbus)?,
    ];
    turns::take(contenders, 401, Duration::from_millis(2))
}

/// One exchange, and the registers in its reply.
#[derive(Clone, Copy)]
struct Case<'a> {
    request: &'a [u8],
    reply: &'a [u8],
    words: &'a [u16],
}

/// A codec's buffers. They are made once, so that no codec pays for allocation.
struct Output {
    request: Vec<u8>,
    words: Vec<u16>,
    framer: Framer,
}

impl<'a> Case<'a> {
    fn sums(self, crc: impl Fn(&[u8]) -> u16 + 'a) -> Work<'a> {
        repeat(move || {
            for frame in [self.request, self.reply] {
                black_box(crc(black_box(&frame[..frame.len() - 2])));
            }
            Ok(())
        })
    }

    /// Checks that `codec` gets this case right and refuses a damaged reply, then repeats it with
    /// inputs that the compiler cannot see.
    fn work(self, codec: impl Fn(u16, u16, &[u8], &mut Output) -> Result + 'a) -> Result<Work<'a>> {
        let count = self.words.len() as u16;
        let mut out =
            Output { request: vec![0; 8], words: vec![0; count.into()], framer: Framer::replies() };
        let mut damaged = self.reply.to_vec();
        damaged[9] ^= 1;
        assert!(codec(START, count, &damaged, &mut out).is_err());
        codec(START, count, self.reply, &mut out)?;
        assert_eq!((&out.request[..], &out.words[..]), (self.request, self.words));
        Ok(repeat(move || {
            codec(black_box(START), black_box(count), black_box(self.reply), black_box(&mut out))
        }))
    }
}

fn read(start: u16, count: u16) -> Request<'static> {
    Request::Read { table: wire::Table::Input, start, count }
}

/// The steps that the link takes, with its stream framer.
fn keiki(start: u16, count: u16, reply: &[u8], out: &mut Output) -> Result {
    let request = read(start, count);
    let sent = rtu::encode_request(UNIT, &request, &mut out.request)?;
    let expected = Expected::after(sent, request.reply_length());
    out.framer.push(reply);
    let Some(Piece::Frame(frame)) = out.framer.next_piece_for(&expected, false) else {
        out.framer.clear();
        return Err(NO_ANSWER.into());
    };
    match Reply::decode_for(&request, frame.pdu())? {
        Reply::Input(words) if frame.unit() == UNIT => fill(&mut out.words, words.iter()),
        _ => Err(NO_ANSWER.into()),
    }
}

fn modbus_core(start: u16, count: u16, reply: &[u8], out: &mut Output) -> Result {
    use modbus_core::rtu::{Header, RequestAdu, client};
    use modbus_core::{Request, RequestPdu, Response};

    let hdr = Header { slave: UNIT.get() };
    let pdu = RequestPdu(Request::ReadInputRegisters(start, count));
    client::encode_request(RequestAdu { hdr, pdu }, &mut out.request).map_err(|_| NO_ANSWER)?;
    let reply = client::decode_response(reply).ok().flatten().ok_or(NO_ANSWER)?;
    match reply.pdu.0 {
        Ok(Response::ReadInputRegisters(data))
            if reply.hdr == hdr && data.len() == count.into() =>
        {
            fill(&mut out.words, data.into_iter())
        }
        _ => Err(NO_ANSWER.into()),
    }
}

fn rmodbus(start: u16, count: u16, reply: &[u8], out: &mut Output) -> Result {
    let mut request = rmodbus::client::ModbusRequest::new(UNIT.get(), rmodbus::ModbusProto::Rtu);
    request.generate_get_inputs(start, count, &mut out.request)?;
    out.words.clear();
    request.parse_u16(reply, &mut out.words)?;
    if out.words.len() == count.into() { Ok(()) } else { Err(NO_ANSWER.into()) }
}

const NO_ANSWER: &str = "the reply does not answer the request";

fn fill(out: &mut [u16], words: impl Iterator<Item = u16>) -> Result {
    out.iter_mut().zip(words).for_each(|(slot, word)| *slot = word);
    Ok(())
}

/// `Client::read_input` on the real link, which adds the record of late replies,
/// the timers and the counters. The peers' codecs have none of those.
fn whole_call(case: Case<'_>) -> Result<Work<'_>> {
    let port = Instantaneous { reply: case.reply, unread: false, now: Duration::ZERO };
    let mut client = Client::new(Link::new(port, Line::new(19_200)), UNIT);
    let mut words = vec![0; case.words.len()];
    client.read_input(START, &mut words).wait()?;
    assert_eq!(words, case.words);
    Ok(repeat(move || Ok(client.read_input(black_box(START), black_box(&mut words)).wait()?)))
}

/// A port that answers at once, and whose clock jumps over every wait.
struct Instantaneous<'a> {
    reply: &'a [u8],
    unread: bool,
    now: Duration,
}

impl Port for Instantaneous<'_> {
    fn now(&self) -> Duration {
        self.now
    }

    async fn receive(
        &mut self,
        buffer: &mut [u8],
        until: Duration,
    ) -> std::result::Result<usize, LinkError> {
        if !std::mem::take(&mut self.unread) {
            self.now = self.now.max(until);
            return Ok(0);
        }
        buffer[..self.reply.len()].copy_from_slice(black_box(self.reply));
        Ok(self.reply.len())
    }

    async fn send(&mut self, frame: &[u8], _: Duration) -> std::result::Result<(), LinkError> {
        self.unread = !black_box(frame).is_empty();
        Ok(())
    }
}
