//! Device files. Each expected value is worked out by hand from the format's rules.

mod generated;
mod loading;
mod mistakes;
mod reading;
mod writing;

use keiki::bus::wire::{Function, Request};
use keiki::registers::{self, Identity, Map, Span, Table};
use keiki::sim::{Memory, Refusal, Simulate, Twin};
use keiki::{Device, DeviceFile, Error, Instrument, Model, Options, Transport, UnitId, Wait};

const FIXTURE: &str = include_str!("../fixtures/device-v1.toml");
const ONE: UnitId = UnitId::of::<1>();

fn load(text: &str) -> Model {
    DeviceFile::parse("device.toml", text.as_bytes()).unwrap_or_else(|all| panic!("{all}")).model()
}

/// A model with these lines under `[points]`, in the table holding.
fn with_points(points: &str) -> Model {
    load(&format!("model = 'test'\ntable = 'holding'\n[points]\n{points}"))
}

/// A device that is as strict as its map, and notes each request.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Strict;

#[derive(Default)]
struct Notes {
    /// The function, the first address and the count.
    requests: Vec<(u8, u16, u16)>,
    before_read: Option<fn(&mut Memory<Strict>)>,
}

impl registers::Model for Strict {
    const MAP: &'static Map = &Map::new("strict", "", &[], &[]);

    async fn identify<T: Transport>(_: &mut Device<Self, T>) -> Result<Identity, Error> {
        Ok(Identity::Possible)
    }
}

impl Simulate for Strict {
    type State = Notes;

    fn power_on(_: &mut Memory<Self>) {}

    fn admit(memory: &mut Memory<Self>, request: &Request<'_>) -> Result<(), Refusal> {
        let (start, count) = match *request {
            Request::Read { start, count, .. } => {
                memory.state.before_read.inspect(|change| change(memory));
                (start, count)
            }
            Request::WriteRegister { address, .. } | Request::WriteCoil { address, .. } => {
                (address, 1)
            }
            Request::WriteRegisters { start, words } => (start, words.len() as u16),
            _ => (0, 0),
        };
        memory.state.requests.push((request.function(), start, count));
        Ok(())
    }

    fn write(
        memory: &mut Memory<Self>,
        _: Function,
        span: Span,
        words: &[u16],
    ) -> Result<(), Refusal> {
        memory.check_write_addresses(span)?;
        memory.set_words(span.table(), span.start(), words);
        Ok(())
    }
}

/// One unit of `model`, with `words` from holding register 0.
fn unit(model: Model, words: &[u16]) -> (Twin<Strict>, Instrument<Twin<Strict>>) {
    let twin = Twin::with_map(model.map(), Options::NONE);
    twin.set_words(Table::Holding, 0, words);
    (twin.clone(), Instrument::open(model, twin, ONE))
}

fn requests(twin: &Twin<Strict>) -> Vec<(u8, u16, u16)> {
    twin.edit(|memory| std::mem::take(&mut memory.state.requests))
}

/// The value or status of `point`, or the error.
fn shown(instrument: &mut Instrument<impl Transport>, point: &str) -> String {
    instrument
        .read([point])
        .wait()
        .map_or_else(|error| error.to_string(), |all| all[0].1.to_string())
}
