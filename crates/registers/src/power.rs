//! The indices that every power meter has.

crate::indices! {
    /// Which way active energy flowed.
    pub enum Direction {
        /// From the supply to the load.
        #[doc(alias = "受電")]
        Imported = "imported",
        /// From the load back to the supply.
        #[doc(alias = "送電", alias = "売電")]
        Exported = "exported",
    }

    /// Which way active energy flowed, and whether the current lagged or led.
    pub enum Quadrant {
        /// Importing, with a lagging current.
        #[doc(alias = "受電遅れ")]
        ImportedLag = "imported.lag",
        /// Importing, with a leading current.
        #[doc(alias = "受電進み")]
        ImportedLead = "imported.lead",
        /// Exporting, with a lagging current.
        #[doc(alias = "送電遅れ")]
        ExportedLag = "exported.lag",
        /// Exporting, with a leading current.
        #[doc(alias = "送電進み")]
        ExportedLead = "exported.lead",
    }
}
