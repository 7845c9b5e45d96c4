//! The offset to a fraction of a sample, where the take holds the backing's very waveform.

use std::ops::Range;

use realfft::num_complex::Complex32;

use super::stft::{Fft, Stft};
use super::{Line, Piece, RATE_HZ};
use crate::shift::Reader;
use crate::statistics::middle_value;

/// 2 s, of which the window leaves about half.
const BLOCK: usize = 16_384;
const STEP_S: f64 = 1.0;
const SHORT_S: f64 = 8.0;
const REACH_S: f64 = 0.08;
const OVERSAMPLING: usize = 4;
/// Unrelated music reaches about 0.05 somewhere within reach.
const LEAST_COHERENCE: f32 = 0.07;
/// Neighbouring blocks that differ by more have a cut between them, or match by chance.
const SAME_LAG_S: f64 = 0.0006;
/// A line that strays less than this from end to end is no drift.
const LEAST_DRIFT_S: f64 = 0.000_15;
/// Tones match at many lags, but not at the same one in this many blocks on end.
const LEAST_BLOCKS: usize = 3;

struct Anchor {
    take_s: f64,
    lag_s: f64,
    coherence: f32,
}

pub(super) struct Matcher<'a> {
    take: &'a [f32],
    backing: &'a [f32],
    reader: Reader,
    stft: Stft,
    fine: Fft,
}

impl<'a> Matcher<'a> {
    pub(super) fn new(take: &'a [f32], backing: &'a [f32], speed: f64) -> Self {
        Self { take, backing, reader: Reader::new(speed), stft: Stft::new(BLOCK), fine: Fft::new(BLOCK * OVERSAMPLING) }
    }

    /// More than one where there are cuts too small for the spectrogram to show, and none if the waveforms differ.
    pub(super) fn pieces(&mut self, take_s: &Range<f64>, mut line: Line) -> Vec<Piece> {
        // The spectrogram finds only the middle of a short stretch.
        let margin_s = if take_s.end - take_s.start < SHORT_S { STEP_S } else { 0.0 };
        let take_s = &((take_s.start - margin_s).max(0.0)..take_s.end + margin_s);
        let mut anchors = self.anchors(take_s, line);
        // Drift blurs the peaks, so measure again without it.
        let slopes =
            anchors.iter().zip(anchors.iter().skip(3)).map(|(a, b)| (b.lag_s - a.lag_s) / (b.take_s - a.take_s));
        let slope = middle_value(slopes.collect());
        if (2e-5..0.005).contains(&slope.abs()) {
            let lag_s = middle_value(anchors.iter().map(|anchor| anchor.lag_s - slope * anchor.take_s).collect());
            line = Line { backing_at_0_s: line.backing_at_0_s + lag_s, speed: line.speed + slope };
            anchors = self.anchors(take_s, line);
        }
        let same = |a: &Anchor, b: &Anchor| (a.lag_s - b.lag_s).abs() < SAME_LAG_S;
        let steady: Vec<_> = anchors.chunk_by(same).filter(|group| group.len() >= LEAST_BLOCKS).flatten().collect();
        (steady.chunk_by(|a, b| same(a, b)))
            .map(|group| {
                let points: Vec<_> = group.iter().map(|anchor| (anchor.take_s, anchor.lag_s)).collect();
                let sum: f32 = group.iter().map(|anchor| anchor.coherence).sum();
                Piece {
                    take_s: points[0].0 - STEP_S / 2.0..points[points.len() - 1].0 + STEP_S / 2.0,
                    line: line.corrected(&points, LEAST_DRIFT_S),
                    quality: sum / group.len() as f32,
                    heard_s: group.len() as f64 * STEP_S,
                }
            })
            .collect()
    }

    /// By correlation with every frequency given the same weight, so that the voice's few loud ones count little.
    fn anchors(&mut self, take_s: &Range<f64>, line: Line) -> Vec<Anchor> {
        let [mut take, mut backing] = [(); 2].map(|()| vec![Complex32::ZERO; self.stft.bins()]);
        let (mut block, mut cross) = (vec![0.0; BLOCK], self.fine.spectrum());
        let (bins, fine_hz) = (BLOCK / 128..BLOCK * 7 / 16, RATE_HZ * OVERSAMPLING as f64);
        let reach = (REACH_S * fine_hz) as usize;
        let mut anchors = Vec::new();
        for step in 0..((take_s.end - take_s.start) / STEP_S).round() as usize {
            let centre = ((take_s.start + (step as f64 + 0.5) * STEP_S) * RATE_HZ).round();
            let from = line.backing_s((centre - BLOCK as f64 / 2.0) / RATE_HZ) * RATE_HZ;
            self.reader.read(self.backing, from, line.speed, &mut block);
            self.stft.analyse(&block, BLOCK as isize / 2, &mut backing);
            self.stft.analyse(self.take, centre as isize, &mut take);
            cross.fill(Complex32::ZERO);
            for bin in bins.clone() {
                let product = backing[bin] * take[bin].conj();
                cross[bin] = product / (product.norm_sqr().sqrt() + 1e-12);
            }
            self.fine.inverse(&mut cross);
            self.fine.time.rotate_right(reach);
            // The polarity may be reversed.
            let curve: Vec<f32> = self.fine.time[..=2 * reach].iter().map(|sum| sum.abs()).collect();
            let (place, height) = super::peak(&curve);
            let coherence = height / (2 * bins.len()) as f32;
            if coherence > LEAST_COHERENCE {
                let lag_s = (place - reach as f64) / fine_hz * line.speed;
                anchors.push(Anchor { take_s: centre / RATE_HZ, lag_s, coherence });
            }
        }
        anchors
    }

    /// How well the waveforms agree for `length_s` from `take_s`, from 0 to 1.
    pub(super) fn likeness(&self, line: Line, take_s: f64, length_s: f64) -> f32 {
        let first = (take_s * RATE_HZ).max(0.0) as usize;
        let Some(take) = self.take.get(first..first + (length_s * RATE_HZ) as usize) else { return 0.0 };
        let mut backing = vec![0.0; take.len()];
        self.reader.read(self.backing, line.backing_s(first as f64 / RATE_HZ) * RATE_HZ, line.speed, &mut backing);
        let (mut both, mut take_power, mut backing_power) = (0.0, 0.0, 0.0);
        // Differences, because the bass would agree in spite of a small cut.
        for (take, backing) in take.windows(2).zip(backing.windows(2)) {
            let (take, backing) = (take[1] - take[0], backing[1] - backing[0]);
            both += take * backing;
            take_power += take * take;
            backing_power += backing * backing;
        }
        both.abs() / (take_power.sqrt() * backing_power.sqrt() + 1e-20)
    }
}
