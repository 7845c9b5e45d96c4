//! Cuts a recording into [`Sound`]s, heard exactly as the follower will hear the performance.

use std::ops::Range;

use souffleur_listen::{FRAME_S, Frame, LOWEST_KEY, PHONE_NAMES, SEMITONE_COUNT, Voice, simd};

use super::evidence::{Evidence, KEY_PADDING};
use super::hearing::Hearing;
use super::lead::{by_phone, sung_key};
use super::syllables::ByPhone;
use crate::beat::{BAND_COUNT, Beat};
use crate::takes::median;
use crate::takes::sound::{Peak, Sound};

/// From an onset to the end of the frame that shows it most.
const ONSET_DELAY_S: f64 = 0.05;
/// Two onsets are at least this many frames apart.
const SHORTEST_FRAMES: usize = 4;
/// A longer sound is cut at its strongest change, which is all the onset that a legato has.
const LONGEST_FRAMES: usize = 25;
/// An onset is this many times the novelty around it.
const ONSET_RATIO: f32 = 1.35;
const SURROUNDING_FRAMES: usize = 25;
const PEAKS_KEPT: usize = 22;
/// In standard deviations, within a steady pulse.
const DRUM_ATTACK: f32 = 2.5;
const DRUM_SALIENCE: f32 = 0.15;

struct Heard {
    levels: [f32; SEMITONE_COUNT],
    rises: [f32; SEMITONE_COUNT],
    drums: Option<[f32; BAND_COUNT]>,
    novelty: f32,
    is_quiet: bool,
    loudest_key: u8,
    presence: f32,
    sung_key: f32,
    vowel_attack: f32,
    phones: ByPhone,
}

pub(crate) struct Cutter {
    hearing: Hearing,
    tuning_cents: f32,
    frames: Vec<Heard>,
}

/// The tuning of a whole recording, so that its sounds all lie on one grid of semitones.
pub(crate) struct Tuner(Frame);

impl Tuner {
    pub(crate) fn new() -> Self {
        Self(Frame::SILENT)
    }

    pub(crate) fn push(&mut self, frame: &Frame) {
        simd::add_scaled(&mut self.0.chroma, 1.0, &frame.chroma);
    }

    pub(crate) fn into_cutter(self) -> Cutter {
        let mut hearing = Hearing::new();
        hearing.track_tuning(&self.0, None);
        Cutter { tuning_cents: 100.0 * hearing.tuning_semitones, hearing, frames: Vec::new() }
    }
}

impl Cutter {
    pub(crate) fn push(&mut self, frame: &Frame, beat: &Beat, voice: &Voice) {
        let mut evidence = Evidence::NONE;
        self.hearing.track_tuning(frame, Some(self.tuning_cents));
        self.hearing.listen(frame, beat, &mut evidence);
        let (levels, rises) = (self.hearing.levels, self.hearing.rises.map(|rise| rise.max(0.0)));
        let attacks = beat.attacks().map(|attack| attack.max(0.0));
        let attack = simd::dot(&attacks, &attacks).sqrt();
        let is_hit = attack > DRUM_ATTACK && beat.salience(60.0 / beat.tempo_bpm()) > DRUM_SALIENCE;
        let by_key = &evidence.spectrum[KEY_PADDING..][..LOWEST_KEY + SEMITONE_COUNT];
        let loudest_key = (LOWEST_KEY..by_key.len()).max_by(|&a, &b| by_key[a].total_cmp(&by_key[b])).unwrap_or(0);
        self.frames.push(Heard {
            novelty: (simd::dot(&rises, &rises).sqrt() + 0.06 * attack) * (1.0 - evidence.quiet),
            levels,
            rises,
            drums: is_hit.then_some(evidence.drums),
            is_quiet: evidence.quiet > 0.5,
            loudest_key: loudest_key as u8,
            presence: voice.presence(),
            sung_key: sung_key(voice) - self.tuning_cents / 100.0,
            vowel_attack: voice.vowel_attack(),
            phones: by_phone(&voice.phone_states),
        });
    }

    /// `is_audible` has a flag for each frame: the follower takes any noise for music until it has heard music.
    pub(crate) fn finish(mut self, is_audible: &[bool]) -> Vec<Sound> {
        for (frame, _) in self.frames.iter_mut().zip(is_audible).filter(|(_, is_audible)| !**is_audible) {
            (frame.is_quiet, frame.novelty) = (true, 0.0);
        }
        let mut starts = Vec::new();
        let onsets: Vec<usize> = (0..self.frames.len()).filter(|&frame| self.is_onset(frame)).collect();
        for (&start, end) in onsets.iter().zip(onsets.iter().skip(1).copied().chain([self.frames.len()])) {
            self.divide(start..end, &mut starts);
        }
        let ends = starts.iter().skip(1).copied().chain([self.frames.len()]);
        let mut sounds: Vec<Sound> = starts.iter().zip(ends).map(|(&start, end)| self.describe(start..end)).collect();
        sounds.dedup_by_key(|sound| sound.start_ms);
        sounds
    }

