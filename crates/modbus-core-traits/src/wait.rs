use core::pin::{Pin, pin};
use core::task::{Context, Poll, Waker};

/// Runs a driver's future in blocking code, with no runtime.
///
/// A blocking transport finishes on the first poll. Any other future parks the thread between polls
/// with the `std` feature, and is polled in a loop without it.
///
/// The tokio transports need `.await`. The type system cannot tell their futures from others without
/// wrapping every driver call, so under `.wait()` they return an error that says so.
///
/// ```
/// use modbus_core_traits::Wait;
///
/// assert_eq!(async { 6 * 7 }.wait(), 42);
/// ```
pub trait Wait: Future + Sized {
    /// Blocks until the future has finished.
    #[inline(always)]
    fn wait(self) -> Self::Output {
        let mut future = pin!(self);
        #[cfg(feature = "std")]
        let _waiting = parking::Waiting::begin();
        let mut waker = None;
        // The future is polled in one place, so that it is compiled once.
        loop {
            let mut context = Context::from_waker(waker.as_ref().unwrap_or(Waker::noop()));
            match poll(future.as_mut(), &mut context) {
                Poll::Ready(output) => return output,
                Poll::Pending => rest(&mut waker),
            }
        }
    }
}

impl<F: Future> Wait for F {}

/// Inside the loop, the address of each of the future's fields would get a place on the stack.
#[cfg_attr(target_os = "none", inline(never))]
fn poll<F: Future>(future: Pin<&mut F>, context: &mut Context<'_>) -> Poll<F::Output> {
    future.poll(context)
}

#[cfg(feature = "std")]
pub use parking::is_waiting;
#[cfg(feature = "std")]
use parking::rest;

#[cfg(not(feature = "std"))]
fn rest(_: &mut Option<Waker>) {
    core::hint::spin_loop();
}

#[cfg(feature = "std")]
mod parking {
    use core::cell::Cell;
    use core::task::Waker;
    use std::sync::Arc;
    use std::task::Wake;
    use std::thread::{self, Thread};

    std::thread_local!(static WAITING: Cell<bool> = const { Cell::new(false) });

    /// Whether this thread is inside [`.wait()`](super::Wait::wait). A transport that needs a
    /// runtime asks, so that it can fail with a clear error where it would hang.
    pub fn is_waiting() -> bool {
        WAITING.get()
    }

    pub(super) struct Waiting {
        before: bool,
    }

    impl Waiting {
        pub(super) fn begin() -> Self {
            Self { before: WAITING.replace(true) }
        }
    }

    impl Drop for Waiting {
        fn drop(&mut self) {
            WAITING.set(self.before);
        }
    }

    struct Unpark(Thread);

    impl Wake for Unpark {
        fn wake(self: Arc<Self>) {
            self.0.unpark();
        }
    }

    /// The waker is allocated only here, which a blocking transport never reaches.
    pub(super) fn rest(waker: &mut Option<Waker>) {
        match waker {
            Some(_) => thread::park(),
            None => *waker = Some(Waker::from(Arc::new(Unpark(thread::current())))),
        }
    }
}
