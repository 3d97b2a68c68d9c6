//! One unit of a model that is chosen at run time.

use keiki_registers::named::{
    AnyCommission, Change, ChangeError, Findings, Progress, Survey, Surveyor, check,
};
use keiki_registers::{Device, Entry, Error, Options, Sample, Transport, UnitId};

use crate::error::ReadError;
use crate::model::Model;

/// One unit of any [`Model`], read and written by the names of its points.
///
/// ```
/// use keiki::{Instrument, UnitId, Wait};
/// # let bus = keiki::sim::Twin::<keiki::watanabe_wms::Pe6n07>::new();
///
/// let mut meter = Instrument::open("wms-pe6n-07".parse()?, bus.clone(), UnitId::new(3)?);
/// let samples = meter.read(["ch1a.voltage.rs"]).wait()?; // or `.await?`
/// let (point, sample) = &samples[0];
/// assert_eq!(format!("{point} is {sample}"), "ch1a.voltage.rs is 219.81 V");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// It checks the unit's model and probes its options as a [`Surveyor`] does, so keep it for as long as
/// the unit is read. Its futures are `Send` whenever the transport's are.
#[derive(Clone, Debug)]
pub struct Instrument<T> {
    device: Device<Model, T>,
    surveyor: Surveyor,
    /// The patterns last read, and their plan.
    planned: Option<(Vec<String>, Survey<Model>)>,
    warning: Option<String>,
}

impl<T: Transport> Instrument<T> {
    /// The `model` at `unit`. It sends nothing yet.
    ///
    /// [`Instrument`] has an example.
    pub fn open(model: Model, transport: T, unit: UnitId) -> Self {
        Device::of(model, transport, unit).into()
    }

