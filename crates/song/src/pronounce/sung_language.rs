//! Any language that can be pronounced, and the user's choice of one.

use std::fmt;

use super::languages::TABLE;
use super::profile::Profile;
use crate::{Language, Lyrics, Word};

/// A language that can be pronounced. Unlike with [`Language`], more may come.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct SungLanguage(pub(super) usize);

impl SungLanguage {
    pub fn all() -> impl DoubleEndedIterator<Item = Self> + Clone {
        (0..TABLE.len()).map(Self)
    }

    pub fn name(self) -> &'static str {
        self.profile().name
    }

    /// ISO 639-1.
    pub fn code(self) -> &'static str {
        self.profile().code
    }

    pub fn from_code(code: &str) -> Option<Self> {
        Self::all().find(|language| language.code().eq_ignore_ascii_case(code))
    }

    pub(super) fn of(profile: &Profile) -> Self {
        Self::from_code(profile.code).expect("every profile is in the table")
    }

    pub(super) fn profile(self) -> &'static Profile {
        TABLE[self.0]
    }

    /// The [`Language`] that it is, if there is one.
    pub(super) fn exactly(self) -> Option<Language> {
        Language::ALL.get(self.0).copied()
    }
}

impl From<Language> for SungLanguage {
    fn from(language: Language) -> Self {
        Self(language as usize)
    }
}

impl fmt::Debug for SungLanguage {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.name())
    }
}

impl Lyrics {
    /// Set by the user. With `None`, it is detected line by line.
    pub fn chosen_language(&self) -> Option<SungLanguage> {
        self.language.map(SungLanguage::from).or_else(|| self.words.iter().find_map(Word::language_mark))
    }

    /// One that [`language`](Self::language) cannot hold is kept as a mark such as `[it]`, in place of a correction,
    /// on one word of each line. So it goes wherever the lines go.
    pub fn choose_language(&mut self, language: Option<SungLanguage>) {
        self.language = language.and_then(SungLanguage::exactly);
        for word in self.words.iter_mut().filter(|word| word.language_mark().is_some()) {
            word.pronunciation = None;
        }
        let Some(marked) = language.filter(|_| self.language.is_none()) else { return };
        for line in &self.lines {
            let mut words = self.words.get_mut(line.words.clone()).into_iter().flatten();
            if let Some(free) = words.find(|word| word.pronunciation.is_none()) {
                free.pronunciation = Some(format!("[{}]", marked.code()));
            }
        }
    }
}

impl Word {
    /// Its [`pronunciation`](Self::pronunciation), unless that only marks the song's language.
    pub fn correction(&self) -> Option<&str> {
        self.pronunciation.as_deref().filter(|_| self.language_mark().is_none())
    }

    fn language_mark(&self) -> Option<SungLanguage> {
        let code = self.pronunciation.as_deref()?.strip_prefix('[')?.strip_suffix(']')?;
        SungLanguage::from_code(code).filter(|language| language.exactly().is_none())
    }
}
