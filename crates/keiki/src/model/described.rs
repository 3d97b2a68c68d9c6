//! The model of a device file.

use std::path::Path;

use keiki_registers::{Error, Identity, ModelString};

use super::Model;
use super::relay::Procedure;
use super::table::{Lent, Table};
use crate::device_file::{Built, DeviceFile};

impl DeviceFile {
    /// The model that it describes. That is kept until the program ends, and a file that is loaded
    /// again unchanged gives the same one.
    pub fn model(&self) -> Model {
        let built = self.built();
        Model { map: &built.map, table: built }
    }
}

impl Table for Built {
    fn file(&self) -> Option<&Path> {
        Some(&self.path)
    }

    fn identify(&self, mut lent: Lent) -> Procedure<'static, Result<Identity, Error>> {
        let identify = self.identify;
        Box::pin(async move {
            let Some((point, start)) = identify else { return Ok(Identity::Possible) };
            let mut words = vec![0; point.span().count().into()];
            lent.read_words(point.span(), &mut words).await?;
            Ok(ModelString::identify(&point.decode(&words, lent.options().into())?, start))
        })
    }

    #[cfg(feature = "sim")]
    fn power_on(&self, twin: &keiki_sim::Twin<super::table::Plain>) {
        self.seed
            .words()
            .for_each(|(table, address, word)| twin.set_words(table, address, &[word]));
    }
}
