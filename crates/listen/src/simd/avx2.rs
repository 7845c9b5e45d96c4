//! The voice model's inner loop. Left to itself, the compiler fills only half of each vector.

use std::arch::x86_64::{__m128i, __m256i, _MM_HINT_T0};
use std::mem::transmute;

use pulp::x86::V3;

const LANES: usize = 16;
/// These share each load of the inputs.
const ROWS: usize = 4;
/// The weights outgrow the inner caches, and a processor does not foresee four rows that are read side by side.
const GROUPS_AHEAD: usize = 1;

/// As [`super::multiply_bytes`], for the first rows. Returns how many it has done.
#[inline(always)]
pub(super) fn multiply_bytes(simd: V3, rows: &[u8], inputs: &[i16], sums: &mut [i32]) -> usize {
    let (inputs, []) = inputs.as_chunks::<LANES>() else { return 0 };
    let groups = rows.as_chunks::<LANES>().0.chunks_exact(ROWS * inputs.len());
    let mut done = 0;
    for (sums, group) in sums.as_chunks_mut::<ROWS>().0.iter_mut().zip(groups) {
        let (a, rest) = group.split_at(inputs.len());
        let (b, rest) = rest.split_at(inputs.len());
        let (c, d) = rest.split_at(inputs.len());
        let mut lanes = [simd.avx._mm256_setzero_si256(); ROWS];
        let ahead = group.as_ptr().wrapping_add(GROUPS_AHEAD * group.len());
        for (step, inputs) in inputs.iter().enumerate() {
            simd.sse._mm_prefetch::<_MM_HINT_T0>(ahead.wrapping_add(ROWS * step).cast());
            lanes[0] = add_products(simd, lanes[0], a[step], *inputs);
            lanes[1] = add_products(simd, lanes[1], b[step], *inputs);
            lanes[2] = add_products(simd, lanes[2], c[step], *inputs);
            lanes[3] = add_products(simd, lanes[3], d[step], *inputs);
        }
        let [a, b, c, d] = lanes;
        let halves = simd.avx2._mm256_hadd_epi32(simd.avx2._mm256_hadd_epi32(a, b), simd.avx2._mm256_hadd_epi32(c, d));
        let [low, high]: [[i32; ROWS]; 2] = pulp::cast(halves);
        *sums = std::array::from_fn(|row| low[row].wrapping_add(high[row]));
        done += ROWS;
    }
    done
}

#[inline(always)]
fn add_products(simd: V3, sums: __m256i, weights: [u8; LANES], inputs: [i16; LANES]) -> __m256i {
    // SAFETY: any bits are valid integers. `pulp::cast` would go through memory with debug assertions.
    let (weights, inputs) =
        unsafe { (transmute::<[u8; LANES], __m128i>(weights), transmute::<[i16; LANES], __m256i>(inputs)) };
    simd.avx2._mm256_add_epi32(sums, simd.avx2._mm256_madd_epi16(simd.avx2._mm256_cvtepi8_epi16(weights), inputs))
}
