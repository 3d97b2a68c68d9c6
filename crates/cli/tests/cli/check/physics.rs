//! Sound meters that must pass, and unsound ones that must not.

use keiki::named::check::Verdict;
use keiki::{Decimal, Options, Reading, Reason};
use keiki_registers::{Role, Table};
use keiki_sim::{Simulate, Twin};
use takemoto_xm110::{WordOrder, Xm110};
use watanabe_wms::units::{Amperes, Ratio, Vars, Volts, WattHours, Watts};
use watanabe_wms::*;

use super::{changing, check, failures, summary, try_check};
use crate::harness::{keiki, serve};

/// Volts of R-S, S-T and T-R, amperes of R, S and T, and then W, var and the power factor.
type Load = ([f64; 3], [f64; 3], [f64; 3]);

const UNUSED: f64 = f64::NAN;

/// 200 V x 100 A x √3 is 34,641 VA.
const BALANCED: Load = ([200.0; 3], [100.0; 3], [27_713.0, 20_785.0, 0.8]);

fn put(twin: &Twin<Pe6n00>, (volts, amperes, [active, reactive, factor]): Load, stat: Stat) {
    fn reading<Q>(new: fn(Decimal) -> Q, number: f64, places: usize) -> Reading<Q> {
        let exact = format!("{number:.places$}").parse();
        exact.map_or(Reading::Invalid(Reason::NotMeasured), |it| Reading::Ok(new(it)))
    }
    let circuit = Circuit::CH1A;
    for index in 0..3 {
        twin.set(
            Voltage(circuit, PhasePair::ALL[index], stat),
            reading(Volts::new, volts[index], 2),
        );
        twin.set(
            Current(circuit, Phase::ALL[index], stat),
            reading(Amperes::new, amperes[index], 2),
        );
    }
    twin.set(ActivePower(circuit, stat), reading(Watts::new, active, 2));
    twin.set(ReactivePower(circuit, stat), reading(Vars::new, reactive, 2));
    twin.set(PowerFactor(circuit, stat), reading(Ratio::new, factor, 3));
}

/// A meter with a 200 A CT on CH1, whose extremes allow any load there.
fn loaded(load: Load) -> Twin<Pe6n00> {
    let twin = Twin::new();
    put(&twin, ([0.0; 3], [0.0; 3], [-1e7, -1e7, -1.0]), Stat::Min);
    put(&twin, ([1e4; 3], [1e4; 3], [1e7, 1e7, 1.0]), Stat::Max);
    put(&twin, load, Stat::Present);
    twin
}

/// How the power test comes out on CH1.
fn verdict(unit: impl keiki_sim::Respond) -> Verdict {
    let report = check("wms-pe6n-00", unit);
    let row = report.rows.iter().find(|row| row.test == "power" && !row.subject.is_empty());
    let verdict = row.map_or(Verdict::Ok, |row| row.verdict);
    assert_eq!(report.agrees(), verdict != Verdict::Failed, "{:#?}", report.rows);
    verdict
}

