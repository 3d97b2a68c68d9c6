//! A model that is chosen at run time.

mod described;
mod list;
mod nameplate;
mod relay;
mod table;

use std::hash::{Hash, Hasher};
use std::path::Path;
use std::str::FromStr;
use std::sync::LazyLock;
use std::{fmt, ptr};

use keiki_registers::named::{
    AnyCommission, Assignment, Candidate, ChangeError, PointRules, Progress, Scanner,
};
use keiki_registers::{AnyModel, Device, Error, Identity, Map, Options, Transport};

use self::list::MODELS;
use self::relay::relay;
use self::table::{Plain, Table};
use crate::device_file::{self, DeviceFile};
use crate::error::SetupError;

/// A model of instrument, as a value. It displays as its name.
///
/// It is the `M` of a [`Device`] and of all in [`named`](crate::named), in place of a driver's type.
///
/// ```
/// use keiki::Model;
///
/// // Its name, or the code on its nameplate.
/// let model: Model = "WMS-PE6N-00A007".parse()?;
/// assert_eq!(model.name(), "wms-pe6n-07");
/// assert!(Model::all().any(|listed| listed == model));
/// # Ok::<(), keiki::SetupError>(())
/// ```
#[derive(Clone, Copy)]
pub struct Model {
    map: &'static Map,
    table: &'static dyn Table,
}

impl Model {
    /// The models of every driver whose feature is on.
    ///
    /// ```
    /// let names: Vec<_> = keiki::Model::all().map(keiki::Model::name).collect();
    /// assert!(names.contains(&"wms-pe1n"));
    /// ```
    pub fn all() -> impl Iterator<Item = Self> + Clone {
        MODELS.iter().map(|&(map, table)| Self { map, table })
    }

    /// A model that is only a map, which may have been made at run time. It has no procedures, its
    /// twin holds zeros, and nothing shows that a unit is one.
    ///
    /// ```
    /// use keiki::registers::Model as _;
    /// use keiki::{Instrument, Model, UnitId, Wait};
    /// # use keiki::watanabe_wms::Pe1n as MyMeter;
    /// # let link = keiki::sim::Twin::<MyMeter>::new();
    ///
    /// let mut meter = Instrument::open(Model::from_map(MyMeter::MAP), link, UnitId::new(1)?);
    /// assert_eq!(meter.read(["ch1a.voltage.rs"]).wait()?[0].1.to_string(), "219.81 V");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub const fn from_map(map: &'static Map) -> Self {
        Self { map, table: &Plain }
    }

    /// What tells [all the models](Model::all) apart.
    ///
    /// ```
    /// use keiki::named::Presence;
    /// use keiki::{Model, UnitId, Wait};
    /// # let mut link = keiki::sim::Twin::<keiki::watanabe_wms::Pe1n>::new();
    ///
    /// let Presence::Answers(found) = Model::scanner().examine(&mut link, UnitId::new(1)?).wait()? else {
    ///     return Err("no unit answers there".into());
    /// };
    /// assert_eq!(found.model().map(|map| map.name()), Some("wms-pe1n"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn scanner() -> &'static Scanner {
        static ALL: LazyLock<Vec<Model>> = LazyLock::new(|| Model::all().collect());
        static SCANNER: LazyLock<Scanner> =
            LazyLock::new(|| Scanner::new(ALL.iter().map(Candidate::new)));
        &SCANNER
    }

    /// Its registers and limits.
    pub const fn map(self) -> &'static Map {
        self.map
    }

    /// Its name in files and on the command line.
    pub const fn name(self) -> &'static str {
        self.map.name()
    }

    /// The crate that has its typed driver, such as `watanabe-wms`.
    pub fn driver(self) -> Option<&'static str> {
        self.table.driver()
    }

    /// The whole path of its [device file](crate::DeviceFile), if it comes from one.
    pub fn file(self) -> Option<&'static Path> {
        self.table.file()
    }

    /// Puts a twin of this model on `bus`, with these [quirks](crate::sim::Twin::set_quirk).
    ///
    /// ```
    /// use keiki::{Instrument, Link, LinkSpec, Model, Options, Route, UnitId, Wait};
    ///
    /// let (model, unit) = ("wld".parse::<Model>()?, UnitId::new(1)?);
    /// let link = Link::open(&LinkSpec::new(Route::Sim))?;
    /// model.simulate(link.simulated().unwrap(), unit, Options::NONE, &[])?;
    ///
    /// let samples = Instrument::open(model, link, unit).read(["voltage.rs"]).wait()?;
    /// assert_eq!(samples[0].1.to_string(), "219.81 V");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[cfg(feature = "sim")]
    pub fn simulate(
        self,
        bus: &keiki_sim::Bus,
        unit: keiki_registers::UnitId,
        options: Options,
        quirks: &[String],
    ) -> Result<(), SetupError> {
        self.table
            .simulate(self.map, (bus, unit), options, quirks)
            .map_err(|why| SetupError::new(why, None))
    }

    /// The name of each quirk that its twin can have, and what it does.
    #[cfg(feature = "sim")]
    pub fn quirks(self) -> Vec<(&'static str, &'static str)> {
        self.table.quirks()
    }
}

impl AnyModel for Model {
    fn register_map(self) -> &'static Map {
        self.map
    }

    async fn run_identify<T: Transport>(device: &mut Device<Self, T>) -> Result<Identity, Error> {
        let table = device.model().table;
        relay(device, |device| table.identify(device)).await
    }
}

impl AnyCommission for Model {
    fn point_rules(self) -> PointRules {
        self.table.rules()
    }

    async fn run_review<T: Transport>(
        device: &mut Device<Self, T>,
        values: &[Assignment],
    ) -> Result<Vec<String>, ChangeError> {
        let table = device.model().table;
        relay(device, |device| table.review(device, values)).await
    }

    async fn run_apply<T: Transport>(
        device: &mut Device<Self, T>,
        values: &[Assignment],
        progress: Progress<'_>,
    ) -> Result<(), ChangeError> {
        let table = device.model().table;
        relay(device, |device| table.apply(device, values, progress)).await
    }

    async fn run_unsaved_check<T: Transport>(device: &mut Device<Self, T>) -> Result<bool, Error> {
        let table = device.model().table;
        relay(device, |device| table.may_show_unsaved(device)).await
    }

    async fn run_probe<T: Transport>(
        device: &mut Device<Self, T>,
    ) -> Option<Result<Options, ChangeError>> {
        let table = device.model().table;
        relay(device, |device| table.probe(device)).await
    }
}

/// Takes the model's name, or the code on its nameplate. A path that ends in `.toml` is loaded as a
/// [`DeviceFile`].
impl FromStr for Model {
    type Err = SetupError;

    fn from_str(typed: &str) -> Result<Self, SetupError> {
        if device_file::is_path(typed) {
            return Ok(DeviceFile::load(typed.trim())?.model());
        }
        let names: Vec<_> = Self::all().map(Self::name).collect();
        let place = nameplate::resolve(typed, &names).map_err(|why| SetupError::new(why, None))?;
        let (map, table) = MODELS[place];
        Ok(Self { map, table })
    }
}

/// Two maps that were made at run time may have one name, so it is the map itself that counts.
impl PartialEq for Model {
    fn eq(&self, other: &Self) -> bool {
        ptr::eq(self.map, other.map) && self.driver() == other.driver()
    }
}

impl Eq for Model {}

impl Hash for Model {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.name().hash(state);
    }
}

impl fmt::Display for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl fmt::Debug for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Model").field(&self.name()).finish()
    }
}
