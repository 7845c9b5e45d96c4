//! Vector arithmetic, compiled for each instruction set and chosen at run time.
//!
//! The loops keep a fixed number of separate sums, so every processor adds in the same order and gets the same bits.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx2_panels;
#[cfg(all(target_arch = "aarch64", target_feature = "neon"))]
mod neon;
#[cfg(test)]
pub(crate) mod tests;

const LANES: usize = 16;
/// Adding this to a small number leaves the nearest whole number in the low bits of the sum.
pub(crate) const ROUNDER: f32 = 12_582_912.0;
/// A product of matrices is made in tiles of this many columns and rows, which fill a processor's registers.
pub(crate) const PANEL: usize = 16;
pub(crate) const PANEL_ROWS: usize = 6;
/// Signed bytes: for each column, the weights of two neighbouring inputs.
pub(crate) type PanelWeights = [u8; 2 * PANEL];
/// Those two inputs, of each row.
pub(crate) type PanelInputs = [[i16; 2]; PANEL_ROWS];

/// Runs `work` with the widest vectors that this processor has. Only code inlined into it gains.
#[inline(always)]
pub fn vectorised<R>(work: impl FnOnce() -> R) -> R {
    struct Work<F>(F);
    impl<R, F: FnOnce() -> R> pulp::WithSimd for Work<F> {
        type Output = R;
        #[inline(always)]
        fn with_simd<S: pulp::Simd>(self, _: S) -> R {
            self.0()
        }
    }
    instruction_set().dispatch(Work(work))
}

#[inline(always)]
fn instruction_set() -> pulp::Arch {
    #[cfg(test)]
    if tests::IS_PORTABLE.get() {
        return pulp::Arch::Scalar;
    }
    pulp::Arch::new()
}

/// A matrix of signed bytes, row by row, times `inputs`. The sums wrap.
#[inline(always)]
pub(crate) fn multiply_bytes(rows: &[u8], inputs: &[i16], sums: &mut [i32]) {
    #[cfg(target_arch = "x86_64")]
    let done = match instruction_set() {
        pulp::Arch::V3(avx2) => avx2::multiply_bytes(avx2, rows, inputs, sums),
        _ => 0,
    };
    #[cfg(not(target_arch = "x86_64"))]
    let done = 0;
    for (sum, row) in sums.iter_mut().zip(rows.chunks_exact(inputs.len())).skip(done) {
        let products = row.iter().zip(inputs).map(|(&weight, &input)| i32::from(weight as i8) * i32::from(input));
        *sum = products.fold(0, i32::wrapping_add);
    }
}

/// The sums wrap.
#[inline(always)]
pub(crate) fn multiply_panel(panel: &[PanelWeights], inputs: &[PanelInputs]) -> [[i32; PANEL]; PANEL_ROWS] {
    match instruction_set() {
        // SAFETY: the processor has just been found to have the instructions.
        #[cfg(target_arch = "x86_64")]
        pulp::Arch::V3(_) => return unsafe { avx2_panels::multiply_panel(panel, inputs) },
        // SAFETY: as above.
        #[cfg(all(target_arch = "aarch64", target_feature = "neon"))]
        pulp::Arch::Neon(_) => return unsafe { neon::multiply_panel(panel, inputs) },
        _ => {}
    }
    let mut sums = [[0_i32; PANEL]; PANEL_ROWS];
    for (weights, pairs) in panel.iter().zip(inputs) {
        for (sums, pair) in sums.iter_mut().zip(pairs) {
            for (sum, weights) in sums.iter_mut().zip(weights.as_chunks::<2>().0) {
                let [a, b] = [0, 1].map(|input| i32::from(weights[input] as i8) * i32::from(pair[input]));
                *sum = sum.wrapping_add(a.wrapping_add(b));
            }
        }
    }
    sums
}

/// `rows` times the columns of `matrix` from `first` on.
#[inline(always)]
pub(crate) fn multiply_floats<const N: usize>(
    rows: [&[f32]; PANEL_ROWS],
    matrix: &[[f32; N]],
    first: usize,
) -> [[f32; PANEL]; PANEL_ROWS] {
    #[cfg(target_arch = "x86_64")]
    if let pulp::Arch::V3(_) = instruction_set() {
        // SAFETY: the processor has just been found to have the instructions.
        return unsafe { avx2_panels::multiply_floats(rows, matrix, first) };
    }
    let mut sums = [[0.0; PANEL]; PANEL_ROWS];
    for (index, line) in matrix.iter().enumerate() {
        for (sums, row) in sums.iter_mut().zip(rows) {
            add_scaled(sums, row[index], &line[first..first + PANEL]);
        }
    }
    sums
}

