//! Checked writes, with neighbours merged into one request.

use modbus_core_traits::{self as bus, Cause, Table, Transport, wire};

use super::model::{AnyModel, Model};
use super::typed::Device;
use super::unit::{Unit, fetch};
use crate::declaration::{
    Codec, Context, Encode, Entry, Error, Input, Map, Point, Role, Span, Writable,
};
use crate::value::{Sample, ValueError};

const MAX_WORDS: usize = Table::Holding.max_write() as usize;

impl<M: Model, T: Transport> Device<M, T> {
    /// Checks a value and writes it. It is sent at most once, unless the device answers "busy".
    /// [`Device::confirm`] reads it back.
    ///
    /// A point that is a part of a register, or whose scale is in another, reads that register first.
    /// It keeps a shared bus meanwhile.
    pub async fn write<P: Writable<M>>(&mut self, point: P, value: Input<P>) -> Result<(), Error> {
        let mut device = self.hold();
        device.client().transport_mut().only_if(reads_first(point, &value));
        let raw = device.encode(point, value).await?;
        device.core.write_bits(M::MAP, point.entry().span(), raw.as_ref(), own_bits(point)).await
    }

    /// Checks every value, then writes them in order. Points that follow each other in the map and in
    /// `values` go in one request, so they take effect together.
    pub async fn write_many<P: Writable<M>>(
        &mut self,
        values: &[(P, Input<P>)],
    ) -> Result<(), Error>
    where
        Input<P>: Clone,
    {
        let mut device = self.hold();
        let needs_hold = values.iter().any(|(point, value)| reads_first(*point, value));
        device.client().transport_mut().only_if(needs_hold);
        for (point, value) in values {
            device.encode(*point, value.clone()).await?;
        }
        let mut batch = Batch::EMPTY;
        for (point, value) in values {
            let raw = device.encode(*point, value.clone()).await?;
            let value = (raw.as_ref(), own_bits(*point));
            device.core.add_to(M::MAP, &mut batch, point.entry(), value).await?;
        }
        device.core.flush(M::MAP, &mut batch).await
    }

    async fn encode<P: Point<Codec: Encode>>(
        &mut self,
        point: P,
        value: Input<P>,
    ) -> Result<Words<P>, Error> {
        let context = self.context_for(point, P::CODEC.preview(&value)).await?;
        encode(point, value, context)
    }

    /// The context of a write that has this [preview](Encode::preview).
    pub(super) fn context_for(
        &mut self,
        point: impl Point,
        preview: Option<Result<Sample, ValueError>>,
    ) -> impl Future<Output = Result<Context, Error>> {
        let (point, needs_words) = (point.entry(), preview.transpose().map(|it| it.is_some()));
        async move {
            match needs_words.map_err(|problem| Error::Rejected { point, problem })? {
                true => self.core.read_context(M::MAP, point).await,
                false => Ok(Context::from(self.options()).of(point)),
            }
        }
    }
}

impl<M: AnyModel, T: Transport> Device<M, T> {
    /// Writes `words` to the map's addresses `span` in one request, with no check of the values.
    /// Coils are 0 or 1.
    pub async fn write_words(&mut self, span: Span, words: &[u16]) -> Result<(), Error> {
        self.core.write_words(self.map(), span, words).await
    }
}

impl<T: Transport> Unit<T> {
    /// Reads the row that explains `entry`.
    pub(crate) async fn read_context(&mut self, map: &Map, entry: Entry) -> Result<Context, Error> {
        let Some(context) = entry.context() else {
            return Ok(Context::from(self.known.options).of(entry));
        };
        Ok(Context::new(self.read_short(map, context.span()).await?, self.known.options).of(entry))
    }

    async fn read_short(&mut self, map: &Map, span: Span) -> Result<[u16; 2], Error> {
        let (mut words, mut buffer) = ([0; 2], [0; wire::MAX_PDU]);
        let block =
            fetch(&mut self.client, map.dialect(self.known.options), span, &mut buffer).await;
        block.map_err(|error| map.explain(error))?.copy(span, &mut words);
        Ok(words)
    }

    /// Writes `words`, or of a single one only the bits that are its `own`.
    async fn write_bits(
        &mut self,
        map: &Map,
        span: Span,
        words: &[u16],
        own: u16,
    ) -> Result<(), Error> {
        let merged;
        let words = match words {
            [word] if own != u16::MAX => {
                merged = [self.read_short(map, span).await?[0] & !own | word & own];
                &merged
            }
            _ => words,
        };
        self.write_words(map, span, words).await
    }

    async fn write_words(&mut self, map: &Map, span: Span, words: &[u16]) -> Result<(), Error> {
        let delay = map.delay_set_by(span, words);
        if let Some(new) = delay {
            // The reply may come after either delay, and if it is lost either may be in force.
            let longer = self.client.response_delay().max(new);
            self.client.set_response_delay(longer);
        }
        self.send_words(map, span, words).await?;
        if let Some(new) = delay {
            self.client.set_response_delay(new);
            self.client.share_settings();
        }
        Ok(())
    }

