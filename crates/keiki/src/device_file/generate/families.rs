//! Which rows with a `count` become one type with an index. The others become a type for each point.

use crate::device_file::description::Description;

/// For each row, whether it keeps its index.
///
/// An index counts to 255, and a row passes its own on to the row that gives its scale. So a scale
/// with an index must be named by the same number, and one without must be the same for the whole row.
pub(super) fn indexed(description: &Description) -> Vec<bool> {
    let Description { stated, points } = description;
    let mut is_indexed: Vec<_> =
        stated.rows.iter().map(|row| row.count.is_some_and(|it| it <= 255)).collect();
    loop {
        let before = is_indexed.clone();
        for row in points.chunk_by(|one, next| one.row == next.row) {
            let Some(first) = row[0].scale else { continue };
            let scales = || row.iter().filter_map(|point| Some((point, &points[point.scale?])));
            let (own, other) = (row[0].row, points[first].row);
            let is_aligned = scales()
                .all(|(point, scale)| (scale.row, scale.position) == (other, point.position));
            if !(is_indexed[own] && is_indexed[other] && is_aligned) {
                scales().for_each(|(_, scale)| is_indexed[scale.row] = false);
                is_indexed[own] &= row.iter().all(|point| point.scale == Some(first));
            }
        }
        if is_indexed == before {
            return is_indexed;
        }
    }
}
