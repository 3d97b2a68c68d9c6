/// The name that `typed` was most likely meant to be, if any is close.
pub fn suggest<'n>(typed: &str, names: impl IntoIterator<Item = &'n str>) -> Option<&'n str> {
    // No name is empty or this long, and the distance takes time in proportion to the length.
    let typed = (1..=100).contains(&typed.len()).then(|| typed.to_ascii_lowercase())?;
    names
        .into_iter()
        .map(|name| (strsim::osa_distance(&typed, name), name))
        .filter(|&(distance, name)| {
            2 * distance <= name.chars().count().max(typed.chars().count()) || name.contains(&typed)
        })
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, name)| name)
}
