//! Texts for the event list. Manual BA01388R, section 2.6.12.

use keiki_registers::{Device, Error, Input, Point, Transport, registers};

use crate::field::{self, Window};
use crate::{Memograph, MemographM};

registers! {
    macro rows for MemographM;

    /// Adds up to 40 ASCII characters, without `;`, to the event list. Section 2.6.12.
    Event "event"
        Holding 3024 [(w)] Command: Window<20> {};
}

pub(crate) async fn log<T: Transport>(
    device: &mut Device<MemographM, T>,
    text: &str,
) -> Result<(), Error> {
    let point = Event.entry();
    let text: Input<Event> =
        field::checked(text).map_err(|problem| Error::Rejected { point, problem })?;
    field::send(device, point, None, &text).await
}

impl<T: Transport> Memograph<T> {
    /// Adds `text` to the recorder's event list: up to 40 printable ASCII characters, without `;`.
    ///
    /// ```
    /// # use endress_memograph::*;
    /// # let twin = sim::Twin::<MemographM>::new();
    /// # let mut recorder = Memograph::new(twin.clone(), UnitId::new(1)?);
    /// recorder.log_event("Filter changed").wait()?;
    /// assert!(recorder.log_event("Filter; pump").wait().is_err());
    /// assert_eq!(twin.edit(|memory| memory.state.events.clone()), ["Filter changed"]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[doc(alias = "テキスト送信", alias = "イベントリスト")]
    pub async fn log_event(&mut self, text: &str) -> Result<(), Error> {
        log(&mut self.device, text).await
    }
}
