use std::time::Duration;

use keiki_registers::Table;
use keiki_sim::Respond;
use watanabe_wms::bus::{Buffer, Call, Cause};
use watanabe_wms::rating::{NewRatings, RatingError, RuleError, Step};
use watanabe_wms::sim::Twin;
use watanabe_wms::units::{Amperes, Volts};
use watanabe_wms::*;

use crate::{UNIT, simulated};

fn rate(
    channel: Channel<Pe6n07>,
    wiring: Wiring,
    system: System<Pe6n07>,
    voltage: InputVoltage,
) -> NewRatings<Pe6n07> {
    let primary =
        if voltage == InputVoltage::V220 { PrimaryVoltage::V220 } else { PrimaryVoltage::V110 };
    let draft = Ratings::<Pe6n07>::begin([channel])
        .wiring(wiring)
        .in_use(Branches::Both)
        .unwrap()
        .system(system);
    draft
        .voltage(voltage)
        .unwrap()
        .primary_voltage(primary)
        .current(InputCurrent::A5)
        .primary_current(PrimaryCurrent::A750)
        .unwrap()
}

fn imported(twin: &Twin<Pe6n07>, circuit: Circuit<Pe6n07>) -> String {
    twin.get(Energy(circuit, Direction::Imported)).to_string()
}

fn on_any_model<M: Rated>(branches: Branches) -> Result<NewRatings<M>, RuleError> {
    NewRatings::new()
        .and_wired([Channel::CH1], Wiring::SinglePhase2Wire)
        .in_use(branches)?
        .system(System::ONE)
        .voltage(InputVoltage::V110)?
        .primary_voltage(PrimaryVoltage::V6600)
        .current(InputCurrent::A5)
        .primary_current(PrimaryCurrent::A750)
}

#[test]
fn generic_code_writes_only_the_steps_that_its_model_has() {
    fn writes<M: Rated + keiki_sim::Simulate>(new: NewRatings<M>) -> Vec<(u16, u16)> {
        let (twin, mut meter) = simulated::<M>();
        let change = meter.review_ratings(new).wait().unwrap();
        meter.apply_ratings(&change).wait().unwrap();
        assert_eq!(meter.read_ratings().wait().as_ref(), Ok(change.after()));
        twin.take_writes().into_iter().map(|(address, words)| (address, words[0])).collect()
    }
    assert_eq!(
        writes::<Pe1n>(on_any_model(Branches::A).unwrap()),
        [(0x1000, 0), (0x1006, 0), (0x1014, 0x08), (0x1008, 0), (0x100E, 0x19)]
    );
    let alone = on_any_model(Branches::A).unwrap().and_unused([Channel::CH2, Channel::CH3]);
    assert_eq!(
        writes::<Pe6n00>(alone),
        [(0x1000, 0), (0x1017, 0xC1), (0x1006, 0), (0x1014, 0x08), (0x1008, 0), (0x100E, 0x19)]
    );
    assert_eq!(on_any_model::<Pe1n>(Branches::B), Err(RuleError::NoCircuitB));
    assert!(on_any_model::<Pe6n07>(Branches::B).is_ok());
}

/// Tables 5.8 to 5.10.
#[test]
fn a_rating_comes_from_its_exact_amount_and_never_from_its_code() {
    let currents = [750.try_into(), Amperes::new(dec!(750.0)).try_into(), "750 A".parse()];
    assert_eq!(currents.map(|it| it.map(PrimaryCurrent::code)), [Ok(0x19); 3]);
    let voltages = [77_000.try_into(), Volts::new(77_000).try_into(), "77 kV".parse()];
    assert_eq!(voltages.map(|it| it.map(PrimaryVoltage::code)), [Ok(0x12); 3]);
    assert_eq!(Amperes::new(dec!(7.5)).try_into().map(PrimaryCurrent::code), Ok(0x03));
    assert_eq!(PrimaryCurrent::try_from(0x19).map(PrimaryCurrent::code), Ok(0x09));
    assert_eq!(InputCurrent::try_from(5).map(InputCurrent::code), Ok(0));
    assert!([0, 7, 749, 751].map(PrimaryCurrent::try_from).iter().all(Result::is_err));
    assert_eq!(
        InputVoltage::try_from(200).unwrap_err().to_string(),
        "it is not one of the choices: 110v, 220v"
    );
}

