//! Finds the backing in a take: in which key, and when.

mod bands;
mod coarse;
mod cuts;
mod line_up;
mod onsets;
pub(crate) mod stft;
mod waveform;

use std::ops::Range;

use bands::Frame;
use coarse::{Index, Key, Run};
pub use line_up::LineUp;

use crate::shift::{pitch_ratio, resample};
use crate::statistics::middle_value;
use crate::{Audio, Cancelled, Progress};

/// Lining up listens below 4 kHz, which every codec and microphone keeps.
const RATE_HZ: f64 = 8000.0;
/// A waveform that matches for less of the time in which the spectrogram does has been through a shifter.
const LEAST_COHERENT_SHARE: f64 = 0.4;
/// Another song at the same tempo, even with the same drum samples, matches in good part in a wrong key.
const MOST_RHYTHM_SHARE: f32 = 0.3;
/// Notes that add this much to the match are the backing's, however loud its drums.
const PLAIN_NOTE_LIKENESS: f32 = 0.25;
/// Without a matching waveform, both the spectrogram and the onsets must correlate at least this well.
const LEAST_LIKENESS: f32 = 0.15;
const LEAST_ONSET_QUALITY: f32 = 0.08;
/// The onsets' correlation times the root of the seconds heard: short passages match by chance.
const LEAST_ONSET_PROOF: f64 = 0.35;

/// The backing track, analysed once for all takes.
pub struct Backing {
    audio: Audio,
    /// At `RATE_HZ`.
    low: Vec<f32>,
    index: Index,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum NotLinedUp {
    /// It is a bare voice, or another song.
    #[error("the backing is not heard in it")]
    NoBacking,
    #[error("it was cancelled")]
    Cancelled,
}

impl From<Cancelled> for NotLinedUp {
    fn from(_: Cancelled) -> Self {
        Self::Cancelled
    }
}

impl Backing {
    pub fn new(mut audio: Audio) -> Self {
        audio.samples.iter_mut().for_each(|sample| *sample = silent_if_broken(*sample));
        let low = downsampled(&audio);
        Self { index: Index::new(bands::analyse(&low)), low, audio }
    }

    pub fn audio(&self) -> &Audio {
        &self.audio
    }

    /// The take's key, within six semitones either way, and its place in time.
    pub fn line_up(&self, take: &Audio, progress: Progress) -> Result<LineUp, NotLinedUp> {
        let report = |share| if progress(share) { Ok(()) } else { Err(Cancelled) };
        report(0.0)?;
        let low = downsampled(take);
        let frames = bands::analyse(&low);
        let likeliest = self.index.keys(&frames, &|share| progress(0.2 + 0.4 * share))?[0];
        let mut found = self.in_key(&low, &frames, likeliest, take.length_s(), &|| report(0.7))?;
        // Drums, or a backing that only leaks from headphones, may show no key and still match as a waveform.
        if likeliest != Key::UNCHANGED && found.is_none() {
            found = self.in_key(&low, &frames, Key::UNCHANGED, take.length_s(), &|| report(0.9))?;
        }
        report(1.0)?;
        found.ok_or(NotLinedUp::NoBacking)
    }

