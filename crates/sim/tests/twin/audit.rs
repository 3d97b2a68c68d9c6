//! Each model here is sound but for one fault, which the audit must find.

use keiki_registers::bus::wire::Function;
use keiki_registers::codec::{Measured, Number, OneOf, Switch};
use keiki_registers::units::Count;
use keiki_registers::*;
use keiki_sim::{Memory, Simulate, audit};

use crate::gauge::{FUNCTIONS, Gauge, Pair, rows};

type Plain = Number<u16, Count>;

choices! {
    pub enum Bare { Fifty = 0 "50" }
    pub enum Twice { First = 0 "same", Second = 1 "same" }
    pub enum Loud { Off = 0 "OFF" }
    pub enum Mode { Auto = 1 "auto" }
}

numbered! {
    pub struct Triple: "phase" = Labels::Numbered("phase", 3);
}

const SOUND: Map = Map::new("faulty", "", FUNCTIONS, &[rows::<Gauge>()]);

/// Declares a test of a model that has the gauge's rows and `$rows`, or else the map `$map`.
macro_rules! finds {
    ($test:ident: $faults:expr, rows { $($rows:tt)* }) => {
        finds!(@test $test, $faults, Map::new("faulty", "", FUNCTIONS, &[rows::<Gauge>(), more()]), Identity::Confirmed, $($rows)*);
    };
    ($test:ident: $faults:expr, map $map:expr) => {
        finds!(@test $test, $faults, $map, Identity::Confirmed,);
    };
    ($test:ident: $faults:expr, identity $identity:expr) => {
        finds!(@test $test, $faults, SOUND, $identity,);
    };
    (@test $test:ident, $faults:expr, $map:expr, $identity:expr, $($rows:tt)*) => {
        #[test]
        #[allow(dead_code, reason = "the points are reached only through the map")]
        fn $test() {
            #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
            struct Faulty;

            registers! { fn more for Faulty; $($rows)* }

            impl Model for Faulty {
                const MAP: &'static Map = &$map;

                async fn identify<T: Transport>(_: &mut Device<Self, T>) -> Result<Identity, Error> {
                    Ok($identity)
                }
            }

            impl Simulate for Faulty {
                type State = ();

                fn power_on(_: &mut Memory<Self>) {}
            }

            assert_finds(&audit::<Faulty>(), &$faults);
        }
    };
}

/// There must be one fault for each of `expected`, which begins with it.
#[track_caller]
fn assert_finds(faults: &[String], expected: &[&str]) {
    let all_match = faults.iter().zip(expected).all(|(fault, start)| fault.starts_with(start));
    assert!(all_match && faults.len() == expected.len(), "{faults:#?}");
}

#[test]
fn a_sound_model_has_no_faults() {
    assert_finds(&audit::<Gauge>(), &[]);
}

finds!(a_malformed_or_repeated_name: [
    "the point name \"Big_Name\" is malformed",
    "the point name \"limit\" is malformed or used twice",
    "the point name \"no-index\" is malformed or used twice",
], rows {
    /// Upper case.
    A "Big_Name" Input 10 [r] Detail: Plain {};
    /// The gauge has one.
    B "limit" Input 11 [r] Detail: Plain {};
    /// The same for both channels.
    C(Pair: 1) "no-index" Input 12 [r] Detail: Plain {};
});

finds!(a_name_that_cannot_be_formed: ["{1}.a: the name cannot be formed"], rows {
    /// It has no second index.
    A(Pair: 1) "{1}.a" Input 10 [r] Detail: Plain {};
});

finds!(a_bad_name_for_a_choice: ["a: the choice \"50\"", "b: the choice \"same\"", "c: the choice \"OFF\""], rows {
    /// A bare number.
    A "a" Input 10 [r] Detail: OneOf<Bare> {};
    /// Used twice.
    B "b" Input 11 [r] Detail: OneOf<Twice> {};
    /// Upper case.
    C "c" Input 12 [r] Detail: OneOf<Loud> {};
});

finds!(a_context_with_other_indices: ["{0}.b: its indices", "c: its indices"], rows {
    /// The context.
    A(Triple: 1) "{0}.a" Input 10 [r] Detail: Plain {};
    /// Another index.
    B(Pair: 1) "{0}.b" Input 13 [r] Detail: Plain {} with A;
    /// No index.
    C "c" Input 15 [r] Detail: Plain {} with A;
});

finds!(values_that_overlap: ["reset overlaps b", "ch1.a overlaps ch2.a"], rows {
    /// The stride is too short.
    A(Pair: 1) "{0}.a" Holding 10 [w] Clear: Number<u32, Count> {};
    /// On the gauge's command.
    B "b" Holding 3 [(w)] Step: Plain {};
});

finds!(values_that_overlap_when_read: ["a overlaps b"], rows {
    /// One.
    A "a" Input 10 [r] Detail: Plain {};
    /// The same address.
    B "b" Input 10 [r] Detail: Plain {};
});

finds!(no_fault_in_an_address_that_is_shared_on_purpose: [], rows {
    /// Read where the gauge's command is written.
    A "a" Holding 3 [r] Detail: Plain {};
    /// Parts of one register.
    B(Pair: 0) "{0}.b" Input 10 [r] Detail: Switch {};
});

finds!(a_value_past_the_last_address: ["a lies past", "ch2.b lies past"], rows {
    /// Its second register.
    A "a" Holding 0xFFFF [w] Clear: Number<u32, Count> {};
    /// Its second channel.
    B(Pair: 0x100) "{0}.b" Holding 0xFFF0 [w] Clear: Plain {};
});

finds!(a_setting_that_cannot_be_restored: [
    "cannot set a to \"0\"",
    "cannot set b to \"unlisted code 0\"",
    "c is read-only",
    "the setting d is not measured",
], rows {
    /// The twin leaves it out of range.
    A "a" Holding 10 [rw] Setting: Plain { range: 1..=9 };
    /// The twin leaves it at no choice.
    B "b" Holding 11 [rw] Line: OneOf<Mode> {};
    /// Not writable.
    C "c" Holding 12 [r] Setting: Plain {};
    /// No value.
    D "d" Holding 13 [rw] Setting: Measured<u16, Count> { not_measured: 0 };
});

finds!(a_point_that_the_twin_refuses: ["cannot read a: unit 1 refused"], rows {
    /// The model has no function 02H.
    A "a" Discrete 0 [r] Detail: Switch {};
});

finds!(a_point_that_no_function_can_write: ["a cannot be written", "b cannot be written"], rows {
    /// In a table that is only read.
    A "a" Input 10 [rw] Output: Plain {};
    /// Likewise.
    B "b" Discrete 10 [w] Output: Switch {};
});

finds!(a_twin_that_is_not_recognised: ["the twin is not recognised: Ok(Possible)"], identity Identity::Possible);

finds!(a_fence_that_splits_a_value: ["the fence of length 2 fails"],
    map SOUND.with_fence(Fence::Read { table: Table::Holding, start: 0, longest: 3 }));

finds!(an_echo_fence_without_function_08: ["the fence is an echo"],
    map Map::new("faulty", "", &[Function::ReadInputRegisters], &[]));

finds!(options_in_one_slot: ["the options mode and rate share a slot"], map SOUND.with_options(&[
    DeviceOption::new::<Mode>(0, "mode", ""),
    DeviceOption::new::<Mode>(0, "rate", ""),
    DeviceOption::new::<Mode>(1, "size", ""),
]));
