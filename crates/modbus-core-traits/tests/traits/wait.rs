use std::future::poll_fn;
use std::task::Poll;
use std::{panic, thread};

use modbus_core_traits::{Wait, is_waiting};
use tokio::sync::oneshot;

#[test]
fn pending_future_is_woken_from_another_thread_without_spinning() {
    let (sender, mut receiver) = oneshot::channel();
    let (mut sender, mut polls) = (Some(sender), 0);
    let value = poll_fn(|cx| {
        let poll = std::pin::Pin::new(&mut receiver).poll(cx);
        polls += 1;
        if let Some(sender) = sender.take_if(|_| polls == 2) {
            thread::spawn(|| {
                thread::sleep(std::time::Duration::from_millis(30));
                sender.send(42)
            });
        }
        poll
    });
    assert_eq!(value.wait(), Ok(42));
    assert!(polls < 10, "polled {polls} times");
}

#[test]
fn future_that_wakes_itself_finishes() {
    let mut left = 3;
    let countdown = poll_fn(|cx| {
        left -= 1;
        cx.waker().wake_by_ref();
        if left == 0 { Poll::Ready("done") } else { Poll::Pending }
    });
    assert_eq!(countdown.wait(), "done");
}

#[test]
fn waiting_lasts_through_a_nested_wait_and_ends_with_a_panic() {
    assert!(!is_waiting());
    assert!(async { async { is_waiting() }.wait() && is_waiting() }.wait());
    assert!(panic::catch_unwind(|| async { panic!("in a driver") }.wait()).is_err());
    assert!(!is_waiting());
}
