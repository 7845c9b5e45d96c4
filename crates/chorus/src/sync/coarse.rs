//! The key, and the take's way through the backing to within a frame, by correlating spectrograms.

use std::ops::Range;

use realfft::num_complex::Complex32;
use souffleur_listen::simd;

use super::Line;
use super::bands::{self, BANDS, FRAME_S, Frame};
use super::stft::Fft;
use crate::shift::pitch_ratio;
use crate::statistics::middle_value;
use crate::{Cancelled, Progress};

const MOST_SEMITONES: i8 = 6;
/// 16 s: enough to tell the key, and most such passages have no cut.
const PASSAGE_FRAMES: usize = 512;
/// 2 s: the step in which cuts are looked for.
const BLOCK_FRAMES: usize = 64;
/// The next three are shares of what a block scores where the backing is plainly heard.
const UNHEARD_SCORE: f32 = 0.4;
const CUT_COST: f32 = 0.6;
const DRIFT_COST: f32 = 0.1;
/// Another place that scores this share of the best may be the same music again, and gets a closer look.
const RIVAL_SHARE: f32 = 0.85;
const MOST_RIVALS: usize = 4;

/// A way in which the backing may have been transposed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Key {
    pub(super) semitones: i8,
    pub(super) speed: f64,
}

impl Key {
    pub(super) const UNCHANGED: Self = Self { semitones: 0, speed: 1.0 };
}

/// A part of the take that follows the backing.
pub(super) struct Run {
    pub(super) take_s: Range<f64>,
    /// The likeliest place first, then places where the backing repeats it.
    pub(super) lines: Vec<Line>,
}

/// The backing's spectrogram, ready to be correlated.
pub(super) struct Index {
    frames: Vec<Frame>,
    size: usize,
    spectra: Vec<Vec<Complex32>>,
}

impl Index {
    pub(super) fn new(frames: Vec<Frame>) -> Self {
        let least = frames.len() + PASSAGE_FRAMES;
        let size = least.next_multiple_of(least.next_power_of_two() / 8);
        let mut spectra = Vec::new();
        transform(&frames, &mut Fft::new(size), &mut spectra);
        Self { frames, size, spectra }
    }

    /// The likeliest first.
    pub(super) fn keys(&self, take: &[Frame], progress: Progress) -> Result<Vec<Key>, Cancelled> {
        let (mut fft, mut spectra) = (Fft::new(self.size), Vec::new());
        let mut scored = Vec::new();
        for sped_by in -MOST_SEMITONES..=MOST_SEMITONES {
            if !progress(f32::from(sped_by + MOST_SEMITONES) / f32::from(2 * MOST_SEMITONES + 1)) {
                return Err(Cancelled);
            }
            let speed = pitch_ratio(sped_by);
            let shifts = if sped_by == 0 { -MOST_SEMITONES..=MOST_SEMITONES } else { sped_by..=sped_by };
            let mut keys: Vec<_> = shifts.map(|semitones| (Key { semitones, speed }, 0.0)).collect();
            let frames = bands::slowed(take, speed);
            for passage in frames.chunks(PASSAGE_FRAMES) {
                transform(passage, &mut fft, &mut spectra);
                for (key, score) in &mut keys {
                    self.correlate(&spectra, key.semitones, &mut fft);
                    let best = simd::largest(&fft.time).max(0.0);
                    // A high power, so that one passage that matches outweighs many that do not.
                    *score += (f64::from(best) / speed.sqrt()).powi(4);
                }
            }
            scored.extend(keys);
        }
        scored.sort_by(|a, b| b.1.total_cmp(&a.1));
        Ok(scored.into_iter().map(|(key, _)| key).collect())
    }

    /// Leaves in `fft.time`, for each frame of the backing, the match of the transformed frames if they begin there.
    fn correlate(&self, spectra: &[Vec<Complex32>], semitones: i8, fft: &mut Fft) {
        let mut sum = fft.spectrum();
        for (band, from) in bands::pairs(semitones) {
            for ((sum, take), backing) in sum.iter_mut().zip(&spectra[band]).zip(&self.spectra[from]) {
                *sum += backing * take.conj();
            }
        }
        fft.inverse(&mut sum);
        fft.time.iter_mut().for_each(|sum| *sum /= self.size as f32);
    }

    /// In the take's order.
    pub(super) fn runs(&self, take: &[Frame], key: Key) -> Vec<Run> {
        let frames = bands::slowed(take, key.speed);
        let (mut fft, mut spectra) = (Fft::new(self.size), Vec::new());
        let rows = frames.chunks(BLOCK_FRAMES).map(|block| {
            transform(block, &mut fft, &mut spectra);
            self.correlate(&spectra, key.semitones, &mut fft);
            fft.time.rotate_right(BLOCK_FRAMES);
            fft.time[..self.frames.len() + BLOCK_FRAMES].iter().map(|sum| sum / BLOCK_FRAMES as f32).collect()
        });
        let scores = Scores { rows: rows.collect() };
        let path = scores.best_path();
        let block_s = BLOCK_FRAMES as f64 * FRAME_S / key.speed;
        let mut runs = Vec::new();
        for steps in path.chunk_by(|a, b| a.1.abs_diff(b.1) <= 2) {
            let (first, last) = (steps[0], steps[steps.len() - 1]);
            let total = |moved: isize| steps.iter().map(|&(block, lag)| scores.at(block, lag + moved)).sum::<f32>();
            let points: Vec<_> =
                (steps.iter()).map(|&(block, lag)| ((block as f64 + 0.5) * block_s, lag as f64 * FRAME_S)).collect();
            let line = Line { backing_at_0_s: 0.0, speed: key.speed }.corrected(&points, 1.5 * FRAME_S);
            let reach = self.frames.len() as isize;
            let least = RIVAL_SHARE * total(0);
            let mut rivals: Vec<_> = (-reach..reach)
                .map(|moved| (moved, total(moved)))
                .filter(|&(moved, sum)| sum > least && moved.abs() > 3)
                .filter(|&(moved, sum)| sum >= total(moved - 1) && sum > total(moved + 1))
                .collect();
            rivals.sort_by(|a, b| b.1.total_cmp(&a.1));
            let moves = [0].into_iter().chain(rivals.iter().take(MOST_RIVALS).map(|rival| rival.0));
            runs.push(Run {
                take_s: first.0 as f64 * block_s..((last.0 + 1) as f64 * block_s).min(take.len() as f64 * FRAME_S),
                lines: moves.map(|moved| line.later(moved as f64 * FRAME_S)).collect(),
            });
        }
        runs
    }

