//! Finds the last whole performance on a tape, and learns it.

use std::ops::Range;

use souffleur_listen::{ANALYSIS_RATE_HZ, HOP_SAMPLES, simd};
use souffleur_song::{Edition, Song};

use super::Tape;
use super::learn::{LearnError, each_frame, learn_recording, performed};
use super::loudness::audible;
use crate::{Alignment, GateState, OfflineAligner, Settings};

/// 26 dB below the loud passages, for this many frames, is a gap between two things.
const GAP_POWER: f32 = 0.0025;
const GAP_FRAMES: usize = 100;
/// With nothing to go by but the gaps, a shorter stretch is talk or a false start.
const SHORTEST_SONG_FRAMES: usize = 1_000;
/// An intro or an ending lasts at most a minute.
const LONGEST_INTRO_FRAMES: usize = 3_000;
const MARGIN_FRAMES: usize = 20;
/// Of the progress that is reported.
const FIND_SHARE: f32 = 0.5;

/// As [`learn_recording`], for the last performance on the tape: talk and false starts around it are left out.
pub fn learn_tape(
    edition: &Edition,
    name: &str,
    tape: &Tape,
    mut progress: impl FnMut(f32) -> bool,
) -> Result<Edition, LearnError> {
    let (song, samples, rate_hz) = (performed(edition)?, tape.samples(), ANALYSIS_RATE_HZ as u32);
    let mut passes = Vec::new();
    if !song.notes.is_empty() || !song.lyrics.words.is_empty() {
        let mut aligner = OfflineAligner::new(song.clone(), Settings::default());
        each_frame(&samples, rate_hz, &mut |done| progress(FIND_SHARE * done), |frame| aligner.push(frame))?;
        passes = passes_through(&song, &aligner.finish());
    }
    let powers: Vec<f32> = samples.chunks(HOP_SAMPLES).map(|hop| simd::dot(hop, hop)).collect();
    let frames = last_performance(&stretches(&audible(&powers, GAP_POWER)), &passes).ok_or(LearnError::NoMusic)?;
    let cut = frames.start.saturating_sub(MARGIN_FRAMES)..(frames.end + MARGIN_FRAMES).min(powers.len());
    let samples = &samples[cut.start * HOP_SAMPLES..cut.end * HOP_SAMPLES];
    learn_recording(edition, name, samples, rate_hz, |done| progress(FIND_SHARE + (1.0 - FIND_SHARE) * done))
}

/// One go at the song.
struct Pass {
    frames: Range<usize>,
    /// From 0 to 1.
    progress: Range<f64>,
}

fn passes_through(song: &Song, alignment: &Alignment) -> Vec<Pass> {
    let (mut passes, mut latest) = (Vec::<Pass>::new(), None);
    for (frame, estimate) in alignment.estimates.iter().enumerate().filter(|(_, at)| at.state == GateState::Locked) {
        let by_words = estimate.guess.word.map(|word| word as f64 / song.lyrics.words.len() as f64);
        let place = estimate.guess.quarter.map(|quarter| quarter.0 / song.length.0).or(by_words);
        let Some(progress) = place.filter(|_| place != latest) else { continue };
        let starts_again = progress < 0.1 && latest.is_some_and(|latest| progress < latest - 0.02);
        match passes.last_mut().filter(|_| !starts_again) {
            Some(pass) => (pass.frames.end, pass.progress.end) = (frame + 1, pass.progress.end.max(progress)),
            None => passes.push(Pass { frames: frame..frame + 1, progress: progress..progress }),
        }
        latest = place;
    }
    passes
}

/// What lies between the gaps.
fn stretches(is_audible: &[bool]) -> Vec<Range<usize>> {
    let mut stretches = Vec::<Range<usize>>::new();
    for frame in (0..is_audible.len()).filter(|&frame| is_audible[frame]) {
        match stretches.last_mut().filter(|last| frame - last.end < GAP_FRAMES) {
            Some(last) => last.end = frame + 1,
            None => stretches.push(frame..frame + 1),
        }
    }
    stretches
}

fn last_performance(stretches: &[Range<usize>], passes: &[Pass]) -> Option<Range<usize>> {
    let reach = |pass: &Pass| pass.progress.end - pass.progress.start;
    let furthest = passes.iter().map(reach).fold(0.3, f64::max);
    let Some(index) = passes.iter().rposition(|pass| reach(pass) >= 0.7 * furthest) else {
        let longest = stretches.iter().map(Range::len).max()?;
        return stretches.iter().rfind(|stretch| stretch.len() >= SHORTEST_SONG_FRAMES.min(longest)).cloned();
    };
    let core = &passes[index].frames;
    let earliest = index.checked_sub(1).map_or(0, |before| passes[before].frames.end);
    let latest = passes.get(index + 1).map_or(usize::MAX, |after| after.frames.start);
    let start = stretches.iter().find(|stretch| stretch.end > core.start)?.start.min(core.start);
    let end = stretches.iter().rfind(|stretch| stretch.start < core.end)?.end.max(core.end);
    let start = start.max(earliest).max(core.start.saturating_sub(LONGEST_INTRO_FRAMES));
    Some(start..end.min(latest).min(core.end + LONGEST_INTRO_FRAMES))
}