/// To zero mean and unit variance.
#[inline(always)]
pub(crate) fn standardise(values: &mut [f32]) {
    let mean = sum(values) / values.len() as f32;
    values.iter_mut().for_each(|value| *value -= mean);
    let scale = (dot(values, values) / values.len() as f32 + 1e-5).sqrt().recip();
    values.iter_mut().for_each(|value| *value *= scale);
}

#[inline(always)]
pub fn dot(a: &[f32], b: &[f32]) -> f32 {
    let length = a.len().min(b.len());
    let (a_chunks, a_rest) = a[..length].as_chunks::<LANES>();
    let (b_chunks, b_rest) = b[..length].as_chunks::<LANES>();
    let mut sums = [0.0; LANES];
    for (a, b) in a_chunks.iter().zip(b_chunks) {
        for lane in 0..LANES {
            sums[lane] += a[lane] * b[lane];
        }
    }
    sums.iter().sum::<f32>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f32>()
}

#[inline(always)]
pub fn sum(values: &[f32]) -> f32 {
    let (chunks, rest) = values.as_chunks::<LANES>();
    let mut sums = [0.0; LANES];
    for chunk in chunks {
        for lane in 0..LANES {
            sums[lane] += chunk[lane];
        }
    }
    sums.iter().chain(rest).sum()
}

#[inline(always)]
pub fn largest(values: &[f32]) -> f32 {
    let (chunks, rest) = values.as_chunks::<LANES>();
    let mut largest = [f32::MIN; LANES];
    for chunk in chunks {
        for lane in 0..LANES {
            largest[lane] = if chunk[lane] > largest[lane] { chunk[lane] } else { largest[lane] };
        }
    }
    largest.iter().chain(rest).copied().fold(f32::MIN, f32::max)
}

/// `target += scale * source`
#[inline(always)]
pub fn add_scaled(target: &mut [f32], scale: f32, source: &[f32]) {
    for (target, source) in target.iter_mut().zip(source) {
        *target += scale * source;
    }
}

/// `e^x` to five digits, in arithmetic that vectorises. `x` is held within ±40, so products of two stay finite.
#[inline(always)]
pub fn exp(x: f32) -> f32 {
    let octaves = x.clamp(-40.0, 40.0) * std::f32::consts::LOG2_E;
    let rounded = octaves + ROUNDER;
    let r = (octaves - (rounded - ROUNDER)) * std::f32::consts::LN_2;
    let series = 1.0 + r * (1.0 + r * (0.5 + r * (1.0 / 6.0 + r * (1.0 / 24.0 + r * (1.0 / 120.0)))));
    f32::from_bits(series.to_bits().wrapping_add(rounded.to_bits() << 23))
}

#[inline(always)]
pub fn exp_each<const N: usize>(mut values: [f32; N], offset: f32) -> [f32; N] {
    for value in &mut values {
        *value = exp(*value + offset);
    }
    values
}

/// The natural logarithm of a positive, normal `x`, to within 0.00001, in arithmetic that vectorises.
#[inline(always)]
pub fn ln(x: f32) -> f32 {
    let octaves = (x.to_bits() as i32 - std::f32::consts::FRAC_1_SQRT_2.to_bits() as i32) >> 23;
    let mantissa = f32::from_bits((x.to_bits() as i32 - (octaves << 23)) as u32);
    let s = (mantissa - 1.0) / (mantissa + 1.0);
    octaves as f32 * std::f32::consts::LN_2 + 2.0 * s * (1.0 + s * s * (1.0 / 3.0 + s * s * 0.2))
}

/// Turns logarithms into probabilities.
#[inline(always)]
pub fn softmax(values: &mut [f32]) {
    let largest = values.iter().copied().fold(f32::MIN, f32::max);
    values.iter_mut().for_each(|value| *value = exp(*value - largest));
    let scale = sum(values).recip();
    values.iter_mut().for_each(|value| *value *= scale);
}
