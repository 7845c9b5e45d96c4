//! What fades in silence must reach zero before it becomes a denormal, which slows some processors a hundredfold.

/// Its square is still a normal number.
const NEGLIGIBLE: f32 = 1e-12;

#[inline(always)]
pub(crate) fn flushed(value: f32) -> f32 {
    if value.abs() < NEGLIGIBLE { 0.0 } else { value }
}
