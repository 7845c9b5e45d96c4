//! What can be told of lyrics, also in a language that cannot be pronounced.

use souffleur_song::{Coverage, Lyrics, pronounce};

/// Whether the words can be listened for.
pub(crate) fn can_be_pronounced(lyrics: &Lyrics) -> bool {
    let said = pronounce(lyrics);
    let count = |coverage| said.iter().filter(|word| word.coverage == coverage).count();
    !is_chinese(lyrics) && count(Coverage::Pronounced) > count(Coverage::Unpronounceable)
}

/// For each word, the byte at which each syllable begins.
pub(crate) fn syllable_offsets(lyrics: &Lyrics) -> Vec<Vec<usize>> {
    let is_chinese = is_chinese(lyrics);
    let words = lyrics.words.iter().zip(pronounce(lyrics));
    words
        .map(|(word, said)| match word.text.match_indices(is_han).map(|(at, _)| at).collect::<Vec<_>>() {
            characters if is_chinese && !characters.is_empty() => characters,
            _ => said.syllable_offsets(&word.text),
        })
        .collect()
}

/// Its characters would be read as Japanese, which is never written without kana.
fn is_chinese(lyrics: &Lyrics) -> bool {
    let count = |is: fn(char) -> bool| lyrics.words.iter().map(|word| word.text.matches(is).count()).sum::<usize>();
    let (han, kana) = (count(is_han), count(|letter| ('ぁ'..='ヺ').contains(&letter)));
    lyrics.language.is_none() && han > 20 * kana && 4 * han > count(char::is_alphabetic)
}

fn is_han(letter: char) -> bool {
    matches!(letter, '\u{3400}'..='\u{9FFF}' | '\u{20000}'..='\u{2FFFF}')
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn chinese_is_counted_and_not_pronounced() {
        for (text, pronounced, syllables) in
            [("amazing grace", true, 4), ("春の小川", true, 6), ("月亮出来了", false, 5)]
        {
            let lyrics = souffleur_song::read_lyrics(text).unwrap().lyrics;
            assert_eq!((can_be_pronounced(&lyrics), syllable_offsets(&lyrics).concat().len()), (pronounced, syllables));
        }
    }
}
