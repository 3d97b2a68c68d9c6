//! The core: one unit on a transport, and what is known of it. It takes the map as a value, so it is
//! compiled once however many models a program has.

use modbus_core_traits::wire::{self, MAX_PDU};
use modbus_core_traits::{self as bus, Buffer, Cause, Client, Fence, Transport, UnitId};

use crate::declaration::{Dialect, Error, Map, Options, Span};
use crate::plan::{Block, Lack, Refusals, RequestCost, Split};

#[derive(Clone, Debug)]
pub(crate) struct Unit<T> {
    pub(crate) client: Client<T>,
    pub(crate) known: Known,
}

/// What has been stated about a unit, and what it has shown.
#[derive(Clone, Debug)]
pub(crate) struct Known {
    pub(crate) options: Options,
    pub(crate) cost: RequestCost,
    pub(crate) max_read: u16,
    pub(crate) assumes_model: bool,
    pub(crate) refusals: Refusals,
}

impl<T> Unit<T> {
    #[inline]
    pub(super) fn new(map: &Map, transport: T, unit: UnitId) -> Self {
        let known = Known {
            options: Options::NONE,
            cost: RequestCost::default(),
            max_read: u16::MAX,
            assumes_model: false,
            refusals: Refusals::NONE,
        };
        let mut unit = Self { client: Client::new(transport, unit), known };
        unit.client.set_first_fence(true);
        unit.client.set_gap(map.gap);
        unit.place_fence(map);
        unit
    }

    /// A read fence is subject to the options and the limit, like any read.
    #[inline]
    pub(super) fn place_fence(&mut self, map: &Map) {
        self.client.set_fence(match map.fence {
            Fence::Read { table, start, longest } => {
                let span =
                    map.dialect(self.known.options).to_wire(Span::new(table, start, longest));
                Fence::Read {
                    table,
                    start: span.start(),
                    longest: longest.min(self.known.max_read),
                }
            }
            fence => fence,
        });
    }
}

impl<T: Transport> Unit<T> {
    pub(super) async fn read_words(
        &mut self,
        map: &Map,
        span: Span,
        out: &mut [u16],
    ) -> Result<(), Error> {
        let Self { client, known: Known { options, max_read, refusals, .. } } = self;
        let request = span.read_request();
        let is_right = out.len() == usize::from(span.count());
        let fits = if is_right { request.check() } else { Err(wire::Error::Length) };
        fits.map_err(|it| bus::Error::not_sent(&client.prepare(request), Cause::BadRequest(it)))?;
        let (mut split, mut rest, mut buffer) = (Split::new(span, *max_read), span, [0; MAX_PDU]);
        loop {
            let lacks = move |visit: &mut dyn FnMut(Lack)| {
                let values = map.values_in(rest);
                values.filter_map(|value| Lack::new((value, false), (None, true))).for_each(visit);
            };
            let Some(piece) = split.next(refusals, &[], &lacks) else { return Ok(()) };
            match fetch(client, map.dialect(*options), piece, &mut buffer).await {
                Ok(block) => {
                    block.copy(piece, &mut out[usize::from(piece.start() - span.start())..]);
                    split.answered(piece, refusals);
                    let start = piece.start().wrapping_add(piece.count());
                    rest = Span::new(span.table(), start, rest.count() - piece.count());
                }
                Err(error) => split.failed(piece, map.explain(error), refusals, &lacks)?,
            }
        }
    }
}

/// Reads the addresses `span` of a map in one request.
pub(crate) async fn fetch<'b, T: Transport>(
    client: &mut Client<T>,
    dialect: Dialect,
    span: Span,
    buffer: &'b mut Buffer,
) -> Result<Block<'b>, bus::Error> {
    let call = client.prepare(dialect.to_wire(span).read_request());
    let reply = client.call(call, buffer).await?;
    Ok(Block { span, reply, dialect })
}
