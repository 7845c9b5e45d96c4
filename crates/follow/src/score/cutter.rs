//! Cuts a recording into [`Sound`]s, heard exactly as the follower will hear the performance.

use std::ops::Range;

use souffleur_listen::{FRAME_S, Frame, LOWEST_KEY, PHONE_NAMES, SEMITONE_COUNT, SHORT_WINDOW, Voice, simd};

use super::evidence::{Evidence, KEY_PADDING};
use super::hearing::Hearing;
use super::lead::{BAND_PURITY, by_phone, sung_key};
use super::syllables::ByPhone;
use crate::beat::{BAND_COUNT, Beat};
use crate::takes::median;
use crate::takes::sound::{Peak, Sound};

/// From an onset to the end of the frame that shows it most.
const ONSET_DELAY_S: f64 = 0.04;
const SHORTEST_FRAMES: usize = 4;
/// A longer sound is cut at its strongest change, which is all the onset that a legato has.
const LONGEST_FRAMES: usize = 25;
/// An onset's novelty stands this far above the frames before it, and a share of the usual novelty further.
const LEAST_PROMINENCE: f32 = 0.1;
const PROMINENCE_SHARE: f32 = 0.3;
/// What a new pitch counts for beside an attack.
const PITCH_NOVELTY: f32 = 0.3;
/// 40 dB below the loud passages.
const KNEE: f32 = 0.01;
const SURROUNDING_FRAMES: usize = 25;
const PEAKS_KEPT: usize = 22;
/// In standard deviations, within a steady pulse.
const DRUM_ATTACK: f32 = 2.5;
const DRUM_SALIENCE: f32 = 0.15;

type Spectrum = [f32; SHORT_WINDOW / 2 + 1];

struct Heard {
    levels: [f32; SEMITONE_COUNT],
    rises: [f32; SEMITONE_COUNT],
    drums: Option<[f32; BAND_COUNT]>,
    novelty: f32,
    is_quiet: bool,
    is_alone: bool,
    loudest_key: u8,
    presence: f32,
    sung_key: f32,
    vowel_attack: f32,
    phones: ByPhone,
}

pub(crate) struct Cutter {
    hearing: Hearing,
    tuning_cents: f32,
    /// Where levels turn from linear to logarithmic.
    knee: f32,
    last_levels: Spectrum,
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

    pub(crate) fn into_cutter(self, loud_power: f32) -> Cutter {
        let mut hearing = Hearing::new();
        hearing.track_tuning(&self.0, None);
        Cutter {
            tuning_cents: 100.0 * hearing.tuning_semitones,
            hearing,
            knee: KNEE * loud_power.sqrt(),
            last_levels: [0.0; _],
            frames: Vec::new(),
        }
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
        let novelty = self.flux(frame) + PITCH_NOVELTY * simd::dot(&rises, &rises).sqrt();
        self.frames.push(Heard {
            novelty: novelty * (1.0 - evidence.quiet),
            levels,
            rises,
            drums: is_hit.then_some(evidence.drums),
            is_quiet: evidence.quiet > 0.5,
            is_alone: self.hearing.purity() > BAND_PURITY,
            loudest_key: loudest_key as u8,
            presence: voice.presence(),
            sung_key: sung_key(voice) - self.tuning_cents / 100.0,
            vowel_attack: voice.vowel_attack(),
            phones: by_phone(&voice.phone_states),
        });
    }

    /// How much the short spectrum has risen. A partial that has only moved to the next bin, as in vibrato, has not.
    fn flux(&mut self, frame: &Frame) -> f32 {
        let levels = frame.short_spectrum.map(|power| simd::ln(1.0 + power.sqrt() / self.knee));
        let last = std::mem::replace(&mut self.last_levels, levels);
        let rises =
            last.array_windows().zip(&levels[1..]).map(|([a, b, c], level)| (level - a.max(*b).max(*c)).max(0.0));
        (rises.sum::<f32>() / 10.0).sqrt()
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
        let usual = around.iter().map(|other| other.novelty).sum::<f32>() / around.len() as f32;
        let valley = earlier.iter().map(|other| other.novelty).fold(if frame == 0 { 0.0 } else { novelty }, f32::min);
        self.around(frame, SHORTEST_FRAMES - 2).iter().all(|other| other.novelty <= novelty)
            && earlier.last().is_none_or(|last| last.novelty < novelty)
            && novelty - valley > LEAST_PROMINENCE + PROMINENCE_SHARE * usual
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
            is_alone: 2 * sounding.iter().filter(|frame| frame.is_alone).count() > sounding.len(),
            starts_syllable: sung_key.is_some() && sounding.iter().any(|frame| frame.vowel_attack > 0.4),
            phones: [0, 1, 2].map(|rank| (likeliest[rank] as u8, (kept[rank] / simd::sum(&kept) * 255.0) as u8)),
            // A pitch takes a frame longer to show than its attack.
            peaks: peaks(&levels, &all[usize::from(all.len() > 1)].rises),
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
