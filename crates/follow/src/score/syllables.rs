//! The singer's part of the score: which key and which phones belong to each event.

use souffleur_listen::PHONE_NAMES;
use souffleur_song::{Note, Phone, Pronunciation, Quarters, Song};

use super::events::{CHORD_SPREAD_S, Events, is_followed};
use super::timeline::Timeline;

/// A syllable this close to a note is sung on it.
const SAME_PLACE: f64 = 0.02;

const OWN_CONSONANT_S: f32 = 0.06;
const NEXT_CONSONANT_S: f32 = 0.04;

/// The share of a note's time that each of its phones takes.
pub(super) type PhoneShares = Vec<(u8, f32)>;
pub(super) type ByPhone = [f32; PHONE_NAMES.len()];

struct SungSyllable {
    start: Quarters,
    end: Quarters,
    phones: Vec<Phone>,
}

pub(super) fn mark_singer(events: &mut Events, song: &Song, pronunciations: &[Pronunciation], timeline: &Timeline) {
    let syllables = sung_syllables(song, pronunciations);
    let syllable_of = |note: &Note| syllables.partition_point(|s| s.start.0 < note.start.0 + SAME_PLACE).checked_sub(1);
    let starts_syllable =
        |note: &Note| syllable_of(note).is_some_and(|s| syllables[s].start.0 > note.start.0 - SAME_PLACE);

    let is_pitched = |note: &Note| !song.is_drum(note) && !song.is_chord_symbol(note) && is_followed(song, note);
    // The singer's part has a note for each syllable, and few others.
    let mut fits = vec![0_i64; song.parts.len().max(1)];
    let mut last_start = vec![None; fits.len()];
    for note in song.notes.iter().filter(|note| is_pitched(note)) {
        let is_new = last_start[usize::from(note.part)].replace(note.start) != Some(note.start);
        fits[usize::from(note.part)] += if is_new && starts_syllable(note) { 4 } else { -1 };
    }
    let singer = (0..fits.len()).rev().max_by_key(|&part| fits[part]).filter(|&part| fits[part] > 0);
    let melody_only = events.melody_only;
    let is_sung = |note: &&Note| is_pitched(note) && (melody_only || Some(usize::from(note.part)) == singer);
    for note in song.notes.iter().filter(is_sung) {
        events.has_voice = true;
        let (start_s, end_s) = (timeline.seconds(note.start), timeline.seconds(note.end()));
        let syllable = syllable_of(note).filter(|&index| starts_syllable(note) || note.start < syllables[index].end);
        let shares =
            syllable.map_or_else(Vec::new, |index| phone_shares(&syllables[index..], (end_s - start_s) as f32));
        let (phones, first) = (events.add_phones(shares), events.index_at(start_s));
        events.list[first].starts_syllable = syllables.is_empty() || starts_syllable(note);
        let count = events.index_at(end_s - CHORD_SPREAD_S).saturating_sub(first) + 1;
        for event in &mut events.list[first..first + count] {
            event.sung_key = Some(note.key.min(127));
            event.phones = phones.clone();
        }
    }
}

/// Deals each word's phones out to its syllables, a vowel to each as far as they go.
fn sung_syllables(song: &Song, pronunciations: &[Pronunciation]) -> Vec<SungSyllable> {
    let mut sung = Vec::new();
    for (word, pronunciation) in song.lyrics.words.iter().zip(pronunciations) {
        let count = word.syllables.len();
        let vowels_of =
            |phones: &[Phone]| (0..phones.len()).filter(|&place| phones[place].is_vowel()).collect::<Vec<_>>();
        let best = pronunciation.variants.iter().min_by_key(|phones| vowels_of(phones).len().abs_diff(count));
        let phones = best.map_or(&[][..], Vec::as_slice);
        let vowels = vowels_of(phones);
        // A vowel takes one consonant before it.
        let cut = |vowel: usize| match vowel {
            0 => 0,
            _ if vowel >= vowels.len() => phones.len(),
            _ => (vowels[vowel] - 1).max(vowels[vowel - 1] + 1),
        };
        for (index, syllable) in word.syllables.iter().enumerate() {
            let first = index * vowels.len() / count;
            let end = ((index + 1) * vowels.len() / count).max(first + 1);
            sung.push(SungSyllable {
                start: syllable.start,
                end: syllable.end,
                phones: phones[cut(first)..cut(end)].to_vec(),
            });
        }
    }
    sung
}

/// For the first of `syllables`. A singer puts the next one's first consonants before its beat, so in this note.
fn phone_shares(syllables: &[SungSyllable], length_s: f32) -> PhoneShares {
    let own = &syllables[0].phones;
    if own.is_empty() {
        return Vec::new();
    }
    let next = syllables.get(1).map_or(&[][..], |next| &next.phones);
    let vowel_s = (0.6 * length_s).max(0.1);
    let own = own.iter().map(|phone| (phone, if phone.is_vowel() { vowel_s } else { OWN_CONSONANT_S }));
    let next = next.iter().take_while(|phone| !phone.is_vowel()).map(|phone| (phone, NEXT_CONSONANT_S));
    let seconds: PhoneShares = own.chain(next).map(|(phone, seconds)| (phone.index() as u8, seconds)).collect();
    let total_s: f32 = seconds.iter().map(|(_, seconds)| seconds).sum();
    seconds.into_iter().map(|(phone, seconds)| (phone, seconds / total_s)).collect()
}
