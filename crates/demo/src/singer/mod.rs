//! A voice that sings words: harmonics with vibrato under moving formants, and bands of noise for the consonants.

pub(crate) mod diction;
mod phones;
mod throat;

use fastrand::Rng;

use self::diction::SungPhone;
use self::phones::{Posture, SILENCE, postures};
use self::throat::Throat;

/// The voice is worked out anew this often, and faded in between.
const STEP_S: f64 = 0.004;
const RELEASE_S: f64 = 0.06;

/// It lasts until the next begins.
pub(crate) struct SungNote {
    pub(crate) start_s: f64,
    pub(crate) pitch_hz: f32,
    pub(crate) level: f32,
}

struct Gesture {
    start_s: f64,
    end_s: f64,
    posture: Posture,
}

/// Adds the voice to `out`. Phones and notes are in the order of time.
pub(crate) fn sing(phones: &[SungPhone], notes: &[SungNote], rate_hz: u32, out: &mut [f32], rng: &mut Rng) {
    let Some(first) = notes.first() else { return };
    let gestures = gestures(phones);
    let step_samples = ((STEP_S * f64::from(rate_hz)) as usize).max(1);
    let mut throat = Throat::new(rate_hz as f32, first.pitch_hz, rng);
    for (step, block) in out.chunks_mut(step_samples).enumerate() {
        let time_s = ((step + 1) * step_samples) as f64 / f64::from(rate_hz);
        let Some(index) = gestures.partition_point(|gesture| gesture.start_s <= time_s).checked_sub(1) else {
            continue;
        };
        let note = &notes[notes.partition_point(|note| note.start_s <= time_s).saturating_sub(1)];
        let end_s = gestures[index].end_s;
        if time_s > end_s + RELEASE_S {
            // After a rest the voice begins on its next note.
            throat.rest(notes.iter().find(|note| note.start_s >= time_s).unwrap_or(note).pitch_hz);
            continue;
        }
        let posture = posture_at(&gestures, index, time_s);
        let posture =
            if time_s > end_s { Posture { voicing: 0.0, hisses: SILENCE.hisses, ..posture } } else { posture };
        throat.sound(&posture, note, (time_s - note.start_s) as f32, block, rng);
    }
}

fn gestures(phones: &[SungPhone]) -> Vec<Gesture> {
    let mut gestures = Vec::new();
    for phone in phones {
        let pace = (phone.end_s - phone.start_s) / diction::length_s(&[phone.name]);
        let mut start_s = phone.start_s;
        for posture in postures(phone.name) {
            let end_s = start_s + pace * f64::from(posture.length_s);
            gestures.push(Gesture { start_s, end_s: end_s + 1e-9, posture });
            start_s = end_s;
        }
    }
    gestures
}

/// The formants move between neighbours, mostly during the more open of the two, where the move can be heard.
fn posture_at(gestures: &[Gesture], index: usize, time_s: f64) -> Posture {
    let gesture = &gestures[index];
    let mut posture = gesture.posture;
    let before = gestures[..index].last().filter(|before| before.end_s >= gesture.start_s);
    let after = gestures.get(index + 1).filter(|after| after.start_s <= gesture.end_s);
    for (other, distance_s) in [(before, time_s - gesture.start_s), (after, gesture.end_s - time_s)] {
        let Some(Gesture { posture: other, .. }) = other else { continue };
        let closer = if other.voicing < posture.voicing { other } else { &gesture.posture };
        let glide_s = closer.glide_s.min((gesture.end_s - gesture.start_s) as f32 / 2.0).max(1e-6);
        let at_the_edge = (0.5 + 0.3 * (posture.voicing - other.voicing)).clamp(0.0, 1.0);
        let pull = at_the_edge * (1.0 - distance_s as f32 / glide_s).clamp(0.0, 1.0);
        for (formant_hz, other_hz) in posture.formants_hz.iter_mut().zip(other.formants_hz) {
            *formant_hz += pull * (other_hz - *formant_hz);
        }
    }
    posture
}
