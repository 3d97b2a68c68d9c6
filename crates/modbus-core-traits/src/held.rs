use crate::{Buffer, Call, Error, Transport};

/// A transport that keeps a shared bus to itself, from its first call until it is dropped.
///
/// Procedures of several exchanges run on one, so that no other task can come between their steps.
/// On a bus that is not shared it changes nothing.
#[derive(Debug)]
pub struct Held<'t, T: Transport>(&'t mut T);

impl<'t, T: Transport> Held<'t, T> {
    /// Starts holding `transport`.
    pub fn new(transport: &'t mut T) -> Self {
        Self(transport)
    }
}

/// `release` is not passed on, so a hold inside a hold does not end the outer one.
impl<T: Transport> Transport for Held<'_, T> {
    async fn exchange(&mut self, call: &Call<'_>, reply: &mut Buffer) -> Result<usize, Error> {
        self.0.exchange(&call.holding_bus(), reply).await
    }
}

impl<T: Transport> Drop for Held<'_, T> {
    fn drop(&mut self) {
        self.0.release();
    }
}
