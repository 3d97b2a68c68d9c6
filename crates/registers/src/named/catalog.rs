use std::boxed::Box;
use std::collections::{BTreeMap, HashMap, HashSet};
use std::string::{String, ToString};
use std::sync::{Mutex, PoisonError};
use std::vec::Vec;

use super::error::NameError;
use crate::declaration::{Context, Entry, Error, Format, Map, Options, Register, Way};
use crate::device::is_refusal;
use crate::value::{Listed, Sample, suggest};

/// A map's points by name. Names are matched in any letter case, and in full-width letters.
///
/// ```
/// use keiki_registers::named::Catalog;
/// use keiki_registers::{Model, Span, Table};
///
/// let catalog = Catalog::new(watanabe_wms::Wld::MAP);
/// assert_eq!(catalog.find("Voltage.RS")?.span(), Span::new(Table::Input, 0x0186, 2));
///
/// let names: Vec<_> = catalog.select(&["frequency*"])?.iter().map(ToString::to_string).collect();
/// assert_eq!(names, ["frequency", "frequency.min", "frequency.max"]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Catalog {
    map: &'static Map,
    /// Each name as it is compared.
    points: &'static [(String, Entry)],
    by_name: &'static HashMap<&'static str, Entry>,
}

impl Catalog {
    /// Names every point of `map`. That is done once for each map, and kept as long as the map is.
    pub fn new(map: &'static Map) -> Self {
        static NAMED: Mutex<BTreeMap<usize, Catalog>> = Mutex::new(BTreeMap::new());
        let mut named = NAMED.lock().unwrap_or_else(PoisonError::into_inner);
        let name = || {
            let points =
                &*Vec::from_iter(map.entries().map(|it| (folded(&it.to_string()), it))).leak();
            let by_name = points.iter().map(|(name, entry)| (name.as_str(), *entry)).collect();
            Self { map, points, by_name: Box::leak(Box::new(by_name)) }
        };
        named.entry(std::ptr::from_ref(map).addr()).or_insert_with(name).clone()
    }

    /// The map.
    pub const fn map(&self) -> &'static Map {
        self.map
    }

    /// The point with this name.
    pub fn find(&self, name: &str) -> Result<Entry, NameError> {
        self.by_name.get(&*folded(name)).copied().ok_or_else(|| self.no_such_point(name))
    }

    /// The readable points that `patterns` name, in the patterns' order and each once. `*` stands for
    /// any run of characters, dots included. With no patterns: the present measurements.
    pub fn select(&self, patterns: &[impl AsRef<str>]) -> Result<Vec<Entry>, NameError> {
        if patterns.is_empty() {
            return Ok(self.map.entries().filter(|entry| entry.is_default()).collect());
        }
        self.gather(patterns, |entry| match entry.register().access.read {
            Way::Plain => Ok(()),
            Way::Procedure => Err(NameError::InProcedure(entry)),
            Way::No => Err(NameError::WriteOnly(entry)),
        })
    }

    /// As [`Catalog::select`], whether or not the points can be read. With no patterns: every point.
    pub fn matching(&self, patterns: &[impl AsRef<str>]) -> Result<Vec<Entry>, NameError> {
        if patterns.is_empty() {
            Ok(self.map.entries().collect())
        } else {
            self.gather(patterns, |_| Ok(()))
        }
    }

    /// Each pattern must match at least one point that `usable` accepts.
    fn gather(
        &self,
        patterns: &[impl AsRef<str>],
        usable: fn(Entry) -> Result<(), NameError>,
    ) -> Result<Vec<Entry>, NameError> {
        let (mut selected, mut seen) = (Vec::new(), HashSet::new());
        for pattern in patterns.iter().map(AsRef::as_ref) {
            let lower = folded(pattern);
            let points = if lower.contains('*') { self.points } else { &[] };
            let named = points.iter().filter(|(name, _)| matches(&lower, name)).map(|it| it.1);
            let (found, rest): (Vec<_>, Vec<_>) = named
                .chain(self.by_name.get(&*lower).copied())
                .partition(|&entry| usable(entry).is_ok());
            if found.is_empty() {
                usable(*rest.first().ok_or_else(|| self.no_such_point(pattern))?)?;
            }
            selected.extend(found.into_iter().filter(|entry| seen.insert(*entry)));
        }
        Ok(selected)
    }

    fn no_such_point(&self, name: &str) -> NameError {
        let names = || self.points.iter().map(|(name, _)| name.as_str());
        let group = std::format!("{}.*", folded(name));
        let suggestion = if names().any(|name| matches(&group, name)) {
            Some(group)
        } else {
            suggest(name, names()).map(String::from)
        };
        NameError::NoSuchPoint { model: self.map.name(), name: name.into(), suggestion }
    }
}

