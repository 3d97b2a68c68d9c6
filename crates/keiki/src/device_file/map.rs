//! From a description to a [`Map`] like any driver's. A map lives as long as the program, so all that
//! is made here is leaked.

use std::path::PathBuf;

use keiki_registers::bus::wire::Function;
use keiki_registers::codec::spelling::TypedAddress;
use keiki_registers::codec::{Erased, Storage};
use keiki_registers::macro_support::{Decoder, Encoder, Form, Sense, TextForm};
use keiki_registers::{Access, Decimal, Entry, Listed, Map, Register, Role, Span, Way};

use super::description::{Description, Meaning, NUMBER, Number, Point, Row};
use super::seed::Seed;

/// All that a device file's model needs.
#[derive(Debug)]
pub(crate) struct Built {
    pub(crate) path: PathBuf,
    pub(crate) map: Map,
    /// The point that names the model, and what it begins with.
    pub(crate) identify: Option<(Entry, &'static str)>,
    /// What its twin holds at first.
    #[cfg_attr(not(feature = "sim"), expect(dead_code, reason = "there are no twins"))]
    pub(crate) seed: Seed,
}

impl Built {
    pub(super) fn new(path: PathBuf, description: &Description) -> Self {
        let Description { stated, points } = description;
        let forms: Vec<_> =
            stated.rows.iter().map(|row| Some(form(row, row.number.as_ref()?))).collect();
        let mut made: Vec<Option<(&Register, &'static dyn Decoder)>> = vec![None; points.len()];
        let mut seed = Seed::default();

        // A scale is made before the points that take it, and the twin's name before what overlaps it.
        let mut order = Vec::from_iter(0..points.len());
        let name = stated.identify.as_ref();
        let mut is_scale = vec![false; points.len()];
        points.iter().filter_map(|point| point.scale).for_each(|scale| is_scale[scale] = true);
        order.sort_by_key(|&place| (name.is_none_or(|it| it.0 != place), !is_scale[place]));
        for place in order {
            let (point, scale) = (&points[place], points[place].scale.and_then(|it| made[it]));
            let (row, layout) = (description.row(point), description.layout(point));
            let wanted =
                name.filter(|it| it.0 == place).map(|it| &*it.1).or(is_scale[place].then_some("0"));
            let context = scale.map(|(register, _)| register);
            made[place] = Some(match forms[point.row] {
                Some(form) => {
                    let power =
                        scale.zip(row.power()).map(|((_, codec), &(_, sign))| (codec, sign));
                    let whole = Form { power, picks: &[], words: form.kind.words(), ..form };
                    seed.add(&layout, &whole, context.map(Register::first), wanted);
                    let context = context.or(layout.high.map(|span| high_words(point, span)));
                    register(point, row, layout.span, context, Form { power, ..form })
                }
                None => {
                    let form = TextForm { words: layout.addresses.len(), order: row.order };
                    seed.add(&layout, &form, None, wanted.or(Some(&stated.model)));
                    register(point, row, layout.span, None, form)
                }
            });
        }

        let rows = Vec::from_iter(made.into_iter().flatten().map(|(register, _)| register));
        let entry = |register: &'static Register| register.entries().next();
        let identify = name.and_then(|(place, start)| Some((entry(rows[*place])?, text(start))));
        let contexts = rows.iter().filter_map(|&row| Some(entry(row)?.context()?.register()));
        let high: Vec<_> = contexts.filter(|row| row.role() == Role::HighWords).collect();
        let tables = vec![&*rows.leak(), &*high.leak()].leak();
        let (model, about) = (text(&stated.model), text(&stated.description));
        let map = Map::new(model, about, description.functions().leak(), tables)
            .with_limits(stated.max_read, description.max_write())
            .with_spares(stated.spares.clone().leak())
            .with_fence(description.fence())
            .with_gap(stated.gap)
            .at_run_time(identify.is_some());
        let prefers_10 = stated.write_function == Some(Function::WriteRegisters);
        Self {
            path,
            map: if prefers_10 { map.preferring_function_10() } else { map },
            identify,
            seed,
        }
    }
}

fn text(text: &str) -> &'static str {
    text.to_owned().leak()
}

fn leak<T>(value: T) -> &'static T {
    Box::leak(Box::new(value))
}

fn form(row: &Row, number: &Number) -> Form {
    let names = number.names.iter().map(|(name, code)| Listed::new(text(name), *code));
    let codes = &*Vec::from_iter(names).leak();
    let sense = match number.meaning {
        Meaning::Switch => Sense::Switch,
        Meaning::Choice => Sense::Choice(codes),
        Meaning::Flags => Sense::Flags(leak(codes)),
        meaning => Sense::Number {
            symbol: text(&number.symbol),
            is_total: meaning == Meaning::Total,
            codes,
        },
    };
    let mut form = Form::new(number.kind, sense);
    if let Some((first, last)) = number.bits {
        (form.bit, form.kind.bits) = (first, last - first + 1);
    }
    Form {
        words: row.layout.span.count(),
        picks: row.layout.picks().leak(),
        order: row.order,
        invalid: number.invalid.clone().leak(),
        scale: number.scale.unwrap_or(Decimal::ONE),
        offset: number.offset.unwrap_or_default(),
        min: number.min,
        max: number.max,
        wraps_at: number.wraps_at,
        ..form
    }
}

fn register(
    point: &Point,
    row: &Row,
    span: Span,
    context: Option<&'static Register>,
    codec: impl Encoder + 'static,
) -> (&'static Register, &'static dyn Decoder) {
    let about = row.description.replace(NUMBER, &(point.position + 1).to_string()).leak();
    let address = span.start().to_string();
    let hint = address.parse().ok().and_then(TypedAddress::hint).filter(|_| !row.is_hexadecimal);
    let hint = hint.map(|hint| &*format!("{address} was sent as it stands, but {hint}").leak());
    let codec = leak(codec);
    let erased = Erased::at_run_time(about, codec, row.access.write != Way::No, hint);
    let name = text(&point.name);
    (leak(Register::at_run_time(name, span, (row.access, row.role), context, erased)), codec)
}

fn high_words(point: &Point, span: Span) -> &'static Register {
    let kind = if span.count() == 1 { u16::KIND } else { u32::KIND };
    let sense = Sense::Number { symbol: "", is_total: false, codes: &[] };
    let form = leak(Form::new(kind, sense));
    let (name, access) =
        (format!("{}.high-words", point.name), Access { read: Way::Plain, write: Way::No });
    let erased = Erased::at_run_time("", form, false, None);
    leak(Register::at_run_time(name.leak(), span, (access, Role::HighWords), None, erased))
}
