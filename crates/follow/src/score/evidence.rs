//! How well what is heard fits an event, in every key at once.
//!
//! Every ratio is against "some other place in this score", so 1 says nothing either way. That lets a rest in a
//! melody, where the band may play anything, compete fairly with a note.

use souffleur_listen::simd;

use super::chords::{Chord, ChordEvidence};
use super::events::{Event, Events};
use super::syllables::ByPhone;
use crate::DT_S;
use crate::beat::BAND_COUNT;

pub(super) const MOST_SEMITONES: i8 = 6;
pub(super) const KEY_COUNT: usize = 2 * MOST_SEMITONES as usize + 1;
pub(super) const WRITTEN_KEY: u8 = MOST_SEMITONES as u8;
/// Before anything has been heard.
pub(super) const WRITTEN_KEY_CHANCE: f32 = 0.6;
pub(super) const KEY_PADDING: usize = MOST_SEMITONES as usize;
/// One value for each transposition from -6 up, padded to a whole vector.
pub(super) type ByKey = [f32; 16];
pub(super) const SLOTS: usize = 128 + 16;
const SAMPLE_EVENTS: usize = 48;

/// Nepers for a perfect match in one frame: under a band that is not in the score, and with all of it there.
const SPECTRUM_WEIGHTS: (f32, f32) = (0.4, 1.6);
const CHROMA_WEIGHTS: (f32, f32) = (0.05, 0.4);
const ONSET_WEIGHTS: (f32, f32) = (2.5, 7.0);

/// Nepers a frame against a note that should sound in silence.
const SILENT_NOTE_COST: f32 = 0.15;
const SILENT_REST_GAIN: f32 = 0.05;
const DRUM_WEIGHT: f32 = 5.5;
const LEAST_BASELINE: f32 = 0.2;
/// Other players in another room fit a take less well than any fit a score.
const LEAST_TAKE_BASELINE: f32 = 0.15;

/// `likeliest` has `chance`, and the other keys share the rest.
pub(super) fn keys_around(likeliest: u8, chance: f32) -> ByKey {
    let mut prior = [0.0; _];
    prior[..KEY_COUNT].fill((1.0 - chance) / (KEY_COUNT - 1) as f32);
    prior[usize::from(likeliest)] = chance;
    prior
}

/// What was heard in one frame, or summed over several. Slot `KEY_PADDING + k` speaks for MIDI key `k`.
#[derive(Clone)]
pub(super) struct Evidence {
    pub spectrum: [f32; SLOTS],
    pub chroma: [f32; SLOTS],
    pub onset: [f32; SLOTS],
    pub drums: [f32; BAND_COUNT],
    pub chords: ChordEvidence,
    /// The log-likelihood that the singer has each key, in any octave.
    pub sung: [f32; SLOTS],
    /// The log-likelihood that the singer rests.
    pub unsung: f32,
    /// The likelihood of each phone, times `phone_weight`.
    pub phones: ByPhone,
    pub phone_weight: f32,
    /// The log-likelihood that a syllable begins.
    pub syllable: f32,
    /// From 0 to 1 in silence, for each frame.
    pub quiet: f32,
    /// The part of `quiet` in which a take's band is not missed, because tonight the singer is alone.
    pub quiet_without_band: f32,
    /// From 0 in steady noise or silence to 1 while notes or hits are heard. Not summed.
    pub busy: f32,
    /// From 0 in noise or silence to 1 while some note is clearly heard. Not summed.
    pub tonal: f32,
    /// Added to the chance that a note begins unheard. Not summed.
    pub onset_doubt: f32,
    /// The log-likelihood of an ordinary place in the score.
    pub baseline: f32,
}

impl Evidence {
    pub(super) const NONE: Self = Self {
        spectrum: [0.0; _],
        chroma: [0.0; _],
        onset: [0.0; _],
        drums: [0.0; _],
        chords: ChordEvidence::NONE,
        sung: [0.0; _],
        unsung: 0.0,
        phones: [0.0; _],
        phone_weight: 0.0,
        syllable: 0.0,
        quiet: 0.0,
        quiet_without_band: 0.0,
        busy: 0.0,
        tonal: 0.0,
        onset_doubt: 0.0,
        baseline: 0.0,
    };

