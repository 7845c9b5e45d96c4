//! Triangular filters over a power spectrum.

use crate::ANALYSIS_RATE_HZ;

pub(crate) struct Triangle {
    first_bin: usize,
    weights: Vec<f32>,
}

impl Triangle {
    #[inline(always)]
    pub(crate) fn power_in(&self, spectrum: &[f32]) -> f32 {
        self.weights.iter().zip(&spectrum[self.first_bin..]).map(|(a, b)| a * b).sum()
    }
}

/// One for every three neighbouring edges.
pub(crate) fn triangles(edges_hz: &[f64], window: usize) -> Vec<Triangle> {
    let edges: Vec<f64> = edges_hz.iter().map(|hz| hz * window as f64 / ANALYSIS_RATE_HZ as f64).collect();
    let triangle = |&[low, centre, high]: &[f64; 3]| {
        let weight = |bin: f64| ((bin - low) / (centre - low)).min((high - bin) / (high - centre)) as f32;
        let bins = low as usize + 1..high.ceil() as usize;
        Triangle { first_bin: bins.start, weights: bins.map(|bin| weight(bin as f64)).collect() }
    };
    edges.array_windows().map(triangle).collect()
}
