//! The batch registers, and what reading them gives.

use core::marker::PhantomData;

use keiki_registers::codec::{Codec, Context, Format, OneOf};
use keiki_registers::{
    Choice, Coded, Device, Error, Index, Sample, Transport, ValueError, choices, registers,
};

use crate::field::Window;
use crate::{Batch, MemographM};

choices! {
    #![extras]
    /// Whether a batch is running.
    pub enum BatchState {
        /// It is not.
        Stopped = 0 "stopped",
        /// It is.
        Running = 1 "running",
    }

    /// What the recorder says of the last batch command.
    #[doc(alias = "通信ステータス")]
    pub enum BatchResult {
        /// It was carried out.
        Ok = 0 "ok",
        /// Data that the recorder's set-up requires is missing.
        DataMissing = 1 "data-missing",
        /// No responsible user is logged in.
        NoUser = 2 "no-user",
        /// The batch is already running.
        AlreadyRunning = 3 "already-running",
        /// The batch is not set up.
        NotConfigured = 4 "not-configured",
        /// A control input starts and stops the batch.
        ControlledByInput = 5 "controlled-by-input",
    }
}

// The manual reads the three registers only together, so each point spans them all.
registers! {
    macro rows for MemographM;

    /// Whether a batch is running (batch option): one byte each of 3089 and 3090. Section 2.6.13.
    #[doc(alias = "バッチステータス")]
    BatchStateOf(Batch: 0) "{0}.state"
        Holding 3088 [r] Detail: Byte<BatchState, 2> {};

    /// The result of the last batch command (batch option): the low byte of 3088. Section 2.6.13.
    LastBatchResult "batch.result"
        Holding 3088 [r] Detail: Byte<BatchResult, 1> {};

    /// Takes the batch commands. Section 2.6.13.
    BatchWindow "batch.command"
        Holding 3088 [(w)] Step: Window<40> {};
}

/// A code in one byte of three registers: byte `FIRST` for the first point, and so on.
#[derive(Clone, Copy, Debug)]
pub struct Byte<C, const FIRST: usize>(PhantomData<C>);

impl<C, const FIRST: usize> Byte<C, FIRST> {
    const NEW: Self = Self(PhantomData);
}

impl<C: Choice, const FIRST: usize> Codec for Byte<C, FIRST> {
    type Raw = [u16; 3];
    type Value = Coded<C>;

    fn decode(&self, raw: [u16; 3], context: Context) -> Result<Coded<C>, ValueError> {
        let bytes = raw.map(u16::to_be_bytes);
        let byte = bytes.as_flattened().get(FIRST + usize::from(context.position()));
        byte.map(|&code| Coded::from_code(code.into())).ok_or(ValueError::Other("no such batch"))
    }

    fn show(&self, code: Coded<C>) -> Sample {
        OneOf::NEW.show(code)
    }

    fn format(&self) -> Format {
        OneOf::<C>::NEW.format()
    }
}

/// The state of every batch, and the result of the last batch command from any master.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct BatchStatus {
    states: [Coded<BatchState>; Batch::COUNT as usize],
    last_result: Coded<BatchResult>,
}

impl BatchStatus {
    pub(super) async fn read<T: Transport>(
        device: &mut Device<MemographM, T>,
    ) -> Result<Self, Error> {
        let (states, last_result) =
            device.read((Batch::ALL.map(BatchStateOf), LastBatchResult)).await?;
        Ok(Self { states, last_result })
    }

    /// The status in the three registers.
    pub(super) fn from_words(words: &[u16]) -> Self {
        let byte = |index: usize| words[index / 2].to_be_bytes()[index % 2].into();
        Self {
            states: core::array::from_fn(|position| Coded::from_code(byte(2 + position))),
            last_result: Coded::from_code(byte(1)),
        }
    }

    /// Whether `batch` is running.
    pub fn state(&self, batch: Batch) -> Coded<BatchState> {
        self.states[usize::from(batch.position())]
    }

    /// The result of the last command, to whichever batch.
    pub const fn last_result(&self) -> Coded<BatchResult> {
        self.last_result
    }
}
