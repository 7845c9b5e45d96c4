//! Which frames of a take are music, and not the room.

/// Which frames have more than `share` of the power of the loud ones.
pub(super) fn audible(powers: &[f32], share: f32) -> Vec<bool> {
    let least = loud_power(powers) * share;
    powers.iter().map(|&power| power > least).collect()
}

pub(super) fn loud_power(powers: &[f32]) -> f32 {
    let mut sorted = powers.to_vec();
    sorted.sort_by(f32::total_cmp);
    sorted.get(sorted.len() * 95 / 100).copied().unwrap_or(0.0).max(1e-9)
}
