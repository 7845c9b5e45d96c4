//! The middle of several values.

/// Of an even count, the mean of the middle two.
pub(crate) fn median(mut values: Vec<f32>) -> Option<f32> {
    values.sort_by(f32::total_cmp);
    Some(0.5 * (values.get(values.len().checked_sub(1)? / 2)? + values[values.len() / 2]))
}

/// Of values with their weights. There is at least one.
pub(super) fn weighted_median(mut votes: Vec<(f32, f32)>) -> f32 {
    votes.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut remaining = 0.5 * votes.iter().map(|vote| vote.1).sum::<f32>();
    let middle = votes.iter().find(|vote| {
        remaining -= vote.1;
        remaining <= 0.0
    });
    middle.unwrap_or(&votes[0]).0
}
