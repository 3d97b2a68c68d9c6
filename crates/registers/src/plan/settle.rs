//! Decoding for a unit whose probe left options open.

use crate::declaration::{Context, Entry, Map};
use crate::value::{Sample, ValueError};

/// The registers of `entry` and their context, as a variant that is still possible has them, if
/// `decode` gives the same for all such variants.
pub(crate) fn settle<R: AsMut<[u16]> + Clone>(
    map: &Map,
    entry: Entry,
    (raw, context): (R, Context),
    decode: impl Fn(R, Context) -> Result<Sample, ValueError>,
) -> Result<(R, Context), ValueError> {
    let (options, span) = (context.options(), entry.span());
    let read_as = map.dialect(options);
    let mut agreed: Option<(Sample, R, Context)> = None;
    for variant in options.variants(map.options()) {
        let dialect = map.dialect(variant);
        let convert = |word| dialect.word(read_as.word(word));
        let mut raw = raw.clone();
        if !span.table().holds_bits() {
            raw.as_mut().iter_mut().for_each(|word| *word = convert(*word));
        }
        let context = Context::new(context.words().map(convert), variant).of(entry);
        let was_read = dialect.to_wire(span) == read_as.to_wire(span);
        match (was_read.then(|| decode(raw.clone(), context)), &agreed) {
            // Registers that make no sense under a variant rule it out, as they would in a probe.
            (Some(Err(_)), _) => {}
            (Some(Ok(sample)), None) => agreed = Some((sample, raw, context)),
            (Some(Ok(sample)), Some((first, ..))) if sample == *first => {}
            _ => {
                let other = agreed.map_or(options, |(.., context)| context.options());
                let option =
                    map.options().iter().rfind(|it| variant.choice(it) != other.choice(it));
                return Err(ValueError::Unsettled(option.map_or("", |option| option.name())));
            }
        }
    }
    Ok(agreed.map_or((raw, context), |(_, raw, context)| (raw, context)))
}