    fn in_key(
        &self,
        low: &[f32],
        frames: &[Frame],
        key: Key,
        length_s: f64,
        go_on: &dyn Fn() -> Result<(), Cancelled>,
    ) -> Result<Option<LineUp>, Cancelled> {
        let mut runs = self.index.runs(frames, key);
        let in_and_out = |run: &Run| self.index.in_and_out_of_key(frames, key.semitones, run);
        runs.retain(|run| {
            let (in_key, out_of_key) = in_and_out(run);
            out_of_key < MOST_RHYTHM_SHARE * in_key || in_key - out_of_key > PLAIN_NOTE_LIKENESS
        });
        if key.speed == pitch_ratio(key.semitones) {
            let mut matcher = waveform::Matcher::new(low, &self.low, key.speed);
            let pieces = best_places(&runs, go_on, |run, line| matcher.pieces(&run.take_s, line))?;
            let longest_s = runs.iter().map(|run| run.take_s.end - run.take_s.start).fold(0.0, f64::max);
            let coherent_s = pieces.iter().map(|piece| piece.heard_s).fold(0.0, f64::max);
            if coherent_s > (LEAST_COHERENT_SHARE * longest_s).min(8.0) {
                let likeness = |line, take_s| matcher.likeness(line, take_s, cuts::STEP_S);
                return Ok(cuts::join(pieces, key.semitones, true, length_s, &likeness));
            }
        }
        runs.retain(|run| in_and_out(run).0 > LEAST_LIKENESS);
        let mut matcher = onsets::Matcher::new(low, &self.low, key.semitones);
        let mut pieces = best_places(&runs, go_on, |run, line| vec![matcher.piece(&run.take_s, line)])?;
        pieces.retain(|piece| piece.quality > LEAST_ONSET_QUALITY);
        if !pieces.iter().any(|piece| f64::from(piece.quality) * piece.heard_s.sqrt() > LEAST_ONSET_PROOF) {
            return Ok(None);
        }
        let likeness = |line, take_s| self.index.likeness(frames, key.semitones, line, take_s);
        Ok(cuts::join(pieces, key.semitones, false, length_s, &likeness))
    }
}

/// Of the places where each run may lie, the pieces at the one that bears a closer look best.
fn best_places(
    runs: &[Run],
    go_on: &dyn Fn() -> Result<(), Cancelled>,
    mut look: impl FnMut(&Run, Line) -> Vec<Piece>,
) -> Result<Vec<Piece>, Cancelled> {
    let mut all: Vec<Piece> = Vec::new();
    for run in runs {
        let mut best = (0.0, Vec::new());
        for &line in &run.lines {
            go_on()?;
            let pieces = look(run, line);
            // Between exact repeats, the one nearest to where the take was, or to its start, is the best guess.
            let away_s = (line.offset_s() - all.last().map_or(0.0, |last| last.line.offset_s())).abs();
            let evidence = pieces.iter().map(Piece::evidence).sum::<f64>() * (1.0 + 0.01 / (1.0 + away_s / 10.0));
            if evidence > best.0 {
                best = (evidence, pieces);
            }
        }
        all.extend(best.1);
    }
    Ok(all)
}

/// One broken sample must not spoil every sum that it enters.
pub(crate) fn silent_if_broken(sample: f32) -> f32 {
    if sample.abs() < 1e5 { sample } else { 0.0 }
}

fn downsampled(audio: &Audio) -> Vec<f32> {
    resample(audio, RATE_HZ as u32).samples.into_iter().map(silent_if_broken).collect()
}

/// The backing's time as a function of the take's.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Line {
    backing_at_0_s: f64,
    speed: f64,
}

impl Line {
    fn backing_s(self, take_s: f64) -> f64 {
        self.backing_at_0_s + self.speed * take_s
    }

    fn offset_s(self) -> f64 {
        0.0 - self.backing_at_0_s / self.speed
    }

    fn later(self, lag_s: f64) -> Self {
        Self { backing_at_0_s: self.backing_at_0_s + lag_s, ..self }
    }

    /// Moved by lags measured at times of the take, and tilted if they drift by more than `least_drift_s`.
    fn corrected(self, lags: &[(f64, f64)], least_drift_s: f64) -> Self {
        let pairs = lags.iter().zip(&lags[lags.len().div_ceil(2)..]);
        let slope = middle_value(pairs.map(|(early, late)| (late.1 - early.1) / (late.0 - early.0)).collect());
        let span_s = lags.last().zip(lags.first()).map_or(0.0, |(last, first)| last.0 - first.0);
        let slope = if (slope * span_s).abs() > least_drift_s { slope } else { 0.0 };
        let lag_s = middle_value(lags.iter().map(|(take_s, lag_s)| lag_s - slope * take_s).collect());
        Self { speed: self.speed + slope, ..self.later(lag_s) }
    }
}

/// A part of the take that has been matched closely.
#[derive(Clone, Debug)]
struct Piece {
    take_s: Range<f64>,
    line: Line,
    /// A correlation, from 0 to 1.
    quality: f32,
    heard_s: f64,
}

impl Piece {
    fn evidence(&self) -> f64 {
        f64::from(self.quality).powi(2) * self.heard_s
    }
}

/// The place, between the points, and the height of the highest.
fn peak(curve: &[f32]) -> (f64, f32) {
    let top = (0..curve.len()).max_by(|&a, &b| curve[a].total_cmp(&curve[b])).unwrap_or(0);
    let between = match curve.get(top.wrapping_sub(1)).zip(curve.get(top + 1)) {
        Some((before, after)) if before + after < 2.0 * curve[top] => {
            0.5 * (before - after) / (before + after - 2.0 * curve[top])
        }
        _ => 0.0,
    };
    (top as f64 + f64::from(between), curve[top])
}
