use std::collections::VecDeque;

use modbus_core_traits::{Buffer, Call, Error, SendTransport, Transport};
use modbus_wire::rtu;

/// A transport that expects exactly these RTU frames, such as a manual's worked examples.
///
/// It panics on any other request, and when it is dropped with exchanges left over.
///
/// ```
/// use keiki_sim::Script;
/// use modbus_core_traits::{Client, UnitId, Wait};
///
/// let script = Script::new([("01 06 10 28 00 00 0D 02", "01 06 10 28 00 00 0D 02")]);
/// assert_eq!(Client::new(script, UnitId::new(1)?).write_register(0x1028, 0).wait(), Ok(()));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Script(VecDeque<(Vec<u8>, Vec<u8>)>);

impl Script {
    /// Takes each request and its reply as whole frames, in hexadecimal bytes with spaces between.
    ///
    /// # Panics
    ///
    /// If a frame is not written that way.
    #[track_caller]
    pub fn new<'f>(exchanges: impl IntoIterator<Item = (&'f str, &'f str)>) -> Self {
        let bytes = |frame: &str| {
            let byte = |hex| u8::from_str_radix(hex, 16).expect("a frame is hexadecimal bytes");
            frame.split_whitespace().map(byte).collect()
        };
        Self(exchanges.into_iter().map(|(request, reply)| (bytes(request), bytes(reply))).collect())
    }
}

impl Transport for Script {
    async fn exchange(&mut self, call: &Call<'_>, reply: &mut Buffer) -> Result<usize, Error> {
        let mut buffer = [0; rtu::MAX_FRAME];
        let sent =
            rtu::encode_request(call.unit(), call.request(), &mut buffer).expect("a valid request");
        let Some((expected, answer)) = self.0.pop_front() else {
            panic!("unexpected request {sent:02X?}")
        };
        assert!(sent == expected, "sent {sent:02X?}, expected {expected:02X?}");
        let (unit, pdu) = rtu::decode(&answer).expect("the scripted reply has a good CRC");
        assert_eq!(unit, call.unit(), "the scripted reply is from another unit");
        reply[..pdu.len()].copy_from_slice(pdu);
        Ok(pdu.len())
    }
}

impl SendTransport for Script {
    async fn exchange_send(&mut self, call: &Call<'_>, reply: &mut Buffer) -> Result<usize, Error> {
        self.exchange(call, reply).await
    }
}

impl Drop for Script {
    fn drop(&mut self) {
        if let Some((request, _)) = self.0.front().filter(|_| !std::thread::panicking()) {
            panic!("never sent: {request:02X?}");
        }
    }
}
