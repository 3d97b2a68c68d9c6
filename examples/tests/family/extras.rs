//! Keiki's own types have operators, `FromStr` and `defmt::Format`. A user's have them only if asked.

use keiki_registers::units::{WattHours, Watts};
use keiki_registers::{bus, codec::OrCode, *};
use {endress_memograph as memograph, takemoto_xm110 as xm, toho_wsz as wsz};
use {watanabe_wmb as wmb, watanabe_wms as wms, watanabe_wpmz as wpmz};

/// Fails the build for a type that `defmt` cannot log.
macro_rules! formats {
    ($($type:ty),* $(,)?) => {
        const _: () = {
            const fn formats<T: defmt::Format>() {}
            $(formats::<$type>();)*
        };
    };
}

formats! {
    UnitId, Table, bus::Exception, bus::wire::Error, bus::Error, bus::Cause, bus::Outcome,
    modbus_transport_rtu::BusError, modbus_transport_rtu::LinkError,
    Error, ValueError, IndexError, ParseDecimalError,
    Decimal, Watts, Reason, Text, FlagSet, Value, Sample, Winking, TotalStep<WattHours>,
    Reading<Watts>, Reading<Total<WattHours>>, Reading<f32>, OrCode<units::Seconds, Winking>,
    Coded<wms::Wiring>, wms::PrimaryCurrent, wms::Circuits, wms::Miswiring, wms::Block,
    wms::Ratings<wms::Pe1n>, wms::rating::RatingError, wms::rating::RuleError,
    wmb::Name, wmb::Relay, wmb::StatusBits, wmb::Order,
    wpmz::Readout, Reading<wpmz::Terminals>, wpmz::wpmz3::KeyFunction, wpmz::AlarmLog,
    wpmz::SettingError, wpmz::ModeError, wpmz::trace::TraceError,
    Reading<wsz::Signal>, wsz::Snapshot, wsz::InputType,
    xm::Variant, xm::WordOrder, xm::Undecided,
    memograph::ProcessValue<f64>, memograph::Digitals, memograph::FieldError,
    memograph::limit::LimitError, memograph::batch::BatchError, memograph::batch::BatchState,
}

#[allow(dead_code, unreachable_pub, reason = "the macros declare more than the test uses")]
mod own {
    use keiki_registers::{Labels, choices, indices, numbered, quantities};

    quantities! { Bars = "bar"; }
    numbered! { pub struct Stage: "stage" = Labels::Numbered("stage", 3); }
    indices! { pub enum Flange { Inlet = "in", Outlet = "out" } }
    choices! { pub enum Duty { Idle = 0 "idle" } }
}

use own::{Bars, Duty, Flange, Stage};

impl Bars {
    const ZERO: &str = "own zero";
}

impl Stage {
    const ALL: &str = "own all";
}

impl std::ops::Add for Bars {
    type Output = &'static str;

    fn add(self, _: Self) -> &'static str {
        "own sum"
    }
}

macro_rules! own_impls {
    (FromStr: $($type:ty),*) => {$(
        impl std::str::FromStr for $type {
            type Err = &'static str;

            fn from_str(_: &str) -> Result<Self, &'static str> {
                Err("own parser")
            }
        }
    )*};
    (Format: $($type:ty),*) => {$(
        impl defmt::Format for $type {
            fn format(&self, _: defmt::Formatter<'_>) {}
        }
    )*};
}

own_impls!(FromStr: Stage, Flange);
own_impls!(Format: Bars, Stage, Flange, Duty);

#[test]
fn a_type_of_ones_own_keeps_its_own_impls() {
    assert_eq!([Bars::ZERO, Stage::ALL], ["own zero", "own all"]);
    assert_eq!(Bars::new(1) + Bars::new(2), "own sum");
    assert_eq!("stage1".parse::<Stage>(), Err("own parser"));
    assert_eq!("in".parse::<Flange>(), Err("own parser"));
}
