use crate::{Buffer, Call, Counters, Error, Transport};

/// A [`Transport`] that says, in a way that generic code can use, that its futures are `Send`.
///
/// The tokio links are such transports, and so are twins, a `TaskBus`, and a [`Retry`](crate::Retry)
/// or [`Trace`](crate::Trace) around any of them.
///
/// # Spawning generic code
///
/// Call [`into_spawnable`](Self::into_spawnable) once, before the link goes into a driver. All that is
/// built on the result can be spawned: a driver, its procedures, a `&mut` borrow, a wrapper.
///
/// ```
/// use modbus_core_traits::{Client, Error, SendTransport, UnitId};
/// use tokio::task::JoinHandle;
///
/// fn start<T: SendTransport + 'static>(link: T, unit: UnitId) -> JoinHandle<Result<u16, Error>> {
///     let mut client = Client::new(link.into_spawnable(), unit);
///     tokio::spawn(async move {
///         let mut word = [0];
///         client.read_holding(0, &mut word).await.map(|()| word[0])
///     })
/// }
/// # #[tokio::main(flavor = "current_thread")]
/// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
/// # let link = keiki_sim::Script::new([("01 03 00 00 00 01 84 0A", "01 03 02 00 2A 39 9B")]);
///
/// assert_eq!(start(link, UnitId::new(1)?).await??, 42);
/// # Ok(()) }
/// ```
///
/// Without that call the compiler says that a future "cannot be sent between threads safely". A driver
/// calls [`Transport::exchange`], and stable Rust has no bound that makes its future `Send`:
///
/// ```compile_fail
/// # use modbus_core_traits::{Client, SendTransport, UnitId};
/// fn start<T: SendTransport + 'static>(link: T, unit: UnitId) {
///     let mut client = Client::new(link, unit);
///     tokio::spawn(async move { client.read_holding(0, &mut [0]).await });
/// }
/// ```
///
/// A link whose type is known needs no such call, and nor does a `TaskBus`.
///
/// The model may be generic too, for reads, plans and writes. The check of the model is the exception:
/// it runs the model's own async code, which has no such bound either. So make `verify_model`, or a
/// procedure that begins with it, part of a generic `async fn`, and spawn that where the model is named.
///
/// # A transport of your own
///
/// The compiler checks the claim:
///
/// ```
/// # use modbus_core_traits::{Buffer, Call, Error, SendTransport, Transport};
/// # struct Mine;
/// # impl Transport for Mine {
/// #     async fn exchange(&mut self, _: &Call<'_>, _: &mut Buffer) -> Result<usize, Error> { Ok(0) }
/// # }
/// impl SendTransport for Mine {
///     async fn exchange_send(&mut self, call: &Call<'_>, reply: &mut Buffer) -> Result<usize, Error> {
///         self.exchange(call, reply).await
///     }
/// }
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be shared between tokio tasks",
    note = "use `TokioRtu` or `TokioTcp` from the transport's crate, or `ThreadBus` for a blocking link",
    note = "to lend a link that is a `SendTransport`, pass `link.as_spawnable()` in place of `&mut link`"
)]
pub trait SendTransport: Transport + Send {
    /// The same as [`Transport::exchange`].
    fn exchange_send(
        &mut self,
        call: &Call<'_>,
        reply: &mut Buffer,
    ) -> impl Future<Output = Result<usize, Error>> + Send;

    /// The link's counters, if it keeps any, so that they stay in reach once its type is erased.
    fn link_counters(&self) -> Option<Counters> {
        None
    }

    /// The same link, in a form on which [generic code can be spawned](Self#spawning-generic-code).
    fn into_spawnable(self) -> Spawnable<Self>
    where
        Self: Sized,
    {
        Spawnable(self)
    }

    /// As [`into_spawnable`](Self::into_spawnable), for a link that is only borrowed.
    ///
    /// ```
    /// # use modbus_core_traits::{Client, Error, SendTransport, UnitId, Wait};
    /// fn reset<T: SendTransport>(link: &mut T) -> impl Future<Output = Result<(), Error>> + Send {
    ///     let mut client = Client::new(link.as_spawnable(), UnitId::of::<1>());
    ///     async move { client.write_register(0x1028, 0).await }
    /// }
    /// # let mut link = keiki_sim::Script::new([("01 06 10 28 00 00 0D 02", "01 06 10 28 00 00 0D 02")]);
    ///
    /// assert_eq!(reset(&mut link).wait(), Ok(()));
    /// ```
    // `&mut T` cannot be a `SendTransport` itself: that would clash with a user's own impl for it.
    fn as_spawnable(&mut self) -> SpawnableMut<'_, Self>
    where
        Self: Sized,
    {
        SpawnableMut(self)
    }
}

/// A link whose futures are known to be `Send` even where `T` is generic, from
/// [`SendTransport::into_spawnable`]. It allocates nothing.
#[derive(Clone, Debug)]
pub struct Spawnable<T>(T);

impl<T> Spawnable<T> {
    /// Gives the transport back.
    pub fn into_inner(self) -> T {
        self.0
    }
}

/// A [`Spawnable`] that borrows its link, from [`SendTransport::as_spawnable`].
#[derive(Debug)]
pub struct SpawnableMut<'t, T>(&'t mut T);

/// Makes every exchange with `exchange_send`. The compiler sees through to that method's bound.
macro_rules! send_every_exchange {
    ($link:ty) => {
        impl<T: SendTransport> Transport for $link {
            fn exchange(
                &mut self,
                call: &Call<'_>,
                reply: &mut Buffer,
            ) -> impl Future<Output = Result<usize, Error>> {
                self.exchange_send(call, reply)
            }

            fn release(&mut self) {
                self.0.release();
            }

            fn link_tally(&self) -> Counters {
                self.0.link_tally()
            }
        }

        impl<T: SendTransport> SendTransport for $link {
            async fn exchange_send(
                &mut self,
                call: &Call<'_>,
                reply: &mut Buffer,
            ) -> Result<usize, Error> {
                self.0.exchange_send(call, reply).await
            }

            fn link_counters(&self) -> Option<Counters> {
                self.0.link_counters()
            }
        }
    };
}

send_every_exchange!(Spawnable<T>);
send_every_exchange!(SpawnableMut<'_, T>);