#[test]
fn a_change_displays_its_writes_in_order_and_what_it_erases() {
    let (twin, mut meter) = simulated::<Pe6n07>();
    twin.set_words(Table::Holding, 0x1012, &[0x28]);
    let new = rate(Channel::CH5, Wiring::SinglePhase2Wire, System::TWO, InputVoltage::V220);
    assert_eq!(
        meter
            .review_ratings(new.and_unused([Channel::CH1, Channel::CH2]))
            .wait()
            .unwrap()
            .to_string(),
        "circuits-in-use: ch1a+ch1b+ch2a+ch2b+ch3a+ch3b+ch4a+ch4b -> ch3a+ch3b+ch4a+ch4b+ch5a+ch5b\n\
         system2.channels: ch4 -> ch4+ch5\n\
         system2.input-voltage: 110v -> 220v\n\
         system2.primary-voltage: 110v -> 220v\n\
         ch5.primary-current: unlisted code 40 -> 750a\n\
         erases the energy, minima and maxima of CH1, CH2, CH4, CH5"
    );
    let nothing = meter.review_ratings(NewRatings::new()).wait().unwrap();
    assert_eq!(nothing.to_string(), "no rating changes");
}

#[test]
fn each_step_refuses_what_breaks_its_rule() {
    let begin = || Ratings::<Pe6n07>::begin([Channel::CH2]);
    let result = begin().wiring(Wiring::ThreePhase3Wire).in_use(Branches::A);
    assert!(
        matches!(
            result,
            Err(RuleError::OneBranch { channel: 2, wiring: Wiring::ThreePhase3Wire, .. })
        ),
        "{result:?}"
    );
    let voltage = |wiring| {
        begin()
            .wiring(wiring)
            .in_use(Branches::Both)
            .unwrap()
            .system(System::ONE)
            .voltage(InputVoltage::V220)
    };
    assert_eq!(
        voltage(Wiring::SinglePhase3Wire).unwrap_err().to_string(),
        "CH2 is single-phase 3-wire, so voltage system 1 must be rated 110 V, not 220 V"
    );
    assert!(
        voltage(Wiring::SinglePhase2Wire220V).is_err()
            && voltage(Wiring::SinglePhase2Branch).is_err()
    );
    assert!(voltage(Wiring::SinglePhase2Wire).is_ok());
    assert_eq!(
        Ratings::<Pe1n>::begin_at_current()
            .current(InputCurrent::A50)
            .primary_current(PrimaryCurrent::A60)
            .unwrap_err()
            .to_string(),
        "CH1 has a 50 A current input, so its primary current must be 50 A, not 60 A; only a 5 A input takes an external CT"
    );
}

#[test]
fn wirings_on_one_system_must_agree_but_unused_channels_do_not_count() {
    let (twin, mut meter) = simulated::<Pe6n07>();
    let mixed = rate(Channel::CH5, Wiring::SinglePhase2Wire, System::ONE, InputVoltage::V220);
    assert_eq!(
        meter.review_ratings(mixed).wait().unwrap_err().to_string(),
        "CH1 is three-phase 3-wire and CH5 is single-phase 2-wire, so they cannot both be in use on voltage system 1"
    );
    assert!(
        meter
            .review_ratings(mixed.and_unused([Channel::CH1, Channel::CH2, Channel::CH3]))
            .wait()
            .is_ok()
    );
    assert_eq!(twin.take_writes(), []);
}

#[test]
fn the_three_single_phase_3_wire_forms_share_a_system() {
    let (twin, mut meter) = simulated::<Pe6n07>();
    twin.set_words(Table::Holding, 0x1000, &[1, 4, 5]);
    twin.set_words(Table::Holding, 0x1006, &[0]);
    assert_eq!(meter.read_ratings().wait().unwrap().check(), Ok(()));
}

#[test]
fn changing_one_channel_writes_only_what_differs_and_spares_the_others() {
    let (twin, mut meter) = simulated::<Pe6n07>();
    let new = rate(Channel::CH2, Wiring::ThreePhase3Wire, System::ONE, InputVoltage::V220);
    let change = meter.review_ratings(new).wait().unwrap();
    assert_eq!(change.erases(), Channels::CH2);
    meter.apply_ratings(&change).wait().unwrap();
    assert_eq!(twin.take_writes(), [(0x1009, vec![0]), (0x100F, vec![0x19])]);
    assert_eq!(
        [Circuit::CH1A, Circuit::CH2A].map(|circuit| imported(&twin, circuit)),
        ["8870 Wh", "0 Wh"]
    );

    let again = meter.review_ratings(new).wait().unwrap();
    assert!(again.erases().is_empty());
    meter.apply_ratings(&again).wait().unwrap();
    assert_eq!(twin.take_writes(), []);
}

