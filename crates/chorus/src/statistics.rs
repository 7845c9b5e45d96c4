//! Figures that a few stray values do not move.

/// Sorts `values`, and gives the one that `share` of them are below; between two, a mix of both.
pub(crate) fn quantile(values: &mut [f32], share: f32) -> Option<f32> {
    values.sort_unstable_by(f32::total_cmp);
    let place = values.len().checked_sub(1)? as f32 * share;
    let (below, above) = (values[place as usize], *values.get(place.ceil() as usize)?);
    Some(below + place.fract() * (above - below))
}

pub(crate) fn median(values: impl Iterator<Item = f32>) -> Option<f32> {
    quantile(&mut values.collect::<Vec<_>>(), 0.5)
}

/// Unlike the median it is never a mix of two, which for the lags on either side of a cut would fit neither.
/// 0 for no values.
pub(crate) fn middle_value(mut values: Vec<f64>) -> f64 {
    let middle = values.len() / 2;
    if values.is_empty() { 0.0 } else { *values.select_nth_unstable_by(middle, f64::total_cmp).1 }
}
