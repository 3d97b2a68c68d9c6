//! A pulse count together with its channel's limit.
//!
//! The row is in no map, since `PulseCount` already lists the same registers.

use keiki_registers::codec::{Codec, Context, Format, Integer};
use keiki_registers::units::Count;
use keiki_registers::{Reading, Reason, Sample, Total, ValueError, registers};

use super::LIMIT;
use crate::{Channel, HasDigitalInputs, PulseLimit};

registers! {
    fn rows<M: HasDigitalInputs>;

    /// The [`PulseCount`](crate::PulseCount) with its [`PulseLimit`], so that [`Total::since`] is
    /// right across the return to 0. The limits of any number of channels take one more request.
    PulseTotal<M>(Channel<M>: 2) "{0}.count"
        Input 0x0000 [r] Detail: UpToLimit {} with PulseLimit<M>;
}

/// A count from 0 to the limit in its context.
#[derive(Clone, Copy, Debug)]
pub struct UpToLimit;

impl UpToLimit {
    const NEW: Self = Self;
}

impl Codec for UpToLimit {
    type Raw = [u16; 2];
    type Value = Reading<Total<Count>>;

    fn decode(&self, raw: [u16; 2], context: Context) -> Result<Self::Value, ValueError> {
        let [count, limit] = [raw, context.words()].map(|words| i64::from(u32::from_words(words)));
        Ok(if LIMIT.contains(&limit) && count <= limit {
            Reading::Ok(Total::new(Count::new(count), Count::new(limit + 1)))
        } else {
            Reading::Invalid(Reason::OutOfRange)
        })
    }

    fn show(&self, value: Self::Value) -> Sample {
        Sample::of(value.map(Total::amount))
    }

    fn format(&self) -> Format {
        Format::default()
    }
}