#[test]
fn a_new_system_voltage_hits_every_channel_in_use_on_it() {
    let (twin, mut meter) = simulated::<Pe6n07>();
    let change = meter
        .review_ratings(rate(
            Channel::CH1,
            Wiring::ThreePhase3Wire,
            System::ONE,
            InputVoltage::V110,
        ))
        .wait()
        .unwrap();
    assert_eq!(change.erases().to_string(), "CH1, CH2, CH3");
    meter.apply_ratings(&change).wait().unwrap();
    assert_eq!(
        [Circuit::CH3A, Circuit::CH4A].map(|circuit| imported(&twin, circuit)),
        ["0 Wh", "1200 Wh"]
    );
}

/// Loses exchange number `lose`, before or after the meter has acted on it.
struct Lossy {
    twin: Twin<Pe6n07>,
    lose: Option<usize>,
    delivered: bool,
}

impl Transport for Lossy {
    async fn exchange(&mut self, call: &Call<'_>, reply: &mut Buffer) -> Result<usize, bus::Error> {
        let is_lost = self.lose == Some(0);
        self.lose = self.lose.and_then(|lose| lose.checked_sub(1));
        let len =
            if !is_lost || self.delivered { self.twin.exchange(call, reply).await? } else { 0 };
        if is_lost { Err(bus::Error::unknown(call, Cause::Crc)) } else { Ok(len) }
    }
}

#[test]
fn a_change_interrupted_at_any_exchange_names_its_step_and_can_be_run_again() {
    let new = rate(Channel::CH4, Wiring::SinglePhase3Wire, System::TWO, InputVoltage::V110);
    let mut steps = std::collections::BTreeSet::new();
    for (lose, delivered) in (0..).flat_map(|lose| [(lose, false), (lose, true)]) {
        let (twin, mut meter) = simulated::<Pe6n07>();
        twin.edit(|memory| memory.state.wiring_resets_currents = true);
        let change = meter.review_ratings(new).wait().unwrap();
        let mut lossy = Wms::<Pe6n07>::new(Lossy { twin, lose: Some(lose), delivered }, UNIT);
        match lossy.apply_ratings(&change).wait() {
            Ok(()) => break,
            Err(RatingError::Stopped { step, .. }) => drop(steps.insert(step)),
            Err(error) => assert!(lose == 0 && matches!(error, RatingError::NotStarted(_))),
        }
        lossy.apply_ratings(&change).wait().unwrap();
        assert_eq!(meter.read_ratings().wait().as_ref(), Ok(change.after()));
    }
    assert_eq!(steps.len(), 8);
    assert_eq!((steps.first(), steps.last()), (Some(&Step::Wiring), Some(&Step::ReadBack)));
}

/// Acknowledges a write at once, and acts on it `delay` later. Only the calls' gaps take time.
struct Slow {
    twin: Twin<Pe1n>,
    delay: Duration,
    pending: Option<(Vec<u8>, Duration)>,
}

impl Transport for Slow {
    async fn exchange(&mut self, call: &Call<'_>, reply: &mut Buffer) -> Result<usize, bus::Error> {
        match self.pending.take() {
            Some((write, left)) if left > call.gap() => {
                self.pending = Some((write, left - call.gap()))
            }
            Some((write, _)) => drop(self.twin.respond(&write)),
            None => {}
        }
        if !call.request().may_change_device() {
            return self.twin.exchange(call, reply).await;
        }
        assert!(self.pending.is_none(), "a write came before the last one showed");
        let len = call.request().encode(reply).unwrap();
        self.pending = Some((reply[..len].to_vec(), self.delay));
        Ok(len)
    }
}

#[test]
fn a_rating_may_show_up_to_two_seconds_late_and_is_written_once() {
    let new = Ratings::<Pe1n>::begin_at_current().current(InputCurrent::A5);
    let new = new.primary_current(PrimaryCurrent::A750).unwrap();
    let apply = |delay| {
        let (twin, delay) = (Twin::<Pe1n>::new(), Duration::from_millis(delay));
        let mut meter = Wms::<Pe1n>::new(Slow { twin: twin.clone(), delay, pending: None }, UNIT);
        let change = meter.review_ratings(new).wait().unwrap();
        meter.apply_ratings(&change).wait()?;
        meter.set_low_cut(units::Percent::new(1)).wait()?;
        Ok::<_, RatingError>(twin.take_writes())
    };
    for delay in [100, 1500, 2000] {
        assert_eq!(
            apply(delay).unwrap(),
            [(0x1008, vec![0]), (0x100E, vec![0x19]), (0x1020, vec![10])]
        );
    }
    assert!(matches!(
        apply(2001),
        Err(RatingError::Stopped { step: Step::Current, error: Error::NotKept { .. }, .. })
    ));
}

