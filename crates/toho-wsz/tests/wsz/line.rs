//! Timing, faults and limits. Sections 15, 16.1 and 16.3.

use std::time::Duration;

use keiki_sim::{Bus, Fault, Faults, SerialLine};
use toho_wsz::bus::Exception::{IllegalAddress, IllegalFunction, IllegalValue};
use toho_wsz::bus::{Buffer, Call};
use toho_wsz::sim::Twin;
use toho_wsz::*;

use crate::{UNIT, simulated};

/// Notes the silence that each call asks for.
struct Gaps(Twin<Z5038>, Vec<Duration>);

impl Transport for Gaps {
    async fn exchange(&mut self, call: &Call<'_>, reply: &mut Buffer) -> Result<usize, bus::Error> {
        self.1.push(call.gap());
        self.0.exchange(call, reply).await
    }
}

#[test]
fn no_request_has_less_than_2_ms_of_silence_before_it() {
    let mut converter = Wsz::new(Gaps(Twin::new(), Vec::new()), UNIT).with_gap(Duration::ZERO);
    converter.read_all().wait().unwrap();
    converter.write(ResetCount, Counts::All).wait().unwrap();
    assert_eq!(converter.into_transport().1, [Duration::from_millis(2); 2]);
}

#[test]
fn exception_04_is_named_a_hardware_fault_even_when_it_answers_the_fence() {
    let (twin, _) = simulated();
    twin.edit(|memory| memory.state.hardware_fault = true);
    let mut converter = Wsz::new(SerialLine::new(Bus::new().with(UNIT, twin)).link(), UNIT);
    for error in
        [converter.read_all().wait().unwrap_err(), converter.verify_model().wait().unwrap_err()]
    {
        assert!(error.to_string().contains("hardware fault"), "{error}");
    }
}

#[test]
fn the_converter_is_silent_for_4_s_after_power_on() {
    let (twin, mut converter) = simulated();
    assert_eq!(START_UP, Duration::from_secs(4));
    sim::power_cycle(&twin);
    assert!(converter.read_all().wait().unwrap_err().bus().unwrap().is_timeout());
    twin.advance(START_UP);
    assert!(converter.read_all().wait().is_ok());
}

#[test]
fn a_late_reply_is_fenced_off_without_function_08() {
    let (twin, _) = simulated();
    let faults = Faults::new(1);
    let line = SerialLine::new(Bus::new().with(UNIT, twin.clone())).with_faults(&faults);
    let mut converter = Wsz::new(line.link(), UNIT);
    converter.read_all().wait().unwrap();

    faults.once(Fault::LateReply);
    assert!(converter.read_all().wait().is_err());
    twin.set(Measurement(Channel::CH1), dec!(1001));
    assert_eq!(converter.read_all().wait().unwrap().channel(Channel::CH1).to_string(), "1001");
}

#[test]
fn the_twin_is_as_strict_as_the_manual() {
    let (_, mut converter) = simulated();
    let client = converter.client();
    let refusal = |result: Result<(), bus::Error>| result.unwrap_err().exception().unwrap();
    assert_eq!(refusal(client.read_input(0x20, &mut [0; 12]).wait()), IllegalValue);
    for unlisted in [0x1F, 0x2B, 0x2F, 0x32, 0x33] {
        assert_eq!(refusal(client.read_holding(unlisted, &mut [0]).wait()), IllegalAddress);
    }
    assert_eq!(refusal(client.write_register(0x30, 1).wait()), IllegalAddress);
    for (address, value) in [(0x31, 251), (0x32, 0), (0x32, 6)] {
        assert_eq!(refusal(client.write_register(address, value).wait()), IllegalValue);
    }
    assert_eq!(refusal(client.write_registers(0x31, &[5, 5]).wait()), IllegalValue);
    assert_eq!(refusal(client.read_coils(0x20, &mut [false]).wait()), IllegalFunction);
    assert_eq!(
        refusal(client.counter(bus::wire::Counter::Messages).wait().map(drop)),
        IllegalFunction
    );
}

#[test]
fn futures_can_move_between_threads() {
    fn run_elsewhere<R: Send>(future: impl Future<Output = R> + Send) -> R {
        std::thread::scope(|scope| scope.spawn(|| future.wait()).join().unwrap())
    }
    let (_, mut converter) = simulated();
    assert!(run_elsewhere(converter.read_all()).is_ok());
    assert_eq!(run_elsewhere(converter.verify_model()), Ok(()));
}
