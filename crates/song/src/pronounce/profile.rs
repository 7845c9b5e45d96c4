//! All that differs from one language to the next.

use super::numbers::Numerals;
use super::tokens::{Kind, SIGNS, Token};
use super::vocabulary::Vocabulary;
use super::ways::Ways;
use super::word::{Reading, Surroundings};
use super::{Phone, latin};
use crate::Language;

pub(super) struct Profile {
    /// ISO 639-1.
    pub(super) code: &'static str,
    pub(super) name: &'static str,
    /// What stands for it where only a [`Language`] can.
    pub(super) nearest: Language,
    /// In Latin letters.
    pub(super) common: &'static Vocabulary,
    pub(super) clues: Clues,
    /// A word that is spelt as a dictionary has it, such as a number's name.
    pub(super) say: fn(&str) -> Ways,
    /// A run of Latin letters, as lyrics have it.
    pub(super) say_latin: fn(&str, &Surroundings) -> Ways,
    /// Whether its lexicon has a word, which is then no set of initials.
    pub(super) knows: fn(&str) -> bool,
    /// Changes a word's sounds to suit the token after it.
    pub(super) link: fn(&str, Ways, Option<&Token>) -> Ways,
    /// The word with the dropped accent that would change its sound most.
    pub(super) likely_accent: fn(&str) -> Option<String>,
    /// From a to z. `None` borrows the English ones.
    pub(super) letter_names: Option<&'static str>,
    pub(super) sign_names: [&'static str; SIGNS.len()],
    /// `None` if its script reads numbers.
    pub(super) numerals: Option<Numerals>,
    /// `None` for a language that has only Latin letters.
    pub(super) script: Option<Script>,
}

/// What tells a language in Latin letters, besides its common words.
pub(super) struct Clues {
    pub(super) own_letters: &'static str,
    /// `#` is a word's edge.
    pub(super) typical_spellings: &'static str,
    /// An article or a pronoun may stand before an apostrophe.
    pub(super) elides: bool,
    /// Points for being, or not being, a possible word.
    pub(super) fit: fn(&str) -> i64,
}

pub(super) struct Script {
    pub(super) kind: Kind,
    /// Also gets the phone before the token.
    pub(super) read: fn(&Token, Option<Phone>) -> Reading,
    /// A word in Latin letters, with a space between its phrases. Empty if the script says how it sounds.
    pub(super) romanise: fn(&[Token]) -> String,
}

impl Profile {
    /// A language that is read by `say` alone, and has no words for numbers and signs.
    pub(super) const fn plain(
        [code, name]: [&'static str; 2],
        nearest: Language,
        common: &'static Vocabulary,
        say: fn(&str) -> Ways,
    ) -> Self {
        Self {
            code,
            name,
            nearest,
            common,
            clues: Clues::NONE,
            say,
            say_latin: latin::with_loans_and_accents,
            knows: |_| false,
            link: |_, ways, _| ways,
            likely_accent: |_| None,
            letter_names: None,
            sign_names: [""; _],
            numerals: None,
            script: None,
        }
    }

    pub(super) fn has_latin_letters(&self) -> bool {
        !self.clues.typical_spellings.is_empty()
    }

    /// Without what is elided before it.
    fn stem<'a>(&self, word: &'a str) -> &'a str {
        if self.clues.elides { word.rsplit('\'').next().unwrap_or(word) } else { word }
    }

    /// With its accents or without.
    pub(super) fn is_common(&self, word: &str) -> bool {
        let stem = self.stem(word);
        self.common.has(stem) || self.common.accented(stem).is_some()
    }
}

impl Clues {
    pub(super) const NONE: Self = Self { own_letters: "", typical_spellings: "", elides: false, fit: |_| 0 };
}