#[test]
fn ratings_that_an_earlier_step_reset_are_put_back() {
    let (twin, mut meter) = simulated::<Pe1n>();
    twin.edit(|memory| memory.state.wiring_resets_currents = true);
    let draft = Ratings::<Pe1n>::begin()
        .wiring(Wiring::SinglePhase2Wire)
        .voltage(InputVoltage::V220)
        .unwrap();
    let new = draft
        .primary_voltage(PrimaryVoltage::V220)
        .current(InputCurrent::A200)
        .primary_current(PrimaryCurrent::A200);
    let change = meter.review_ratings(new.unwrap()).wait().unwrap();
    meter.apply_ratings(&change).wait().unwrap();
    assert_eq!(twin.take_writes(), [(0x1000, vec![0]), (0x1008, vec![3]), (0x100E, vec![0x13])]);
}

#[test]
fn another_model_is_refused_before_any_write() {
    let twin = Twin::<Pe6n00>::new();
    let mut meter = Wms::<Pe1n>::new(twin.clone(), UNIT);
    let new = Ratings::<Pe1n>::begin_at_current()
        .current(InputCurrent::A5)
        .primary_current(PrimaryCurrent::A5)
        .unwrap();
    assert_eq!(
        meter.review_ratings(new).wait().unwrap_err().to_string(),
        "unit 1 identifies as the model \"WMS-PE6N-00A000\", not wms-pe1n; check the unit's address and the model"
    );
    assert_eq!(twin.take_writes(), []);
}

#[test]
fn the_procedure_can_be_sent_to_another_thread() {
    fn is_send(_: impl Send) {}
    let (_, mut meter) = simulated::<Pe6n07>();
    let change = meter.review_ratings(Ratings::<Pe6n07>::unused([Channel::CH1])).wait().unwrap();
    assert_eq!(
        change.writes().map(|rating| rating.to_string()).collect::<Vec<_>>(),
        ["circuits-in-use"]
    );
    is_send(async move { (meter.read_ratings().await, meter.apply_ratings(&change).await) });
}

#[test]
fn one_change_rates_several_channels_and_each_rating_reads_back() -> Result<(), RuleError> {
    let new = Ratings::<Pe6n07>::begin_at_current([Channel::CH1])
        .current(InputCurrent::A5)
        .primary_current(PrimaryCurrent::A750)?
        .and_at_current([Channel::CH2])
        .current(InputCurrent::A50)
        .primary_current(PrimaryCurrent::A50)?
        .and([Channel::CH5])
        .wiring(Wiring::SinglePhase2Wire)
        .in_use(Branches::A)?
        .system(System::TWO)
        .voltage(InputVoltage::V110)?
        .primary_voltage(PrimaryVoltage::V110)
        .current(InputCurrent::A5)
        .primary_current(PrimaryCurrent::A60)?;
    let mut meter = simulated::<Pe6n07>().1;
    let change = meter.review_ratings(new.and_unused([Channel::CH3, Channel::CH4])).wait().unwrap();
    meter.apply_ratings(&change).wait().unwrap();
    let it = meter.read_ratings().wait().unwrap();

    let fifth = Circuit::CH5A.channel();
    assert_eq!(
        (it.wiring(fifth), it.system(fifth)),
        (Wiring::SinglePhase2Wire.into(), System::TWO)
    );
    assert_eq!(it.input_voltage(System::TWO), Coded::Listed(InputVoltage::V110));
    assert_eq!(it.primary_voltage(System::ONE), Coded::Listed(PrimaryVoltage::V220));
    assert_eq!(it.input_current(Channel::CH2), Coded::Listed(InputCurrent::A50));
    assert_eq!(it.primary_current(Channel::CH1), Coded::Listed(PrimaryCurrent::A750));
    assert_eq!(it.circuits_in_use().bits(), 0b01_0000_1111);
    assert_eq!([fifth, Channel::CH6].map(|channel| it.is_in_use(channel)), [true, false]);
    Ok(())
}
