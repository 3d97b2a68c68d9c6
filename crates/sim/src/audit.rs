use std::collections::HashSet;
use std::fmt::Write;

use keiki_registers::named::{Assignment, Survey};
use keiki_registers::{
    Access, Device, Entry, Error, Fence, Identity, Map, Reading, Role, Span, Table, UnitId, Wait,
    Way,
};
use modbus_wire::Function;

use crate::{Simulate, Twin};

/// Checks what must hold for any model, and returns what does not. A driver's tests assert that
/// nothing is returned.
///
/// Names are unique and well formed; no two declarations overlap or run past the last address; the
/// model has the functions that its writes and its fence need; each option has its own slot; a fresh
/// twin identifies as its model, answers every fence, and gives every readable point without error;
/// and each of its settings can be written back as it was read. It cannot tell whether an address is
/// the manual's.
pub fn audit<M: Simulate>() -> Vec<String> {
    let mut faults = unformed_names(M::MAP);
    if !faults.is_empty() {
        // Every other check names its points.
        return faults;
    }
    names(M::MAP, &mut faults);
    overlaps(M::MAP, |access| access.read, &mut faults);
    overlaps(M::MAP, |access| access.write, &mut faults);
    reach(M::MAP, &mut faults);
    options(M::MAP, &mut faults);
    twin::<M>(&mut faults);
    faults
}

fn unformed_names(map: &Map) -> Vec<String> {
    let fails = |entry: Entry| write!(String::new(), "{entry}").is_err();
    let unformed = map.registers().filter(|register| register.entries().any(fails));
    unformed.map(|register| format!("{}: the name cannot be formed", register.name())).collect()
}

fn is_well_formed(name: &str) -> bool {
    let allowed = |letter: char| {
        letter.is_ascii_lowercase() || letter.is_ascii_digit() || "-./%".contains(letter)
    };
    !name.is_empty() && name.chars().all(allowed)
}

fn names(map: &Map, faults: &mut Vec<String>) {
    let mut seen = HashSet::new();
    for name in map.entries().map(|entry| entry.to_string()) {
        if !is_well_formed(&name) || !seen.insert(name.clone()) {
            faults.push(format!("the point name {name:?} is malformed or used twice"));
        }
    }
    for register in map.registers() {
        let mut seen = HashSet::new();
        for name in register.format().choices.iter().map(|choice| choice.name()) {
            if !is_well_formed(name) || name.parse::<f64>().is_ok() || !seen.insert(name) {
                faults.push(format!(
                    "{}: the choice {name:?} is malformed, a bare number or used twice",
                    register.name()
                ));
            }
        }
        let context = register
            .entries()
            .next()
            .and_then(Entry::context)
            .map(|context| context.register().axes());
        let shared = |axes: &[keiki_registers::Axis]| {
            axes.len() <= register.axes().len()
                && axes.iter().zip(register.axes()).all(|(a, b)| a.labels() == b.labels())
        };
        if !context.is_none_or(shared) {
            faults.push(format!(
                "{}: its indices do not begin with those of its `with` row",
                register.name()
            ));
        }
    }
}

/// A stride of 0 says that the points are bits or bytes of the same registers.
fn is_packed(entry: &Entry) -> bool {
    entry.register().axes().first().is_some_and(|axis| axis.offset(1) == axis.offset(0))
}

fn overlaps(map: &Map, way: fn(Access) -> Way, faults: &mut Vec<String>) {
    let mut entries: Vec<_> =
        map.entries().filter(|entry| way(entry.register().access()) != Way::No).collect();
    entries.sort_by_key(|entry| entry.span());
    let clashes = entries.windows(2).filter(|pair| {
        let shared = pair[0].span() == pair[1].span() && pair.iter().any(is_packed);
        pair[0].span().overlaps(pair[1].span()) && !shared
    });
    faults.extend(clashes.map(|pair| format!("{} overlaps {}", pair[0], pair[1])));
}

/// Reads need no check here, since the twin refuses those that the model cannot do.
fn reach(map: &Map, faults: &mut Vec<String>) {
    let has = |function| map.functions().contains(&function);
    if map.fence() == Fence::Echo && !has(Function::Diagnostic) {
        faults.push("the fence is an echo, but the model has no function 08H".into());
    }
    for entry in map.entries() {
        let span = entry.span();
        if span.end() > 0x1_0000 || span.start() < entry.register().first().start() {
            faults.push(format!("{entry} lies past the address FFFFH"));
        }
        let can_be_written = match (span.table(), span.count()) {
            (Table::Coil, 1) => has(Function::WriteCoil),
            (Table::Holding, 1) if has(Function::WriteRegister) => true,
            (Table::Holding, count) => {
                has(Function::WriteRegisters) && count <= map.max_write(Table::Holding)
            }
            _ => false,
        };
        if entry.register().access().write == Way::Plain && !can_be_written {
            faults.push(format!("{entry} cannot be written with the model's functions and limits"));
        }
    }
}

fn options(map: &Map, faults: &mut Vec<String>) {
    for (index, option) in map.options().iter().enumerate() {
        let first = option.choices().first().map(|choice| (option.name(), choice.name()));
        let stated = map.parse_options(first).unwrap_or_default();
        for other in
            map.options()[index + 1..].iter().filter(|other| stated.choice(other).is_some())
        {
            faults.push(format!("the options {} and {} share a slot", option.name(), other.name()));
        }
    }
}

fn twin<M: Simulate>(faults: &mut Vec<String>) {
    let mut device = Device::<M, _>::new(Twin::<M>::new(), UnitId::from_byte(1));
    match device.identify().wait() {
        Ok(Identity::Confirmed) => {}
        other => faults.push(format!("the twin is not recognised: {other:?}")),
    }
    if let Fence::Read { table, start, longest } = M::MAP.fence() {
        for count in 1..=longest {
            if let Err(error) =
                device.read_words(Span::new(table, start, count), &mut vec![0; count.into()]).wait()
            {
                faults.push(format!("the fence of length {count} fails: {error}"));
            }
        }
    }
    let survey = Survey::<M>::matching(|_| true, device.request_cost());
    for (&entry, result) in survey.entries().iter().zip(survey.run(&mut device).wait()) {
        let is_setting = matches!(entry.register().role(), Role::Setting | Role::Line);
        match result.map(|sample| *sample.reading()) {
            Err(Error::Bus(error)) => faults.push(format!("cannot read {entry}: {error}")),
            Err(error) => faults.push(error.to_string()),
            Ok(Reading::Ok(value)) if is_setting => {
                faults.extend(
                    Assignment::parse(entry, &value.to_string(), device.options())
                        .err()
                        .map(|e| e.to_string()),
                );
            }
            Ok(reading) if is_setting => faults.push(format!("the setting {entry} is {reading}")),
            Ok(_) => {}
        }
    }
}
