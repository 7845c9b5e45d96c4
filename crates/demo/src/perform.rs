//! Plays a song by a plan.

use std::f64::consts::TAU;

use fastrand::Rng;
use souffleur_song::{Note, Quarters, Song};

use crate::singer::{self, SungNote};
use crate::sounds::{self, Stroke};
use crate::vocal::Vocal;
use crate::{Moment, Performance, Plan, Stretch, SungWord};

/// The tempo is constant for this long. Triplets and 32nd notes fall on its multiples.
const STEP_QUARTERS: f64 = 1.0 / 24.0;
/// The tempo sways over a phrase, and more slowly over a verse.
const RUBATO_PERIODS_QUARTERS: [f64; 2] = [12.0, 41.0];
/// Lets the last notes die away.
const TAIL_S: f64 = 1.0;
const PEAK: f32 = 0.5;
/// A singer stands out from any one note of the band.
const VOICE_LEVEL: f32 = 2.0;

/// The notes that carry the lyrics are sung, with the words; other pitched notes are struck, like a piano.
pub fn perform(song: &Song, plan: &Plan) -> Performance {
    assert!(plan.tempo_factor > 0.0 && plan.fermata_factor > 0.0, "the plan would never end");
    let mut rng = Rng::with_seed(plan.seed);
    let mut truth: Vec<Moment> = Vec::new();
    for index in 0..plan.stretches.len() {
        let start_s = truth.last().map_or(0.0, |moment| moment.time_s);
        truth.extend(timeline(song, plan, index, start_s, &mut rng));
    }
    let length_s = truth.last().map_or(0.0, |moment| moment.time_s) + TAIL_S;
    let mut samples = vec![0.0; (length_s * f64::from(plan.rate_hz)) as usize];
    let vocal = Vocal::new(song);
    let (mut words, mut phones) = (Vec::new(), Vec::new());
    for moments in truth.chunk_by(|a, b| a.stretch == b.stretch) {
        let Stretch { from, to, .. } = plan.stretches[moments[0].stretch];
        let mut melody = Vec::new();
        for note in song.notes.iter().filter(|note| (from..to).contains(&note.start)) {
            if vocal.sings(note) {
                let (start_s, level) = (time_of(note.start, moments), VOICE_LEVEL * touch(note, &mut rng));
                melody.push(SungNote { start_s, pitch_hz: pitch_hz(note, plan), level });
            } else {
                play(song, plan, note, moments, &mut samples, &mut rng);
            }
        }
        let sung = vocal.phones(from..to, |place| time_of(place, moments));
        singer::sing(&sung, &melody, plan.rate_hz, &mut samples, &mut rng);
        words.extend(sung.chunk_by(|a, b| a.word == b.word).map(|word| SungWord {
            word: word[0].word,
            start_s: word[0].start_s,
            end_s: word[word.len() - 1].end_s,
        }));
        phones.extend(sung);
    }
    let gain = PEAK / samples.iter().fold(1e-6, |peak: f32, sample| peak.max(sample.abs()));
    for sample in &mut samples {
        *sample = *sample * gain + plan.noise * (2.0 * rng.f32() - 1.0);
    }
    Performance { samples, rate_hz: plan.rate_hz, truth, words, phones }
}

fn timeline(song: &Song, plan: &Plan, stretch: usize, start_s: f64, rng: &mut Rng) -> Vec<Moment> {
    let Stretch { pause_s, from, to } = plan.stretches[stretch];
    let waves = RUBATO_PERIODS_QUARTERS.map(|period| (period, rng.f64()));
    let mut now = Moment { time_s: start_s + pause_s, quarter: from, stretch };
    let mut moments = vec![now];
    while now.quarter < to {
        let next = Quarters((from.0 + moments.len() as f64 * STEP_QUARTERS).min(to.0));
        let middle = Quarters((now.quarter + next).0 / 2.0);
        let sway: f64 = waves.iter().map(|(period, phase)| (TAU * (middle.0 / period + phase)).sin() / 2.0).sum();
        let held = song.fermatas.iter().any(|fermata| (fermata.start..fermata.end).contains(&middle));
        let bpm = song.written_bpm_at(middle) * plan.tempo_factor * (plan.rubato * sway).exp();
        now.time_s += (next - now.quarter).0 * 60.0 / bpm * if held { plan.fermata_factor } else { 1.0 };
        now.quarter = next;
        moments.push(now);
    }
    moments
}

/// A place beyond the stretch gives the time of its end.
fn time_of(place: Quarters, moments: &[Moment]) -> f64 {
    let next = moments.partition_point(|moment| moment.quarter <= place);
    let before = moments[next.saturating_sub(1)];
    moments.get(next).map_or(before.time_s, |after| {
        before.time_s + (after.time_s - before.time_s) * (place - before.quarter).0 / (after.quarter - before.quarter).0
    })
}

fn play(song: &Song, plan: &Plan, note: &Note, moments: &[Moment], samples: &mut [f32], rng: &mut Rng) {
    let start_s = time_of(note.start, moments);
    let stroke = Stroke {
        rate_hz: plan.rate_hz as f32,
        length_s: (time_of(note.end(), moments) - start_s) as f32,
        level: plan.band_level * touch(note, rng),
    };
    let out = &mut samples[(start_s * f64::from(plan.rate_hz)).round() as usize..];
    if song.is_drum(note) {
        sounds::drum(note.key, stroke, out, rng);
    } else {
        sounds::struck(pitch_hz(note, plan), stroke, out, rng);
    }
}

fn touch(note: &Note, rng: &mut Rng) -> f32 {
    f32::from(note.velocity) / 127.0 * (0.85 + 0.3 * rng.f32())
}

fn pitch_hz(note: &Note, plan: &Plan) -> f32 {
    let key = f64::from(note.key) + f64::from(plan.transposition_semitones) + plan.detuning_cents / 100.0;
    (440.0 * ((key - 69.0) / 12.0).exp2()) as f32
}
