//! What a change says of each point, on a model that takes every default.

use std::time::Duration;

use keiki_registers::bus::wire::Request;
use keiki_registers::bus::{Buffer, Call, Cause, Error};
use keiki_registers::named::ChangeError;
use keiki_registers::{Device, Transport, UnitId, Wait};

use super::change;
use crate::toy::Toy;

/// Holding registers at unit 1 that keep what is written.
#[derive(Default)]
pub(super) struct Store {
    pub(super) requests: Vec<Vec<u8>>,
    words: [u16; 20],
    /// Requests that begin so get this reply, or with an empty one none.
    replies: Vec<(&'static [u8], &'static [u8])>,
    /// Whether it answers for any unit.
    ignores_unit: bool,
}

impl Store {
    pub(super) fn device(&mut self) -> Device<Toy, &mut Self> {
        Device::new(self, UnitId::from_byte(1))
    }

    fn replying(request: &'static [u8], reply: &'static [u8]) -> Self {
        Self { replies: vec![(request, reply)], ..Self::default() }
    }

    fn write(&mut self, pairs: &[(&str, &str)]) -> Result<(), ChangeError> {
        let reviewed = change(pairs)?.review(&mut self.device()).wait()?;
        reviewed.apply(&mut self.device(), &mut |_, _| {}).wait()
    }

    fn answer(&mut self, request: Request<'_>, pdu: &[u8]) -> Vec<u8> {
        match request {
            Request::Read { start, count, .. } => {
                let words = self.words[start.into()..][..count.into()].iter();
                let bytes = words.flat_map(|word| word.to_be_bytes());
                return [pdu[0], 2 * count as u8].into_iter().chain(bytes).collect();
            }
            Request::WriteRegister { address, value } => self.words[usize::from(address)] = value,
            Request::WriteRegisters { start, words } => {
                self.words[start.into()..].iter_mut().zip(words.iter()).for_each(|(a, b)| *a = b);
            }
            _ => {}
        }
        pdu[..5].to_vec()
    }
}

impl Transport for Store {
    async fn exchange(&mut self, call: &Call<'_>, reply: &mut Buffer) -> Result<usize, Error> {
        let len = call.request().encode(reply).unwrap();
        let pdu = reply[..len].to_vec();
        let answer = match self.replies.iter().find(|(start, _)| pdu.starts_with(start)) {
            Some((_, answer)) => answer.to_vec(),
            None if call.unit().get() == 1 || self.ignores_unit => {
                self.answer(*call.request(), &pdu)
            }
            None => Vec::new(),
        };
        self.requests.push(pdu);
        reply[..answer.len()].copy_from_slice(&answer);
        let silence = Error::unknown(call, Cause::Timeout(Duration::from_secs(1)));
        if answer.is_empty() { Err(silence) } else { Ok(answer.len()) }
    }
}

const FIVE: &[(&str, &str)] = &[
    ("ch1.delay", "1"),
    ("ch3.delay", "3"),
    ("ch4.delay", "4"),
    ("ch6.delay", "6"),
    ("ch1.reset", "run"),
];

fn after_the_cause(error: &ChangeError) -> Vec<String> {
    error.to_string().lines().skip(1).map(String::from).collect()
}

#[test]
fn a_failure_says_what_was_written_what_may_have_been_and_what_was_not() {
    let refused = Store::replying(&[0x10, 0, 2], &[0x90, 0x03]).write(FIVE).unwrap_err();
    assert_eq!(
        after_the_cause(&refused),
        ["written: ch1.delay", "not written: ch3.delay, ch4.delay, ch6.delay, ch1.reset"]
    );
    let lost = Store::replying(&[0x10, 0, 2], &[]).write(FIVE).unwrap_err();
    assert_eq!(
        after_the_cause(&lost),
        [
            "written: ch1.delay",
            "may or may not have been written: ch3.delay, ch4.delay",
            "not written: ch6.delay, ch1.reset"
        ]
    );
    let account = lost.unfinished().unwrap();
    assert_eq!(
        [account.written(), account.in_doubt(), account.unwritten()].map(<[_]>::len),
        [1, 2, 2]
    );
}

#[test]
fn a_failed_write_of_one_point_is_the_drivers_own_error() {
    let failed = Store::replying(&[0x06], &[]).write(&FIVE[..1]);
    let Err(ChangeError::Failed(error)) = failed else { panic!("{failed:?}") };
    assert!(error.downcast_ref::<keiki_registers::Error>().unwrap().bus().unwrap().is_timeout());
}

#[test]
fn a_read_back_that_is_refused_for_its_length_is_made_point_by_point() {
    let mut store = Store::replying(&[0x03, 0, 2, 0, 2], &[0x83, 0x03]);
    store.replies.push((&[0x03, 0, 3, 0, 1], &[0x03, 2, 0, 9]));
    let error = store.write(&FIVE[1..3]).unwrap_err();
    assert_eq!(after_the_cause(&error), ["ch4.delay is 9 s, not 4 s", "written: ch3.delay"]);
    Store::replying(&[0x03], &[0x83, 0x02]).write(FIVE).unwrap();
}

#[test]
fn a_device_that_falls_silent_before_the_read_back_is_no_success() {
    let error = Store::replying(&[0x03], &[]).write(&FIVE[3..]).unwrap_err();
    assert!(error.to_string().starts_with("what was written cannot be read back"), "{error}");
    assert_eq!(after_the_cause(&error), ["written: ch6.delay", "not written: ch1.reset"]);
}

#[test]
fn a_new_address_at_which_something_answers_has_a_warning() {
    let warnings = |mut store: Store, address| {
        store.words[12] = 1;
        let reviewed = change(&[("address", address)]).unwrap().review(&mut store.device()).wait();
        reviewed.unwrap().warnings()[1..].to_vec()
    };
    let taken = "something already answers at unit 7, and two devices with one address garble each \
                 other's replies; give address a free one";
    assert_eq!(warnings(Store::replying(&[0x03, 0, 12], &[0x83, 0x02]), "7"), [taken]);
    assert_eq!(warnings(Store::replying(&[0x08], &[0x08, 0, 0, 0x55, 0xAA]), "7"), [taken]);
    for (store, address) in [
        (Store::default(), "7"),
        (Store::default(), "1"),
        (Store::replying(&[0x03, 0, 12], &[0x83, 0x0B]), "7"),
        (Store { ignores_unit: true, ..Store::default() }, "7"),
    ] {
        assert_eq!(warnings(store, address), [""; 0]);
    }
}

#[test]
fn a_line_setting_may_cut_the_link_but_may_not_be_dropped() {
    Store::replying(&[0x03, 0, 12], &[]).write(&[("address", "7")]).unwrap();
    let dropped = Store::replying(&[0x06], &[0x06, 0, 12, 0, 7]).write(&[("address", "7")]);
    assert_eq!(after_the_cause(&dropped.unwrap_err()), ["address is 0, not 7"]);

    let moved = Store::replying(&[0x06, 0, 17], &[]).write(&[("address", "7"), ("restart", "run")]);
    assert_eq!(moved.unwrap_err().unfinished().unwrap().new_address(), Some(UnitId::from_byte(7)));
}