    fn around(&self, frame: usize, reach: usize) -> &[Heard] {
        &self.frames[frame.saturating_sub(reach)..(frame + reach + 1).min(self.frames.len())]
    }

    fn is_onset(&self, frame: usize) -> bool {
        let novelty = self.frames[frame].novelty;
        let earlier = &self.frames[frame.saturating_sub(SHORTEST_FRAMES - 1)..frame];
        let around = self.around(frame, SURROUNDING_FRAMES);
        self.around(frame, SHORTEST_FRAMES - 1).iter().all(|other| other.novelty <= novelty)
            && earlier.iter().all(|other| other.novelty < novelty)
            && novelty > 0.1 + ONSET_RATIO * around.iter().map(|other| other.novelty).sum::<f32>() / around.len() as f32
    }

    fn divide(&self, frames: Range<usize>, starts: &mut Vec<usize>) {
        let mut pending = vec![frames];
        while let Some(frames) = pending.pop() {
            let inner = frames.start + 2 * SHORTEST_FRAMES..frames.end.saturating_sub(2 * SHORTEST_FRAMES);
            let cut = inner.max_by(|&a, &b| self.frames[a].novelty.total_cmp(&self.frames[b].novelty));
            // A chord that only dies away has no such change.
            match cut.filter(|&cut| frames.len() > LONGEST_FRAMES && self.frames[cut].novelty > 0.3) {
                Some(cut) => pending.extend([cut..frames.end, frames.start..cut]),
                None => starts.push(frames.start),
            }
        }
    }

    fn describe(&self, frames: Range<usize>) -> Sound {
        let start_s = ((frames.start + 1) as f64 * FRAME_S - ONSET_DELAY_S).max(0.0);
        let hits = self.around(frames.start, 1).iter().filter_map(|frame| frame.drums);
        let drums = hits.max_by(|a, b| simd::sum(a).total_cmp(&simd::sum(b))).unwrap_or_default();
        let all = &self.frames[frames];
        let sounding = &all[..all.iter().rposition(|frame| !frame.is_quiet).map_or(1, |last| last + 1)];
        let (mut levels, mut phones) = ([0.0; SEMITONE_COUNT], [0.0; PHONE_NAMES.len()]);
        for frame in sounding {
            simd::add_scaled(&mut levels, 1.0, &frame.levels);
            simd::add_scaled(&mut phones, 1.0, &frame.phones);
        }
        let sung: Vec<f32> = sounding.iter().filter(|frame| frame.presence > 0.6).map(|frame| frame.sung_key).collect();
        let sung_key = (2 * sung.len() > sounding.len()).then(|| median(sung)).flatten();
        let likeliest = strongest(&phones);
        let kept = [0, 1, 2].map(|rank| phones[likeliest[rank]]);
        Sound {
            start_ms: (start_s * 1000.0).round() as u32,
            sounding_ms: (sounding.len() as f64 * FRAME_S * 1000.0) as u16,
            drums: drums.map(|band| (band * 255.0) as u8),
            lead_key: sung_key.map_or(sounding[sounding.len() / 2].loudest_key, |key| key.round() as u8),
            is_sung: sung_key.is_some(),
            starts_syllable: sung_key.is_some() && sounding.iter().any(|frame| frame.vowel_attack > 0.4),
            phones: [0, 1, 2].map(|rank| (likeliest[rank] as u8, (kept[rank] / simd::sum(&kept) * 255.0) as u8)),
            peaks: peaks(&levels, &all[0].rises),
        }
    }
}

/// Indices, largest value first.
fn strongest(values: &[f32]) -> Vec<usize> {
    let mut indices: Vec<usize> = (0..values.len()).collect();
    indices.sort_by(|&a, &b| values[b].total_cmp(&values[a]));
    indices
}

fn peaks(levels: &[f32; SEMITONE_COUNT], rises: &[f32; SEMITONE_COUNT]) -> Vec<Peak> {
    let [levels, rises] = [levels, rises].map(|values| {
        let most = values.iter().copied().fold(1e-6, f32::max);
        values.map(|value| (value / most).max(0.0))
    });
    let merits: [f32; SEMITONE_COUNT] = std::array::from_fn(|bin| levels[bin].max(0.7 * rises[bin]));
    let kept = strongest(&merits).into_iter().take(PEAKS_KEPT).filter(|&bin| merits[bin] > 0.06);
    kept.map(|bin| Peak { bin: bin as u8, level: (levels[bin] * 255.0) as u8, rise: (rises[bin] * 255.0) as u8 })
        .collect()
}
