use serde::{Deserialize, Serialize};

/// Five of the languages; [`SungLanguage`](crate::SungLanguage) has them all. Stored as its [`code`](Self::code).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Language {
    #[default]
    #[serde(rename = "en")]
    English,
    #[serde(rename = "ja")]
    Japanese,
    #[serde(rename = "es")]
    Spanish,
    #[serde(rename = "de")]
    German,
    #[serde(rename = "fr")]
    French,
}

impl Language {
    pub const ALL: [Self; 5] = [Self::English, Self::Japanese, Self::Spanish, Self::German, Self::French];

    pub fn name(self) -> &'static str {
        ["English", "Japanese", "Spanish", "German", "French"][self as usize]
    }

    /// ISO 639-1.
    pub fn code(self) -> &'static str {
        ["en", "ja", "es", "de", "fr"][self as usize]
    }

    pub fn from_code(code: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|language| language.code().eq_ignore_ascii_case(code))
    }
}
