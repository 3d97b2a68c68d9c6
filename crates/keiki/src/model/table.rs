//! The one table through which a model's procedures are reached. Each is compiled once, on a relay.

use keiki_registers::named::{
    AnyCommission, Assignment, ChangeError, Commission, PointRules, Progress,
};
use keiki_registers::{Device, Error, Identity, Map, Model, Options, Transport};
#[cfg(feature = "sim")]
use {keiki_registers::UnitId, keiki_sim::Bus};

use super::relay::{Procedure, Relay, typed};

pub(super) type Lent = Device<super::Model, Relay>;

/// `Commission` and `Simulate`, in a form that can be `dyn`. The defaults are for a plain map.
pub(super) trait Table: Sync {
    fn driver(&self) -> Option<&'static str> {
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
    fn simulate(&self, _: &Bus, _: UnitId, _: Options, _: &[String]) -> Result<(), String> {
        Err("a model that is only a map has no twin".into())
    }

    #[cfg(feature = "sim")]
    fn quirks(&self) -> Vec<(&'static str, &'static str)> {
        Vec::new()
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

impl Table for Plain {}
