use std::collections::HashSet;
use std::marker::PhantomData;
use std::string::String;
use std::vec::Vec;

use super::{Assignment, Catalog, ChangeError, Commission, NameError, Progress};
use crate::{Device, Options, Role, Transport};

/// Values to write to a model `M`, each checked on its own. [`Change::review`] is the next step.
#[derive(Clone, Debug)]
#[must_use]
pub struct Change<M> {
    values: Vec<Assignment>,
    model: PhantomData<M>,
}

impl<M: Commission> Change<M> {
    /// Reads pairs of a point's name and its value, in any order.
    pub fn parse<'t>(
        pairs: impl IntoIterator<Item = (&'t str, &'t str)>,
        options: Options,
    ) -> Result<Self, NameError> {
        let catalog = Catalog::new(M::MAP);
        let values = pairs
            .into_iter()
            .map(|(name, text)| Assignment::parse(catalog.find(name)?, text, options));
        Self::new(values.collect::<Result<_, _>>()?)
    }

    /// Takes values for points of `M`, in any order.
    pub fn new(mut values: Vec<Assignment>) -> Result<Self, NameError> {
        let mut unused: HashSet<_> = M::MAP.entries().collect();
        if let Some(entry) =
            values.iter().map(Assignment::entry).find(|entry| !unused.remove(entry))
        {
            return Err(if M::MAP.entries().any(|known| known == entry) {
                NameError::Repeated(entry)
            } else {
                NameError::NoSuchPoint {
                    model: M::MAP.name(),
                    name: std::format!("{entry}"),
                    suggestion: None,
                }
            });
        }
        values.sort_by_key(|value| (turn(value.entry().register().role()), value.entry().span()));
        Ok(Self { values, model: PhantomData })
    }

    /// The values, with settings first and whatever can end the conversation last.
    pub fn values(&self) -> &[Assignment] {
        &self.values
    }

    /// Checks that the unit is an `M` and that the change keeps the device's rules. It only reads.
    pub async fn review<T: Transport>(
        self,
        device: &mut Device<M, T>,
    ) -> Result<Reviewed<M>, ChangeError> {
        let mut device = device.hold();
        device.verify_model().await?;
        let warnings = M::review(&mut device, &self.values).await?;
        Ok(Reviewed { change: self, warnings })
    }

    /// Fails if any point is written through a procedure, which a broadcast cannot run.
    pub fn check_plain(&self) -> Result<(), NameError> {
        super::commission::check_plain(&self.values)
    }

    /// Writes the values with no check of the model and no reading, as a broadcast must. Points that
    /// need a procedure are refused.
    pub async fn send_unchecked<T: Transport>(
        &self,
        device: &mut Device<M, T>,
    ) -> Result<(), ChangeError> {
        self.check_plain()?;
        Ok(device.write_assignments(&self.values, &mut |_, _| {}).await?)
    }
}

/// An output follows the settings that shape it, and a command acts on both.
fn turn(role: Role) -> u8 {
    match role {
        Role::Setting => 0,
        Role::Line => 3,
        Role::Restart => 4,
        Role::Command => 2,
        _ => 1,
    }
}

/// A [`Change`] that the device's rules allow. Nothing has been written yet.
#[derive(Clone, Debug)]
#[must_use]
pub struct Reviewed<M> {
    change: Change<M>,
    warnings: Vec<String>,
}

impl<M: Commission> Reviewed<M> {
    /// The values.
    pub fn values(&self) -> &[Assignment] {
        self.change.values()
    }

    /// Each thing that the change would erase, cut or restart, for a person to agree to.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Writes the values to the device that was reviewed, keeping a shared bus for the whole procedure.
    pub async fn apply<T: Transport>(
        self,
        device: &mut Device<M, T>,
        progress: Progress<'_>,
    ) -> Result<(), ChangeError> {
        let mut held = device.hold();
        let result = M::apply(&mut held, self.values(), progress).await;
        // The held device is a copy, and a response delay written through it must outlast it.
        let delay = held.client().response_delay();
        drop(held);
        device.client().set_response_delay(delay);
        result
    }
}
