//! What of a take of a voice alone another singer can be expected to repeat.

use crate::takes::sound::Sound;

/// A gap this long ends a phrase.
const BREATH_S: f64 = 0.3;
/// Singers hold a phrase's last note as long as they please, but for this long at least.
const LAST_NOTE_MS: u16 = 400;

/// The sung sounds, each with its start in written seconds. Breaths and the room become rests, as does the held end of
/// each phrase.
pub(super) fn sung_notes(mut sounds: Vec<(f64, Sound)>) -> Vec<(f64, Sound)> {
    sounds.retain(|(_, sound)| sound.is_sung);
    let is_one_phrase = |(start_s, sound): &(f64, Sound), (next_s, _): &(f64, Sound)| {
        next_s - start_s - f64::from(sound.sounding_ms) / 1000.0 < BREATH_S
    };
    let mut notes = Vec::new();
    for phrase in sounds.chunk_by(is_one_phrase) {
        let last_syllable = phrase.iter().rposition(|(_, sound)| sound.starts_syllable).unwrap_or(0);
        let last_key = phrase[phrase.len() - 1].1.lead_key;
        let last_note =
            phrase.iter().rposition(|(_, sound)| sound.lead_key.abs_diff(last_key) > 1).map_or(0, |at| at + 1);
        let last = last_syllable.max(last_note);
        notes.extend_from_slice(&phrase[..last]);
        let held_ms = phrase[last..].iter().fold(0, |sum: u16, (_, sound)| sum.saturating_add(sound.sounding_ms));
        let (start_s, sound) = phrase[last].clone();
        notes.push((start_s, Sound { sounding_ms: held_ms.min(LAST_NOTE_MS), ..sound }));
    }
    notes
}