#[test]
fn power_is_judged_for_each_wiring_sign_and_kind_of_load() {
    use Verdict::{Failed, Ok, Skipped};
    let (three, line) = ([200.0; 3], [100.0; 3]);
    let (split, one) = ([100.0, 100.0, 200.0], |it| [it, UNUSED, UNUSED]);
    let cases = [
        ("balanced", BALANCED, Ok),
        ("exporting and leading", (three, line, [-27_713.0, -20_785.0, -0.8]), Ok),
        ("leading", (three, line, [27_713.0, -20_785.0, -0.8]), Ok),
        ("4% high", (three, line, [29_000.0, 20_785.0, 0.8]), Ok),
        ("a heater across R-S", (three, [50.0, 50.0, 0.0], [10_000.0, 0.0, 1.0]), Ok),
        ("one across T-R, by two elements", (three, [50.0, 0.0, 50.0], [10_000.0, 0.0, 0.577]), Ok),
        ("1p3w", (split, [80.0, 50.0, 30.0], [9_900.0, 4_795.0, 0.9]), Ok),
        ("1p3w on one leg", (split, [0.0, 30.0, 30.0], [3_000.0, 0.0, 1.0]), Ok),
        ("1p2w", (one(100.0), one(50.0), [4_500.0, 2_179.0, 0.9]), Ok),
        ("a drive, by the fundamental", (three, line, [23_764.0, 4_825.0, 0.98]), Skipped),
        ("no load", (three, [0.0; 3], [0.0, 0.0, 1.0]), Skipped),
        ("power under the low cut", (three, [9.0; 3], [0.0, 0.0, 1.0]), Skipped),
        ("no voltage", ([UNUSED; 3], [UNUSED; 3], [UNUSED; 3]), Ok),
        ("power x 10", (three, line, [277_130.0, 207_850.0, 0.8]), Failed),
        ("power / 10", (three, line, [2_771.0, 2_078.0, 0.8]), Failed),
        ("power / 2", (three, line, [13_856.0, 10_392.0, 0.8]), Failed),
        ("power / √3", (three, line, [19_600.0, 3_980.0, 0.98]), Failed),
        ("10% high", (three, line, [30_484.0, 20_785.0, 0.8]), Failed),
        ("10% low", (three, line, [24_942.0, 20_785.0, 0.8]), Failed),
        ("no power at half load", (three, line, [0.0, 0.0, 0.8]), Failed),
        ("reactive power x 10", (three, line, [27_713.0, 207_850.0, 0.8]), Failed),
        ("current / 10", (three, [10.0; 3], BALANCED.2), Failed),
        ("voltage x 10", ([2000.0; 3], line, BALANCED.2), Failed),
        ("power factor / 10", (three, line, [27_713.0, 20_785.0, 0.08]), Failed),
    ];
    for (name, load, expected) in cases {
        assert_eq!(verdict(loaded(load)), expected, "{name}");
    }
}

#[test]
fn a_load_that_changes_between_requests_does_not_fail() {
    let vary = |mut share: Box<dyn FnMut(u32) -> f64 + Send>| {
        verdict(changing(loaded(BALANCED), move |twin, number| {
            let share = share(number);
            let load = (BALANCED.0, [100.0 * share; 3], [27_713.0 * share, 20_785.0 * share, 0.8]);
            put(twin, load, Stat::Present);
        }))
    };
    for period in 2..6 {
        let cycling = move |number| if number % period == 0 { 1.0 } else { 0.3 };
        assert_ne!(vary(Box::new(cycling)), Verdict::Failed, "every {period} requests");
    }
    assert_ne!(vary(Box::new(|number| 0.2 + f64::from(number) / 200.0)), Verdict::Failed);
    for seed in 0..5 {
        let mut random = fastrand::Rng::with_seed(seed);
        assert_ne!(vary(Box::new(move |_| 0.2 + random.f64())), Verdict::Failed, "seed {seed}");
    }
}

#[test]
fn an_extreme_on_the_wrong_side_fails_unless_it_was_only_late() {
    let voltage = |stat| Voltage(Circuit::CH1A, PhasePair::Rs, stat);
    let twin = Twin::<Wld>::new();
    twin.set(voltage(Stat::Min), Volts::new(dec!(219.83)));
    twin.set(voltage(Stat::Max), Volts::new(200));
    assert_eq!(failures(&check("wld", twin.clone())), ["order voltage.rs.min", "order voltage.rs"]);

    twin.set(voltage(Stat::Min), Volts::new(dec!(219.82)));
    let late = changing(twin, move |twin, number| {
        if number == 60 {
            twin.set(voltage(Stat::Max), Volts::new(220));
        }
    });
    assert!(check("wld", late).agrees());
}

