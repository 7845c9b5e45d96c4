//! When each phone is sung: the vowel on its note, and the consonants before it.

use super::phones::postures;

/// Consonants are hurried so as to leave a vowel at least the rest of its note.
const MOST_CONSONANT_SHARE: f64 = 0.5;

/// One phone of a performance.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SungPhone {
    /// As the voice model names it.
    pub name: &'static str,
    /// Index into the song's words.
    pub word: usize,
    pub start_s: f64,
    pub end_s: f64,
}

/// A vowel with the consonants that go with it.
pub(crate) struct Nucleus {
    word: usize,
    start_s: f64,
    end_s: f64,
    before: Vec<&'static str>,
    vowel: &'static str,
    after: Vec<&'static str>,
}

/// Shares out a word's syllables, each a start and an end, among its vowels. `phones` says which are vowels.
pub(crate) fn nuclei(word: usize, phones: &[(&'static str, bool)], syllables_s: &[(f64, f64)]) -> Vec<Nucleus> {
    let Some(&(_, end_s)) = syllables_s.last() else { return Vec::new() };
    let vowel_count = phones.iter().filter(|(_, is_vowel)| *is_vowel).count();
    let mut nuclei: Vec<Nucleus> = Vec::new();
    let mut consonants = Vec::new();
    for (index, &(name, is_vowel)) in phones.iter().enumerate() {
        // A word without a vowel is hummed on its last phone.
        if !is_vowel && (vowel_count > 0 || index + 1 < phones.len()) {
            consonants.push(name);
            continue;
        }
        let place = nuclei.len() as f64 * (syllables_s.len() as f64 / vowel_count.max(1) as f64).min(1.0);
        let (from_s, to_s) = syllables_s[place as usize];
        let start_s = from_s + place.fract() * (to_s - from_s);
        let before = std::mem::take(&mut consonants);
        nuclei.push(Nucleus { word, start_s, end_s, before, vowel: name, after: Vec::new() });
    }
    if let Some(last) = nuclei.last_mut() {
        last.after = consonants;
    }
    nuclei
}

/// `nuclei` are in the order of time. So is the result, and no two of its phones overlap.
pub(crate) fn schedule(nuclei: &[Nucleus]) -> Vec<SungPhone> {
    let mut sung = Vec::new();
    let mut pace = nuclei.first().map_or(1.0, |first| (first.start_s / length_s(&first.before).max(1e-9)).min(1.0));
    for (index, nucleus) in nuclei.iter().enumerate() {
        let mut now_s = nucleus.start_s - pace * length_s(&nucleus.before);
        let mut say = |name, length_s: f64| {
            sung.push(SungPhone { name, word: nucleus.word, start_s: now_s, end_s: now_s + length_s });
            now_s += length_s;
        };
        nucleus.before.iter().for_each(|name| say(name, pace * length_s(&[name])));

        let next = nuclei.get(index + 1).map(|next| (next.start_s, length_s(&next.before)));
        let (next_s, next_before_s) = next.unwrap_or((f64::INFINITY, 0.0));
        let after_s = length_s(&nucleus.after);
        let fit = |until_s: f64, consonants_s: f64| {
            (MOST_CONSONANT_SHARE * (until_s - nucleus.start_s) / consonants_s.max(1e-9)).clamp(0.0, 1.0)
        };
        pace = fit(next_s, after_s + next_before_s).min(fit(nucleus.end_s, after_s));
        let end_s = nucleus.end_s.min(next_s - pace * next_before_s);
        say(nucleus.vowel, (end_s - pace * after_s - nucleus.start_s).max(0.0));
        nucleus.after.iter().for_each(|name| say(name, pace * length_s(&[name])));
    }
    sung
}

pub(super) fn length_s(names: &[&str]) -> f64 {
    names.iter().flat_map(|name| postures(name)).map(|posture| f64::from(posture.length_s)).sum()
}
