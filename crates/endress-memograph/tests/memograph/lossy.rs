//! A line to the twin that loses chosen exchanges.

use std::time::Duration;

use crate::Twin;
use endress_memograph::bus::{Buffer, Call, Cause, Error};
use endress_memograph::{Memograph, Transport};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Loss {
    Request,
    Reply,
}

pub(crate) struct Lossy {
    twin: Twin,
    loss: Loss,
    lost: Vec<usize>,
    exchanges: usize,
}

impl Lossy {
    /// Loses the exchanges with these numbers, counted from 0.
    pub(crate) fn new(twin: &Twin, loss: Loss, lost: &[usize]) -> Self {
        Self { twin: twin.clone(), loss, lost: lost.to_vec(), exchanges: 0 }
    }

    pub(crate) fn recorder(twin: &Twin, loss: Loss, lost: &[usize]) -> Memograph<Self> {
        Memograph::new(Self::new(twin, loss, lost), crate::UNIT)
    }
}

impl Transport for Lossy {
    async fn exchange(&mut self, call: &Call<'_>, reply: &mut Buffer) -> Result<usize, Error> {
        self.exchanges += 1;
        if !self.lost.contains(&(self.exchanges - 1)) {
            return self.twin.exchange(call, reply).await;
        }
        if self.loss == Loss::Reply {
            self.twin.exchange(call, reply).await?;
        }
        Err(Error::unknown(call, Cause::Timeout(Duration::from_millis(300))))
    }
}
