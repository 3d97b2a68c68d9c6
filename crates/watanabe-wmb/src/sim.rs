//! Simulated modules: `Twin::<Dio8r>::new()` and likewise for each model.
//!
//! They start with the factory settings, and with the readings of the manual's examples. Inputs stand
//! still until a test changes them, and an input that is on gains on-time. A twin looks at its clock
//! when a request arrives. As the manual says, functions 0FH and 10H take at least two addresses.
//!
//! Where the manual is silent, a twin does this:
//!
//! | Case | The twin |
//! | --- | --- |
//! | No extension | Refuses the extension's addresses |
//! | A count above its limit | Sets it to 0 |
//! | A relay driven in several ways | Obeys the latest. Its normal and inverted coils read as one |
//! | Start or stop | Releases the pair's other relay, and pulses this one for the pulse width |
//! | A forced stop | Acts as a stop. Lifting it moves nothing |
//! | An adjusted value | Cuts it to whole steps and keeps it in range. Below the low cut it is 0 |
//! | An RTD in per cent | Takes −50 °C as 0% and 200 °C as 100%, which makes the two ranges agree |
//! | A soft reset | Answers, releases every relay, and starts analogue outputs as at power-on |

mod analog;
mod counters;
mod relays;

use std::collections::BTreeMap;
use std::time::Duration;

use keiki_registers::bus::Exception;
use keiki_registers::bus::wire::{Function, Request};
use keiki_registers::{Entry, Point, Span};
pub use keiki_sim::{Bus, Twin};
use keiki_sim::{Memory, Refusal, Simulate};

use self::analog::{AnalogInputs, AnalogOutputs, Rtds};
use self::counters::Counters;
pub use self::counters::count_pulses;
use self::relays::Relays;
use crate::system::DELAY_STEP;
use crate::{
    Ai8, Ao4, Di16, Di16Extended, Dio8r, Dio8rExtended, FirmwareVersion, HardwareVersion, Mai6,
    MapVersion, ModelName, Module, OrCode, ResponseDelay, SerialNumber, SoftReset, Text, Vendor,
    Wink, Winking,
};

/// What a simulated module has besides its registers. Reach it with [`Twin::edit`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct State {
    /// Start and stop hold their relay until the opposite order, in place of pulsing it.
    pub holds_start_stop: bool,
    /// How many soft resets there have been.
    pub restarts: u32,
    /// When each pulsed relay, by its number, is released.
    pulse_ends: BTreeMap<u8, Duration>,
    /// The minutes since power-on that the on-times have been given.
    minutes_counted: u64,
    /// For each adjusted input, by its address: the signal, and the reading last worked out from it.
    signals: BTreeMap<u16, (i64, i64)>,
}

trait Simulated: Module + Simulate<State = State> {}

impl<M: Module + Simulate<State = State>> Simulated for M {}

/// One kind of terminal, and how it behaves.
trait Terminals<M: Simulated> {
    fn power_on(&self, memory: &mut Memory<M>);

    /// Acts on a point that has just been stored.
    fn written(&self, memory: &mut Memory<M>, entry: Entry);

    /// Whether a write to the point is accepted and then dropped.
    fn ignores(&self, _: &Memory<M>, _: Entry) -> bool {
        false
    }

    /// Does what has fallen due since the last request.
    fn catch_up(&self, _: &mut Memory<M>) {}

    fn restart(&self, _: &mut Memory<M>) {}
}

macro_rules! twins {
    ($($model:ty: $($terminals:ident),+;)*) => {$(
        impl Simulate for $model {
            type State = State;

            fn power_on(memory: &mut Memory<Self>) {
                label(memory);
                $($terminals.power_on(memory);)+
            }

            fn admit(memory: &mut Memory<Self>, _: &Request<'_>) -> Result<(), Refusal> {
                $($terminals.catch_up(memory);)+
                Ok(())
            }

            fn write(memory: &mut Memory<Self>, function: Function, span: Span, words: &[u16]) -> Result<(), Refusal> {
                // Tables 3.34 and 3.38.
                if matches!(function, Function::WriteCoils | Function::WriteRegisters) && words.len() < 2 {
                    return Err(Exception::IllegalValue.into());
                }
                write(memory, span, words, &[$(&$terminals),+])
            }

            fn response_delay(memory: &Memory<Self>) -> Duration {
                DELAY_STEP * memory.words(ResponseDelay.entry().span())[0].into()
            }
        }
    )*};
}

twins! {
    Di16: Counters;
    Di16Extended: Counters;
    Dio8r: Counters, Relays;
    Dio8rExtended: Counters, Relays;
    Ai8: AnalogInputs;
    Mai6: AnalogInputs, Rtds;
    Ao4: AnalogOutputs;
}

fn label<M: Simulated>(memory: &mut Memory<M>) {
    let text = |text: &str| text.parse::<Text>().unwrap_or_default();
    memory.set(Vendor, text("Watanabe Electric Industry"));
    memory.set(ModelName, text(M::PRODUCT));
    memory.set(FirmwareVersion, text("1.00"));
    memory.set(HardwareVersion, text("1.00"));
    memory.set(MapVersion, text("1.00"));
    memory.set(SerialNumber, text("SIMULATED"));
}

fn write<M: Simulated>(
    memory: &mut Memory<M>,
    span: Span,
    words: &[u16],
    terminals: &[&dyn Terminals<M>],
) -> Result<(), Refusal> {
    let entries = memory.check_write(span, words)?;
    let mut rest = words;
    for entry in entries {
        let own;
        (own, rest) = rest.split_at(entry.span().count().into());
        if entry == SoftReset.entry() {
            memory.state.restarts += 1;
            memory.restart();
            memory.set(Wink, OrCode::Code(Winking::Stop));
            terminals.iter().for_each(|terminals| terminals.restart(memory));
        } else if !terminals.iter().any(|terminals| terminals.ignores(memory, entry)) {
            memory.set_words(span.table(), entry.span().start(), own);
            terminals.iter().for_each(|terminals| terminals.written(memory, entry));
        }
    }
    Ok(())
}
