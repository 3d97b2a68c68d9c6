//! The rules between ratings. Manual SI-0611-05, the notes of table 5.8.

use keiki_registers::{Choice, Coded, Entry, Point};

use super::{
    InputCurrent, InputCurrentOf, InputVoltage, InputVoltageOf, PrimaryCurrent, PrimaryCurrentOf,
    Ratings, Step, Wiring, WiringOf,
};
use crate::{Channel, Rated};

/// Ratings that do not agree with each other. Channels and systems are counted from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum RuleError {
    /// A 3-wire channel has only one branch in use.
    #[error("CH{channel} is {}, so its branches A and B must be both in use or both unused", wiring.in_words())]
    #[non_exhaustive]
    OneBranch {
        /// The channel.
        channel: u8,
        /// Its wiring.
        wiring: Wiring,
    },
    /// Two channels in use on one voltage system need it wired differently.
    #[error(
        "CH{} is {} and CH{} is {}, so they cannot both be in use on voltage system {system}",
        first.0, first.1.in_words(), second.0, second.1.in_words()
    )]
    #[non_exhaustive]
    MixedWiring {
        /// The voltage system.
        system: u8,
        /// One channel and its wiring.
        first: (u8, Wiring),
        /// The other channel and its wiring.
        second: (u8, Wiring),
    },
    /// A single-phase 3-wire voltage system is rated 220 V.
    #[error("CH{channel} is {}, so voltage system {system} must be rated 110 V, not 220 V", wiring.in_words())]
    #[non_exhaustive]
    Needs110V {
        /// The channel.
        channel: u8,
        /// Its wiring.
        wiring: Wiring,
        /// Its voltage system.
        system: u8,
    },
    /// Only a 5 A input can have a primary current other than its own.
    #[error(
        "CH{channel} has a {0} current input, so its primary current must be {0}, not {1}; only a 5 A input takes an external CT",
        input.amperes(), primary.amperes()
    )]
    #[non_exhaustive]
    PrimaryCurrent {
        /// The channel.
        channel: u8,
        /// Its input rating.
        input: InputCurrent,
        /// Its primary current.
        primary: PrimaryCurrent,
    },
    /// A rule cannot be checked, because the meter holds a code that the manual does not list.
    #[error(
        "{rating} holds the code {code}, which the manual does not list; state that rating too"
    )]
    #[non_exhaustive]
    Unlisted {
        /// The rating.
        rating: Entry,
        /// Its code.
        code: u16,
    },
    /// A PE1N is to measure branch B alone.
    #[error("a PE1N has no circuit B, so branch B cannot be the only one in use")]
    NoCircuitB,
}

pub(super) fn check_branches(channel: u8, wiring: Wiring, both: bool) -> Result<(), RuleError> {
    if wiring.takes_both_branches() && !both {
        Err(RuleError::OneBranch { channel, wiring })
    } else {
        Ok(())
    }
}

pub(super) fn check_voltage(
    channel: u8,
    wiring: Wiring,
    system: u8,
    voltage: InputVoltage,
) -> Result<(), RuleError> {
    match (wiring.system_wiring(), voltage) {
        (Wiring::SinglePhase3Wire, InputVoltage::V220) => {
            Err(RuleError::Needs110V { channel, wiring, system })
        }
        _ => Ok(()),
    }
}

pub(super) fn check_current(
    channel: u8,
    input: InputCurrent,
    primary: PrimaryCurrent,
) -> Result<(), RuleError> {
    let agree = input == InputCurrent::A5 || input.amperes() == primary.amperes();
    if agree { Ok(()) } else { Err(RuleError::PrimaryCurrent { channel, input, primary }) }
}

fn listed<C: Choice>(value: Coded<C>, rating: impl Point) -> Result<C, RuleError> {
    value.listed().ok_or(RuleError::Unlisted { rating: rating.entry(), code: value.code() })
}

impl<M: Rated> Ratings<M> {
    /// Checks every rule. Channels that are not in use do not count.
    pub fn check(&self) -> Result<(), RuleError> {
        let steps = [Step::InUse, Step::System, Step::Voltage, Step::PrimaryCurrent];
        steps.into_iter().try_for_each(|step| self.check_step(step))
    }

    /// Checks the rule that must hold once `step` is done.
    pub(crate) fn check_step(&self, step: Step) -> Result<(), RuleError> {
        let in_use = || Channel::<M>::all().filter(|&channel| self.is_in_use(channel));
        let wiring = |channel| listed(self.wiring(channel), WiringOf(channel));
        in_use().try_for_each(|channel| {
            let (number, system) = (channel.number(), self.system(channel));
            match step {
                Step::InUse => check_branches(
                    number,
                    wiring(channel)?,
                    self.branches(channel) == channel.into(),
                ),
                Step::System => {
                    let leader =
                        in_use().find(|&other| self.system(other) == system).unwrap_or(channel);
                    let (first, second) =
                        ((leader.number(), wiring(leader)?), (number, wiring(channel)?));
                    let agree = first.1.system_wiring() == second.1.system_wiring();
                    if agree {
                        Ok(())
                    } else {
                        Err(RuleError::MixedWiring { system: system.number(), first, second })
                    }
                }
                Step::Voltage => {
                    let voltage = listed(self.input_voltage(system), InputVoltageOf(system))?;
                    check_voltage(number, wiring(channel)?, system.number(), voltage)
                }
                Step::PrimaryCurrent => self.check_currents(channel),
                _ => Ok(()),
            }
        })
    }

    pub(crate) fn check_currents(&self, channel: Channel<M>) -> Result<(), RuleError> {
        let (input, primary) = self.currents(channel);
        let (input, primary) =
            (listed(input, InputCurrentOf(channel))?, listed(primary, PrimaryCurrentOf(channel))?);
        check_current(channel.number(), input, primary)
    }
}
