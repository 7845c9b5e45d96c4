//! The syllable of each character, in either script.

use crate::pronounce::table::Table;

/// `training/lexicons/mandarin.py` gives the layout.
static LEXICON: Table = Table(include_bytes!("../../../../../../assets/lexicons/zh.tsv"));

/// In characters.
const LONGEST_WORD: usize = 4;

/// For each character its likeliest syllable, and perhaps a rival; nothing if the lexicon lacks it.
pub(super) fn syllables(text: &[char]) -> Vec<Vec<&'static str>> {
    let row = |characters: &[char]| LEXICON.get(&String::from_iter(characters));
    let alone = |at: usize| row(&text[at..=at]).into_iter().flat_map(|row| row.split(' '));
    let mut found: Vec<Vec<&str>> = Vec::with_capacity(text.len());
    while found.len() < text.len() {
        let rest = &text[found.len()..];
        match (2..=rest.len().min(LONGEST_WORD)).rev().find_map(|length| row(&rest[..length])) {
            // Neighbours may form a word by chance, so a character's own reading stays as the rival.
            Some(word) => word.split(' ').for_each(|syllable| {
                let own = alone(found.len()).take(1).filter(|&own| own != syllable);
                found.push([syllable].into_iter().chain(own).collect());
            }),
            None => found.push(alone(found.len()).collect()),
        }
    }
    found
}