#[test]
fn an_extreme_may_be_reset_once_but_not_keep_going_back() {
    let voltage = |stat| Voltage(Circuit::CH1A, PhasePair::Rs, stat);
    let with = |stat, volts: fn(u32) -> u32| {
        let change = move |twin: &Twin<Wld>, n| twin.set(voltage(stat), Volts::new(volts(n)));
        failures(&check("wld", changing(Twin::new(), change)))
    };
    assert_eq!(with(Stat::Max, |n| 900 - n), ["extremes voltage.rs.max"]);
    assert_eq!(with(Stat::Min, |n| n / 4), ["extremes voltage.rs.min"]);
    assert_eq!(with(Stat::Max, |n| if n < 20 { 900 } else { 300 }), [""; 0]);
    // It keeps to its maximum only in the first pass.
    assert!(
        with(Stat::Present, |n| if n < 15 { 219 } else { 900 })
            .contains(&"order voltage.rs".into())
    );
}

#[test]
fn the_last_line_says_when_power_could_not_be_tested() {
    let (_server, link) = serve(loaded(([200.0; 3], [0.0; 3], [0.0, 0.0, 1.0])));
    let outcome = keiki(&format!("check wms-pe6n-00 {link}")).succeeds();
    assert!(outcome.stderr.ends_with("some circuits could not be tested\n"), "{}", outcome.stderr);
}

#[test]
fn a_total_may_wrap_but_not_fall() {
    let energy = Energy(Circuit::CH4B, Direction::Exported);
    let going = |from: i64, to: i64| {
        // The change comes after the first pass, which is under 100 requests.
        let unit = changing(Twin::<Pe6n00>::new(), move |twin, number| {
            twin.set(energy, WattHours::new(if number < 110 { from } else { to }));
        });
        failures(&check("wms-pe6n-00", unit))
    };
    assert_eq!(going(999_999_999_998, 3), [""; 0]);
    assert_eq!(going(5000, 4999), ["totals ch4b.energy.exported"]);
    assert_eq!(going(5000, 0), ["totals ch4b.energy.exported"]);

    let counting = |limit: u16| {
        let twin = Twin::<watanabe_wmb::Di16>::new();
        twin.set_words(Table::Holding, 0, &[0, limit]);
        changing(twin, |twin, number| {
            twin.set_words(Table::Input, 0, &[0, (9985 + number as u16) % 10_000]);
        })
    };
    assert_eq!(failures(&check("wmb-di16", counting(9999))), [""; 0]);
    assert_eq!(failures(&check("wmb-di16", counting(60_000))), ["totals ch1.count"]);
}

#[test]
fn coarse_registers_widen_the_tolerance() {
    // 3 counts of 1 A, and 2 of 1 kW where 415 V and a power factor of 0.95 give 2.05 kW to 2.7 kW.
    let with_power = |counts| {
        let twin = Twin::<Xm110>::new();
        twin.set_words(Table::Input, 4000, &[0, 0xFFFF, 0, 0, 3, 3, 3, 0]);
        twin.set_words(Table::Input, 4014, &[counts, 1]);
        check("xm-110", twin)
    };
    assert_eq!(summary(&with_power(3), "power").verdict, Verdict::Ok);
    assert_eq!(summary(&with_power(30), "power").verdict, Verdict::Failed);
}

#[test]
fn a_wrong_scale_fails() {
    for (register, exponent) in
        [(4000, -2), (4000, 0), (4001, -2), (4001, 0), (4002, -3), (4002, -1)]
    {
        let twin = Twin::<Xm110>::new();
        twin.set_words(Table::Input, register, &[exponent as i16 as u16]);
        assert_eq!(failures(&check("xm-110", twin)), ["power power.active"], "{register}");
    }
    let stated = |scale| {
        let options = Options::NONE.with(scale);
        failures(&try_check("wms-pe1n".parse().unwrap(), options, Twin::<Pe1n>::new()).unwrap())
    };
    assert_eq!(stated(RatedPower::Low), [""; 0]);
    assert!(stated(RatedPower::High).contains(&"forms ch1a.short.energy.imported".into()));
}

