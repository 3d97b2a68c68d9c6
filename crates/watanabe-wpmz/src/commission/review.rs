//! What can be known about a change before the unlock.

use std::collections::HashSet;
use std::format;
use std::string::{String, ToString};
use std::vec::Vec;

use keiki_registers::named::{Assignment, ChangeError, warnings_by_role};
use keiki_registers::{Choice, Coded, Device, Entry, Options, Point, Transport};

use super::{Image, Stages, seems_unlocked};
use crate::control::{mode_for, read_mode};
use crate::setting::input::{self, Rate, Supply};
use crate::setting::screen::{Numbers, ShowNumbers};
use crate::{Channel, InputType, Inputs, Meter, Mode, ModeError, Rule, wpmz3};

pub(super) async fn review<M: Meter, T: Transport>(
    device: &mut Device<M, T>,
    values: &[Assignment],
) -> Result<Vec<String>, ChangeError> {
    let stages = Stages::new(values);
    let mut warnings = warnings_by_role(values);
    let needed = |value: &Assignment| mode_for(value.entry()).filter(|_| value.words() != [0]);
    if stages.mode.is_none()
        && stages.settings.is_empty()
        && values.iter().all(|value| needed(value).is_none())
    {
        return Ok(warnings);
    }

    let present = read_mode(device).await?;
    let found = stages.mode.map_or(present, Coded::Listed);
    for value in values {
        if let Some(needed) = needed(value).filter(|&needed| found != needed) {
            let problem = ModeError::WrongMode { needed, found };
            return Err(ChangeError::invalid(format!("cannot write {}: {problem}", value.entry())));
        }
        let number = stages.settings.get(value.entry());
        let problem =
            number.and_then(|number| misfit(value.entry(), number, found, device.options()));
        if let Some(problem) = problem {
            return Err(ChangeError::invalid(format!("cannot set {value}: {problem}")));
        }
    }

    let mode = found.listed().unwrap_or(Mode::Normal);
    // A new mode may reset some settings, but must not erase the logs for a change that may then fail.
    check_rules(device, &stages.settings, mode).await?;
    if found != present || (stages.mode.is_some() && seems_unlocked(device).await?) {
        let erasing = format!(
            "saving {mode} mode erases the alarm and waveform logs, and resets some settings"
        );
        warnings.insert(0, erasing);
    }
    Ok(warnings)
}

/// Checks each rule that `values` touch, with the meter's own values for the rest of its settings.
pub(super) async fn check_rules<M: Meter, T: Transport>(
    device: &mut Device<M, T>,
    values: &Image,
    mode: Mode,
) -> Result<(), ChangeError> {
    let is_touched = |rule: &Rule| rule.settings(mode).into_iter().any(|entry| values.has(entry));
    let rules: Vec<_> = Rule::each().filter(is_touched).collect();
    let rest: HashSet<_> = rules
        .iter()
        .flat_map(|rule| rule.settings(mode))
        .filter(|&entry| !values.has(entry))
        .collect();
    let present = Image::read(device, |entry| rest.contains(&entry), &mut |_| {}).await?;
    let number = |entry| values.get(entry).or(present.get(entry));
    let Some(rule) = rules.iter().find(|rule| rule.is_broken(mode, number)) else { return Ok(()) };
    let values = match rule.settings(mode)[..] {
        [lower, upper] => {
            let [low, high] = [lower, upper].map(|end| number(end).unwrap_or_default());
            format!(" ({lower} = {low}, {upper} = {high})")
        }
        _ => String::new(),
    };
    Err(ChangeError::invalid(format!("the meter would refuse to save: {rule}{values}")))
}

/// Why the notes of table 5.3 rule out `number` for `entry`, as far as the meter is known.
pub(crate) fn misfit(
    entry: Entry,
    number: i32,
    mode: Coded<Mode>,
    options: Options,
) -> Option<String> {
    let is_not = |channel, fits: fn(InputType) -> bool| {
        InputType::of(channel, options).filter(|&input| !fits(input))
    };
    let is_strain = |input| input == InputType::Strain;
    let wrong_type = if let Some(input::Range(channel, _)) = Point::from_entry(entry) {
        is_not(channel, |input| input != InputType::Strain).filter(|_| number != 0)
    } else if let Some(input::ZeroDisplay(channel, _)) = Point::from_entry(entry) {
        is_not(channel, |input| input != InputType::Strain).filter(|_| number != 0)
    } else if let Some(input::Excitation(channel, _)) = Point::from_entry(entry) {
        is_not(channel, is_strain).filter(|_| number == Supply::Strain10V.code().into())
    } else if let Some(input::Filter(channel, _)) = Point::from_entry(entry) {
        is_not(channel, is_strain).filter(|_| number != 0)
    } else if wpmz3::FunctionOfKey::from_entry(entry).is_some() && matches!(number, 0x1D..=0x20) {
        is_not(if number % 2 == 1 { Channel::A } else { Channel::B }, is_strain)
    } else {
        None
    };
    if let Some(input) = wrong_type {
        return Some(format!("an input of the type {input} does not have it"));
    }

    let inputs = options.get::<Inputs>();
    if input::Sampling::from_entry(entry).is_some() {
        let too_fast = number == Rate::Hz4000.code().into() && inputs == Some(Inputs::Two);
        return too_fast.then(|| "a meter with two inputs samples at 2000/s at most".to_string());
    }

    let lacks_b =
        || (inputs == Some(Inputs::One)).then(|| "it needs a meter with two inputs".to_string());
    // The other screens of B can be set on any meter, and merely do nothing there.
    if entry == ShowNumbers(Numbers::B).entry() && number != 0 {
        return lacks_b();
    }

    let code = u16::try_from(number).ok()?;
    let function = if wpmz3::FunctionOfKey::from_entry(entry).is_some() {
        wpmz3::KeyFunction::from_code(code)?.name()
    } else {
        wpmz3::FunctionOfTerminal::from_entry(entry)?;
        wpmz3::TerminalFunction::from_code(code)?.name()
    };
    let (first, last) = (function.split('-').next()?, function.rsplit('-').next()?);
    if let Some(problem) = matches!(last, "b" | "both").then(lacks_b).flatten() {
        return Some(problem);
    }
    let needed = match first {
        "hold" | "record" | "list" => Mode::Normal,
        "multi" => Mode::Multi,
        "waveform" => Mode::Waveform,
        _ => return None,
    };
    (mode != needed).then(|| ModeError::WrongMode { needed, found: mode }.to_string())
}
