//! The late ear's inner loops on x86: twelve sums stay in registers, and each weight is loaded once for six rows.

use std::arch::x86_64::{
    __m128i, __m256, __m256i, _MM_HINT_T1, _mm_prefetch, _mm256_add_epi32, _mm256_add_ps, _mm256_cvtepi8_epi16,
    _mm256_madd_epi16, _mm256_mul_ps, _mm256_set1_epi32, _mm256_set1_ps, _mm256_setzero_ps, _mm256_setzero_si256,
};
use std::mem::transmute;

use super::{PANEL, PANEL_ROWS, PanelInputs, PanelWeights};

/// As [`super::multiply_panel`].
#[target_feature(enable = "avx2")]
pub(super) fn multiply_panel(panel: &[PanelWeights], inputs: &[PanelInputs]) -> [[i32; PANEL]; PANEL_ROWS] {
    let mut sums = [[_mm256_setzero_si256(); 2]; PANEL_ROWS];
    for (weights, pairs) in panel.iter().zip(inputs) {
        // The weights come from main memory, and the next panel is fetched while this one is used.
        _mm_prefetch::<_MM_HINT_T1>(std::ptr::from_ref(weights).wrapping_add(panel.len()).cast());
        // SAFETY: any bits are valid integers.
        let ([low, high], pairs) = unsafe {
            (transmute::<PanelWeights, [__m128i; 2]>(*weights), transmute::<PanelInputs, [i32; PANEL_ROWS]>(*pairs))
        };
        let (low, high) = (_mm256_cvtepi8_epi16(low), _mm256_cvtepi8_epi16(high));
        for (sums, pair) in sums.iter_mut().zip(pairs) {
            let pair = _mm256_set1_epi32(pair);
            sums[0] = _mm256_add_epi32(sums[0], _mm256_madd_epi16(low, pair));
            sums[1] = _mm256_add_epi32(sums[1], _mm256_madd_epi16(high, pair));
        }
    }
    // SAFETY: as above.
    unsafe { transmute::<[[__m256i; 2]; PANEL_ROWS], _>(sums) }
}

/// As [`super::multiply_floats`].
#[target_feature(enable = "avx2")]
pub(super) fn multiply_floats<const N: usize>(
    rows: [&[f32]; PANEL_ROWS],
    matrix: &[[f32; N]],
    first: usize,
) -> [[f32; PANEL]; PANEL_ROWS] {
    let rows = rows.map(|row| &row[..matrix.len()]);
    let mut sums = [[_mm256_setzero_ps(); 2]; PANEL_ROWS];
    for (index, line) in matrix.iter().enumerate() {
        let Some(&columns) = line[first..].first_chunk() else { break };
        // SAFETY: any bits are valid floats.
        let [low, high] = unsafe { transmute::<[f32; PANEL], [__m256; 2]>(columns) };
        for (sums, row) in sums.iter_mut().zip(rows) {
            let factor = _mm256_set1_ps(row[index]);
            sums[0] = _mm256_add_ps(sums[0], _mm256_mul_ps(factor, low));
            sums[1] = _mm256_add_ps(sums[1], _mm256_mul_ps(factor, high));
        }
    }
    // SAFETY: as above.
    unsafe { transmute::<[[__m256; 2]; PANEL_ROWS], _>(sums) }
}
