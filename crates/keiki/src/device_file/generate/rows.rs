//! The rows of a driver's `registers!` table, with the types that they need.

use keiki_registers::Span;
use keiki_registers::codec::Endianness;

use super::families::indexed;
use super::names::{Names, OTHER_UNITS, UNITS, camel_case, upper_case};
use super::source::{Source, doc, visible};
use crate::device_file::description::{Description, Meaning, NUMBER, Number, Point, Row};

pub(super) struct Rows {
    /// For each point, its type and the type of its index.
    types: Vec<(String, Option<String>)>,
    positions: Vec<u16>,
    table: String,
}

impl Rows {
    pub(super) fn new(description: &Description, names: &mut Names, source: &mut Source) -> Self {
        let (points, is_indexed) = (&description.points, indexed(description));
        let mut writer = Writer { names, source };
        let mut types = Vec::<(String, Option<String>)>::new();
        for point in points {
            let (row, is_indexed) = (description.row(point), is_indexed[point.row]);
            types.push(match types.last() {
                Some(same) if is_indexed && point.position > 0 => same.clone(),
                _ => writer.types(point, row, description.layout(point).span, is_indexed),
            });
        }

        let mut table = String::new();
        for (point, (name, index)) in points.iter().zip(&types) {
            if index.is_some() && point.position > 0 {
                continue;
            }
            let (row, layout) = (description.row(point), description.layout(point));
            let (number, word) = match index {
                Some(_) => ("{0}".into(), NUMBER.into()),
                None => ((point.position + 1).to_string(), (point.position + 1).to_string()),
            };
            let index = index
                .as_ref()
                .map(|index| format!("({index}: {})", row.stride))
                .unwrap_or_default();
            let place = |span: Span| match row.is_hexadecimal {
                true => format!("{:?} 0x{:04X}", span.table(), span.start()),
                false => format!("{:?} {}", span.table(), span.start()),
            };
            let (text, scale) =
                (row.name.replace(NUMBER, &number), point.scale.map(|it| &*types[it].0));
            let high =
                layout.high.map(|span| (writer.names.take(&format!("{name}HighWords"), ""), span));
            let about = match &*row.description {
                "" => format!("The point `{}`.", visible(&row.name)),
                description => doc(description),
            };
            let with = scale.or(high.as_ref().map(|(name, _)| &**name));
            let codec = writer.codec(name, row, scale)
                + &with.map(|it| format!(" with {it}")).unwrap_or_default();
            let start =
                format!("{} [{}] {:?}:", place(layout.span), row.access.letters(), row.role);
            let gap = if start.len() + codec.len() > 90 { "\n        " } else { " " };
            table += &format!(
                "\n    /// {}\n    {name}{index} {text:?}\n        {start}{gap}{codec};\n",
                about.replace(NUMBER, &word)
            );
            if let Some((high, span)) = high {
                table += &format!(
                    "\n    /// The high words of [`{name}`].\n    {high}{index} {:?}\n        {} [r] HighWords: Field<u{}, Decimal> {{}};\n",
                    text + ".high-words",
                    place(span),
                    16 * span.count(),
                );
            }
        }
        Self { types, positions: points.iter().map(|point| point.position).collect(), table }
    }

    /// The expression for a point.
    pub(super) fn point(&self, place: usize) -> String {
        match &self.types[place] {
            (name, Some(index)) => {
                format!("{name}({index}::of::<{}>())", self.positions[place] + 1)
            }
            (name, None) => name.clone(),
        }
    }

    pub(super) fn table(&self) -> &str {
        &self.table
    }
}

struct Writer<'w> {
    names: &'w mut Names,
    source: &'w mut Source,
}

