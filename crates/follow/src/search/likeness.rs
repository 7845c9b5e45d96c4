//! Whether two stretches that are near each other are really the same music.

use super::print::{BANDS, Row, bits};

/// 1 s. Rows further apart than this have little in common.
const MOST_LAG_ROWS: usize = 16;

/// How far their [`likeness`] is beyond chance: it is weighed by the root of the number of independent rows.
///
/// Slow chords make few of those, and are alike by chance far more often than drums or a fast tune. The count is
/// Bartlett's, from how like itself each stretch is a few rows later.
pub(super) fn significance(a: &[Row], b: &[Row]) -> f32 {
    let persistence = |rows: &[Row], lag| likeness(rows, rows.get(lag..).unwrap_or_default()).max(0.0);
    let shared = (1..=MOST_LAG_ROWS).map(|lag| persistence(a, lag) * persistence(b, lag)).sum::<f32>();
    likeness(a, b) * (a.len().min(b.len()) as f32 / (1.0 + 2.0 * shared)).sqrt()
}

/// The correlation of their changes, from -1 to 1.
///
/// A band that stays on or off in both counts for nothing: any two songs in one key share those, as do hum and
/// silence.
pub(super) fn likeness(a: &[Row], b: &[Row]) -> f32 {
    let [mut in_a, mut in_b] = [[0_u32; BANDS]; 2];
    let mut in_both = 0;
    for (a, b) in a.iter().zip(b) {
        let (a, b) = (bits(a), bits(b));
        in_both += (a & b).count_ones();
        tally(a, &mut in_a);
        tally(b, &mut in_b);
    }
    let rows = a.len().min(b.len()).max(1) as f32;
    let by_chance = |a: &[u32], b: &[u32]| a.iter().zip(b).map(|(&a, &b)| a as f32 * b as f32).sum::<f32>() / rows;
    // A bit of change in each row is added, so that two stretches that hardly change are not alike.
    let variance = |counts: &[u32]| counts.iter().sum::<u32>() as f32 - by_chance(counts, counts) + rows;
    (in_both as f32 - by_chance(&in_a, &in_b)) / (variance(&in_a) * variance(&in_b)).sqrt()
}

fn tally(mut bits: u128, counts: &mut [u32; BANDS]) {
    while bits != 0 {
        counts[bits.trailing_zeros() as usize] += 1;
        bits &= bits - 1;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_shared_change_counts() {
        let (on, off): (Row, Row) = ([0x55; _], [0xAA; _]);
        assert!(likeness(&[on, off, on, off], &[on, off, on, off]) > 0.9);
        assert!(likeness(&[on, off, on, off], &[off, on, off, on]) < -0.9);
        assert_eq!(likeness(&[on; 4], &[on; 4]), 0.0);
        assert_eq!(likeness(&[], &[]), 0.0);
    }
}
