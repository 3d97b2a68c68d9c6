//! Plausible values for the twin of a device file.

use std::collections::BTreeMap;

use keiki_registers::codec::Context;
use keiki_registers::macro_support::Encoder;
use keiki_registers::{Options, Span, Table};

use super::layout::Layout;

const TYPICAL: &[(&str, &str)] = &[
    ("V", "230.1"),
    ("A", "5.2"),
    ("Hz", "50"),
    ("W", "1196"),
    ("kW", "1.196"),
    ("Wh", "8870"),
    ("kWh", "8.87"),
    ("°C", "21.5"),
    ("%", "42"),
];

/// Each register's bits, and which of them a point has set.
#[derive(Debug, Default)]
pub(crate) struct Seed(BTreeMap<(Table, u16), (u16, u16)>);

impl Seed {
    /// Gives a point the value that is `wanted`, or else one that it can hold. Where points overlap,
    /// the first keeps its bits.
    pub(super) fn add(
        &mut self,
        layout: &Layout,
        codec: &dyn Encoder,
        scale: Option<Span>,
        wanted: Option<&str>,
    ) {
        let word = |offset| {
            let place =
                scale.and_then(|span| Some((span.table(), span.start().checked_add(offset)?)));
            place.and_then(|place| self.0.get(&place)).map_or(0, |&(word, _)| word)
        };
        let (context, format) = (Context::new([word(0), word(1)], Options::NONE), codec.describe());
        let typical = TYPICAL.iter().find(|(symbol, _)| *symbol == format.symbol).map(|it| it.1);
        let whole = typical.and_then(|number| number.split('.').next());
        let choice = format.choices.first().map(|choice| choice.name());
        let ends = format.range.into_iter().flatten().map(|end| end.to_string());
        let texts = [wanted, typical, whole, choice, Some("1"), Some("0")].into_iter().flatten();
        let words =
            texts.map(String::from).chain(ends).find_map(|it| codec.encode_text(&it, context).ok());
        for (&address, word) in layout.addresses.iter().zip(words.unwrap_or_default()) {
            let (bits, taken) = self.0.entry((layout.span.table(), address)).or_default();
            (*bits, *taken) = (*bits | word & !*taken, *taken | codec.mask(context));
        }
    }

    #[cfg(feature = "sim")]
    pub(crate) fn words(&self) -> impl Iterator<Item = (Table, u16, u16)> {
        self.0.iter().map(|(&(table, address), &(word, _))| (table, address, word))
    }
}
