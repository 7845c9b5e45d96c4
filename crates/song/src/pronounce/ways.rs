//! The few ways in which a piece of text may be sung, likeliest first.

use super::Phone;

pub(super) type Ways = Vec<Vec<Phone>>;

const MOST_WAYS: usize = 3;

/// Drops the empty, the repeated and the least likely.
pub(super) fn tidy(ways: impl IntoIterator<Item = Vec<Phone>>) -> Ways {
    let mut kept = Ways::new();
    for way in ways {
        if kept.len() < MOST_WAYS && !way.is_empty() && !kept.contains(&way) {
            kept.push(way);
        }
    }
    kept
}

/// One part after another. The n-th way takes each part's n-th, or its last.
pub(super) fn join(parts: &[Ways]) -> Ways {
    let nth = |n: usize| parts.iter().filter_map(move |part| part.get(n).or(part.last())).flatten().copied().collect();
    tidy((0..MOST_WAYS).map(nth))
}
