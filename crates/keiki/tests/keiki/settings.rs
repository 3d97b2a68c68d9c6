//! What a backup and a restore promise, for every model of the list.

use keiki::Model;
use keiki_registers::bus::{self, Buffer, Call, Cause};
use keiki_registers::codec::Format;
use keiki_registers::named::{
    Assignment, Backup, Change, ChangeError, Commission, LineSettings, Restored, Scanner,
};
use keiki_registers::{Decimal, Device, Entry, Role, Table, Transport, UnitId, Wait};
use keiki_sim::{Simulate, Twin};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use watanabe_wpmz::sim::{State, scramble};
use watanabe_wpmz::{Wpmz1, Wpmz3};

fn model<M: Simulate>() -> Model {
    M::MAP.name().parse().unwrap()
}

fn device<M: Simulate, T>(transport: T) -> Device<Model, T> {
    Device::of(model::<M>(), transport, UnitId::from_byte(1))
}

fn parse<M: Simulate>(file: &str) -> Backup<Model> {
    Backup::of(model::<M>(), &keiki_registers::file::parse("backup.toml", file.as_bytes()).unwrap())
        .unwrap()
}

fn back_up<M: Simulate>(twin: &Twin<M>) -> Backup<Model> {
    Backup::read(&mut device::<M, _>(twin.clone()), &mut |_, _| {}).wait().unwrap()
}

fn restore<M: Simulate>(
    backup: &Backup<Model>,
    to: impl Transport,
) -> Result<Restored, ChangeError> {
    let mut device = device::<M, _>(to);
    let restore = backup.compare(&mut device, LineSettings::Write, &mut |_, _| {}).wait()?;
    restore.apply(&mut device, &mut |_, _| {}).wait()
}

/// Something that the point may take, chosen by `dice`. Both ends of a range come up often.
fn some_value(entry: Entry, dice: u64) -> String {
    let Format { range, choices, flags, .. } = entry.register().format();
    let (kind, dice) = (dice % 4, dice / 4);
    match (range, flags) {
        _ if !choices.is_empty() && (range.is_none() || kind == 0) => {
            choices[dice as usize % choices.len()].name().into()
        }
        (Some([min, max, _]), _) if kind == 1 => [min, max][dice as usize % 2].to_string(),
        (Some([min, max, step]), _) => {
            let count = |number: Decimal| (number.to_f64() / step.to_f64()).round();
            let count = count(min) + (dice % ((count(max) - count(min)) as u64 + 1)) as f64;
            format!("{:.*}", step.places() as usize, count * step.to_f64())
        }
        (_, Some(flags)) => (dice & flags.bits()).to_string(),
        _ => ["", "A", "m/s", "a \"#\\", "受電盤 1", "12"][dice as usize % 6].into(),
    }
}

/// A twin that has been given about one in `rarity` of its settings at random, as far as its rules allow.
fn set_at_random<M: Simulate + Commission>(seed: u64, rarity: u64) -> Twin<M> {
    let (twin, mut dice) = (Twin::<M>::new(), fastrand::Rng::with_seed(seed));
    let mut values = Vec::new();
    for entry in back_up(&twin).settings().iter().map(|setting| setting.entry()) {
        let value = Assignment::parse(entry, &some_value(entry, dice.u64(..)), Default::default());
        values.extend(value.ok().filter(|_| dice.u64(..rarity) == 0));
    }
    dice.shuffle(&mut values);
    let (mut device, mut pieces) =
        (Device::<M, _>::new(twin.clone(), UnitId::from_byte(1)), vec![&values[..]]);
    while let Some(piece) = pieces.pop() {
        match Change::new(piece.to_vec()).unwrap().review(&mut device).wait() {
            Ok(change) => change.apply(&mut device, &mut |_, _| {}).wait().unwrap(),
            Err(ChangeError::Invalid(_)) if piece.len() == 1 => {}
            Err(ChangeError::Invalid(_)) => pieces.extend(piece.chunks(piece.len().div_ceil(2))),
            Err(error) => panic!("{}: {error}", M::MAP.name()),
        }
        // To a WMS, writes that follow at once are one change, and must keep its order.
        twin.advance(std::time::Duration::from_secs(60));
    }
    twin
}

