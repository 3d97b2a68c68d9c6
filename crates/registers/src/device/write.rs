//! Checked writes, with neighbours merged into one request.

use modbus_core_traits::{self as bus, Cause, Table, Transport, wire};

use super::model::{AnyModel, Model};
use super::typed::Device;
use super::unit::Unit;
use crate::declaration::{
    Codec, Context, Encode, Entry, Error, Input, Map, Options, Point, Role, Span, Writable,
};

const MAX_WORDS: usize = Table::Holding.max_write() as usize;

impl<M: Model, T: Transport> Device<M, T> {
    /// Checks a value and writes it. It is sent at most once, unless the device answers "busy".
    /// [`Device::confirm`] reads it back.
    pub async fn write<P: Writable<M>>(&mut self, point: P, value: Input<P>) -> Result<(), Error> {
        let raw = encode(point, value, self.options())?;
        self.write_words(point.entry().span(), raw.as_ref()).await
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
        let options = self.options();
        for (point, value) in values {
            encode(*point, value.clone(), options)?;
        }
        let mut batch = Batch::EMPTY;
        for (point, value) in values {
            let raw = encode(*point, value.clone(), options)?;
            self.core.add_to(M::MAP, &mut batch, point.entry(), raw.as_ref()).await?;
        }
        self.core.flush(M::MAP, &mut batch).await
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
        words: &[u16],
    ) -> Result<bool, Error> {
        let is_first = !batch.accepts(map, entry);
        if is_first {
            self.flush(map, batch).await?;
        }
        batch.push(entry, words);
        Ok(is_first)
    }

    pub(crate) async fn flush(&mut self, map: &Map, batch: &mut Batch) -> Result<(), Error> {
        match batch.open.take() {
            Some((span, _)) => {
                self.write_words(map, span, &batch.words[..span.count().into()]).await
            }
            None => Ok(()),
        }
    }
}

pub(super) fn encode<P: Point<Codec: Encode>>(
    point: P,
    value: Input<P>,
    options: Options,
) -> Result<<P::Codec as Codec>::Raw, Error> {
    P::CODEC
        .encode(value, Context::from(options).of(point.entry()))
        .map_err(|problem| Error::Rejected { point: point.entry(), problem })
}

/// Neighbouring values that wait to go in one request.
pub(crate) struct Batch {
    open: Option<(Span, Role)>,
    words: [u16; MAX_WORDS],
}

impl Batch {
    pub(crate) const EMPTY: Self = Self { open: None, words: [0; MAX_WORDS] };

    /// Commands go one to a request, since manuals give them no other way.
    fn accepts(&self, map: &Map, entry: Entry) -> bool {
        let (next, role) = (entry.span(), entry.register().role());
        self.open.is_some_and(|(span, open_role)| {
            let most = map.max_write(span.table()).min(MAX_WORDS as u16);
            open_role == role
                && matches!(role, Role::Setting | Role::Line | Role::Output)
                && span.table() == next.table()
                && span.end() == u32::from(next.start())
                && span.count() + next.count() <= most
        })
    }

    fn push(&mut self, entry: Entry, words: &[u16]) {
        let next = entry.span();
        let span = self.open.and_then(|(span, _)| span.hull(next)).unwrap_or(next);
        let offset = usize::from(next.start() - span.start());
        self.words[offset..offset + words.len()].copy_from_slice(words);
        self.open = Some((span, entry.register().role()));
    }
}
