use modbus_core_traits::Transport;

use super::model::Model;
use super::typed::Device;

/// Any driver, for generic code. Its [`Device`] has the reads, plans and writes that all drivers share.
///
/// ```
/// use watanabe_wms::*;
///
/// async fn is_as_expected(driver: &mut impl Driver) -> bool {
///     driver.device().verify_model().await.is_ok()
/// }
///
/// let mut meter = Wms::<Wld>::new(sim::Twin::<Pe1n>::new(), UnitId::new(1)?);
/// assert!(!is_as_expected(&mut meter).wait());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub trait Driver: From<Device<Self::Model, Self::Transport>> {
    /// The model.
    type Model: Model;
    /// The transport.
    type Transport: Transport;

    /// The device, with the driver's settings and all that it has learnt.
    fn device(&mut self) -> &mut Device<Self::Model, Self::Transport>;

    /// Gives up the driver for its device. `From` makes a driver of it again.
    fn into_device(self) -> Device<Self::Model, Self::Transport>;
}

/// Keeps items only if this crate has the feature `alloc`, whichever crate they expand in.
#[cfg(feature = "alloc")]
#[doc(hidden)]
#[macro_export]
macro_rules! __with_alloc {
    ($($item:tt)*) => { $($item)* };
}

#[cfg(not(feature = "alloc"))]
#[doc(hidden)]
#[macro_export]
macro_rules! __with_alloc {
    ($($item:tt)*) => {};
}

