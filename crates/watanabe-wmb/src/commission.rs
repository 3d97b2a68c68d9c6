//! Writing by name: the order that outputs need, what a module would ignore, and what it shows.

use std::collections::BTreeMap;
use std::format;
use std::string::String;
use std::vec::Vec;

use keiki_registers::bus::Cause;
use keiki_registers::codec::Codec;
use keiki_registers::named::checklist::Checklist;
use keiki_registers::named::{Assignment, ChangeError, Commission, warnings_by_role};
use keiki_registers::{Device, Entry, Error, Point, Readable, Role, Transport};

use crate::checklist::CHECKLIST;
use crate::{
    Ai8, AnalogOutput, Ao4, Channel, Di16, Di16Extended, Dio8r, Dio8rExtended, ForcedStop,
    HasDigitalInputs, HasRelays, InvertedOutput, Mai6, Mode, Module, OneShot, Order, OutputMode,
    PulseCount, PulseLimit, PulsePreset, RelayOutput, StartStop,
};

impl Commission for Ai8 {
    const CHECKLIST: &'static Checklist = &CHECKLIST;
}

impl Commission for Mai6 {
    const CHECKLIST: &'static Checklist = &CHECKLIST;
}

macro_rules! commission {
    ($($model:ty: [$($check:ident),+] $(gate $gate:ty, holding $($held:ty),+)?;)*) => {$(
        impl Commission for $model {
            const CHECKLIST: &'static Checklist = &CHECKLIST;

            async fn review<T: Transport>(device: &mut Device<Self, T>, values: &[Assignment]) -> Result<Vec<String>, ChangeError> {
                let mut warnings = warnings_by_role(values);
                $(warnings.extend($check(device, values).await?);)+
                Ok(warnings)
            }

            // After the other settings, so that the fixed mode never gives the old fixed value on the way.
            $(fn is_gate(point: Entry) -> bool {
                <$gate>::from_entry(point).is_some()
            })?

            $(fn shown_by(point: Entry) -> Option<Entry> {
                let holds = point.register().role() == Role::Setting $(|| <$held>::from_entry(point).is_some())+;
                holds.then_some(point)
            })?
        }
    )*};
}

// A one-shot is a pulse, and start/stop may be one, so neither is read back.
commission! {
    Di16: [check_counts];
    Di16Extended: [check_counts];
    Dio8r: [check_relays, check_counts]
        gate ForcedStop<Self>, holding RelayOutput<Self>, InvertedOutput<Self>, ForcedStop<Self>;
    Dio8rExtended: [check_relays, check_counts]
        gate ForcedStop<Self>, holding RelayOutput<Self>, InvertedOutput<Self>, ForcedStop<Self>;
    Ao4: [check_outputs] gate OutputMode, holding AnalogOutput;
}

type ValueOf<P> = <<P as Point>::Codec as Codec>::Value;

fn assigned<P: Point>(values: &[Assignment], point: P) -> Option<ValueOf<P>> {
    let value = values.iter().find(|value| value.entry() == point.entry())?;
    value.get::<P>().map(|(_, value)| value)
}

/// What `point` will hold once `values` are written. A broadcast knows only what it writes.
async fn after<M: Module, T: Transport, P: Readable<M>>(
    device: &mut Device<M, T>,
    values: &[Assignment],
    point: P,
) -> Result<Option<ValueOf<P>>, Error> {
    if let Some(value) = assigned(values, point) {
        return Ok(Some(value));
    }
    match device.read(point).await {
        Err(Error::Bus(error)) if error.cause() == Cause::BroadcastRead => Ok(None),
        read => read.map(Some),
    }
}

async fn check_counts<M: HasDigitalInputs, T: Transport>(
    device: &mut Device<M, T>,
    values: &[Assignment],
) -> Result<Vec<String>, ChangeError> {
    let mut warnings = Vec::new();
    for channel in Channel::<M>::all() {
        let count = match assigned(values, PulsePreset(channel)) {
            Some(preset) => Some(preset),
            None if assigned(values, PulseLimit(channel)).is_some() => {
                after(device, values, PulseCount(channel)).await?.and_then(|it| it.value().ok())
            }
            None => continue,
        };
        let limit = after(device, values, PulseLimit(channel)).await?;
        if let Some((count, limit)) = count.zip(limit).filter(|(count, limit)| count > limit) {
            warnings.push(format!(
                "the count of {channel}, {count}, would be above its limit of {limit} and may be lost"
            ));
        }
    }
    Ok(warnings)
}

async fn check_relays<M: HasRelays, T: Transport>(
    device: &mut Device<M, T>,
    values: &[Assignment],
) -> Result<Vec<String>, ChangeError> {
    let mut driven = BTreeMap::new();
    for value in values {
        for channel in relays_of::<M>(value) {
            // A pair's two coils are meant to be used together.
            let clashes =
                |other: &&Assignment| !(is_of_a_pair::<M>(other) && is_of_a_pair::<M>(value));
            if let Some(other) = driven.insert(channel, value).filter(clashes) {
                return Err(ChangeError::invalid(format_args!(
                    "{} and {} both drive the relay of {channel}; write only one of them",
                    other.entry(),
                    value.entry()
                )));
            }
        }
    }
    let mut warnings = Vec::new();
    for (point, order) in values.iter().filter_map(Assignment::get::<StartStop<M>>) {
        let forced = ForcedStop(point.0);
        if order == Order::Start && after(device, values, forced).await? == Some(true) {
            let (point, forced) = (point.entry(), forced.entry());
            warnings.push(format!("the module ignores {point} while {forced} is on"));
        }
    }
    Ok(warnings)
}

fn is_of_a_pair<M: HasRelays>(value: &Assignment) -> bool {
    value.get::<StartStop<M>>().is_some() || value.get::<ForcedStop<M>>().is_some()
}

/// The relays that `value` can move.
fn relays_of<M: HasRelays>(value: &Assignment) -> impl Iterator<Item = Channel<M>> {
    let single = (value.get().map(|(RelayOutput(channel), _)| channel))
        .or_else(|| value.get().map(|(InvertedOutput(channel), _)| channel))
        .or_else(|| value.get().and_then(|(OneShot(channel), fires)| fires.then_some(channel)));
    let pair = (value.get().map(|(StartStop(pair), _)| pair))
        .or_else(|| value.get().and_then(|(ForcedStop(pair), stops)| stops.then_some(pair)));
    let both = pair.map(|pair| [Order::Start, Order::Stop].map(|order| pair.relay(order)));
    single.into_iter().chain(both.into_iter().flatten())
}

async fn check_outputs<T: Transport>(
    device: &mut Device<Ao4, T>,
    values: &[Assignment],
) -> Result<Vec<String>, ChangeError> {
    let mut warnings = Vec::new();
    for (point, _) in values.iter().filter_map(Assignment::get::<AnalogOutput>) {
        let mode = OutputMode(point.0);
        if after(device, values, mode).await?.is_some_and(|mode| mode == Mode::Fixed) {
            let (point, mode) = (point.entry(), mode.entry());
            warnings.push(format!("the module ignores {point} while {mode} is fixed"));
        }
    }
    Ok(warnings)
}
