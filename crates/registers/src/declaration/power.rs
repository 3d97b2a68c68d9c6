//! The indices that every power meter has.

crate::indices! {
    #![extras]
    /// A line conductor.
    pub enum Phase {
        /// R, or line 1 of a single-phase circuit. The only one of a 2-wire circuit.
        R = "r",
        /// S. On a WMS, also the neutral of a single-phase 3-wire circuit.
        S = "s",
        /// T, or line 2 of a single-phase 3-wire circuit.
        T = "t",
    }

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
