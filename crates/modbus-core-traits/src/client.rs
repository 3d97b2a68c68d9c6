use core::time::Duration;

use modbus_wire::{
    Bits, Counter, Diagnostic, EventCounter, EventLog, Exception, MAX_PDU, Reply, ReplyLength,
    Request, Table, UnitId, Words,
};

use crate::{Buffer, Call, Cause, Error, Fence, Held, Transport};

/// The pauses before asking a busy device again, in nanoseconds.
const BUSY_PAUSES: [u32; 5] = [50_000_000, 100_000_000, 200_000_000, 400_000_000, 800_000_000];

/// Plain Modbus calls to one unit, on any transport.
///
/// Every reply is checked against its request. A device that answers "busy" has done nothing, so it
/// is asked up to five more times, over about 1.5 s. Nothing else is repeated here.
///
/// ```
/// use modbus_core_traits::{Client, UnitId, Wait};
/// # let link = keiki_sim::Script::new([("01 04 01 86 00 02 91 DE", "01 04 04 00 00 55 DD 04 8D")]);
///
/// let mut client = Client::new(link, UnitId::new(1)?);
/// let mut words = [0; 2];
/// client.read_input(0x0186, &mut words).wait()?; // or `.await?`
/// assert_eq!(words, [0, 21_981]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// Addresses are those on the wire, which count from 0. [`Error`] shows how to tell failures apart.
#[derive(Clone, Debug)]
pub struct Client<T> {
    transport: T,
    /// Holds the unit and its settings. Each call replaces the request.
    template: Call<'static>,
}

impl<T> Client<T> {
    /// A client for `unit`. Pass `&mut transport` to use the transport again afterwards.
    ///
    /// ```
    /// # use modbus_core_traits::{Client, UnitId, Wait};
    /// # let mut link = keiki_sim::Script::new([
    /// #     ("01 05 00 00 FF 00 8C 3A", "01 05 00 00 FF 00 8C 3A"),
    /// #     ("02 05 00 00 FF 00 8C 09", "02 05 00 00 FF 00 8C 09"),
    /// # ]);
    /// for unit in [UnitId::new(1)?, UnitId::new(2)?] {
    ///     assert_eq!(Client::new(&mut link, unit).write_coil(0, true).wait(), Ok(()));
    /// }
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub const fn new(transport: T, unit: UnitId) -> Self {
        Self { transport, template: Call::new(unit, Request::ServerId) }
    }

    /// The unit addressed.
    pub const fn unit(&self) -> UnitId {
        self.template.unit()
    }

    /// Sets this unit's own time-out, in place of the transport's.
    ///
    /// ```
    /// # use core::time::Duration;
    /// # use modbus_core_traits::{Cause, Client, UnitId, Wait};
    /// # let link = keiki_sim::Bus::new();
    /// # let mut client = Client::new(link, UnitId::new(1)?);
    /// client.set_timeout(Duration::from_millis(300));
    /// let error = client.read_holding(0, &mut [0]).wait().unwrap_err();
    /// assert_eq!(error.cause(), Cause::Timeout(Duration::from_millis(300)));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub const fn set_timeout(&mut self, timeout: Duration) {
        self.template = self.template.with_timeout(Some(timeout));
    }

    /// Sets the least silence before each request to this unit.
    pub const fn set_gap(&mut self, gap: Duration) {
        self.template = self.template.with_gap(gap);
    }

    /// What is added to the time-out for the unit's response delay.
    pub const fn response_delay(&self) -> Duration {
        self.template.response_delay()
    }

    /// Allows for a unit that is set to wait before it answers, by adding to the time-out.
    pub const fn set_response_delay(&mut self, delay: Duration) {
        self.template = self.template.with_response_delay(delay);
    }

    /// Names the fence, for a unit without function 08H.
    pub const fn set_fence(&mut self, fence: Fence) {
        self.template = self.template.with_fence(fence);
    }

    /// See [`Call::with_first_fence`]. It is off for a new client.
    pub const fn set_first_fence(&mut self, fence_first: bool) {
        self.template = self.template.with_first_fence(fence_first);
    }

    /// The transport.
    pub const fn transport_mut(&mut self) -> &mut T {
        &mut self.transport
    }

    /// A client with the same unit and settings on another transport.
    #[doc(hidden)]
    pub const fn on<U>(&self, transport: U) -> Client<U> {
        Client { transport, template: self.template }
    }

    /// Gives the transport back.
    pub fn into_transport(self) -> T {
        self.transport
    }

    /// `request` with this client's unit and settings, to adjust and pass to [`Client::call`].
    pub const fn prepare<'r>(&self, request: Request<'r>) -> Call<'r> {
        self.template.with_request(request)
    }
}

