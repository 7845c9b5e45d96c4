//! The commonest words of songs, which tell the languages apart and give back dropped accents.

use std::collections::HashMap;
use std::sync::LazyLock;

use super::script::plain;
use crate::Language;

/// In the order of [`Language::ALL`].
const LISTS: [&str; 5] = [
    include_str!("../../../../assets/lexicons/en.words"),
    include_str!("../../../../assets/lexicons/ja.words"),
    include_str!("../../../../assets/lexicons/es.words"),
    include_str!("../../../../assets/lexicons/de.words"),
    include_str!("../../../../assets/lexicons/fr.words"),
];

/// For each language, the words that have each spelling once accents are dropped.
static WORDS: LazyLock<[HashMap<String, Vec<&str>>; 5]> = LazyLock::new(|| {
    LISTS.map(|list| {
        let mut words = HashMap::<_, Vec<_>>::new();
        list.split_whitespace().for_each(|word| words.entry(plain(word)).or_default().push(word));
        words
    })
});

fn spelt(plain_word: &str, language: Language) -> &'static [&'static str] {
    WORDS[language as usize].get(plain_word).map_or(&[], Vec::as_slice)
}

pub(super) fn is_common(word: &str, language: Language) -> bool {
    spelt(&plain(word), language).contains(&word)
}

/// The common word that `plain_word` would be with accents.
pub(super) fn accented(plain_word: &str, language: Language) -> Option<&'static str> {
    spelt(plain_word, language).iter().copied().find(|&word| word != plain_word)
}
