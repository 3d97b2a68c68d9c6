//! What is on or off. Manual BA01388R, sections 2.6.2, 2.6.4, 2.6.5, 2.6.9 and 2.6.10.

use keiki_registers::codec::{Bitset, Codec, Context, Encode, Endianness, Format, OneBit, Switch};
use keiki_registers::{Sample, ValueError, registers};

use crate::{Digital, Digitals, Maths, MemographM, Relay};

registers! {
    macro rows for MemographM;

    /// A digital input. One that is set to Modbus can be written, alone. Sections 2.6.2 and 2.6.5.
    #[doc(alias = "デジタルステータス")]
    DigitalState(Digital: 1) "{0}.state"
        Holding 1200 [rw] Measurement: Switch {};

    /// The digital inputs that are on. A write switches all others off. Sections 2.6.2 and 2.6.5.
    DigitalStates "digital.states"
        Holding 1240 [rw] Detail: Bitset<Digitals> { order: Endianness::Cdab };

    /// A maths channel whose result is a state. Each is one bit of the register. Section 2.6.4.
    MathsState(Maths: 0) "{0}.state"
        Holding 1800 [r] Measurement: OneBit { stride: 1 };

    /// Whether a relay is active. Each is one bit of the register. Section 2.6.9.
    #[doc(alias = "リレーステータス")]
    RelayState(Relay: 0) "{0}.state"
        Holding 3152 [r] Measurement: OneBit { stride: 1 };

    /// Switches one relay, which must be set to "remote" (telealarm option). Section 2.6.10.
    #[doc(alias = "リレー設定")]
    SetRelay(Relay: 0) "{0}.set"
        Holding 3152 [w] Output: NumberAndState {};
}

/// A relay's number in the high byte, and its new state in the low byte.
#[derive(Clone, Copy, Debug)]
pub struct NumberAndState(Switch);

impl NumberAndState {
    const NEW: Self = Self(Switch::NEW);
}

impl Codec for NumberAndState {
    type Raw = [u16; 1];
    type Value = bool;

    fn decode(&self, [word]: [u16; 1], context: Context) -> Result<bool, ValueError> {
        match word.to_be_bytes() {
            [number, state] if number == context.position() + 1 => {
                self.0.decode([state.into()], context)
            }
            _ => Err(ValueError::Other("the command is for another relay")),
        }
    }

    fn show(&self, on: bool) -> Sample {
        self.0.show(on)
    }

    fn format(&self) -> Format {
        self.0.format()
    }
}

impl Encode for NumberAndState {
    type Input = bool;

    fn encode(&self, on: bool, context: Context) -> Result<[u16; 1], ValueError> {
        Ok([u16::from_be_bytes([context.position() + 1, on.into()])])
    }

    fn parse(&self, text: &str) -> Result<bool, ValueError> {
        self.0.parse(text)
    }
}