macro_rules! for_each_model_with_settings {
    ($test:ident) => {
        for_each_model_with_settings!($test: watanabe_wms::Pe1n, watanabe_wms::Pe6n00, watanabe_wms::Pe6n07, watanabe_wmb::Di16,
            watanabe_wmb::Di16Extended, watanabe_wmb::Dio8r, watanabe_wmb::Dio8rExtended, watanabe_wmb::Ai8, watanabe_wmb::Ao4,
            watanabe_wmb::Mai6, Wpmz1, Wpmz3, toho_wsz::Z5038)
    };
    ($test:ident: $($model:ty),*) => {{
        let has_settings = |it: &Model| it.map().registers().any(|row| row.role() == Role::Setting);
        assert_eq!(Vec::from_iter(Model::all().filter(has_settings)), [$(model::<$model>()),*]);
        $($test::<$model>();)*
    }};
}

/// Backs up the twin that each seed gives, restores the file onto a fresh one, and restores it again.
fn round_trips<M: Simulate>(cases: u32, random_twin: impl Fn(u64) -> Twin<M>) {
    let config = Config {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_iters: 0,
        ..Config::default()
    };
    let has_written = std::cell::Cell::new(false);
    let result = TestRunner::new(config).run(&any::<u64>(), |seed| {
        let file = back_up(&random_twin(seed)).to_string();
        let opened = parse::<M>(&file);

        let twin = Twin::<M>::new();
        prop_assert_eq!(restore::<M>(&opened, twin.clone()).unwrap(), Restored::default());
        prop_assert!(back_up(&twin).to_string() == file);
        let is_setting = |entry: Entry| {
            matches!(entry.register().role(), Role::Setting | Role::Line | Role::Step)
        };
        for (address, _) in twin.take_writes() {
            has_written.set(true);
            let mut points = M::MAP.entries_at(Table::Holding, address);
            prop_assert!(points.any(is_setting), "it wrote to {address:04X}H");
        }
        restore::<M>(&opened, twin.clone()).unwrap();
        prop_assert_eq!(twin.take_writes(), []);
        Ok(())
    });
    assert_eq!((M::MAP.name(), result, has_written.get()), (M::MAP.name(), Ok(()), true));
}

fn round_trip<M: Simulate + Commission>() {
    // Finding valid values by trial is too slow for thousands of settings.
    let count = back_up(&Twin::<M>::new()).settings().len() as u64;
    let (cases, rarity) = if count > 500 { (1, count / 10) } else { (16, 1) };
    round_trips(cases, |seed| set_at_random::<M>(seed, rarity));
}

#[test]
fn every_setting_of_a_scrambled_panel_meter_reaches_a_fresh_one() {
    fn scrambled<M: watanabe_wpmz::Meter + Simulate<State = State>>(seed: u64) -> Twin<M> {
        let twin = Twin::new();
        scramble(&twin, seed);
        twin
    }
    round_trips(2, scrambled::<Wpmz1>);
    round_trips(3, scrambled::<Wpmz3>);
}

#[test]
fn random_settings_reach_a_fresh_device_and_are_not_written_twice() {
    for_each_model_with_settings!(round_trip);
}

/// A line that goes dead at one exchange, before or after the device hears it.
struct Breaking<M: Simulate> {
    twin: Twin<M>,
    breaks_at: usize,
    last_is_heard: bool,
    /// For each exchange so far, whether it was a write.
    exchanges: Vec<bool>,
}

impl<M: Simulate> Breaking<M> {
    fn new(twin: &Twin<M>, breaks_at: usize, last_is_heard: bool) -> Self {
        Self { twin: twin.clone(), breaks_at, last_is_heard, exchanges: Vec::new() }
    }
}

