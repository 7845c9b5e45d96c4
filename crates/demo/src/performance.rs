use std::f64::consts::TAU;

use fastrand::Rng;
use souffleur_song::{Note, Quarters, Song};

use crate::singer::{self, SungNote};
use crate::sounds::{self, Stroke};
use crate::vocal::Vocal;
use crate::{Plan, Stretch, SungPhone};

/// The tempo is constant for this long. Triplets and 32nd notes fall on its multiples.
const STEP_QUARTERS: f64 = 1.0 / 24.0;
/// The tempo sways over a phrase, and more slowly over a verse.
const RUBATO_PERIODS_QUARTERS: [f64; 2] = [12.0, 41.0];
/// Lets the last notes die away.
const TAIL_S: f64 = 1.0;
const PEAK: f32 = 0.5;
/// A singer stands out from any one note of the band.
const VOICE_LEVEL: f32 = 2.0;

pub struct Performance {
    /// Mono.
    pub samples: Vec<f32>,
    pub rate_hz: u32,
    /// Where the performers are, 24 times a quarter, in the order of time.
    pub truth: Vec<Moment>,
    /// In the order sung, like `phones`.
    pub words: Vec<SungWord>,
    pub phones: Vec<SungPhone>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SungWord {
    /// Index into the song's words.
    pub word: usize,
    /// That of its first phone. Consonants come before the note.
    pub start_s: f64,
    pub end_s: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Moment {
    pub time_s: f64,
    pub quarter: Quarters,
    /// Index into [`Plan::stretches`].
    pub stretch: usize,
}

impl Performance {
    pub fn length_s(&self) -> f64 {
        self.samples.len() as f64 / f64::from(self.rate_hz)
    }

    /// As a 16-bit WAV file.
    pub fn to_wav(&self) -> Vec<u8> {
        let data_bytes = 2 * self.samples.len() as u32;
        let mut wav = [b"RIFF".as_slice(), &(36 + data_bytes).to_le_bytes(), b"WAVEfmt "].concat();
        let (pcm_mono, two_bytes_16_bits) = (0x0001_0001, 0x0010_0002);
        wav.extend([16, pcm_mono, self.rate_hz, 2 * self.rate_hz, two_bytes_16_bits].map(u32::to_le_bytes).concat());
        wav.extend([*b"data", data_bytes.to_le_bytes()].concat());
        wav.extend(self.samples.iter().flat_map(|sample| ((sample * 32_768.0).round() as i16).to_le_bytes()));
        wav
    }

    /// The word being sung, or last sung.
    pub fn word_at(&self, time_s: f64) -> Option<SungWord> {
        self.words[..self.words.partition_point(|word| word.start_s <= time_s)].last().copied()
    }

    /// `None` while nobody plays: before, between and after the stretches.
    pub fn quarter_at(&self, time_s: f64) -> Option<Quarters> {
        let next = self.truth.partition_point(|moment| moment.time_s <= time_s);
        let (before, after) = (self.truth.get(next.checked_sub(1)?)?, self.truth.get(next)?);
        let share = (time_s - before.time_s) / (after.time_s - before.time_s);
        (before.stretch == after.stretch).then(|| before.quarter + Quarters(share * (after.quarter - before.quarter).0))
    }
}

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
