use keiki_registers::Table;
use watanabe_wmb::units::{Celsius, Percent, Ratio};
use watanabe_wmb::*;

use crate::{ch, simulated};

#[test]
fn an_input_is_its_signal_plus_zero_times_span() {
    let (twin, mut module) = simulated::<Ai8>();
    twin.set(AnalogInput(ch(2)), Percent::new(40));
    module.write(InputSpan(ch(2)), Ratio::new(dec!(1.5))).wait().unwrap();
    module.write(InputZero(ch(2)), Percent::new(-10)).wait().unwrap();
    assert_eq!(module.read(AnalogInput(ch(2))).wait().unwrap().to_string(), "45.00 %");
}

#[test]
fn a_low_cut_is_off_at_ffff() {
    let (twin, mut module) = simulated::<Ai8>();
    let off = OrCode::Code(Cutting::Off);
    assert_eq!(module.read(LowCut(ch(1))).wait(), Ok(off));
    for (cut, expected) in [(OrCode::Amount(Percent::new(51)), "0.00 %"), (off, "50.00 %")] {
        module.write(LowCut(ch(1)), cut).wait().unwrap();
        assert_eq!(module.read(AnalogInput(ch(1))).wait().unwrap().to_string(), expected);
    }
    assert_eq!(twin.take_writes(), [(0x0020, vec![5100]), (0x0020, vec![0xFFFF])]);
}

#[test]
fn an_rtd_is_adjusted_in_degrees_and_its_per_cent_follows() {
    let (_, mut module) = simulated::<Mai6>();
    module.write(RtdZero(ch(1)), Celsius::new(-75)).wait().unwrap();
    let points = (RtdTemperature(ch(1)), RtdPercent(ch(1)), AnalogInput(ch(1)));
    let (degrees, percent, input) = module.read(points).wait().unwrap();
    assert_eq!(format!("{degrees}, {percent}, {input}"), "-25.00 °C, 10.00 %, 50.00 %");
}

#[test]
fn the_three_modes_differ_in_commands_and_after_a_restart() {
    let (twin, mut module) = simulated::<Ao4>();
    let modes = [(ch(1), Mode::Initial), (ch(2), Mode::Hold), (ch(3), Mode::Fixed)];
    module.write_many(&modes.map(|(at, mode)| (OutputMode(at), mode))).wait().unwrap();
    assert_eq!(twin.take_writes(), [(0x0030, vec![0, 1, 2])]);
    for (channel, _) in modes {
        module.write(InitialOutput(channel), Percent::new(10)).wait().unwrap();
        module.write(FixedOutput(channel), Percent::new(20)).wait().unwrap();
        module.write(AnalogOutput(channel), Percent::new(70)).wait().unwrap();
    }
    let actual = || modes.map(|(channel, _)| twin.get(ActualOutput(channel)).value().unwrap());
    assert_eq!(actual(), [70, 70, 20].map(Percent::new));
    module.write(SoftReset, ()).wait().unwrap();
    assert_eq!(actual(), [10, 70, 20].map(Percent::new));
}

#[test]
fn the_actual_output_is_adjusted_and_the_command_is_not() {
    let (_, mut module) = simulated::<Ao4>();
    module.write(AnalogOutput(ch(4)), Percent::new(50)).wait().unwrap();
    module.write(OutputZero(ch(4)), Percent::new(2)).wait().unwrap();
    module.write(OutputSpan(ch(4)), Ratio::new(dec!(0.5))).wait().unwrap();
    let (command, actual) = module.read((AnalogOutput(ch(4)), ActualOutput(ch(4)))).wait().unwrap();
    assert_eq!((command, actual), (Percent::new(50), Reading::Ok(Percent::new(26))));
}

#[test]
fn an_unlisted_mode_is_kept() {
    let (twin, mut module) = simulated::<Ao4>();
    twin.set_words(Table::Holding, 0x0030, &[3]);
    assert_eq!(module.read(OutputMode(ch(1))).wait(), Ok(Coded::Unlisted(3)));
}