    /// Its settings, such as its options and time-out. All of [`named`](crate::named) takes this too:
    ///
    /// ```
    /// use keiki::named::{Backup, LineSettings};
    /// # use keiki::{Instrument, UnitId, Wait};
    /// # let twin = keiki::sim::Twin::<keiki::watanabe_wms::Pe1n>::new();
    /// # let mut meter = Instrument::open("wms-pe1n".parse()?, twin, UnitId::new(1)?);
    ///
    /// let backup = Backup::read(meter.device(), &mut |_, _| {}).wait()?;
    /// let restore = backup.compare(meter.device(), LineSettings::Keep, &mut |_, _| {}).wait()?;
    /// assert!(restore.differences().is_empty());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub const fn device(&mut self) -> &mut Device<Model, T> {
        &mut self.device
    }

    /// Reads the points that `patterns` name, where `*` stands for any part of a name. With none, as
    /// in `[""; 0]`, it reads the present measurements.
    ///
    /// It fails if any point does. [`Instrument::run`] gives a result for each.
    ///
    /// ```
    /// # use keiki::{Instrument, UnitId, Wait};
    /// # let twin = keiki::sim::Twin::<keiki::watanabe_wms::Pe6n07>::new();
    /// # let mut meter = Instrument::open("wms-pe6n-07".parse()?, twin, UnitId::new(1)?);
    /// let voltages = meter.read(["ch*a.voltage.rs"]).wait()?;
    /// assert_eq!(voltages.len(), 6);
    ///
    /// // A name that the model lacks is an error, and nothing is sent.
    /// assert!(meter.read(["ch7a.power.active"]).wait().is_err());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub async fn read(
        &mut self,
        patterns: impl IntoIterator<Item = impl AsRef<str>>,
    ) -> Result<Vec<(Entry, Sample)>, ReadError> {
        let patterns: Vec<_> = patterns.into_iter().map(|it| it.as_ref().to_owned()).collect();
        let survey = match self.planned.take() {
            Some((planned, survey)) if planned == patterns => survey,
            _ => Survey::of(self.device.model(), &patterns, self.device.request_cost())?,
        };
        let results = self.run(&survey).await.into_results();
        let points = self.planned.insert((patterns, survey)).1.entries().iter().zip(results);
        points.map(|(&point, result)| Ok((point, result?))).collect()
    }

    /// Reads the points of a plan. A request that fails spoils only its own points.
    ///
    /// ```
    /// use keiki::named::Survey;
    /// # use keiki::{Instrument, UnitId, Wait};
    /// # let twin = keiki::sim::Twin::<keiki::watanabe_wms::Pe6n07>::new();
    /// # let mut meter = Instrument::open("wms-pe6n-07".parse()?, twin, UnitId::new(1)?);
    ///
    /// let device = meter.device();
    /// let survey = Survey::of(device.model(), &["ch1a.voltage.rs"], device.request_cost())?;
    ///
    /// let findings = meter.run(&survey).wait();
    /// for (point, result) in survey.entries().iter().zip(findings.into_results()) {
    ///     assert_eq!(format!("{point} is {}", result?), "ch1a.voltage.rs is 219.81 V");
    /// }
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub async fn run(&mut self, survey: &Survey<Model>) -> Findings {
        let findings = self.surveyor.read(survey, &mut self.device, Model::scanner()).await;
        self.warning = findings.warning().map(String::from).or(self.warning.take());
        findings
    }

    /// What a person should know, if the unit has been read although it was not surely its model.
    pub fn warning(&self) -> Option<&str> {
        self.warning.as_deref()
    }

    /// Writes pairs of a point's name and its value through the device's own procedure, and reads them
    /// back.
    ///
    /// ```
    /// # use keiki::{Instrument, UnitId, Wait};
    /// # let twin = keiki::sim::Twin::<keiki::watanabe_wmb::Ao4>::new();
    /// let mut module = Instrument::open("wmb-ao4".parse()?, twin, UnitId::new(1)?);
    /// module.write([("ch1.output.fixed", "42.5")]).wait()?;
    /// assert_eq!(module.read(["ch1.output.fixed"]).wait()?[0].1.to_string(), "42.50 %");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// It refuses a change that would erase, cut or restart anything. Make that with a [`Change`], whose
    /// review gives the warnings to agree to.
    pub async fn write<'t>(
        &mut self,
        pairs: impl IntoIterator<Item = (&'t str, &'t str)>,
    ) -> Result<(), ChangeError> {
        let change = Change::of(self.device.model(), pairs, self.device.options())?;
        let reviewed = change.review(&mut self.device).await?;
        if let Some(warning) = reviewed.warnings().first() {
            let advice = "nothing was written, so make it with a `Change` if that is meant";
            return Err(ChangeError::invalid(format_args!("{warning}; {advice}")));
        }
        reviewed.apply(&mut self.device, &mut |_, _| {}).await
    }

    /// Works out the device's options, only by reading. It is `None` for a model that has no probe.
    /// A read does this by itself.
    pub async fn probe(&mut self) -> Option<Result<Options, ChangeError>> {
        Model::run_probe(&mut self.device).await
    }

    /// Finds out, only by reading, whether the unit agrees with its driver. See [`check::run`].
    ///
    /// ```
    /// # use keiki::{Instrument, UnitId, Wait};
    /// # let twin = keiki::sim::Twin::<keiki::watanabe_wms::Pe1n>::new();
    /// let mut meter = Instrument::open("wms-pe1n".parse()?, twin, UnitId::new(1)?);
    /// let report = meter.check(&mut |_, _| {}).wait()?;
    /// for row in &report.rows {
    ///     println!("{} {} {}: {}", row.verdict, row.test, row.subject, row.detail);
    /// }
    /// assert!(report.agrees());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub async fn check(&mut self, progress: Progress<'_>) -> Result<check::Report, Error> {
        check::run(&mut self.device, progress).await
    }
}

impl<T> From<Device<Model, T>> for Instrument<T> {
    fn from(device: Device<Model, T>) -> Self {
        Self { device, surveyor: Surveyor::new(), planned: None, warning: None }
    }
}