impl<T: Transport> Client<T> {
    /// The same client, keeping a shared bus to itself until it is dropped.
    ///
    /// The two share their time-out, gap and response delay: once the held one has made a call with
    /// new ones, they outlast it.
    ///
    /// ```
    /// # use modbus_core_traits::{Client, ThreadBus, UnitId, Wait};
    /// # let link = keiki_sim::Script::new([
    /// #     ("01 03 00 08 00 01 05 C8", "01 03 02 00 10 B9 88"),
    /// #     ("01 06 00 08 00 11 C8 04", "01 06 00 08 00 11 C8 04"),
    /// # ]);
    /// let mut client = Client::new(ThreadBus::new(link), UnitId::new(1)?);
    ///
    /// // No other thread can come between the read and the write.
    /// let (mut held, mut flags) = (client.hold(), [0]);
    /// held.read_holding(8, &mut flags).wait()?;
    /// held.write_register(8, flags[0] | 1).wait()?;
    /// drop(held);
    /// assert_eq!(flags, [0x10]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn hold(&mut self) -> Client<Held<'_, T>> {
        let template = self.template;
        let transport = Held::with(&mut self.transport, Some(&mut self.template));
        Client { transport, template }
    }

    /// Makes the present settings outlast a hold, with no further call.
    #[doc(hidden)]
    pub fn share_settings(&mut self) {
        self.transport.share_settings(&self.template);
    }

    /// Makes any call. The reply is never an exception, and is `None` only for a call that has no
    /// reply: a broadcast write, or the switch to listen-only mode.
    ///
    /// ```
    /// use modbus_core_traits::wire::{MAX_PDU, Reply, Request};
    /// # use modbus_core_traits::{Client, Table, UnitId, Wait};
    /// # let link = keiki_sim::Script::new([("01 03 00 40 00 01 85 DE", "01 03 02 00 07 F9 86")]);
    /// # let mut client = Client::new(link, UnitId::new(1)?);
    ///
    /// // This read takes an entry off a queue, so no `Retry` may repeat it.
    /// let request = Request::Read { table: Table::Holding, start: 0x40, count: 1 };
    /// let (call, mut buffer) = (client.prepare(request).with_repeatable(false), [0; MAX_PDU]);
    /// let reply = client.call(call, &mut buffer).wait()?;
    /// assert!(matches!(reply, Some(Reply::Holding(words)) if words.get(0) == Some(7)));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[expect(clippy::manual_async_fn, reason = "an `async fn` would keep two copies of `call`")]
    pub fn call<'b>(
        &mut self,
        mut call: Call<'_>,
        buffer: &'b mut Buffer,
    ) -> impl Future<Output = Result<Option<Reply<'b>>, Error>> {
        async move {
            self.share_settings();
            call.request()
                .check()
                .map_err(|error| Error::not_sent(&call, Cause::BadRequest(error)))?;
            let mut pauses = BUSY_PAUSES.iter();
            let len = loop {
                #[cfg(feature = "tracing")]
                let event = crate::events::Exchange::begin(&call, self.transport.makes_up(&call));
                let result = self.transport.exchange(&call, buffer).await;
                #[cfg(feature = "tracing")]
                event.end(result.and_then(|len| decode(&call, buffer, len)).err());
                let len = result?;
                let busy = [call.request().function() | 0x80, Exception::Busy.code()];
                match pauses.next() {
                    Some(&pause) if buffer.get(..len) == Some(&busy) => {
                        call.lengthen_gap(Duration::new(0, pause));
                    }
                    _ => break len,
                }
            };
            decode(&call, buffer, len)
        }
    }

    /// Fills `out` from the coils at `start`, with function 01H.
    ///
    /// ```
    /// # use modbus_core_traits::{Client, UnitId, Wait};
    /// # let link = keiki_sim::Script::new([("01 01 00 10 00 03 7D CE", "01 01 01 05 91 8B")]);
    /// # let mut client = Client::new(link, UnitId::new(1)?);
    /// let mut relays = [false; 3];
    /// client.read_coils(0x10, &mut relays).wait()?;
    /// assert_eq!(relays, [true, false, true]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub async fn read_coils(&mut self, start: u16, out: &mut [bool]) -> Result<(), Error> {
        self.read_bits(Table::Coil, start, out).await
    }

    /// Fills `out` from the discrete inputs at `start`, with function 02H.
    ///
    /// It is used as [`read_coils`](Self::read_coils) is.
    pub async fn read_discrete(&mut self, start: u16, out: &mut [bool]) -> Result<(), Error> {
        self.read_bits(Table::Discrete, start, out).await
    }

    /// Fills `out` from the holding registers at `start`, with function 03H.
    ///
    /// ```
    /// # use modbus_core_traits::{Client, UnitId, Wait};
    /// # let link = keiki_sim::Script::new([("01 03 00 20 00 02 C5 C1", "01 03 04 00 01 00 02 2A 32")]);
    /// # let mut client = Client::new(link, UnitId::new(1)?);
    /// let mut words = [0; 2];
    /// client.read_holding(0x20, &mut words).wait()?;
    /// let [high, low] = words.map(u32::from);
    /// assert_eq!(high << 16 | low, 65_538);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub async fn read_holding(&mut self, start: u16, out: &mut [u16]) -> Result<(), Error> {
        self.read_words(Table::Holding, start, out).await
    }

    /// Fills `out` from the input registers at `start`, with function 04H.
    ///
    /// [`Client`] has an example.
    pub async fn read_input(&mut self, start: u16, out: &mut [u16]) -> Result<(), Error> {
        self.read_words(Table::Input, start, out).await
    }

    /// Writes one coil, with function 05H.
    ///
    /// [`Client::new`] has an example.
    pub async fn write_coil(&mut self, address: u16, on: bool) -> Result<(), Error> {
        self.send(Request::WriteCoil { address, on }).await
    }

    /// Writes one holding register, with function 06H.
    ///
    /// ```
    /// # use modbus_core_traits::{Client, UnitId, Wait};
    /// # let link = keiki_sim::Script::new([
    /// #     ("01 06 00 20 01 F4 88 17", "01 06 00 20 01 F4 88 17"),
    /// #     ("01 03 00 20 00 01 85 C0", "01 03 02 01 F4 B8 53"),
    /// # ]);
    /// # let mut client = Client::new(link, UnitId::new(1)?);
    /// client.write_register(0x20, 500).wait()?;
    ///
    /// let mut word = [0];
    /// client.read_holding(0x20, &mut word).wait()?;
    /// assert_eq!(word, [500]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// A write that fails may still have been carried out. [`Error::outcome`] says.
    pub async fn write_register(&mut self, address: u16, value: u16) -> Result<(), Error> {
        self.send(Request::WriteRegister { address, value }).await
    }

    /// Writes the coils from `start`, with function 0FH.
    ///
    /// It is used as [`write_registers`](Self::write_registers) is.
    pub async fn write_coils(&mut self, start: u16, values: &[bool]) -> Result<(), Error> {
        let mut bytes = [0; MAX_PDU];
        let bits = Bits::pack(values, &mut bytes).map_err(|_| {
            let request = Request::WriteCoils { start, bits: Bits::default() };
            self.too_many(request, Table::Coil, values.len())
        })?;
        self.send(Request::WriteCoils { start, bits }).await
    }

    /// Writes the holding registers from `start`, with function 10H.
    ///
    /// ```
    /// # use modbus_core_traits::{Client, Outcome, UnitId, Wait};
    /// # let link = keiki_sim::Script::new([("01 10 00 20 00 02 04 00 01 00 02 21 B6", "01 10 00 20 00 02 40 02")]);
    /// # let mut client = Client::new(link, UnitId::new(1)?);
    /// client.write_registers(0x20, &[1, 2]).wait()?;
    ///
    /// // One request holds at most 123, and a longer write is never split.
    /// let error = client.write_registers(0x20, &[0; 124]).wait().unwrap_err();
    /// assert_eq!(error.outcome(), Outcome::NotSent);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub async fn write_registers(&mut self, start: u16, values: &[u16]) -> Result<(), Error> {
        let mut bytes = [0; MAX_PDU];
        let words = Words::pack(values, &mut bytes).map_err(|_| {
            let request = Request::WriteRegisters { start, words: Words::default() };
            self.too_many(request, Table::Holding, values.len())
        })?;
        self.send(Request::WriteRegisters { start, words }).await
    }

    /// Makes a request whose reply only confirms it.
    pub async fn send(&mut self, request: Request<'_>) -> Result<(), Error> {
        self.call(self.prepare(request), &mut [0; MAX_PDU]).await.map(drop)
    }

    /// Runs a sub-function of function 08H, and returns the register in its reply. For one that has
    /// no reply it returns `data`.
    ///
    /// ```
    /// use modbus_core_traits::wire::Diagnostic;
    /// # use modbus_core_traits::{Client, UnitId, Wait};
    /// # let link = keiki_sim::Script::new([("01 08 00 00 12 34 ED 7C", "01 08 00 00 12 34 ED 7C")]);
    /// # let mut client = Client::new(link, UnitId::new(1)?);
    ///
    /// assert_eq!(client.diagnostic(Diagnostic::Echo, 0x1234).wait()?, 0x1234);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub async fn diagnostic(&mut self, sub_function: Diagnostic, data: u16) -> Result<u16, Error> {
        let bytes = data.to_be_bytes();
        let request = Request::Diagnostic {
            sub_function,
            data: Words::from_bytes(&bytes).unwrap_or_default(),
        };
        self.ask(request, &mut [0; MAX_PDU], |reply| match reply {
            Some(Reply::Diagnostic { data, .. }) => data.get(0),
            Some(_) => None,
            None => Some(data),
        })
        .await
    }

    /// Reads one of the device's line counters, with function 08H.
    pub async fn counter(&mut self, counter: Counter) -> Result<u16, Error> {
        self.diagnostic(Diagnostic::Count(counter), 0).await
    }

    /// Reads the event counter, with function 0BH.
    pub async fn event_counter(&mut self) -> Result<EventCounter, Error> {
        self.ask(Request::EventCounter, &mut [0; MAX_PDU], |reply| match reply? {
            Reply::EventCounter(counter) => Some(counter),
            _ => None,
        })
        .await
    }

    /// Reads the event log, with function 0CH.
    pub async fn event_log<'b>(&mut self, buffer: &'b mut Buffer) -> Result<EventLog<'b>, Error> {
        self.ask(Request::EventLog, buffer, |reply| match reply? {
            Reply::EventLog(log) => Some(log),
            _ => None,
        })
        .await
    }

    /// Reads the device's description of itself, with function 11H.
    ///
    /// ```
    /// use modbus_core_traits::wire::MAX_PDU;
    /// # use modbus_core_traits::{Client, UnitId, Wait};
    /// # let link = keiki_sim::Script::new([("01 11 C0 2C", "01 11 02 2A FF E2 1C")]);
    /// # let mut client = Client::new(link, UnitId::new(1)?);
    ///
    /// assert_eq!(client.server_id(&mut [0; MAX_PDU]).wait()?, [0x2A, 0xFF]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub async fn server_id<'b>(&mut self, buffer: &'b mut Buffer) -> Result<&'b [u8], Error> {
        self.ask(Request::ServerId, buffer, |reply| match reply? {
            Reply::ServerId(bytes) => Some(bytes),
            _ => None,
        })
        .await
    }

    async fn read_bits(&mut self, table: Table, start: u16, out: &mut [bool]) -> Result<(), Error> {
        self.ask(read(table, start, out.len()), &mut [0; MAX_PDU], |reply| match reply? {
            Reply::Coils(bits) | Reply::Discrete(bits) => fill(out, bits.iter()),
            _ => None,
        })
        .await
    }

    async fn read_words(&mut self, table: Table, start: u16, out: &mut [u16]) -> Result<(), Error> {
        self.ask(read(table, start, out.len()), &mut [0; MAX_PDU], |reply| match reply? {
            Reply::Holding(words) | Reply::Input(words) => fill(out, words.iter()),
            _ => None,
        })
        .await
    }

    /// Makes a request and takes from its reply what `pick` finds there.
    async fn ask<'b, R>(
        &mut self,
        request: Request<'_>,
        buffer: &'b mut Buffer,
        pick: impl FnOnce(Option<Reply<'b>>) -> Option<R>,
    ) -> Result<R, Error> {
        let reply = self.call(self.prepare(request), buffer).await?;
        pick(reply).ok_or_else(|| {
            Error::unknown(&self.prepare(request), Cause::BadReply(modbus_wire::Error::Length))
        })
    }

    fn too_many(&self, request: Request<'_>, table: Table, count: usize) -> Error {
        let count = u16::try_from(count).unwrap_or(u16::MAX);
        let error = modbus_wire::Error::Quantity { count, max: table.max_write() };
        Error::not_sent(&self.prepare(request), Cause::BadRequest(error))
    }
}