    /// Held sound adds up; of the onsets the strongest stands.
    #[inline(always)]
    pub(super) fn add(&mut self, frame: &Self) {
        simd::add_scaled(&mut self.spectrum, 1.0, &frame.spectrum);
        simd::add_scaled(&mut self.chroma, 1.0, &frame.chroma);
        self.onset.iter_mut().zip(&frame.onset).for_each(|(most, new)| *most = most.max(*new));
        self.drums.iter_mut().zip(&frame.drums).for_each(|(most, new)| *most = most.max(*new));
        self.chords.add(&frame.chords);
        simd::add_scaled(&mut self.sung, 1.0, &frame.sung);
        self.unsung += frame.unsung;
        simd::add_scaled(&mut self.phones, 1.0, &frame.phones);
        self.phone_weight += frame.phone_weight;
        self.syllable = self.syllable.max(frame.syllable);
        self.quiet += frame.quiet;
        self.quiet_without_band += frame.quiet_without_band;
        self.baseline += frame.baseline;
    }

    /// For `N` transpositions from `first_key`: the log-likelihood that the event's notes are sounding.
    #[inline(always)]
    fn log_sustain<const N: usize>(&self, events: &Events, event: &Event, first_key: usize) -> [f32; N] {
        let mut sums = [0.0; N];
        for tone in events.tones(event) {
            let slot = usize::from(tone.key) + first_key;
            simd::add_scaled(&mut sums, tone.spectrum, &self.spectrum[slot..][..N]);
            simd::add_scaled(&mut sums, tone.chroma, &self.chroma[slot..][..N]);
        }
        sums
    }

    #[inline(always)]
    pub(super) fn sustain<const N: usize>(&self, events: &Events, event: &Event, first_key: usize) -> [f32; N] {
        let mut offset = match (event.tones.is_empty(), events.melody_only) {
            (false, _) => self.baseline + SILENT_NOTE_COST * self.quiet,
            (true, false) => SILENT_NOTE_COST * self.quiet,
            // A singer with no band counts through a lead sheet's chords as through a rest.
            (true, true) => -SILENT_REST_GAIN * self.quiet,
        };
        if self.phone_weight > 1e-3 && !event.phones.is_empty() {
            let shares = events.phones(event).iter();
            let fit: f32 = shares.map(|&(phone, share)| share * self.phones[usize::from(phone)]).sum();
            offset -= self.phone_weight * simd::ln(fit / self.phone_weight);
        }
        let mut sums = self.log_sustain(events, event, first_key);
        if !event.chord.is_empty() {
            simd::add_scaled(&mut sums, 1.0, &self.chords.log_held::<N>(event.chord, first_key));
        }
        match event.sung_key {
            Some(key) => simd::add_scaled(&mut sums, 1.0, &self.sung[usize::from(key) + first_key..][..N]),
            None => offset -= self.unsung + (SILENT_NOTE_COST + SILENT_REST_GAIN) * self.quiet_without_band,
        }
        simd::exp_each(sums, -offset)
    }

    /// The likelihood that the event begins now, still to be divided by [`Calibration::ordinary_onset`].
    #[inline(always)]
    pub(super) fn onset<const N: usize>(&self, events: &Events, event: &Event, first_key: usize) -> [f32; N] {
        let mut sums = [0.0; N];
        for tone in events.tones(event).iter().filter(|tone| tone.onset > 0.0) {
            simd::add_scaled(&mut sums, tone.onset, &self.onset[usize::from(tone.key) + first_key..][..N]);
        }
        if event.is_chord_stroke {
            sums = self.chords.log_struck(event.chord, first_key);
        }
        let drums = if event.has_drums || event.is_chord_stroke { simd::dot(&event.drums, &self.drums) } else { 0.0 };
        // Drums and notes that strike together are one onset, not two.
        simd::exp_each(
            sums.map(|notes| notes.max(drums) + 0.3 * notes.min(drums)),
            if event.starts_syllable { self.syllable } else { 0.0 },
        )
    }

