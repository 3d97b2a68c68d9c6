//! Relay outputs. Manual SI-0611-05, section 4-5 and tables 5.34, 5.36 and 5.39.

mod codec;

use keiki_registers::codec::{Number, OneOf, Switch};
use keiki_registers::units::Seconds;
use keiki_registers::{choices, registers};

use self::codec::{Inverted, Normal};
use crate::{Channel, HasRelays, Pair};

/// The state of a relay, whichever way round its coil is on the wire.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
pub enum Relay {
    /// The output is off.
    Released,
    /// The output is on.
    Energised,
}

impl Relay {
    /// [`Relay::Energised`] if `condition` holds, and otherwise [`Relay::Released`].
    #[must_use]
    pub const fn energised_if(condition: bool) -> Self {
        if condition { Self::Energised } else { Self::Released }
    }

    /// Whether the output is on.
    #[must_use]
    pub const fn is_energised(self) -> bool {
        matches!(self, Self::Energised)
    }

    const fn name(self) -> &'static str {
        if self.is_energised() { "energised" } else { "released" }
    }
}

impl core::fmt::Display for Relay {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.pad(self.name())
    }
}

choices! {
    #![extras]
    /// What a [`StartStop`] tells its machine. [`Pair::relay`] gives the relay that each drives.
    pub enum Order {
        /// Drives the pair's second relay, the even channel.
        #[doc(alias = "停")]
        Stop = 0 "stop",
        /// Drives the pair's first relay, the odd channel.
        #[doc(alias = "発")]
        Start = 1 "start",
    }
}

registers! {
    macro rows<M: HasRelays>;

    /// What the relay is doing, whichever output drove it. On is energised. Table 5.39.
    #[doc(alias = "DO出力制御状態")]
    ActualRelay<M>(Channel<M>: 1) "{0}.output.actual"
        Discrete 0x0080 [r] Measurement: Normal {};

    /// Energises the relay when on, and releases it when off. Table 5.34.
    #[doc(alias = "ノーマル出力")]
    RelayOutput<M>(Channel<M>: 1) "{0}.output"
        Coil 0x0000 [rw] Output: Normal {};

    /// Drives the relay through the coil that is 0 for energised. It takes the relay's state. Table 5.34.
    #[doc(alias = "反転出力")]
    InvertedOutput<M>(Channel<M>: 1) "{0}.output.inverted"
        Coil 0x0080 [rw] Output: Inverted {};

    /// On energises the relay for the pulse width. Off does nothing. Table 5.34.
    #[doc(alias = "ワンショット出力")]
    OneShot<M>(Channel<M>: 1) "{0}.output.one-shot"
        Coil 0x0100 [rw] Output: Switch {};

    /// Start drives the pair's odd relay, and stop its even one. Table 5.34.
    #[doc(alias = "発停出力制御")]
    StartStop<M>(Pair<M>: 1) "{0}.start-stop"
        Coil 0x0180 [rw] Output: OneOf<Order> {};

    /// On stops the pair's machine, and start/stop is ignored until it is off again. Table 5.34.
    #[doc(alias = "強制停止出力制御")]
    ForcedStop<M>(Pair<M>: 1) "{0}.forced-stop"
        Coil 0x0188 [rw] Output: Switch {};

    /// How long a one-shot lasts on every channel, 1 s from the factory. Table 5.36.
    #[doc(alias = "ワンショットパルス幅")]
    PulseWidth "pulse-width"
        Holding 0x0060 [rw] Setting: Number<u16, Seconds> { range: 1..=10 };
}
