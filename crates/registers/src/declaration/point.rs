use super::coding::{Codec, Encode};
use super::entry::Entry;
use super::register::Register;

/// One value of a device, as a type. [`registers!`](crate::registers) declares them.
pub trait Point: Copy {
    /// What turns its registers into a value.
    type Codec: Codec;
    /// Its codec, with the scale and range.
    const CODEC: &'static Self::Codec;
    /// Its declaration.
    const REGISTER: &'static Register;

    /// The point without its type, which has its name and addresses.
    fn entry(self) -> Entry;

    #[doc(hidden)]
    fn from_positions(entry: Entry) -> Option<Self>;

    /// The typed point, if `entry` is an instance of this declaration.
    fn from_entry(entry: Entry) -> Option<Self> {
        entry.is_of(Self::REGISTER).then(|| Self::from_positions(entry)).flatten()
    }
}

/// What is written to the point `P`.
pub type Input<P> = <<P as Point>::Codec as Encode>::Input;

/// A point that the model `M` has.
#[diagnostic::on_unimplemented(message = "a `{M}` does not have `{Self}`")]
pub trait PointOf<M>: Point {}

/// A point that the model `M` has, and that can be read.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be read from a `{M}`",
    note = "the model does not have this point, or it is write-only, or it is read through a procedure"
)]
pub trait Readable<M>: Point {}

/// A point that the model `M` has, and that can be written on its own.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be written to a `{M}`",
    note = "the model does not have this point, or it is read-only, or it is written through a procedure"
)]
pub trait Writable<M>: Point<Codec: Encode> {}

/// A point that the model `M` has, and that is written only as a step of a procedure.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be written to a `{M}` in this procedure",
    note = "the model does not have this point, or it is read-only, or it is written with a plain `write`"
)]
pub trait GuardedWrite<M>: Point<Codec: Encode> {}

/// Lets a driver's own procedure read or write a point that its users cannot. Drivers do not
/// re-export it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Guarded<P>(pub P);

impl<P: Point> Point for Guarded<P> {
    type Codec = P::Codec;
    const CODEC: &'static P::Codec = P::CODEC;
    const REGISTER: &'static Register = P::REGISTER;

    fn entry(self) -> Entry {
        self.0.entry()
    }

    fn from_positions(entry: Entry) -> Option<Self> {
        P::from_positions(entry).map(Self)
    }
}

impl<M, P: Point> Readable<M> for Guarded<P> {}

impl<M, P: Point<Codec: Encode>> Writable<M> for Guarded<P> {}