impl Writer<'_> {
    fn types(
        &mut self,
        point: &Point,
        row: &Row,
        span: Span,
        is_indexed: bool,
    ) -> (String, Option<String>) {
        let name = if is_indexed { row.name.replace(NUMBER, ".") } else { point.name.clone() };
        let has_letter = name.contains(|letter: char| letter.is_ascii_alphabetic());
        let name = if has_letter { name } else { format!("{:?} {}", span.table(), span.start()) };
        let name = self.names.take(&camel_case(&name, "Point"), "Point");
        let index = row.count.filter(|_| is_indexed).map(|count| {
            let before = row.name.split(NUMBER).next().unwrap_or_default();
            let word = before.trim_end_matches(['-', '_', ' ']).rsplit('.').next().unwrap_or_default();
            let (word, labels) = (camel_case(word, "Index"), self.source.import("Labels"));
            self.source.declare("numbered", (&word, count), || {
                let (index, what) = (self.names.take(&word, "Number"), word.to_ascii_lowercase());
                let item = format!("    /// A number from 1 to {count}.\n    pub struct {index}: {what:?} = {labels}::Numbered(\"\", {count});\n");
                (index, item)
            })
        });
        (name, index)
    }

    /// The codec of the point `name` with its settings. A plain switch or choice gets the simplest.
    fn codec(&mut self, name: &str, row: &Row, scale: Option<&str>) -> String {
        let mut settings = Vec::new();
        let is_swapped = matches!(row.order, Endianness::Badc | Endianness::Dcba);
        let is_long = row.number.is_some() && row.layout.addresses.len() > 1;
        if is_swapped || (is_long && row.order != Endianness::Abcd) {
            settings.push(format!(
                "order: {}::{:?}",
                self.source.import("codec::Endianness"),
                row.order
            ));
        }
        let codec = match &row.number {
            None => {
                format!("{}<{}>", self.source.import("codec::LongText"), row.layout.span.count())
            }
            Some(number) => {
                let is_plain =
                    settings.is_empty() && number.invalid.is_empty() && number.kind.name == "u16";
                match (number.meaning, number.bits) {
                    (Meaning::Switch, None) if is_plain => {
                        self.source.import("codec::Switch").into()
                    }
                    (Meaning::Switch, Some((bit, _))) if is_plain => {
                        settings.push(format!("bit: {bit}"));
                        self.source.import("codec::OneBit").into()
                    }
                    (Meaning::Choice, None) if is_plain => {
                        format!(
                            "{}<{}>",
                            self.source.import("codec::OneOf"),
                            self.choices(name, number)
                        )
                    }
                    _ => self.field(name, row, number, scale, &mut settings),
                }
            }
        };
        if settings.is_empty() {
            format!("{codec} {{}}")
        } else {
            format!("{codec} {{ {} }}", settings.join(", "))
        }
    }

    fn field(
        &mut self,
        name: &str,
        row: &Row,
        number: &Number,
        scale: Option<&str>,
        settings: &mut Vec<String>,
    ) -> String {
        let picks = row.layout.picks();
        settings.extend((!picks.is_empty()).then(|| format!("picks: &{picks:?}")));
        settings.extend(number.bits.map(|(first, last)| format!("bits: {first}..={last}")));
        let code = |&code: &i128| if code > 9 { format!("0x{code:X}") } else { code.to_string() };
        let codes: Vec<_> = number.invalid.iter().map(code).collect();
        settings.extend((!codes.is_empty()).then(|| format!("invalid: &[{}]", codes.join(", "))));
        let Number { offset, min, max, wraps_at, .. } = *number;
        let decimals = [
            ("scale", number.scale),
            ("offset", offset),
            ("min", min),
            ("max", max),
            ("wraps_at", wraps_at),
        ];
        settings.extend(
            decimals.iter().filter_map(|(key, it)| Some(format!("{key}: dec!({})", (*it)?))),
        );
        if let (Some(scale), Some((_, sign))) = (scale, &number.power) {
            settings.push(format!(
                "{}_from: {scale}::CODEC",
                if *sign > 0 { "exponent" } else { "decimals" }
            ));
        }

        let value = match number.meaning {
            Meaning::Switch => "bool".into(),
            Meaning::Choice => format!("Coded<{}>", self.choices(name, number)),
            Meaning::Flags => self.flags(name, number),
            Meaning::Total => format!("Total<{}>", self.unit(&number.symbol)),
            Meaning::Amount if number.names.is_empty() => self.unit(&number.symbol),
            Meaning::Amount => {
                format!("OrCode<{}, {}>", self.unit(&number.symbol), self.choices(name, number))
            }
        };
        let storage = match row.layout.is_apart() {
            true => format!(
                "{}<{}, {}>",
                self.source.import("codec::Apart"),
                number.kind.name,
                row.layout.span.count()
            ),
            false => number.kind.name.into(),
        };
        format!("{}<{storage}, {value}>", self.source.import("codec::Field"))
    }

    fn unit(&mut self, symbol: &str) -> String {
        let named =
            |units: &[(&str, &'static str)]| units.iter().find(|it| it.0 == symbol).map(|it| it.1);
        if symbol.is_empty() {
            return "Decimal".into();
        } else if let Some(unit) = named(UNITS) {
            return self.source.import_from(("units", unit)).into();
        }
        self.source.declare("quantities", symbol, || {
            let name = named(OTHER_UNITS)
                .map_or_else(|| camel_case(&format!("in {symbol}"), ""), String::from);
            let name = self.names.take(&name, "Unit");
            let item = format!("    /// An amount in {}.\n    {name} = {symbol:?};\n", doc(symbol));
            (name, item)
        })
    }

    fn choices(&mut self, point: &str, number: &Number) -> String {
        self.source.declare("choices", &number.names, || {
            let (name, mut names) =
                (self.names.take(&format!("{point}Choice"), ""), Names::of_variants());
            let variant = |(text, code): &(String, u16)| {
                format!(
                    "        {} = {code} {text:?},\n",
                    names.take(&camel_case(text, "Is"), "Code")
                )
            };
            let variants: String = number.names.iter().map(variant).collect();
            let item = format!(
                "    /// What [`{point}`] can be.\n    pub enum {name} {{\n{variants}    }}\n"
            );
            (name, item)
        })
    }

    fn flags(&mut self, point: &str, number: &Number) -> String {
        self.source.declare("flags", &number.names, || {
            let (name, mut names) =
                (self.names.take(&format!("{point}Flags"), ""), Names::of_flags());
            let flag = |(text, bit): &(String, u16)| {
                format!(
                    "        {} = {bit} {text:?},\n",
                    names.take(&upper_case(text, "FLAG"), "_BIT")
                )
            };
            let flags: String = number.names.iter().map(flag).collect();
            let item = format!(
                "    /// The bits of [`{point}`].\n    pub struct {name} {{\n{flags}    }}\n"
            );
            (name, item)
        })
    }
}
