//! Reading a register enum. A blanket `Selection` for them would overlap the one for points, so each
//! enum gets its own, which only calls the functions here.

use super::model::Model;
use super::register_enum::RegisterEnum;
use crate::declaration::{Entry, Error, Map, Options, Register, Way};
use crate::plan::{Block, Captured, Lack, Slot, needs, settle};
use crate::value::Sample;

#[doc(hidden)]
#[macro_export]
macro_rules! __select_enum {
    ($name:ident for $model:ident) => {
        impl $crate::Selection<$model> for $name {
            type Output = $crate::Sample;
            type Slots = [$crate::macro_support::Slot; 2];
            type Captured =
                $crate::macro_support::Room<{ $crate::macro_support::longest($name::TABLES[0]) }>;
            const NOTHING: Self::Captured = Self::Captured::EMPTY;

            #[inline]
            fn needs(&self, map: &$crate::Map) -> Self::Slots {
                $crate::macro_support::slots(*self, map)
            }

            #[inline]
            fn lacks(
                &self,
                room: &Self::Captured,
                visit: &mut dyn FnMut($crate::macro_support::Lack),
            ) {
                room.lack(*self).map(visit);
            }

            #[inline]
            fn capture(&self, room: &mut Self::Captured, block: &$crate::macro_support::Block<'_>) {
                room.take(self.entry(), block);
            }

            fn decode<Of: $crate::Model>(
                &self,
                room: &Self::Captured,
                options: $crate::Options,
            ) -> ::core::result::Result<$crate::Sample, $crate::Error> {
                room.decode(*self, options)
            }
        }
    };
}

/// The registers of the longest value that a plain read takes.
pub const fn longest(mut rows: &[&Register]) -> usize {
    let mut longest = 0;
    while let [row, rest @ ..] = rows {
        if matches!(row.access.read, Way::Plain) && row.first.count() > longest {
            longest = row.first.count();
        }
        rows = rest;
    }
    longest as usize
}

/// What requests must contain for `register`: nothing, unless it is readable.
pub fn slots(register: impl RegisterEnum, map: &Map) -> [Slot; 2] {
    if register.is_readable() { needs(map, register.entry()) } else { [Slot::EMPTY; 2] }
}

/// What a pass has brought in for a value of up to `N` registers.
#[derive(Clone, Copy, Debug)]
pub struct Room<const N: usize>(Captured<[u16; N]>);

#[expect(missing_docs, reason = "each is the method of `Selection` that calls it")]
impl<const N: usize> Room<N> {
    pub const EMPTY: Self = Self(Captured::new([0; N]));

    pub fn lack(&self, register: impl RegisterEnum) -> Option<Lack> {
        let entry = register.is_readable().then(|| register.entry())?;
        self.0.lack(entry.spans())
    }

    pub fn take(&mut self, entry: Entry, block: &Block<'_>) {
        match entry.register().is_apart() {
            true => self.0.take_apart(entry.spans(), block, AsMut::as_mut),
            false => self.0.take(entry.spans(), block, AsMut::as_mut),
        }
    }

    pub fn decode<R: RegisterEnum>(&self, register: R, options: Options) -> Result<Sample, Error> {
        let (map, point) = (R::Model::MAP, register.entry());
        if !register.is_readable() {
            return Err(Error::Unreadable { point });
        }
        let sample = |words: &[u16], context| register.sample(words, context);
        let decoded = self.0.complete(options).and_then(|(mut words, mut context)| {
            let words = &mut words[..point.span().count().into()];
            if map.has_probe() && options.is_probed {
                context = settle(map, point, (words, context), &sample)?;
            }
            sample(words, context.of(point))
        });
        decoded.map_err(|problem| Error::Undecodable { point, problem })
    }
}
