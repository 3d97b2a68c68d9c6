use std::time::Duration;

use keiki_registers::named::Change;
use keiki_registers::{Device, Table};
use watanabe_wmb::sim::Twin;
use watanabe_wmb::units::Milliseconds;
use watanabe_wmb::*;

use crate::{UNIT, ch, simulated};

const TIMEOUT: Duration = Duration::from_millis(300);

#[test]
fn wink_codes_and_the_soft_reset_are_the_manuals() {
    let (twin, mut module) = simulated::<Di16>();
    for code in [Winking::Stop, Winking::Forever] {
        module.write(Wink, OrCode::Code(code)).wait().unwrap();
        assert_eq!(module.read(Wink).wait(), Ok(OrCode::Code(code)));
    }
    module.write(SoftReset, ()).wait().unwrap();
    let expected = [(0x1B68, vec![0]), (0x1B68, vec![0xFFFF]), (0x1B69, vec![0x6141])];
    assert_eq!(twin.take_writes(), expected);
    assert_eq!(twin.edit(|memory| memory.state.restarts), 1);
}

#[test]
fn every_bit_of_the_status_is_kept() {
    let (twin, mut module) = simulated::<Mai6>();
    twin.set_words(Table::Input, 0x2328, &[0x8000, 0, 0x1234, 1]);
    assert_eq!(module.read(Status).wait().unwrap().bits(), 0x8000_0000_1234_0001);
}

#[test]
fn a_delay_that_the_driver_does_not_know_of_times_out() {
    let (twin, module) = simulated::<Ai8>();
    twin.set(ResponseDelay, Milliseconds::new(1000));
    let mut module = module.with_timeout(TIMEOUT);
    assert!(module.read(AnalogInput(ch(1))).wait().unwrap_err().bus().unwrap().is_timeout());
    let mut module = module.with_response_delay(Duration::from_secs(1));
    assert!(module.read(AnalogInput(ch(1))).wait().is_ok());
}

#[test]
fn a_written_delay_is_allowed_for_from_its_own_reply_until_it_is_shortened() {
    let mut module = simulated::<Ai8>().1.with_timeout(TIMEOUT);
    module.write(ResponseDelay, Milliseconds::new(1000)).wait().unwrap();
    assert_eq!(module.read(ResponseDelay).wait(), Ok(Milliseconds::new(1000)));
    module.write_many(&[(ResponseDelay, Milliseconds::new(20))]).wait().unwrap();
    assert_eq!(module.client().response_delay(), Duration::from_millis(20));
}

/// A module whose replies never arrive. It notes how long the last was awaited.
struct Lost(Duration);

impl Transport for Lost {
    async fn exchange(
        &mut self,
        call: &bus::Call<'_>,
        _: &mut bus::Buffer,
    ) -> Result<usize, bus::Error> {
        self.0 = call.timeout_or(TIMEOUT);
        Err(bus::Error::unknown(call, bus::Cause::Timeout(self.0)))
    }
}

#[test]
fn while_the_outcome_is_unknown_the_longer_delay_is_allowed_for() {
    let mut module =
        Wmb::<Ai8>::new(Lost(Duration::ZERO), UNIT).with_response_delay(Duration::from_secs(1));
    assert!(module.write(ResponseDelay, Milliseconds::new(0)).wait().is_err());
    assert_eq!(module.client().response_delay(), Duration::from_secs(1));
    assert_eq!(module.into_transport().0, Duration::from_millis(1300));
}

#[test]
fn a_delay_written_by_name_is_allowed_for_during_the_change_and_after_it() {
    let mut device = Device::<Dio8r, _>::new(Twin::<Dio8r>::new(), UNIT);
    device.client().set_timeout(TIMEOUT);
    let change = Change::parse([("response-delay", "800"), ("ch1.output", "on")], Options::NONE);
    let reviewed = change.unwrap().review(&mut device).wait().unwrap();
    reviewed.apply(&mut device, &mut |_, _| {}).wait().unwrap();
    assert_eq!(device.read(ActualRelay(ch(1))).wait(), Ok(Relay::Energised));
}

#[test]
fn futures_are_send() {
    fn is_send(_: impl Send) {}
    let (twin, mut module) = simulated::<Dio8r>();
    is_send(async move { (module.verify_model().await, module.read(PulseTotal(ch(1))).await) });
    is_send(async move {
        let mut device = Device::<Dio8r, _>::new(twin, UNIT);
        let reviewed = Change::new(Vec::new())?.review(&mut device).await?;
        reviewed.apply(&mut device, &mut |_, _| {}).await
    });
}