    /// How well the run matches in this key, and how well in others, where only the rhythm can match.
    pub(super) fn in_and_out_of_key(&self, take: &[Frame], semitones: i8, run: &Run) -> (f32, f32) {
        let frames = ((run.take_s.end - run.take_s.start) / FRAME_S) as usize;
        let mean = |away: i8| {
            let times_s = (0..frames).map(|frame| run.take_s.start + frame as f64 * FRAME_S);
            let sum: f32 = times_s.map(|take_s| self.likeness(take, semitones + away, run.lines[0], take_s)).sum();
            sum / frames.max(1) as f32
        };
        (mean(0), ([-3, -2, 2, 3].map(mean).iter().sum::<f32>() / 4.0).max(0.0))
    }

    /// How well the take's frame at `take_s` matches the backing where `line` puts it.
    pub(super) fn likeness(&self, take: &[Frame], semitones: i8, line: Line, take_s: f64) -> f32 {
        let frame = |time_s: f64| usize::try_from((time_s / FRAME_S).round() as isize).ok();
        let take = frame(take_s).and_then(|frame| take.get(frame));
        let backing = frame(line.backing_s(take_s)).and_then(|frame| self.frames.get(frame));
        take.zip(backing)
            .map_or(0.0, |(take, backing)| bands::pairs(semitones).map(|(band, from)| take[band] * backing[from]).sum())
    }
}

/// Each band along time.
fn transform(frames: &[Frame], fft: &mut Fft, spectra: &mut Vec<Vec<Complex32>>) {
    spectra.resize_with(BANDS, || fft.spectrum());
    for (band, spectrum) in spectra.iter_mut().enumerate() {
        fft.time.fill(0.0);
        fft.time.iter_mut().zip(frames).for_each(|(value, frame)| *value = frame[band]);
        fft.forward(spectrum);
    }
}

/// For each block of the take, its match at each place in the backing, from one block before the start.
struct Scores {
    rows: Vec<Vec<f32>>,
}

impl Scores {
    /// A lag is the backing's frame less the take's.
    fn at(&self, block: usize, lag: isize) -> f32 {
        let place = usize::try_from(lag + ((block + 1) * BLOCK_FRAMES) as isize).ok();
        place.and_then(|place| self.rows[block].get(place)).copied().unwrap_or(0.0)
    }

    /// The blocks in which the backing is heard, each with its lag, by the Viterbi algorithm.
    fn best_path(&self) -> Vec<(usize, isize)> {
        let Some(places) = self.rows.first().map(Vec::len) else { return Vec::new() };
        let mut peaks: Vec<f64> = self.rows.iter().map(|row| f64::from(simd::largest(row).max(0.0))).collect();
        peaks.sort_by(|a, b| b.total_cmp(a));
        peaks.truncate((peaks.len().min(places / BLOCK_FRAMES) / 2).max(1));
        let plain = middle_value(peaks) as f32;
        // The state after the last place is "not heard". A cut costs as much as going there and back.
        let (unheard, half_cut) = (places, 0.5 * CUT_COST * plain);
        let best_of = |totals: &[f32]| (0..totals.len()).max_by(|&a, &b| totals[a].total_cmp(&totals[b])).unwrap_or(0);
        let mut totals = vec![0.0; places + 1];
        let mut origins: Vec<Vec<u32>> = Vec::new();
        for row in &self.rows {
            let best = best_of(&totals[..places]);
            let left = totals[best] - half_cut;
            let free = if left > totals[unheard] { (left, best) } else { (totals[unheard], unheard) };
            let heard = row.iter().enumerate().map(|(place, score)| {
                let mut from = (free.0 - half_cut, free.1);
                for (back, cost) in
                    [(BLOCK_FRAMES, 0.0), (BLOCK_FRAMES - 1, DRIFT_COST), (BLOCK_FRAMES + 1, DRIFT_COST)]
                {
                    if let Some(before) = place.checked_sub(back).filter(|&at| totals[at] - cost * plain > from.0) {
                        from = (totals[before] - cost * plain, before);
                    }
                }
                (from.0 + score, from.1 as u32)
            });
            let (next, origin) = heard.chain([(free.0 + UNHEARD_SCORE * plain, free.1 as u32)]).unzip();
            totals = next;
            origins.push(origin);
        }
        let mut state = best_of(&totals);
        let mut path = Vec::new();
        for (block, origin) in origins.iter().enumerate().rev() {
            if state != unheard {
                path.push((block, state as isize - ((block + 1) * BLOCK_FRAMES) as isize));
            }
            state = origin[state] as usize;
        }
        path.reverse();
        path
    }
}