#[test]
fn a_wrong_word_order_fails() {
    fn swapped<M: Simulate>(table: Table, start: u16) -> Vec<String> {
        let twin = Twin::<M>::new();
        let words = twin.words(table, start, 2);
        twin.set_words(table, start, &[words[1], words[0]]);
        failures(&check(M::MAP.name(), twin))
    }
    assert_eq!(swapped::<Wld>(Table::Input, 0x0186), ["range voltage.rs"]);
    assert_eq!(swapped::<Wld>(Table::Input, 0x0502), ["forms block.energy.imported"]);
    assert!(swapped::<Pe6n00>(Table::Input, 0x0382).contains(&"power ch1a.power.active".into()));
    assert_eq!(swapped::<watanabe_wmb::Di16>(Table::Input, 2), ["range ch2.count"]);
    assert_eq!(
        swapped::<endress_memograph::MemographM>(Table::Holding, 4000),
        ["forms universal1.bare.f32"]
    );

    let low_first = Twin::<Xm110>::with_options(Options::NONE.with(WordOrder::LowFirst));
    assert!(check("xm-110", low_first.clone()).agrees());
    let (_server, link) = serve(low_first);
    keiki(&format!("check xm-110 {link} --option word-order=high-first"))
        .fails(1, "it failed in: option, range");
}

/// Gives each measurement a random value within its range.
fn scramble<M: Simulate>(twin: &Twin<M>, random: &mut fastrand::Rng) {
    scramble_some(twin, random, |_| true);
}

fn scramble_some<M: Simulate>(
    twin: &Twin<M>,
    random: &mut fastrand::Rng,
    is_picked: fn(&str) -> bool,
) {
    let measurements = M::MAP.entries().filter(|it| it.register().role() == Role::Measurement);
    for point in measurements.filter(|point| is_picked(&point.to_string())) {
        let (span, range) = (point.span(), point.register().format().range);
        let counts =
            match range.map(|[min, max, step]| [min, max].map(|it| it.steps_of(step).unwrap())) {
                Some([min, max]) => random.i64(min..=max),
                None if span.count() == 2 => random.i64(0..=999_999),
                None => random.i64(0..=32_767),
            };
        let words: Vec<_> =
            (0..span.count()).rev().map(|word| (counts >> (16 * word)) as u16).collect();
        twin.set_words(span.table(), span.start(), &words);
    }
}

#[test]
fn a_meter_of_random_values_within_their_ranges_fails() {
    fn fails<M: Simulate>(seed: u64) {
        let (twin, mut random) = (Twin::<M>::new(), fastrand::Rng::with_seed(seed));
        scramble(&twin, &mut random);
        let still = check(M::MAP.name(), twin.clone());
        let moving = check(M::MAP.name(), changing(twin, move |it, _| scramble(it, &mut random)));
        for report in [still, moving] {
            assert!(!report.agrees(), "{} with seed {seed}", M::MAP.name());
            assert!(report.rows.iter().all(|row| row.verdict != Verdict::Settled));
            assert!(failures(&report).iter().all(|it| !it.starts_with("range")), "{report:#?}");
        }
    }
    (0..3).for_each(fails::<Wld>);
    (3..6).for_each(fails::<Pe1n>);
    (6..7).for_each(fails::<Pe6n07>);
    (7..27).for_each(fails::<Xm110>);
}

#[test]
fn a_meter_whose_totals_are_sound_and_whose_other_values_are_random_fails() {
    for seed in 0..10 {
        let mut random = fastrand::Rng::with_seed(seed);
        let is_picked =
            |name: &str| ["curr", "volt", "power"].iter().any(|it| name.starts_with(it));
        let unit =
            changing(Twin::<Wld>::new(), move |it, _| scramble_some(it, &mut random, is_picked));
        assert!(
            failures(&check("wld", unit)).iter().any(|it| it.starts_with("extremes")),
            "{seed}"
        );
    }
}
