//! The manual's worked exchanges, byte for byte.

use keiki_registers::Table;
use keiki_sim::Script;
use watanabe_wms::bus::wire::{Diagnostic, rtu};
use watanabe_wms::bus::{Buffer, Call, Exception};
use watanabe_wms::rating::PrimaryCurrentOf;
use watanabe_wms::sim::Twin;
use watanabe_wms::*;

use crate::UNIT;

fn scripted<M: Meter>(request: &str, reply: &str) -> Wms<M, Script> {
    Wms::new(Script::new([(request, reply)]), UNIT)
}

#[test]
fn table_3_19_reads_219_81_volts() {
    let mut meter = scripted::<Pe1n>("01 04 01 86 00 02 91 DE", "01 04 04 00 00 55 DD 04 8D");
    let volts = meter.read(Voltage(Circuit::CH1A, PhasePair::Rs, Stat::Present)).wait().unwrap();
    assert_eq!(volts.to_string(), "219.81 V");
}

#[test]
fn table_3_15_reads_50_and_1000_amperes() {
    let mut meter = scripted::<Pe6n00>("01 03 10 0E 00 02 A1 08", "01 03 04 00 0C 00 1B 7A 3B");
    let [ch1, ch2] = meter.read([Channel::CH1, Channel::CH2].map(PrimaryCurrentOf)).wait().unwrap();
    assert_eq!(
        (ch1.listed(), ch2.listed()),
        (Some(PrimaryCurrent::A50), Some(PrimaryCurrent::A1000))
    );
}

#[test]
fn table_3_27_resets_the_wld_minima_and_maxima() {
    let mut meter = scripted::<Wld>("01 06 10 28 00 00 0D 02", "01 06 10 28 00 00 0D 02");
    assert_eq!(meter.write(ResetMinMax(Circuit::CH1A), ()).wait(), Ok(()));
}

#[test]
fn table_3_32_echoes() {
    let mut meter = scripted::<Wld>("01 08 00 00 55 AA 5F 24", "01 08 00 00 55 AA 5F 24");
    assert_eq!(meter.client().diagnostic(Diagnostic::Echo, 0x55AA).wait(), Ok(0x55AA));
}

#[test]
fn table_3_45_is_a_refusal() {
    let mut meter = scripted::<Wld>("01 04 05 00 00 04 F1 05", "01 84 02 C2 C1");
    let error = meter.read(Energy(Circuit::CH1A, Direction::Imported)).wait().unwrap_err();
    assert_eq!(error.bus().unwrap().exception(), Some(Exception::IllegalAddress));
}

#[test]
fn sections_4_1_to_4_3_read_8870_3860_and_4640_watt_hours() {
    fn imported<M: Meter>(circuit: Circuit<M>, request: &str, reply: &str) -> String {
        scripted::<M>(request, reply)
            .read(Energy(circuit, Direction::Imported))
            .wait()
            .unwrap()
            .to_string()
    }
    let (request, reply) = ("01 04 05 00 00 04 F1 05", "01 04 08 00 00 00 00 00 00 22 A6 BC D7");
    assert_eq!(imported::<Wld>(Circuit::CH1A, request, reply), "8870 Wh");
    assert_eq!(imported::<Pe1n>(Circuit::CH1A, request, reply), "8870 Wh");
    assert_eq!(imported::<Pe6n07>(Circuit::CH1A, request, reply), "8870 Wh");
    let ch2 = imported::<Pe6n07>(
        Circuit::CH2A,
        "01 04 05 30 00 04 F1 0A",
        "01 04 08 00 00 00 00 00 00 0F 14 21 F2",
    );
    assert_eq!(ch2, "3860 Wh");
    let ch3 = imported::<Pe6n07>(
        Circuit::CH3A,
        "01 04 05 60 00 04 F1 1B",
        "01 04 08 00 00 00 00 00 00 12 20 29 75",
    );
    assert_eq!(ch3, "4640 Wh");
}