fn folded(typed: &str) -> String {
    crate::declaration::folded(typed).collect()
}

fn matches(pattern: &str, name: &str) -> bool {
    let Some((head, tail)) = pattern.split_once('*') else { return pattern == name };
    let (middle, last) = tail.rsplit_once('*').unwrap_or(("", tail));
    let between = name.strip_prefix(head).and_then(|rest| rest.strip_suffix(last));
    between
        .and_then(|rest| {
            middle.split('*').try_fold(rest, |rest, piece| Some(rest.split_once(piece)?.1))
        })
        .is_some()
}

impl Map {
    /// Whether the model has a string that names it, which is surer than a fingerprint.
    pub(super) fn has_model_string(&self) -> bool {
        self.is_named.unwrap_or_else(|| self.registers().any(|register| register.name() == "model"))
    }

    /// Reads options given as names and values.
    pub fn parse_options<'t>(
        &self,
        pairs: impl IntoIterator<Item = (&'t str, &'t str)>,
    ) -> Result<Options, NameError> {
        pairs.into_iter().try_fold(Options::NONE, |options, (name, value)| {
            let known = self
                .options()
                .iter()
                .find(|option| option.name().eq_ignore_ascii_case(&folded(name)));
            let option = known.ok_or_else(|| NameError::NoSuchOption {
                model: self.name(),
                name: name.into(),
                suggestion: suggest(name, self.options().iter().map(|option| option.name())),
            })?;
            match Listed::find(option.choices(), value).ok() {
                Some(choice) => Ok(options.with_choice(option, choice)),
                None => Err(NameError::BadOption {
                    option: option.name(),
                    value: value.into(),
                    choices: option.choices(),
                }),
            }
        })
    }
}

impl Register {
    /// The name of the row's [`Point`](crate::Point) type.
    pub fn type_name(&self) -> &'static str {
        self.erased.type_name
    }

    /// The row's doc comment, as one line.
    pub fn description(&self) -> &'static str {
        self.erased.doc.trim()
    }

    /// The value's unit, range and names.
    pub fn format(&self) -> Format {
        self.erased.decoder.describe()
    }
}

impl Entry {
    /// As [`Encode::own_bits`](crate::codec::Encode::own_bits).
    pub(super) fn own_bits(self) -> u16 {
        let encoder = self.register().erased.encoder;
        encoder.map_or(u16::MAX, |encoder| encoder.mask(Context::default().of(self)))
    }

    /// Adds what the declaration knows to a refusal of the point.
    pub(super) fn explain(self, error: Error) -> Error {
        match (error, self.register().erased.if_refused) {
            (Error::Bus(refusal), Some(note)) if is_refusal(&error) => {
                refusal.with_note(note).into()
            }
            _ => error,
        }
    }

    /// Decodes the point's registers.
    pub fn decode(self, words: &[u16], context: Context) -> Result<Sample, Error> {
        let decoder = self.register().erased.decoder;
        decoder
            .sample(words, context.of(self))
            .map_err(|problem| Error::Undecodable { point: self, problem })
    }
}
