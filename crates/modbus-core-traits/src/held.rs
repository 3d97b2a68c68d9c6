use crate::{Buffer, Call, Counters, Error, Transport};

/// A transport that keeps a shared bus to itself, from its first call until it is dropped.
///
/// Procedures of several exchanges run on one, so that no other task can come between their steps.
/// On a bus that is not shared it changes nothing.
///
/// [`Client::hold`](crate::Client::hold) has an example.
#[derive(Debug)]
pub struct Held<'t, T: Transport> {
    transport: &'t mut T,
    /// Those of the client that is [holding](crate::Client::hold).
    settings: Option<&'t mut Call<'static>>,
    is_holding: bool,
}

impl<'t, T: Transport> Held<'t, T> {
    /// Starts holding `transport`.
    pub fn new(transport: &'t mut T) -> Self {
        Self::with(transport, None)
    }

    pub(crate) fn with(transport: &'t mut T, settings: Option<&'t mut Call<'static>>) -> Self {
        Self { transport, settings, is_holding: true }
    }

    /// Lets code that seldom needs the hold be compiled once. Call it before the first exchange.
    #[doc(hidden)]
    pub fn only_if(&mut self, is_needed: bool) {
        self.is_holding = is_needed;
    }
}

/// `release` is not passed on, so a hold inside a hold does not end the outer one.
impl<T: Transport> Transport for Held<'_, T> {
    async fn exchange(&mut self, call: &Call<'_>, reply: &mut Buffer) -> Result<usize, Error> {
        let call = if self.is_holding { call.holding_bus() } else { *call };
        self.transport.exchange(&call, reply).await
    }

    fn link_tally(&self) -> Counters {
        self.transport.link_tally()
    }

    fn makes_up(&self, call: &Call<'_>) -> bool {
        self.transport.makes_up(call)
    }

    fn share_settings(&mut self, from: &Call<'static>) {
        if let Some(settings) = self.settings.as_mut().filter(|it| it.unit() == from.unit()) {
            **settings = from.with_fence(settings.fence());
            T::share_settings(self.transport, from);
        }
    }
}

impl<T: Transport> Drop for Held<'_, T> {
    fn drop(&mut self) {
        if self.is_holding {
            self.transport.release();
        }
    }
}
