use std::fmt;

const VOWEL_COUNT: u8 = 14;

/// A sound of the one set that all languages and the voice model share.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Phone(u8);

impl Phone {
    /// In the order of the voice model's outputs. No word holds the first, which is silence.
    pub const NAMES: [&str; 43] = [
        "sil", "a", "ae", "ah", "ao", "eh", "er", "e", "ih", "i", "o", "uh", "u", "ue", "oe", "yy", "ww", "y", "w",
        "l", "r", "dx", "m", "n", "ng", "b", "d", "g", "p", "t", "k", "v", "dh", "z", "zh", "f", "th", "s", "sh", "x",
        "hh", "ch", "jh",
    ];

    pub fn from_name(name: &str) -> Option<Self> {
        Self::NAMES.iter().position(|&known| known == name).map(|index| Self(index as u8))
    }

    /// Index into [`Self::NAMES`].
    pub fn index(self) -> usize {
        usize::from(self.0)
    }

    pub fn name(self) -> &'static str {
        Self::NAMES[self.index()]
    }

    pub fn is_vowel(self) -> bool {
        (1..=VOWEL_COUNT).contains(&self.0)
    }
}

impl fmt::Debug for Phone {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.name())
    }
}

/// Reads names that our own tables hold, parted by spaces.
pub(super) fn phones(names: &str) -> Vec<Phone> {
    debug_assert!(names.split_whitespace().all(|name| Phone::from_name(name).is_some()), "{names}");
    names.split_whitespace().filter_map(Phone::from_name).collect()
}

/// The lexicons hold one character for each phone: its index, counted from "0".
pub(super) fn unpack(packed: &str) -> Vec<Phone> {
    packed.bytes().map(|byte| Phone(byte - b'0')).collect()
}
