//! Hamming distances, counted by the best instruction that the processor has.

use super::print::Row;

/// How many bits of `query` differ from `song`, for each row of `song` at which it fits.
pub(super) fn distances(song: &[Row], query: &[Row], distances: &mut Vec<u32>) {
    distances.resize((song.len() + 1).saturating_sub(query.len()), 0);
    let fastest = counters().next().unwrap_or(portable);
    fastest(song, query, distances);
}

/// The row at which `query` is nearest to `song`, and its distance. `scratch` is left with all the distances.
pub(super) fn nearest(song: &[Row], query: &[Row], scratch: &mut Vec<u32>) -> Option<(usize, u32)> {
    distances(song, query, scratch);
    let least = scratch.iter().copied().min()?;
    Some((scratch.iter().position(|&distance| distance == least)?, least))
}

type Counter = fn(&[Row], &[Row], &mut [u32]);

/// Those that this processor can run, the fastest first.
#[cfg(target_arch = "x86_64")]
fn counters() -> impl Iterator<Item = Counter> {
    #[target_feature(enable = "popcnt,avx512f,avx512vl,avx512vpopcntdq")]
    fn by_vector(song: &[Row], query: &[Row], distances: &mut [u32]) {
        portable(song, query, distances);
    }
    #[target_feature(enable = "popcnt")]
    fn by_word(song: &[Row], query: &[Row], distances: &mut [u32]) {
        portable(song, query, distances);
    }
    let has_words = is_x86_feature_detected!("popcnt");
    let has_vectors = has_words
        && is_x86_feature_detected!("avx512f")
        && is_x86_feature_detected!("avx512vl")
        && is_x86_feature_detected!("avx512vpopcntdq");
    // SAFETY: it is handed out only if the processor has each feature that it was compiled for.
    let vectors: Counter = |song, query, distances| unsafe { by_vector(song, query, distances) };
    // SAFETY: likewise.
    let words: Counter = |song, query, distances| unsafe { by_word(song, query, distances) };
    [has_vectors.then_some(vectors), has_words.then_some(words)].into_iter().flatten()
}

/// Every 64-bit ARM processor counts bits in hardware, so there is nothing to choose.
#[cfg(not(target_arch = "x86_64"))]
fn counters() -> impl Iterator<Item = Counter> {
    std::iter::empty()
}

#[inline(always)]
fn portable(song: &[Row], query: &[Row], distances: &mut [u32]) {
    let (words, last_bytes) = query.as_flattened().as_chunks::<8>();
    for (start, distance) in distances.iter_mut().enumerate() {
        let (song_words, song_bytes) = song[start..start + query.len()].as_flattened().as_chunks::<8>();
        // A sum that is checked for overflow would not vectorise.
        let mut sum = 0_u64;
        for (a, b) in words.iter().zip(song_words) {
            sum = sum.wrapping_add((u64::from_ne_bytes(*a) ^ u64::from_ne_bytes(*b)).count_ones().into());
        }
        *distance = sum as u32 + last_bytes.iter().zip(song_bytes).map(|(a, b)| (a ^ b).count_ones()).sum::<u32>();
    }
}

#[cfg(test)]
mod tests {
    use super::super::print::{BANDS, bits};
    use super::*;

    #[test]
    fn every_counter_agrees_with_counting_bit_by_bit() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut rows = |count| Vec::from_iter((0..count).map(|_| std::array::from_fn(|_| random.u8(..))));
        for length in [1, 7, 8, 9, 40, 63, 167] {
            let (song, query): (Vec<Row>, Vec<Row>) = (rows(200), rows(length));
            let differing = |(a, b)| (0..BANDS).filter(|band| bits(a) >> band & 1 != bits(b) >> band & 1).count();
            let expected = song.windows(length).map(|there| there.iter().zip(&query).map(differing).sum::<usize>());
            let expected: Vec<u32> = expected.map(|distance| distance as u32).collect();
            for counter in counters().chain([portable as Counter]) {
                let mut counted = vec![0; expected.len()];
                counter(&song, &query, &mut counted);
                assert_eq!(counted, expected);
            }
        }
    }

    #[test]
    fn a_query_longer_than_the_song_fits_nowhere() {
        assert_eq!(nearest(&[[1; _]; 2], &[[1; _]; 3], &mut vec![7]), None);
    }
}