impl<M: Simulate> Transport for Breaking<M> {
    async fn exchange(&mut self, call: &Call<'_>, reply: &mut Buffer) -> Result<usize, bus::Error> {
        assert!(call.holds_bus(), "another task could come between the steps");
        self.exchanges.push(call.request().may_change_device());
        if self.exchanges.len() <= self.breaks_at {
            return self.twin.exchange(call, reply).await;
        }
        if std::mem::take(&mut self.last_is_heard) {
            self.twin.exchange(call, reply).await?;
        }
        Err(bus::Error::unknown(call, Cause::Timeout(bus::DEFAULT_TIMEOUT)))
    }
}

/// Cuts a restore of `saved` onto a `fresh` twin at each exchange, runs it again, and checks the twin.
fn interrupt<M: Simulate>(
    saved: &Backup<Model>,
    fresh: impl Fn() -> Twin<M>,
    check: impl Fn(&Twin<M>),
) {
    let mut whole = Breaking::new(&fresh(), usize::MAX, false);
    restore::<M>(saved, &mut whole).unwrap();
    assert!(whole.exchanges.contains(&true));
    for (cut, &is_write) in whole.exchanges.iter().enumerate() {
        // Only writes change a device, so a long run is cut just after each of those.
        let cases: &[bool] = match (whole.exchanges.len() > 200, is_write) {
            (false, _) => &[false, true],
            (true, true) => &[true],
            (true, false) => &[],
        };
        for &last_is_heard in cases {
            let (twin, place) = (fresh(), format!("{}, cut at {cut}", M::MAP.name()));
            let first = restore::<M>(saved, Breaking::new(&twin, cut, last_is_heard));
            assert_ne!(first.ok(), Some(Restored::default()), "{place}");
            assert_eq!(restore::<M>(saved, twin.clone()).expect(&place), Restored::default());
            assert!(back_up(&twin) == *saved, "{place}");
            check(&twin);
        }
    }
}

fn interrupted<M: Simulate + Commission>() {
    let fresh = back_up(&Twin::<M>::new());
    let count = fresh.settings().len() as u64;
    let rarity = if count > 500 { count / 3 } else { 1 + count / 30 };
    let mut backups = (0..100).map(|seed| back_up(&set_at_random::<M>(seed, rarity)));
    interrupt(&backups.find(|saved| *saved != fresh).unwrap(), Twin::<M>::new, |_| {});
}

#[test]
fn a_restore_cut_at_any_exchange_is_finished_by_running_it_again() {
    for_each_model_with_settings!(interrupted);
}

#[test]
fn a_panel_meter_that_shows_unsaved_values_is_still_made_to_save() {
    let source = Twin::<Wpmz3>::new();
    let file =
        "version = 1\nmodel = 'wpmz-3'\n[settings]\nmode = 'multi'\nsystem.language = 'english'";
    restore::<Wpmz3>(&parse::<Wpmz3>(file), source.clone()).unwrap();
    let fresh = || {
        let twin = Twin::<Wpmz3>::new();
        twin.edit(|memory| memory.state.reads_show_unsaved = true);
        twin
    };
    interrupt(&back_up(&source), fresh, |twin| {
        assert!(!twin.edit(|memory| memory.state.is_unlocked()))
    });
}

#[test]
fn the_typed_futures_are_send() {
    fn is_send(_: impl Send) {}
    let twin = Twin::<watanabe_wms::Pe1n>::new();
    let mut meter = Device::<watanabe_wms::Pe1n, _>::new(twin.clone(), UnitId::from_byte(1));
    let saved = Backup::read(&mut meter, &mut |_, _| {}).wait().unwrap();
    is_send(async move {
        let restore = saved.compare(&mut meter, LineSettings::Keep, &mut |_, _| {}).await?;
        restore.apply(&mut meter, &mut |_, _| {}).await?;
        Ok::<_, ChangeError>(Backup::read(&mut meter, &mut |_, _| {}).await?)
    });
    is_send(Scanner::new([]).examine(&mut twin.clone(), UnitId::from_byte(1)));
}
