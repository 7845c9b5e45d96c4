//! Whether two stretches that are near each other are really the same music.

use super::print::{BANDS, Row, bits};

/// 0.36 s: rows this far apart have no audio in common.
const ASIDE_ROWS: usize = 6;

/// How much more alike they are in step than just out of step, weighed by the root of their length.
///
/// Slow chords are alike by chance, but as much so a moment earlier or later. Only the same recording has a sharp peak.
pub(super) fn significance(a: &[Row], b: &[Row]) -> f32 {
    let aside = |ahead: &[Row], behind| likeness(ahead.get(ASIDE_ROWS..).unwrap_or_default(), behind);
    (likeness(a, b) - 0.5 * (aside(a, b) + aside(b, a))) * (a.len().min(b.len()) as f32).sqrt()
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