/// Checks the first `len` bytes of `buffer` against the request.
#[inline]
fn decode<'b>(call: &Call<'_>, buffer: &'b Buffer, len: usize) -> Result<Option<Reply<'b>>, Error> {
    if len == 0 && may_go_unanswered(call) {
        return Ok(None);
    }
    let pdu = buffer.get(..len).ok_or(modbus_wire::Error::TooLong);
    match pdu.and_then(|pdu| Reply::decode_for(call.request(), pdu)) {
        Ok(Reply::Exception { exception, .. }) => Err(Error::from_exception(call, exception)),
        Ok(reply) => Ok(Some(reply)),
        Err(error) => Err(Error::unknown(call, Cause::BadReply(error))),
    }
}

fn may_go_unanswered(call: &Call<'_>) -> bool {
    call.request().reply_length() == ReplyLength::NoReply
        || (call.unit() == UnitId::BROADCAST && call.request().may_change_device())
}

fn read(table: Table, start: u16, count: usize) -> Request<'static> {
    Request::Read { table, start, count: u16::try_from(count).unwrap_or(u16::MAX) }
}

fn fill<V>(out: &mut [V], values: impl ExactSizeIterator<Item = V>) -> Option<()> {
    (values.len() == out.len())
        .then(|| out.iter_mut().zip(values).for_each(|(slot, value)| *slot = value))
}