/// Plays each write against the manual's frames, and lets the twin see everything.
struct WritesScripted<M: keiki_sim::Simulate>(Twin<M>, Script);

impl<M: keiki_sim::Simulate> WritesScripted<M> {
    fn new(twin: Twin<M>, writes: &[&str]) -> Self {
        Self(twin, Script::new(writes.iter().map(|&frame| (frame, frame))))
    }
}

impl<M: keiki_sim::Simulate> Transport for WritesScripted<M> {
    async fn exchange(&mut self, call: &Call<'_>, reply: &mut Buffer) -> Result<usize, bus::Error> {
        if call.request().may_change_device() {
            self.1.exchange(call, &mut [0; rtu::MAX_FRAME - rtu::OVERHEAD]).await?;
        }
        self.0.exchange(call, reply).await
    }
}

#[test]
fn section_4_2_rates_a_pe1n() {
    let twin = Twin::<Pe1n>::new();
    for (address, code) in [(0x1000, 0), (0x1006, 0), (0x1008, 0), (0x100E, 1)] {
        twin.set_words(Table::Holding, address, &[code]);
    }
    let writes = [
        "01 06 10 00 00 02 0C CB",
        "01 06 10 06 00 01 AC CB",
        "01 06 10 08 00 03 4C C9",
        "01 06 10 0E 00 13 AD 04",
    ];
    let mut meter = Wms::<Pe1n>::new(WritesScripted::new(twin, &writes), UNIT);
    let ratings = Ratings::<Pe1n>::begin()
        .wiring(Wiring::ThreePhase3Wire)
        .voltage(InputVoltage::V220)
        .unwrap()
        .primary_voltage(PrimaryVoltage::V220)
        .current(InputCurrent::A200)
        .primary_current(PrimaryCurrent::A200)
        .unwrap();
    let change = meter.review_ratings(ratings).wait().unwrap();
    assert_eq!(meter.apply_ratings(&change).wait(), Ok(()));
}

#[test]
fn section_4_3_rates_a_pe6n_in_the_order_of_table_5_6() {
    let twin = Twin::<Pe6n00>::new();
    twin.set_words(Table::Holding, 0x1000, &[0; 14]);
    twin.set_words(Table::Holding, 0x100E, &[1, 1, 1, 1, 1, 1, 1, 1, 0x0001, 0x0003]);
    let writes = [
        "01 06 10 00 00 02 0C CB",
        "01 06 10 01 00 02 5D 0B",
        "01 06 10 02 00 02 AD 0B",
        "01 06 10 17 00 3F 7D 1E",
        "01 06 10 16 00 00 6C CE",
        "01 06 10 06 00 01 AC CB",
        "01 06 10 14 00 08 CC C8",
        "01 06 10 08 00 03 4C C9",
        "01 06 10 09 00 03 1D 09",
        "01 06 10 0A 00 03 ED 09",
        "01 06 10 0E 00 13 AD 04",
        "01 06 10 0F 00 13 FC C4",
        "01 06 10 10 00 13 CD 02",
    ];
    let mut meter = Wms::<Pe6n00>::new(WritesScripted::new(twin, &writes), UNIT);
    let ratings = Ratings::<Pe6n00>::begin([Channel::CH1, Channel::CH2, Channel::CH3])
        .wiring(Wiring::ThreePhase3Wire)
        .in_use(Branches::Both)
        .unwrap()
        .system(System::ONE)
        .voltage(InputVoltage::V220)
        .unwrap()
        .primary_voltage(PrimaryVoltage::V6600)
        .current(InputCurrent::A200)
        .primary_current(PrimaryCurrent::A200)
        .unwrap();
    let change = meter.review_ratings(ratings).wait().unwrap();
    assert_eq!(change.erases(), Channels::CH1 | Channels::CH2 | Channels::CH3);
    assert_eq!(meter.apply_ratings(&change).wait(), Ok(()));
}
