use modbus_core_traits::{Client, Retry, Trace, Wait};

use crate::script::Step::{Lost, Reply};
use crate::script::{Script, TIMEOUT, UNIT};

#[test]
fn hook_sees_each_attempt_with_its_reply_or_error() {
    let mut seen = Vec::new();
    let mut script = Script::new([Lost(TIMEOUT), Reply(&[0x04, 2, 0, 42])]);
    let trace = Trace::new(&mut script, |call, result| {
        let result = result.map(<[u8]>::to_vec).map_err(|error| error.cause());
        seen.push((call.request().function(), result));
    });
    let mut words = [0];
    Client::new(Retry::new(trace, 1), UNIT).hold().read_input(0, &mut words).wait().unwrap();
    assert_eq!(seen, [(0x04, Err(TIMEOUT)), (0x04, Ok(vec![0x04, 2, 0, 42]))]);
    assert_eq!((words, script.releases), ([42], 1));
}
