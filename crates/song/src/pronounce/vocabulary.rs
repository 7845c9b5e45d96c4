//! The commonest words of songs, which tell the languages apart and give back dropped accents.

use std::collections::HashMap;
use std::sync::OnceLock;

use super::script::plain;

pub(super) struct Vocabulary {
    list: &'static str,
    /// The words that have each spelling once accents are dropped.
    by_plain_spelling: OnceLock<HashMap<String, Vec<&'static str>>>,
}

impl Vocabulary {
    pub(super) const fn new(list: &'static str) -> Self {
        Self { list, by_plain_spelling: OnceLock::new() }
    }

    pub(super) fn has(&self, word: &str) -> bool {
        self.spelt(&plain(word)).contains(&word)
    }

    /// The common word that `plain_word` would be with accents.
    pub(super) fn accented(&self, plain_word: &str) -> Option<&'static str> {
        self.spelt(plain_word).iter().copied().find(|&word| word != plain_word)
    }

    fn spelt(&self, plain_word: &str) -> &[&'static str] {
        let words = self.by_plain_spelling.get_or_init(|| {
            let mut words = HashMap::<_, Vec<_>>::new();
            self.list.split_whitespace().for_each(|word| words.entry(plain(word)).or_default().push(word));
            words
        });
        words.get(plain_word).map_or(&[], Vec::as_slice)
    }
}
