//! Whether Han characters are Chinese or Japanese.

use super::SungLanguage;
use super::languages::{japanese, mandarin};
use super::script::{is_kana, is_kanji};
use super::tokens::{Kind, Token};

/// Japanese is never written without kana, while Chinese borrows one now and then.
const HAN_FOR_EACH_BORROWED_KANA: usize = 20;
/// Common characters in forms that only Japan uses. They say as much as a kana.
const JAPANESE_FORMS: &str = "々桜気楽駅歩涙恵絵円広売読転伝図対帰戦仏黒薬様歳沢悪栄応覚関顔暁経軽剣児実渋焼続滝単遅鉄発髪氷変辺満両緑霊歴働込峠畑";
/// Chinese is full of these, and a Japanese line has two of them only among kana.
const CHINESE_PARTICLES: &str = "的是了在他這那麼也很";
const FEWEST_PARTICLES: usize = 2;

/// For each line, the language that Han characters have on it.
pub(super) fn languages(lines: &[&[Vec<Token>]], chosen: Option<SungLanguage>) -> Vec<SungLanguage> {
    let [chinese, japanese] = [&mandarin::PROFILE, &japanese::PROFILE].map(SungLanguage::of);
    if let Some(chosen) = chosen.filter(|chosen| [chinese, japanese].contains(chosen)) {
        return vec![chosen; lines.len()];
    }
    let texts: Vec<String> = lines.iter().map(|line| han_and_kana(line)).collect();
    let count = |is: fn(char) -> bool| texts.iter().map(|text| text.matches(is).count()).sum::<usize>();
    let japanese_signs = count(|character| is_sounded_kana(character) || JAPANESE_FORMS.contains(character));
    let only_borrows = count(|character| character == 'の') == japanese_signs;
    let is_song_chinese =
        count(is_kanji) > HAN_FOR_EACH_BORROWED_KANA * japanese_signs || only_borrows && looks_chinese(&texts.concat());
    let is_chinese = |text: &String| match text.matches(is_sounded_kana).count() {
        0 => is_song_chinese || looks_chinese(text),
        1 => is_song_chinese,
        _ => false,
    };
    texts.iter().map(|text| if is_chinese(text) { chinese } else { japanese }).collect()
}

fn han_and_kana(line: &[Vec<Token>]) -> String {
    line.iter().flatten().filter(|token| token.kind == Kind::HanOrKana).map(|token| token.text.as_str()).collect()
}

/// The long mark is also typed as a dash.
fn is_sounded_kana(character: char) -> bool {
    is_kana(character) && character != 'ー'
}

/// Shift JIS holds all that Japanese lyrics commonly use, and none of China's own simplified forms.
fn looks_chinese(text: &str) -> bool {
    let (_, _, has_foreign_character) = encoding_rs::SHIFT_JIS.encode(text);
    has_foreign_character || CHINESE_PARTICLES.matches(|particle| text.contains(particle)).count() >= FEWEST_PARTICLES
}
