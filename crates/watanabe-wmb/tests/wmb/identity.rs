use keiki_registers::{Device, Table};
use watanabe_wmb::bus::{Buffer, Call, Cause};
use watanabe_wmb::sim::Twin;
use watanabe_wmb::*;

use crate::{UNIT, simulated};

/// What each model makes of a unit: `C`onfirmed, `p`ossible, `.` for another model, or `!` for an error.
fn verdicts(unit: impl Transport + Clone) -> String {
    fn verdict<M: Module>(unit: impl Transport) -> char {
        match Device::<M, _>::new(unit, UNIT).identify().wait() {
            Ok(Identity::Confirmed) => 'C',
            Ok(Identity::Possible) => 'p',
            Ok(_) => '.',
            Err(_) => '!',
        }
    }
    String::from_iter([
        verdict::<Di16>(unit.clone()),
        verdict::<Di16Extended>(unit.clone()),
        verdict::<Dio8r>(unit.clone()),
        verdict::<Dio8rExtended>(unit.clone()),
        verdict::<Ai8>(unit.clone()),
        verdict::<Mai6>(unit.clone()),
        verdict::<Ao4>(unit),
    ])
}

#[test]
fn each_module_is_confirmed_as_one_model_and_the_plain_driver_accepts_an_extension() {
    assert_eq!(verdicts(Twin::<Di16>::new()), "C......");
    assert_eq!(verdicts(Twin::<Di16Extended>::new()), "pC.....");
    assert_eq!(verdicts(Twin::<Dio8r>::new()), "..C....");
    assert_eq!(verdicts(Twin::<Dio8rExtended>::new()), "..pC...");
    assert_eq!(verdicts(Twin::<Ai8>::new()), "....C..");
    assert_eq!(verdicts(Twin::<Mai6>::new()), ".....C.");
    assert_eq!(verdicts(Twin::<Ao4>::new()), "......C");
}

#[test]
fn zeros_at_the_extensions_addresses_mean_no_extension() {
    let twin = Twin::<Di16Extended>::new();
    twin.set_words(Table::Holding, 0x0020, &[0; 32]);
    assert_eq!(verdicts(twin), "Cp.....");
}

#[derive(Clone)]
struct SilentOnHolding(Twin<Di16>);

impl Transport for SilentOnHolding {
    async fn exchange(&mut self, call: &Call<'_>, reply: &mut Buffer) -> Result<usize, bus::Error> {
        match call.request().function() {
            0x03 => Err(bus::Error::unknown(call, Cause::Timeout(bus::DEFAULT_TIMEOUT))),
            _ => self.0.exchange(call, reply).await,
        }
    }
}

#[test]
fn silence_at_the_extensions_addresses_still_allows_the_plain_driver() {
    assert_eq!(verdicts(SilentOnHolding(Twin::new())), "p!.....");
}

#[test]
fn a_model_string_may_have_a_suffix_and_either_padding() {
    let twin = Twin::<Ai8>::new();
    for name in ["WMB-AI8-36AD00", "WMB-AI8                         "] {
        twin.set(ModelName, name.parse::<Text>().unwrap());
        assert_eq!(verdicts(twin.clone()), "....C..", "{name}");
    }
}

#[test]
fn one_constant_in_every_register_is_no_module() {
    let twin = Twin::<Di16Extended>::new();
    for word in [0, 1, 0x2020, 0x5757, 0xFFFF] {
        twin.set_words(Table::Input, 0x2328, &[word; 64]);
        assert_eq!(verdicts(twin.clone()), ".......", "{word:04X}");
    }
}

#[test]
fn the_wrong_model_is_named() {
    let error = Wmb::<Ai8>::new(Twin::<Ao4>::new(), UNIT).verify_model().wait().unwrap_err();
    assert!(error.to_string().contains(r#"the model "WMB-AO4", not wmb-ai8"#), "{error}");
}

#[test]
fn the_vendor_is_the_manuals() {
    assert_eq!(simulated::<Ao4>().1.read(Vendor).wait().unwrap(), "Watanabe Electric Industry");
}
