//! Which notes of a song are sung, and to which phones.

use std::collections::BTreeMap;
use std::ops::Range;

use souffleur_song::{Note, Quarters, Song, Syllable};

use crate::singer::diction::{self, SungPhone};

/// Sung in place of a word that cannot be pronounced.
const LA: [(&str, bool); 2] = [("l", false), ("a", true)];

pub(crate) struct Vocal<'a> {
    song: &'a Song,
    /// For each word, its phones, and whether each is a vowel.
    phones: Vec<Vec<(&'static str, bool)>>,
    syllables: Vec<&'a Syllable>,
    part: Option<u16>,
}

impl<'a> Vocal<'a> {
    pub(crate) fn new(song: &'a Song) -> Self {
        let phones = souffleur_song::pronounce(&song.lyrics).into_iter().map(|word| match word.variants.first() {
            Some(phones) if !phones.is_empty() => phones.iter().map(|phone| (phone.name(), phone.is_vowel())).collect(),
            _ => LA.to_vec(),
        });
        let syllables: Vec<_> = song.lyrics.words.iter().flat_map(|word| &word.syllables).collect();
        // The part that carries the words has a note for every syllable, and few besides.
        let mut fits = BTreeMap::<u16, f64>::new();
        let mut counted = BTreeMap::new();
        for note in song.notes.iter().filter(|note| !song.is_drum(note)) {
            let syllable = syllables.binary_search_by(|syllable| syllable.start.0.total_cmp(&note.start.0)).ok();
            let is_new = syllable.is_some() && counted.insert(note.part, syllable) != Some(syllable);
            *fits.entry(note.part).or_default() += if is_new { 1.0 } else { -0.01 };
        }
        let part = fits.into_iter().rev().max_by(|a, b| a.1.total_cmp(&b.1)).map(|(part, _)| part);
        Self { song, phones: phones.collect(), syllables, part }
    }

    /// Of a chord, the voice takes the top.
    pub(crate) fn sings(&self, note: &Note) -> bool {
        let begun = self.syllables.partition_point(|syllable| syllable.start <= note.start);
        let later = &self.song.notes[self.song.notes.partition_point(|other| other.start < note.start)..];
        let mut chord = later.iter().take_while(|other| other.start == note.start);
        Some(note.part) == self.part
            && self.syllables[..begun].last().is_some_and(|syllable| note.start < syllable.end)
            && !chord.any(|other| other.part == note.part && other.key > note.key)
    }

    /// Those of the words that begin within `places`.
    pub(crate) fn phones(&self, places: Range<Quarters>, time_s: impl Fn(Quarters) -> f64) -> Vec<SungPhone> {
        let mut nuclei = Vec::new();
        for (index, word) in self.song.lyrics.words.iter().enumerate() {
            let within = word.syllables.iter().take_while(|syllable| places.contains(&syllable.start));
            let syllables_s: Vec<_> = within.map(|syllable| (time_s(syllable.start), time_s(syllable.end))).collect();
            nuclei.extend(diction::nuclei(index, &self.phones[index], &syllables_s));
        }
        diction::schedule(&nuclei)
    }
}
