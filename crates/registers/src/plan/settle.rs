//! Decoding for a unit whose probe left options open.

use crate::declaration::{Context, Entry, Map};
use crate::value::{Sample, ValueError};

type Decode<'d> = &'d dyn Fn(&[u16], Context) -> Result<Sample, ValueError>;

/// Turns `raw` into the registers of `entry` as a variant that is still possible has them, and returns
/// their context, if `decode` gives the same for all such variants.
pub(crate) fn settle(
    map: &Map,
    entry: Entry,
    (raw, context): (&mut [u16], Context),
    decode: Decode<'_>,
) -> Result<Context, ValueError> {
    let (options, span) = (context.options(), entry.span());
    let read_as = map.dialect(options);
    // Converting twice gives the words back.
    let convert = |words: &mut [u16], variant| {
        let dialect = map.dialect(variant);
        words.iter_mut().for_each(|word| *word = dialect.word(read_as.word(*word)));
    };
    let len = if span.table().holds_bits() { 0 } else { raw.len() };
    let mut agreed: Option<(Sample, Context)> = None;
    for variant in options.variants(map.options()) {
        let mut words = context.words();
        convert(&mut words, variant);
        let context = Context::new(words, variant).of(entry);
        let was_read = map.dialect(variant).to_wire(span) == read_as.to_wire(span);
        convert(&mut raw[..len], variant);
        let decoded = was_read.then(|| decode(raw, context));
        convert(&mut raw[..len], variant);
        match (decoded, &agreed) {
            // Registers that make no sense under a variant rule it out, as they would in a probe.
            (Some(Err(_)), _) => {}
            (Some(Ok(sample)), None) => agreed = Some((sample, context)),
            (Some(Ok(sample)), Some((first, _))) if sample == *first => {}
            _ => {
                let other = agreed.map_or(options, |(_, context)| context.options());
                let option =
                    map.options().iter().rfind(|it| variant.choice(it) != other.choice(it));
                return Err(ValueError::Unsettled(option.map_or("", |option| option.name())));
            }
        }
    }
    let context = agreed.map_or(context, |(_, context)| context);
    convert(&mut raw[..len], context.options());
    Ok(context)
}