    async fn send_words(&mut self, map: &Map, span: Span, words: &[u16]) -> Result<(), Error> {
        let dialect = map.dialect(self.known.options);
        let (start, client) = (dialect.to_wire(span).start(), &mut self.client);
        let word = |index| words.get(index).map_or(0, |&word| dialect.word(word));
        let fits = words.len() == usize::from(span.count()) && words.len() <= MAX_WORDS;
        Ok(match (span.table(), words.len()) {
            (Table::Coil, 1) if fits => client.write_coil(start, word(0) != 0).await,
            (Table::Coil, len) if fits => {
                client
                    .write_coils(
                        start,
                        &core::array::from_fn::<_, MAX_WORDS, _>(|i| word(i) != 0)[..len],
                    )
                    .await
            }
            (Table::Holding, 1) if fits && !map.prefers_function_10 => {
                client.write_register(start, word(0)).await
            }
            (Table::Holding, len) if fits => {
                client
                    .write_registers(start, &core::array::from_fn::<_, MAX_WORDS, _>(word)[..len])
                    .await
            }
            _ => {
                let call =
                    client.prepare(wire::Request::WriteRegister { address: start, value: 0 });
                Err(bus::Error::not_sent(&call, Cause::BadRequest(wire::Error::Length)))
            }
        }
        .map_err(|error| map.explain(error))?)
    }

    /// Adds a point to `batch`, first sending what is there if the point cannot join it.
    /// Returns whether the point begins a new request.
    pub(crate) async fn add_to(
        &mut self,
        map: &Map,
        batch: &mut Batch,
        entry: Entry,
        (words, own_bits): (&[u16], u16),
    ) -> Result<bool, Error> {
        if words.len() != usize::from(entry.span().count()) {
            let problem = ValueError::Other("its scale must be read first, as a `Change` does");
            return Err(Error::Rejected { point: entry, problem });
        }
        let is_first = !batch.accepts(map, entry, own_bits);
        if is_first {
            self.flush(map, batch).await?;
        }
        batch.push(entry, words, own_bits);
        Ok(is_first)
    }

    pub(crate) async fn flush(&mut self, map: &Map, batch: &mut Batch) -> Result<(), Error> {
        match batch.open.take() {
            Some((span, _)) => {
                self.write_bits(map, span, &batch.words[..span.count().into()], batch.own_bits)
                    .await
            }
            None => Ok(()),
        }
    }
}

type Words<P> = <<P as Point>::Codec as Codec>::Raw;

fn own_bits<P: Point<Codec: Encode>>(point: P) -> u16 {
    P::CODEC.own_bits(Context::default().of(point.entry()))
}

fn reads_first<P: Point<Codec: Encode>>(point: P, value: &Input<P>) -> bool {
    own_bits(point) != u16::MAX || P::CODEC.preview(value).is_some()
}

pub(super) fn encode<P: Point<Codec: Encode>>(
    point: P,
    value: Input<P>,
    context: Context,
) -> Result<Words<P>, Error> {
    P::CODEC
        .encode(value, context)
        .map_err(|problem| Error::Rejected { point: point.entry(), problem })
}

/// Neighbouring values that wait to go in one request.
pub(crate) struct Batch {
    open: Option<(Span, Role)>,
    words: [u16; MAX_WORDS],
    /// Unless it is all bits, the batch is of parts of one register.
    own_bits: u16,
}

impl Batch {
    pub(crate) const EMPTY: Self = Self { open: None, words: [0; MAX_WORDS], own_bits: u16::MAX };

    /// Commands go one to a request, since manuals give them no other way.
    fn accepts(&self, map: &Map, entry: Entry, own_bits: u16) -> bool {
        let (next, role) = (entry.span(), entry.register().role());
        self.open.is_some_and(|(span, open_role)| {
            let most = map.max_write(span.table()).min(MAX_WORDS as u16);
            let follows = span.table() == next.table()
                && span.end() == u32::from(next.start())
                && span.count() + next.count() <= most;
            let fits = match (self.own_bits, own_bits) {
                (u16::MAX, u16::MAX) => follows,
                // A second read could still show the old bits, on a device that shows a write late.
                (open, own) => span == next && open & own == 0,
            };
            open_role == role && matches!(role, Role::Setting | Role::Line | Role::Output) && fits
        })
    }

    fn push(&mut self, entry: Entry, words: &[u16], own_bits: u16) {
        let next = entry.span();
        if let (Some((span, _)), [word]) = (self.open, words) {
            if span == next {
                (self.words[0], self.own_bits) = (self.words[0] | word, self.own_bits | own_bits);
                return;
            }
        }
        self.own_bits = own_bits;
        let span = self.open.and_then(|(span, _)| span.hull(next)).unwrap_or(next);
        let offset = usize::from(next.start() - span.start());
        self.words[offset..offset + words.len()].copy_from_slice(words);
        self.open = Some((span, entry.register().role()));
    }
}
