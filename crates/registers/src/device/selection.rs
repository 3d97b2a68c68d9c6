use super::model::Model;
use super::outline::Outline;
use crate::declaration::{Codec, Error, Map, Options, Point, Raw, Readable};
use crate::plan::{Block, Captured, Lack, Slot, Slots, needs, settle};

/// What can be read in one call: a point, a [register enum](crate::RegisterEnum), or a tuple (of up to
/// 12) or an array of selections.
///
/// The result has the same shape, with each point's value in its place.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be read from a `{M}`",
    note = "give a point that this model has and that can be read, or a tuple or array of such points",
    note = "pass them by value, each with its indices; for a list made at run time, use `read_vec` or `read_each`"
)]
pub trait Selection<M>: Copy {
    /// The values.
    type Output;

    // The rest names types that are private or hidden, which seals the trait.
    #[doc(hidden)]
    type Slots: Slots + Copy + Send + Sync;
    #[doc(hidden)]
    type Captured: Send + Sync;
    #[doc(hidden)]
    const NOTHING: Self::Captured;
    /// Whether it is one value with no context, so that there is no smaller read to try.
    #[doc(hidden)]
    const IS_ONE_VALUE: bool = false;
    #[doc(hidden)]
    fn needs(&self, map: &Map) -> Self::Slots;
    #[doc(hidden)]
    fn lacks(&self, captured: &Self::Captured, visit: &mut dyn FnMut(Lack));
    #[doc(hidden)]
    fn capture(&self, captured: &mut Self::Captured, block: &Block<'_>);
    #[doc(hidden)]
    fn decode<Of: Model>(
        &self,
        captured: &Self::Captured,
        options: Options,
    ) -> Result<Self::Output, Error>;
}

impl<M, P: Point + Readable<M>> Selection<M> for P {
    type Output = <P::Codec as Codec>::Value;
    type Slots = [Slot; 2];
    type Captured = Captured<<P::Codec as Codec>::Raw>;
    const NOTHING: Self::Captured = Captured::new(Raw::ZERO);
    const IS_ONE_VALUE: bool = P::REGISTER.context.is_none();

    fn needs(&self, map: &Map) -> [Slot; 2] {
        match <Self as Selection<M>>::IS_ONE_VALUE {
            true => [Slot::new(self.entry().span()), Slot::EMPTY],
            false => needs(map, self.entry()),
        }
    }

    fn lacks(&self, captured: &Self::Captured, visit: &mut dyn FnMut(Lack)) {
        captured.lack(self.entry().spans()).map(visit);
    }

    fn capture(&self, captured: &mut Self::Captured, block: &Block<'_>) {
        if const { P::REGISTER.is_apart() } {
            return captured.take_apart(self.entry().spans(), block, AsMut::as_mut);
        }
        let spans = match <Self as Selection<M>>::IS_ONE_VALUE {
            true => (self.entry().span(), None),
            false => self.entry().spans(),
        };
        captured.take(spans, block, AsMut::as_mut);
    }

    fn decode<Of: Model>(
        &self,
        captured: &Self::Captured,
        options: Options,
    ) -> Result<Self::Output, Error> {
        let mut complete = captured.complete(options);
        if const { Of::MAP.has_probe() } && options.is_probed {
            let sample = |words: &[u16], context| {
                let raw = Raw::from_slice(words).unwrap_or(Raw::ZERO);
                P::CODEC.decode(raw, context).map(|it| P::CODEC.show(it))
            };
            complete = complete.and_then(|(mut raw, context)| {
                let context =
                    settle(Outline::<Of>::MAP, self.entry(), (raw.as_mut(), context), &sample)?;
                Ok((raw, context))
            });
        }
        complete
            .and_then(|(raw, context)| P::CODEC.decode(raw, context.of(self.entry())))
            .map_err(|problem| Error::Undecodable { point: self.entry(), problem })
    }
}

impl<M, S: Selection<M>, const N: usize> Selection<M> for [S; N] {
    type Output = [S::Output; N];
    type Slots = [S::Slots; N];
    type Captured = [S::Captured; N];
    const NOTHING: Self::Captured = [const { S::NOTHING }; N];

    fn needs(&self, map: &Map) -> Self::Slots {
        self.map(|item| item.needs(map))
    }

    fn lacks(&self, captured: &Self::Captured, visit: &mut dyn FnMut(Lack)) {
        self.iter().zip(captured).for_each(|(item, captured)| item.lacks(captured, visit));
    }

    fn capture(&self, captured: &mut Self::Captured, block: &Block<'_>) {
        self.iter().zip(captured).for_each(|(item, captured)| item.capture(captured, block));
    }

    fn decode<Of: Model>(
        &self,
        captured: &Self::Captured,
        options: Options,
    ) -> Result<Self::Output, Error> {
        let mut values = [const { None }; N];
        for ((value, item), captured) in values.iter_mut().zip(self).zip(captured) {
            *value = Some(item.decode::<Of>(captured, options)?);
        }
        Ok(values.map(|value| value.expect("the loop filled every element")))
    }
}

macro_rules! nested {
    () => { () };
    ($first:tt $($rest:tt)*) => { ($first, nested!($($rest)*)) };
}

macro_rules! tuples {
    ([$($done:tt)*]) => {};
    ([$($item:ident $field:tt)*] $next:ident $next_field:tt $($rest:tt)*) => {
        tuples!(@one $($item $field)* $next $next_field);
        tuples!([$($item $field)* $next $next_field] $($rest)*);
    };
    (@one $($item:ident $field:tt)*) => {
        #[allow(unused_parens, reason = "`nested!` takes each part as one token")]
        impl<M, $($item: Selection<M>),*> Selection<M> for ($($item,)*) {
            type Output = ($($item::Output,)*);
            type Slots = nested!($(($item::Slots))*);
            type Captured = ($($item::Captured,)*);
            const NOTHING: Self::Captured = ($($item::NOTHING,)*);

            fn needs(&self, map: &Map) -> Self::Slots {
                nested!($((self.$field.needs(map)))*)
            }

            fn lacks(&self, captured: &Self::Captured, visit: &mut dyn FnMut(Lack)) {
                $(self.$field.lacks(&captured.$field, visit);)*
            }

            fn capture(&self, captured: &mut Self::Captured, block: &Block<'_>) {
                $(self.$field.capture(&mut captured.$field, block);)*
            }

            fn decode<Of: Model>(&self, captured: &Self::Captured, options: Options) -> Result<Self::Output, Error> {
                Ok(($(self.$field.decode::<Of>(&captured.$field, options)?,)*))
            }
        }
    };
}

tuples!([] A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7 I 8 J 9 K 10 L 11);
