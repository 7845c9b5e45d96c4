//! The late ear's inner loop on ARM.

use std::arch::aarch64::{
    int32x4_t, vdupq_n_s32, vget_low_s8, vget_low_s16, vld2q_s8, vmlal_high_n_s16, vmlal_n_s16, vmovl_high_s8, vmovl_s8,
};

use super::{PANEL, PANEL_ROWS, PanelInputs, PanelWeights};

/// As [`super::multiply_panel`].
#[target_feature(enable = "neon")]
pub(super) fn multiply_panel(panel: &[PanelWeights], inputs: &[PanelInputs]) -> [[i32; PANEL]; PANEL_ROWS] {
    let mut sums = [[vdupq_n_s32(0); 4]; PANEL_ROWS];
    for (weights, pairs) in panel.iter().zip(inputs) {
        // SAFETY: it reads the 32 bytes of `weights`, and needs no alignment.
        let parted = unsafe { vld2q_s8(weights.as_ptr().cast()) };
        for (input, weights) in [parted.0, parted.1].into_iter().enumerate() {
            let (low, high) = (vmovl_s8(vget_low_s8(weights)), vmovl_high_s8(weights));
            for (sums, pair) in sums.iter_mut().zip(pairs) {
                sums[0] = vmlal_n_s16(sums[0], vget_low_s16(low), pair[input]);
                sums[1] = vmlal_high_n_s16(sums[1], low, pair[input]);
                sums[2] = vmlal_n_s16(sums[2], vget_low_s16(high), pair[input]);
                sums[3] = vmlal_high_n_s16(sums[3], high, pair[input]);
            }
        }
    }
    // SAFETY: any bits are valid integers.
    unsafe { std::mem::transmute::<[[int32x4_t; 4]; PANEL_ROWS], _>(sums) }
}
