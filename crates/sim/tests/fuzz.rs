//! Each model here is sound but for one fault, which random inputs to the fuzzing harness must find.
#![allow(
    unreachable_pub,
    dead_code,
    reason = "the macro's points are reached only through the map"
)]

use keiki_registers::bus::wire::Function::*;
use keiki_registers::codec::{Codec, Context, Encode, Format, Whole};
use keiki_registers::named::{Assignment, ChangeError, Commission, Progress};
use keiki_registers::*;
use keiki_sim::{Memory, Simulate, Twin, fuzz};

const SOUND: u8 = 0;
const CLAMPS: u8 = 1;
const LOSES_A_BIT: u8 = 2;
const GIVES_NAN: u8 = 3;
const IGNORES_RANGE: u8 = 4;
const WRITES_IN_REVIEW: u8 = 5;
const HIDES_FAILURE: u8 = 6;
const RETRIES: u8 = 7;

/// A number from 0 to 1000.
#[derive(Debug)]
pub struct Level<const FAULT: u8>(Whole<u16>);

impl<const FAULT: u8> Level<FAULT> {
    const NEW: Self = Self(Whole::NEW.range(0..=1000));
}

impl<const FAULT: u8> Codec for Level<FAULT> {
    type Raw = [u16; 1];
    type Value = Option<u16>;

    fn decode(&self, [word]: [u16; 1], _: Context) -> Result<Option<u16>, ValueError> {
        Ok(Some(word).filter(|&word| word <= 1000 || FAULT == IGNORES_RANGE))
    }

    fn show(&self, level: Option<u16>) -> Sample {
        match level {
            Some(level) => self.0.show(level),
            None if FAULT == GIVES_NAN => Sample::new(Value::Float32(f32::NAN)),
            None => Sample::new(Reading::Invalid(Reason::OutOfRange)),
        }
    }

    fn format(&self) -> Format {
        self.0.format()
    }
}

impl<const FAULT: u8> Encode for Level<FAULT> {
    type Input = u16;

    fn encode(&self, level: u16, context: Context) -> Result<[u16; 1], ValueError> {
        match FAULT {
            CLAMPS => Ok([level.min(1000)]),
            LOSES_A_BIT => self.0.encode(level & !0x80, context),
            _ => self.0.encode(level, context),
        }
    }

    fn parse(&self, text: &str) -> Result<u16, ValueError> {
        Whole::NEW.parse(text)
    }
}

macro_rules! models {
    ($($(#[$outcome:meta])? $test:ident: $fault:ident;)*) => {$(
        #[test]
        $(#[$outcome])?
        fn $test() {
            #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
            struct Tank;

            registers! {
                fn rows for Tank;
                /// What it holds.
                Present "level" Input 0 [r] Measurement: Level<$fault> {};
                /// A setting.
                Limit "limit" Holding 0 [rw] Setting: Level<$fault> {};
            }

            impl Model for Tank {
                const MAP: &'static Map = &Map::new(
                    "tank",
                    "",
                    &[ReadHoldingRegisters, ReadInputRegisters, WriteRegister],
                    &[rows()],
                );

                async fn identify<T: Transport>(_: &mut Device<Self, T>) -> Result<Identity, Error> {
                    Ok(Identity::Confirmed)
                }
            }

            impl Commission for Tank {
                async fn review<T: Transport>(
                    device: &mut Device<Self, T>,
                    _: &[Assignment],
                ) -> Result<Vec<String>, ChangeError> {
                    if $fault == WRITES_IN_REVIEW {
                        device.write(Limit, 0_u16).await?;
                    }
                    Ok(Vec::new())
                }

                async fn apply<T: Transport>(
                    device: &mut Device<Self, T>,
                    values: &[Assignment],
                    progress: Progress<'_>,
                ) -> Result<(), ChangeError> {
                    match device.write_in_order(values, progress).await {
                        Err(_) if $fault == HIDES_FAILURE => Ok(()),
                        Err(_) if $fault == RETRIES => device.write_in_order(values, progress).await,
                        result => result,
                    }
                }
            }

            impl Simulate for Tank {
                type State = ();

                fn power_on(_: &mut Memory<Self>) {}
            }

            let mut random = fastrand::Rng::with_seed(1);
            for len in (0..2000).map(|round| round % 24) {
                let input: Vec<_> = (0..len).map(|_| random.u8(..)).collect();
                fuzz::decoders(Tank::MAP, &input);
                assert!(!fuzz::changes(Tank, Twin::<Tank>::with_options, &input));
            }
        }
    )*};
}

models! {
    a_sound_driver_passes: SOUND;
    #[should_panic(expected = "became 1000")]
    a_codec_that_clamps_is_caught: CLAMPS;
    #[should_panic(expected = "became")]
    a_codec_that_loses_a_bit_is_caught: LOSES_A_BIT;
    #[should_panic(expected = "not finite")]
    a_codec_that_gives_nan_is_caught: GIVES_NAN;
    #[should_panic(expected = "out of its range")]
    a_measurement_out_of_its_range_is_caught: IGNORES_RANGE;
    #[should_panic(expected = "the review wrote")]
    a_review_that_writes_is_caught: WRITES_IN_REVIEW;
    #[should_panic(expected = "succeeded, but")]
    a_failed_write_that_is_hidden_is_caught: HIDES_FAILURE;
    #[should_panic(expected = "repeated blindly")]
    a_write_that_is_repeated_blindly_is_caught: RETRIES;
}
