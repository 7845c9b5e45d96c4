//! The offset to a few milliseconds, where a pitch shifter has kept the backing's onsets but not its waveform.

use std::ops::Range;

use realfft::num_complex::Complex32;
use souffleur_listen::simd;

use super::stft::Stft;
use super::{Line, Piece, RATE_HZ, peak};
use crate::shift::{Reader, pitch_ratio};

const WINDOW: usize = 256;
const HOP: usize = 32;
const HOP_S: f64 = HOP as f64 / RATE_HZ;
const BANDS: usize = 32;
const BINS_IN_BAND: usize = 3;
/// A rise is measured over 16 ms.
const RISE_HOPS: usize = 4;
const REACH_HOPS: usize = 20;
/// 8 s: a shifter's own wavering averages out, and drift still shows.
const BLOCK_HOPS: usize = 2000;
const LEAST_DRIFT_S: f64 = 0.02;

pub(super) struct Matcher<'a> {
    take: &'a [f32],
    backing: &'a [f32],
    ratio: f64,
    reader: Reader,
    stft: Stft,
}

impl<'a> Matcher<'a> {
    pub(super) fn new(take: &'a [f32], backing: &'a [f32], semitones: i8) -> Self {
        let ratio = pitch_ratio(semitones);
        Self { take, backing, ratio, reader: Reader::new(ratio), stft: Stft::new(WINDOW) }
    }

    pub(super) fn piece(&mut self, take_s: &Range<f64>, line: Line) -> Piece {
        let hops = ((take_s.end - take_s.start) / HOP_S) as usize;
        let blocks = hops.div_ceil(BLOCK_HOPS).max(1);
        let block_s = (hops / blocks) as f64 * HOP_S;
        let lag_s = |place: f64| (place - REACH_HOPS as f64) * HOP_S * line.speed;
        let (mut mean, mut points, mut heights) = ([0.0; 2 * REACH_HOPS + 1], Vec::new(), 0.0);
        for block in 0..blocks {
            let from_s = take_s.start + block as f64 * block_s;
            let curve = self.curve(from_s, hops / blocks, line);
            mean.iter_mut().zip(&curve).for_each(|(mean, value)| *mean += value / blocks as f32);
            let (place, height) = peak(&curve);
            points.push((from_s + block_s / 2.0, lag_s(place)));
            heights += height / blocks as f32;
        }
        let (place, height) = peak(&mean);
        let drifting = line.corrected(&points, LEAST_DRIFT_S);
        let follows = |&&(take_s, lag_s): &&(f64, f64)| {
            (line.backing_s(take_s) + lag_s - drifting.backing_s(take_s)).abs() < LEAST_DRIFT_S / 2.0
        };
        let drifts =
            blocks >= 4 && drifting.speed != line.speed && 4 * points.iter().filter(follows).count() > 3 * blocks;
        let (line, quality) = if drifts { (drifting, heights) } else { (line.later(lag_s(place)), height) };
        Piece { take_s: take_s.clone(), line, quality, heard_s: take_s.end - take_s.start }
    }

    /// The correlation of the rises at each lag within reach.
    fn curve(&mut self, from_s: f64, hops: usize, line: Line) -> Vec<f32> {
        let take = rises(&mut self.stft, self.take, from_s * RATE_HZ, HOP as f64, hops);
        let (wide_hops, hop) = (hops + 2 * REACH_HOPS, HOP as f64 * line.speed / self.ratio);
        let mut shifted = vec![0.0; (wide_hops as f64 * hop) as usize + 2 * WINDOW];
        let first = line.backing_s(from_s - REACH_HOPS as f64 * HOP_S) * RATE_HZ;
        self.reader.read(self.backing, first - WINDOW as f64 * self.ratio, self.ratio, &mut shifted);
        let backing = rises(&mut self.stft, &shifted, WINDOW as f64, hop, wide_hops);
        let scale = (simd::dot(&take, &take) * simd::dot(&backing, &backing)).sqrt() + 1e-9;
        (0..=2 * REACH_HOPS).map(|lag| simd::dot(&take, &backing[lag * BANDS..][..take.len()]) / scale).collect()
    }
}

/// How much each band grows at each of `hops` places, from -1 to 1.
fn rises(stft: &mut Stft, samples: &[f32], first: f64, hop: f64, hops: usize) -> Vec<f32> {
    let mut spectrum = vec![Complex32::ZERO; stft.bins()];
    let mut power: Vec<f32> = Vec::with_capacity((hops + RISE_HOPS) * BANDS);
    for index in 0..hops + RISE_HOPS {
        stft.analyse(samples, (first + (index as f64 - RISE_HOPS as f64 / 2.0) * hop).round() as isize, &mut spectrum);
        let bands = spectrum[2..].chunks(BINS_IN_BAND).take(BANDS);
        power.extend(bands.map(|bins| bins.iter().map(Complex32::norm_sqr).sum::<f32>()));
    }
    let floor = 1e-4 * power.iter().sum::<f32>() / power.len() as f32 + 1e-20;
    power.iter().zip(&power[RISE_HOPS * BANDS..]).map(|(early, late)| (late - early) / (late + early + floor)).collect()
}
