//! The one list of models.

use keiki_registers::Map;

use super::table::Table;

/// It is a macro since only a named type can show that its futures are `Send`.
macro_rules! models {
    ($($driver:literal: $($model:ty),+;)*) => {
        pub(super) static MODELS: &[(&Map, &dyn Table)] = &[$($(
            #[cfg(feature = $driver)]
            (<$model as keiki_registers::Model>::MAP, &std::marker::PhantomData::<$model>),
        )+)*];

        $($(
            #[cfg(feature = $driver)]
            const _: () = {
                use keiki_registers::named::{AnyCommission, Assignment, ChangeError, Commission, PointRules, Progress};
                use keiki_registers::{Error, Identity, Model, Options};

                use super::relay::{Procedure, typed};
                use super::table::Lent;

                type M = $model;

                impl Table for std::marker::PhantomData<M> {
                    fn driver(&self) -> Option<&'static str> {
                        Some($driver)
                    }

                    fn rules(&self) -> PointRules {
                        M::default().point_rules()
                    }

                    fn identify(&self, lent: Lent) -> Procedure<'static, Result<Identity, Error>> {
                        Box::pin(async move { M::identify(&mut typed(lent)).await })
                    }

                    fn probe(&self, lent: Lent) -> Procedure<'static, Option<Result<Options, ChangeError>>> {
                        Box::pin(async move { M::probe(&mut typed(lent)).await })
                    }

                    fn may_show_unsaved(&self, lent: Lent) -> Procedure<'static, Result<bool, Error>> {
                        Box::pin(async move { M::may_show_unsaved(&mut typed(lent)).await })
                    }

                    fn review<'a>(
                        &self,
                        lent: Lent,
                        values: &'a [Assignment],
                    ) -> Procedure<'a, Result<Vec<String>, ChangeError>> {
                        Box::pin(async move { M::review(&mut typed(lent), values).await })
                    }

                    fn apply<'a>(
                        &self,
                        lent: Lent,
                        values: &'a [Assignment],
                        progress: Progress<'a>,
                    ) -> Procedure<'a, Result<(), ChangeError>> {
                        Box::pin(async move { M::apply(&mut typed(lent), values, progress).await })
                    }

                    #[cfg(feature = "sim")]
                    fn simulate(
                        &self,
                        _: &'static Map,
                        (bus, unit): (&keiki_sim::Bus, keiki_registers::UnitId),
                        options: Options,
                        quirks: &[String],
                    ) -> Result<(), String> {
                        let twin = keiki_sim::Twin::<M>::with_options(options);
                        quirks.iter().try_for_each(|quirk| twin.set_quirk(quirk))?;
                        bus.attach(unit, twin);
                        Ok(())
                    }

                    #[cfg(feature = "sim")]
                    fn quirks(&self) -> Vec<(&'static str, &'static str)> {
                        keiki_sim::Twin::<M>::quirks().collect()
                    }
                }
            };
        )+)*
    };
}

models! {
    "watanabe-wms": watanabe_wms::Wld, watanabe_wms::Pe1n, watanabe_wms::Pe6n00, watanabe_wms::Pe6n07;
    "watanabe-wmb":
        watanabe_wmb::Di16, watanabe_wmb::Di16Extended, watanabe_wmb::Dio8r, watanabe_wmb::Dio8rExtended,
        watanabe_wmb::Ai8, watanabe_wmb::Ao4, watanabe_wmb::Mai6;
    "watanabe-wpmz": watanabe_wpmz::Wpmz1, watanabe_wpmz::Wpmz3;
    "toho-wsz": toho_wsz::Z5038;
    "takemoto-xm110": takemoto_xm110::Xm110;
    "endress-memograph": endress_memograph::MemographM;
}
