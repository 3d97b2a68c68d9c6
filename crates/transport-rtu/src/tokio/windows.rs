//! A stream that is read on a timer. The runtime could watch a COM port only by reading ahead, and
//! the link could then take the line for silent while bytes wait.

use core::time::Duration;
use std::io;
use std::sync::Arc;

use modbus_core_traits::LinkError;
use tokio::task::{JoinHandle, spawn_blocking};

use crate::os::Stream;

#[derive(Debug)]
pub(super) struct AsyncStream {
    stream: Arc<Stream>,
    /// A write goes on when its future is dropped, and the next transfer waits for it.
    sending: Option<JoinHandle<Result<(), LinkError>>>,
}

impl AsyncStream {
    pub(super) fn new(stream: Stream) -> io::Result<Self> {
        Ok(Self { stream: Arc::new(stream), sending: None })
    }

    pub(super) fn get(&self) -> &Stream {
        &self.stream
    }

    pub(super) async fn receive(
        &mut self,
        buffer: &mut [u8],
        left: impl Fn() -> Duration,
    ) -> Result<usize, LinkError> {
        self.finish_sending().await?;
        loop {
            let left = left();
            let len = self.stream.read(buffer)?;
            if len > 0 || left.is_zero() {
                return Ok(len);
            }
            tokio::time::sleep(left.min(Stream::GLANCE)).await;
        }
    }

    /// A port's driver may hold the thread until the last byte has left, so this takes another.
    pub(super) async fn send(
        &mut self,
        frame: &[u8],
        left: impl Fn() -> Duration + Send + 'static,
    ) -> Result<(), LinkError> {
        self.finish_sending().await?;
        let (stream, frame) = (Arc::clone(&self.stream), frame.to_vec());
        // A request that has waited too long for a thread must not go out.
        self.sending = Some(spawn_blocking(move || match left().is_zero() {
            true => Err(Stream::STALLED),
            false => stream.send(&frame, left),
        }));
        self.finish_sending().await
    }

    async fn finish_sending(&mut self) -> Result<(), LinkError> {
        let Some(sending) = &mut self.sending else { return Ok(()) };
        let sent = sending.await;
        self.sending = None;
        sent.unwrap_or(Err(LinkError::Closed))
    }
}
