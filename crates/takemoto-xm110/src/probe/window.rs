//! The registers that a probe judges by.

use keiki_registers::codec::{Codec, Context, Raw};
use keiki_registers::{Device, Error, Options, Point, Span, Table, Transport, bus};

use crate::measurement::{
    CurrentScale, Direction, Energy, EnergyScale, Frequency, PowerScale, Quadrant, ReactiveEnergy,
    VoltageScale,
};
use crate::model::Xm110;
use crate::variant::{AddressBase, Variant};

/// Registers 4000 to 4036 or, one less, 4001 to 4037: listed, and whole values, either way.
const WINDOW: Span = Span::new(Table::Input, 4000, 37);

/// What counts of the window, for a unit that will not give it whole: the scales, the frequency under
/// either base, and the energies, which a strict meter gives only under its own.
const PARTS: [(AddressBase, u16, u16); 4] = [
    (AddressBase::AsListed, 4000, 4),
    (AddressBase::AsListed, 4016, 2),
    (AddressBase::AsListed, 4024, 12),
    (AddressBase::OneLess, 4024, 12),
];

/// The registers at the wire's addresses [`WINDOW`], as they came. One that was refused is 0, which
/// rules nothing out.
pub(super) struct Window([u16; WINDOW.count() as usize]);

pub(super) fn is_refusal(error: bus::Error) -> bool {
    use bus::Exception::{IllegalAddress, IllegalFunction, IllegalValue};
    matches!(error.exception(), Some(IllegalFunction | IllegalAddress | IllegalValue))
}

impl Window {
    /// It is `None` for a unit that does not have the scales.
    pub(super) async fn read<T: Transport>(
        device: &mut Device<Xm110, T>,
    ) -> Result<Option<Self>, Error> {
        let mut window = Self([0; WINDOW.count() as usize]);
        if device.max_read() >= WINDOW.count() {
            match device.client().read_input(WINDOW.start(), &mut window.0).await {
                Ok(()) => return Ok(Some(window)),
                Err(error)
                    if is_refusal(error)
                        || error.exception() == Some(bus::Exception::DeviceFailure) => {}
                Err(error) => return Err(error.into()),
            }
        }
        let stated = device.options();
        let has_scales = window.read_parts(device).await;
        device.set_options(stated);
        Ok(has_scales?.then_some(window))
    }

    async fn read_parts<T: Transport>(
        &mut self,
        device: &mut Device<Xm110, T>,
    ) -> Result<bool, Error> {
        for (base, start, count) in PARTS {
            let (options, span) = (Options::NONE.with(base), Span::new(Table::Input, start, count));
            let offset = Variant::from(options).dialect().to_wire(span).start() - WINDOW.start();
            device.set_options(options);
            match device.read_words(span, &mut self.0[offset.into()..][..count.into()]).await {
                Err(Error::Bus(error)) if is_refusal(error) && start == WINDOW.start() => {
                    return Ok(false);
                }
                Err(Error::Bus(error)) if is_refusal(error) => {}
                read => read?,
            }
        }
        Ok(true)
    }

    /// A point's registers if the meter is of `variant`, unless that puts them outside the window.
    fn raw<P: Point>(&self, point: P, variant: Variant) -> Option<<P::Codec as Codec>::Raw> {
        let dialect = variant.dialect();
        let span = dialect.to_wire(point.entry().span());
        let offset = usize::from(span.start().checked_sub(WINDOW.start())?);
        let words = self.0.map(|word| dialect.word(word));
        Raw::from_slice(words.get(offset..offset + usize::from(span.count()))?)
    }

    fn decodes<P: Point>(&self, point: P, variant: Variant) -> bool {
        // The scales are judged on their own, so any valid one will do here.
        let context = Context::from(Options::from(variant));
        self.raw(point, variant).is_none_or(|raw| P::CODEC.decode(raw, context).is_ok())
    }

    pub(super) fn is_in_range(&self, variant: Variant) -> bool {
        self.decodes(CurrentScale, variant)
            && self.decodes(VoltageScale, variant)
            && self.decodes(PowerScale, variant)
            && self.decodes(EnergyScale, variant)
            && Direction::ALL.into_iter().all(|way| self.decodes(Energy(way), variant))
            && Quadrant::ALL.into_iter().all(|way| self.decodes(ReactiveEnergy(way), variant))
    }

    pub(super) fn frequency(&self, variant: Variant) -> u16 {
        self.raw(Frequency, variant).map_or(0, |[tenths]| tenths)
    }
}
