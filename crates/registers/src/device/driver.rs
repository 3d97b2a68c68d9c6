/// Declares a driver: a wrapper around a [`Device`](crate::Device) with the methods that all drivers
/// share, to which the crate adds its own procedures through the field `device`.
///
/// It reads `pub struct Meter<M: Bound, T>;` for a family, or `pub struct Meter<T> for OneModel;`.
/// After either, `impl site_settings;` adds the methods `with_max_read` and `assuming_model`. Without
/// it, set those on a `Device` and make the driver from that.
#[macro_export]
macro_rules! driver {
    ($(#[$attribute:meta])* pub struct $name:ident<$model:ident: $bound:path, T>; $(impl $extra:ident;)?) => {
        $crate::driver!(@define $(#[$attribute])* $name [$model: $bound] $model);
        $crate::driver!(@extra $($extra)? [$name] [$model: $bound]);
    };
    ($(#[$attribute:meta])* pub struct $name:ident<T> for $model:ty; $(impl $extra:ident;)?) => {
        $crate::driver!(@define $(#[$attribute])* $name [] $model);
        $crate::driver!(@extra $($extra)? [$name] []);
    };
    (@extra [$name:ident] $generics:tt) => {};
    (@extra site_settings [$name:ident] [$($m:ident: $bound:path)?]) => {
        impl<$($m: $bound,)? T: $crate::Transport> $name<$($m,)? T> {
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
