//! A simulated converter: `Twin::<Z5038>::new()`.
//!
//! It starts with fast pulse inputs, and is ready at once. Values stand still until a test or a write
//! changes them.
//!
//! ```
//! use toho_wsz::*;
//!
//! let twin = sim::Twin::<Z5038>::new();
//! sim::select(&twin, InputType::Thermistor);
//! twin.set(Measurement(Channel::CH1), dec!(-12.5));
//! twin.set(Measurement(Channel::CH2), Reading::Invalid(Reason::OpenWire));
//!
//! let now = Wsz::new(twin, UnitId::new(1)?).read_all().wait()?;
//! assert_eq!(now.channel(Channel::CH1).to_string(), "-12.5 °C");
//! assert_eq!(now.thermistor_connected(Channel::CH2), Reading::Ok(false));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use std::time::Duration;
use std::vec::Vec;

use keiki_registers::bus::Exception;
use keiki_registers::bus::wire::{Function, Request};
use keiki_registers::codec::Integer;
use keiki_registers::{Choice, Index, Model, Point, Span, Table};
pub use keiki_sim::{Bus, Twin};
use keiki_sim::{Memory, Refusal, Simulate};

use crate::model::BLOCK;
use crate::units::Milliseconds;
use crate::{
    Channel, Counts, FirmwareVersion, InputType, Level, Measurement, PulseLevel, Reading, Reason,
    ResetCount, ResponseDelay, START_UP, SelectedInput, ThermistorConnected, Z5038,
};

/// What a simulated converter has besides its registers. Reach it with [`Twin::edit`].
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct State {
    /// Every request gets exception 04H, as after a memory or A/D converter fault.
    pub hardware_fault: bool,
    /// The counts of the channels that are not counting now, which the converter keeps.
    counts: [u32; 4],
    ready_at: Duration,
}

/// Turns the SELECT switch as if before power-on, and connects signals that suit the type.
pub fn select(twin: &Twin<Z5038>, input: InputType) {
    twin.edit(|memory| {
        for channel in Channel::ALL {
            if let Some(count) = count(memory, channel) {
                memory.state.counts[usize::from(channel.position())] = count;
            }
        }
        connect(memory, input);
    });
}

/// Opens or closes the contact at a pulse input. It counts nothing.
pub fn set_level(twin: &Twin<Z5038>, channel: Channel, level: Level) {
    twin.edit(|memory| store_bit(memory, PulseLevel(channel), channel, level == Level::Low));
}

/// Switches the converter off and on, after which it is silent for [`START_UP`].
/// [`Twin::advance`] skips the wait.
pub fn power_cycle(twin: &Twin<Z5038>) {
    twin.edit(|memory| memory.state.ready_at = memory.now() + START_UP);
}

impl Simulate for Z5038 {
    type State = State;

    fn power_on(memory: &mut Memory<Self>) {
        memory.state.counts = [1000, 48_213, 1_520_774, 96];
        connect(memory, InputType::FastPulse);
        store(memory, FirmwareVersion, &[0x0100]);
        memory.set(ResponseDelay, Milliseconds::new(5));
    }

    fn admit(memory: &mut Memory<Self>, _: &Request<'_>) -> Result<(), Refusal> {
        if memory.now() < memory.state.ready_at {
            Err(Refusal::Silence)
        } else if memory.state.hardware_fault {
            // Of several errors the highest number is sent, which is this one.
            Err(Exception::DeviceFailure.into())
        } else {
            Ok(())
        }
    }

    /// Both functions read one set of registers, and each half of a channel is a register of its own.
    fn read(memory: &mut Memory<Self>, span: Span) -> Result<Vec<u16>, Refusal> {
        if span.count() > BLOCK.count() {
            return Err(Exception::IllegalValue.into());
        }
        find_thermistors(memory);
        let word = |address| {
            let mut entries = [Table::Input, Table::Holding]
                .into_iter()
                .flat_map(|table| Self::MAP.entries_at(table, address));
            let entry = entries.find(|&entry| entry != ResetCount.entry());
            let table = entry.ok_or(Exception::IllegalAddress)?.span().table();
            Ok(memory.words(Span::new(table, address, 1))[0])
        };
        (span.start()..=u16::MAX).take(span.count().into()).map(word).collect()
    }

    fn write(
        memory: &mut Memory<Self>,
        _: Function,
        span: Span,
        words: &[u16],
    ) -> Result<(), Refusal> {
        if memory.check_write(span, words)? != [ResetCount.entry()] {
            memory.set_words(span.table(), span.start(), words);
            return Ok(());
        }
        let counters = Counts::from_code(words[0]);
        for channel in Channel::ALL {
            if [Some(channel.into()), Some(Counts::All)].contains(&counters) {
                memory.state.counts[usize::from(channel.position())] = 0;
                if count(memory, channel).is_some() {
                    store(memory, Measurement(channel), &[0, 0]);
                }
            }
        }
        Ok(())
    }

    fn response_delay(memory: &Memory<Self>) -> Duration {
        Duration::from_millis(memory.words(ResponseDelay.entry().span())[0].into())
    }
}

fn connect(memory: &mut Memory<Z5038>, input: InputType) {
    memory.set(SelectedInput, input);
    let samples = match input {
        InputType::Thermistor => [235, 218, -184, 612],
        InputType::Unused => [-20_000; 4],
        _ => [500_i16, 250, 750, 1000],
    };
    for ((channel, count), sample) in Channel::ALL.into_iter().zip(memory.state.counts).zip(samples)
    {
        let words = match (input.is_pulse(), input.uses(channel)) {
            (true, true) => count.to_words(),
            (true, false) => [0, 0],
            (false, _) => [0, sample as u16],
        };
        store(memory, Measurement(channel), &words);
    }
}

/// The converter judges the connection by the reading alone. Section 16.4, note 7.
fn find_thermistors(memory: &mut Memory<Z5038>) {
    let has_thermistors = memory.get(SelectedInput) == InputType::Thermistor;
    for channel in Channel::ALL {
        let is_connected = has_thermistors
            && memory.get(Measurement(channel)) != Reading::Invalid(Reason::OpenWire);
        store_bit(memory, ThermistorConnected(channel), channel, is_connected);
    }
}

fn store_bit(memory: &mut Memory<Z5038>, point: impl Point, channel: Channel, is_set: bool) {
    let others = memory.words(point.entry().span())[0] & !(1 << channel.position());
    store(memory, point, &[others | u16::from(is_set) << channel.position()]);
}

/// The count that `channel` shows, if it is counting.
fn count(memory: &Memory<Z5038>, channel: Channel) -> Option<u32> {
    let input = memory.get(SelectedInput).listed()?;
    let words = memory.words(Measurement(channel).entry().span()).try_into().ok()?;
    (input.is_pulse() && input.uses(channel)).then(|| u32::from_words(words))
}

fn store(memory: &mut Memory<Z5038>, point: impl Point, words: &[u16]) {
    let span = point.entry().span();
    memory.set_words(span.table(), span.start(), words);
}