/// Declares a driver: a wrapper around a [`Device`](crate::Device) with the methods that all drivers
/// share, to which the crate adds its own procedures through the field `device`.
///
/// It reads `pub struct Meter<M: Bound, T>;` for a family, or `pub struct Meter<T> for OneModel;`.
/// After either, `impl Driver;` adds the trait [`Driver`], and the methods `read_vec`, `read_each`,
/// `with_max_read` and `assuming_model`. Leave it out only if the crate has its own of those names.
#[macro_export]
macro_rules! driver {
    ($(#[$attribute:meta])* pub struct $name:ident<$model:ident: $bound:path, T>; $(impl $extra:ident;)?) => {
        $crate::driver!(@define $(#[$attribute])* $name [$model: $bound] $model);
        $crate::driver!(@extra $($extra)? [$name $model] [$model: $bound]);
    };
    ($(#[$attribute:meta])* pub struct $name:ident<T> for $model:ty; $(impl $extra:ident;)?) => {
        $crate::driver!(@define $(#[$attribute])* $name [] $model);
        $crate::driver!(@extra $($extra)? [$name $model] []);
    };
    (@extra [$name:ident $model:ty] $generics:tt) => {};
    (@extra Driver [$name:ident $model:ty] [$($m:ident: $bound:path)?]) => {
        impl<$($m: $bound,)? T: $crate::Transport> $crate::Driver for $name<$($m,)? T> {
            type Model = $model;
            type Transport = T;

            fn device(&mut self) -> &mut $crate::Device<$model, T> {
                &mut self.device
            }

            fn into_device(self) -> $crate::Device<$model, T> {
                self.device
            }
        }

        impl<$($m: $bound,)? T: $crate::Transport> $name<$($m,)? T> {
            $crate::__with_alloc! {
                /// Reads a list of any length in the least line time, and gives the values in its order.
                /// It needs the feature `alloc`.
                pub fn read_vec<S: $crate::Selection<$model>>(
                    &mut self,
                    points: &[S],
                ) -> impl Future<Output = Result<$crate::macro_support::Vec<S::Output>, $crate::Error>> {
                    self.device.read_vec(points)
                }
            }

            /// Reads a list of any length with no allocator, and gives `each` its items with their
            /// values. Sixteen items at a time are planned together.
            pub fn read_each<S: $crate::Selection<$model>>(
                &mut self,
                points: impl IntoIterator<Item = S>,
                each: impl FnMut(S, S::Output),
            ) -> impl Future<Output = Result<(), $crate::Error>> {
                self.device.read_each(points, each)
            }

            /// Keeps each read to this many registers or bits, for a unit or gateway that ignores
            /// longer ones. One that refuses them needs no setting. A longer value is still read whole.
            #[must_use]
            pub fn with_max_read(mut self, max_read: u16) -> Self {
                self.device.set_max_read(max_read);
                self
            }

            /// Skips every check of the model, for a unit whose model string has an unforeseen form.
            #[must_use]
            pub fn assuming_model(mut self) -> Self {
                self.device.assume_model();
                self
            }
        }
    };
    (@define $(#[$attribute:meta])* $name:ident [$($m:ident: $bound:path)?] $model:ty) => {
        $(#[$attribute])*
        ///
        /// `T` is the transport. Its default only lets `new` be called without naming it.
        #[derive(Clone, Debug)]
        pub struct $name<$($m,)? T = ()> {
            pub(crate) device: $crate::Device<$model, T>,
        }

        impl<$($m,)? T> From<$crate::Device<$model, T>> for $name<$($m,)? T> {
            fn from(device: $crate::Device<$model, T>) -> Self {
                Self { device }
            }
        }

        // `new` is on the default `T`, so that a caller names the model and nothing else.
        impl<$($m: $bound)?> $name<$($m)?> {
            /// A driver for the device at `unit`. It sends nothing yet. Pass `&mut transport` to use
            /// the transport again afterwards.
            pub fn new<T: $crate::Transport>(transport: T, unit: $crate::UnitId) -> $name<$($m,)? T> {
                $name { device: $crate::Device::new(transport, unit) }
            }
        }

        impl<$($m: $bound,)? T: $crate::Transport> $name<$($m,)? T> {
            /// Gives this unit its own time-out, in place of the transport's.
            #[must_use]
            pub fn with_timeout(mut self, timeout: ::core::time::Duration) -> Self {
                self.device.client().set_timeout(timeout);
                self
            }

            /// Keeps at least this much silence before each request to this unit.
            #[must_use]
            pub fn with_gap(mut self, gap: ::core::time::Duration) -> Self {
                self.device.set_gap(gap);
                self
            }

            /// Tells plans what one more request costs. The default suits 19,200 bit/s.
            #[must_use]
            pub fn with_request_cost(mut self, cost: $crate::RequestCost) -> Self {
                self.device.set_request_cost(cost);
                self
            }

            /// The unit addressed.
            pub fn unit(&self) -> $crate::UnitId {
                self.device.unit()
            }

            /// Reads a point, or a tuple or array of points in the least line time. The result has the
            /// same shape.
            pub fn read<S: $crate::Selection<$model>>(
                &mut self,
                points: S,
            ) -> impl Future<Output = Result<S::Output, $crate::Error>> {
                self.device.read(points)
            }

            /// Works out the requests for `points` once, to be [run](Self::run) many times.
            pub fn plan<S: $crate::Selection<$model>>(&self, points: S) -> $crate::Plan<$model, S> {
                $crate::Plan::new(points, self.device.request_cost())
            }

            /// Reads the points of a plan.
            pub fn run<S: $crate::Selection<$model>>(
                &mut self,
                plan: &$crate::Plan<$model, S>,
            ) -> impl Future<Output = Result<S::Output, $crate::Error>> {
                self.device.run(plan)
            }

            /// Checks a value and writes it. It is never clamped or rounded, and a write whose reply is
            /// lost is not repeated.
            pub fn write<P: $crate::Writable<$model>>(
                &mut self,
                point: P,
                value: $crate::Input<P>,
            ) -> impl Future<Output = Result<(), $crate::Error>> {
                self.device.write(point, value)
            }

            /// Checks every value, then writes them in order, neighbours in one request.
            pub fn write_many<P: $crate::Writable<$model>>(
                &mut self,
                values: &[(P, $crate::Input<P>)],
            ) -> impl Future<Output = Result<(), $crate::Error>>
            where
                $crate::Input<P>: Clone,
            {
                self.device.write_many(values)
            }

            /// Fails if the unit identifies as another model. It only reads. Call it before the first
            /// write: the same address means something else on another model.
            pub fn verify_model(&mut self) -> impl Future<Output = Result<(), $crate::Error>> {
                self.device.verify_model()
            }

            /// Plain Modbus calls to the same unit, which bypass every check of this driver.
            pub fn client(&mut self) -> &mut $crate::bus::Client<T> {
                self.device.client()
            }

            /// Gives the transport back.
            pub fn into_transport(self) -> T {
                self.device.into_transport()
            }
        }
    };
}