    /// Nobody plays, or nobody plays from the score.
    pub(super) fn rest(&self) -> f32 {
        (SILENT_REST_GAIN * self.quiet + self.unsung).exp()
    }

    /// Weighs the raw correlations of one frame. Neighbouring frames say much the same, so each counts for little.
    /// `coverage` is the share of what is heard that the score accounts for.
    #[inline(always)]
    pub(super) fn weigh(&mut self, coverage: f32) {
        let weight = |(under_band, alone): (f32, f32)| under_band + coverage * (alone - under_band);
        let [spectrum, chroma, onset] = [SPECTRUM_WEIGHTS, CHROMA_WEIGHTS, ONSET_WEIGHTS].map(weight);
        self.spectrum.iter_mut().for_each(|value| *value *= spectrum);
        self.chroma.iter_mut().for_each(|value| *value *= chroma);
        self.onset.iter_mut().for_each(|value| *value *= onset);
        self.drums.iter_mut().for_each(|value| *value *= DRUM_WEIGHT);
    }
}

/// Learns what an ordinary place in the score would score, from a sample of its events.
pub(super) struct Calibration {
    sounding: Vec<usize>,
    struck: Vec<usize>,
    chords: Vec<Chord>,
    /// The log-likelihood of an onset at a random moment, kept so that hurrying through events gains nothing.
    log_ordinary_onset: f32,
}

impl Calibration {
    pub(super) fn new(events: &Events) -> Self {
        let sample = |mut indices: Vec<usize>, count: usize| {
            // Shuffled: every n-th event would always be the same beat of the bar.
            fastrand::Rng::with_seed(1).shuffle(&mut indices);
            indices.truncate(count);
            indices
        };
        let sounding = (0..events.list.len()).filter(|&index| !events.list[index].tones.is_empty()).collect();
        let struck = sample((1..events.list.len()).collect(), SAMPLE_EVENTS / 3);
        let chorded = (0..events.list.len()).filter(|&index| !events.list[index].chord.is_empty()).collect();
        let chords = sample(chorded, SAMPLE_EVENTS / 3).into_iter().map(|index| events.list[index].chord).collect();
        Self { sounding: sample(sounding, SAMPLE_EVENTS), struck, chords, log_ordinary_onset: 1.5 }
    }

    /// Indices of events that have tones.
    pub(super) fn sounding(&self) -> &[usize] {
        &self.sounding
    }

    pub(super) fn chords(&self) -> &[Chord] {
        &self.chords
    }

    #[inline(always)]
    pub(super) fn baseline(&self, events: &Events, evidence: &Evidence, key_belief: &ByKey, coverage: f32) -> f32 {
        let mut total: ByKey = [0.0; _];
        for &index in &self.sounding {
            let likelihood: ByKey = simd::exp_each(evidence.log_sustain(events, &events.list[index], 0), 0.0);
            simd::add_scaled(&mut total, 1.0, &likelihood);
        }
        let mean = simd::dot(&total, key_belief) / self.sounding.len().max(1) as f32;
        // Noise fits no note well, and must lose to a rest.
        mean.max(1e-6).ln().max(coverage * if events.is_take { LEAST_TAKE_BASELINE } else { LEAST_BASELINE })
    }

    #[inline(always)]
    pub(super) fn learn_onsets(&mut self, events: &Events, evidence: &Evidence, key_belief: &ByKey, frames: usize) {
        let mut total = 0.0;
        for &index in &self.struck {
            total += simd::dot(&evidence.onset::<16>(events, &events.list[index], 0), key_belief);
        }
        let (old, new) = (self.ordinary_onset(), total / self.struck.len().max(1) as f32);
        self.log_ordinary_onset = (old + (new - old) * frames as f32 * DT_S / 4.0).ln().max(0.7);
    }

    pub(super) fn ordinary_onset(&self) -> f32 {
        self.log_ordinary_onset.exp()
    }
}
