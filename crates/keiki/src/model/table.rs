//! The one table through which a model's procedures are reached. Each is compiled once, on a relay.

use keiki_registers::named::{
    AnyCommission, Assignment, ChangeError, Commission, PointRules, Progress,
};
use keiki_registers::{Device, Error, Identity, Map, Model, Options, Transport};
#[cfg(feature = "sim")]
use {
    keiki_registers::UnitId,
    keiki_sim::{Bus, Memory, Simulate, Twin},
};

use super::relay::{Procedure, Relay, typed};

pub(super) type Lent = Device<super::Model, Relay>;

/// `Commission` and `Simulate`, in a form that can be `dyn`. The defaults are for a plain map.
pub(super) trait Table: Sync {
    fn driver(&self) -> Option<&'static str> {
        None
    }

    fn file(&self) -> Option<&std::path::Path> {
        None
    }

    fn rules(&self) -> PointRules {
        Plain.point_rules()
    }

    fn identify(&self, _: Lent) -> Procedure<'static, Result<Identity, Error>> {
        Box::pin(async { Ok(Identity::Possible) })
    }

    fn probe(&self, _: Lent) -> Procedure<'static, Option<Result<Options, ChangeError>>> {
        Box::pin(async { None })
    }

    fn may_show_unsaved(&self, _: Lent) -> Procedure<'static, Result<bool, Error>> {
        Box::pin(async { Ok(false) })
    }

    fn review<'a>(
        &self,
        lent: Lent,
        values: &'a [Assignment],
    ) -> Procedure<'a, Result<Vec<String>, ChangeError>> {
        Box::pin(async move { <Plain as Commission>::review(&mut typed(lent), values).await })
    }

    fn apply<'a>(
        &self,
        mut lent: Lent,
        values: &'a [Assignment],
        progress: Progress<'a>,
    ) -> Procedure<'a, Result<(), ChangeError>> {
        Box::pin(async move { lent.write_in_order(values, progress).await })
    }

    #[cfg(feature = "sim")]
    fn simulate(
        &self,
        map: &'static Map,
        (bus, unit): (&Bus, UnitId),
        options: Options,
        quirks: &[String],
    ) -> Result<(), String> {
        let twin = Twin::with_map(map, options);
        self.power_on(&twin);
        quirks.iter().try_for_each(|quirk| twin.set_quirk(quirk))?;
        bus.attach(unit, twin);
        Ok(())
    }

    /// Gives the twin of a plain map its values.
    #[cfg(feature = "sim")]
    fn power_on(&self, _: &Twin<Plain>) {}

    #[cfg(feature = "sim")]
    fn quirks(&self) -> Vec<(&'static str, &'static str)> {
        Twin::<Plain>::quirks().collect()
    }
}

/// The rules of a model that has no procedures, which need nothing of its map.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Plain;

impl Model for Plain {
    const MAP: &'static Map = &Map::new("", "", &[], &[]);

    async fn identify<T: Transport>(_: &mut Device<Self, T>) -> Result<Identity, Error> {
        Ok(Identity::Possible)
    }
}

impl Commission for Plain {}

#[cfg(feature = "sim")]
impl Simulate for Plain {
    type State = ();

    fn power_on(_: &mut Memory<Self>) {}
}

impl Table for Plain {}
