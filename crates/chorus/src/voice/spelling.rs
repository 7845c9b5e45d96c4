//! What can be told of lyrics, also in a language that cannot be pronounced.

use souffleur_song::{Coverage, Lyrics, pronounce};

/// Whether the words can be listened for.
pub(crate) fn can_be_pronounced(lyrics: &Lyrics) -> bool {
    let said = pronounce(lyrics);
    let count = |coverage| said.iter().filter(|word| word.coverage == coverage).count();
    count(Coverage::Pronounced) > count(Coverage::Unpronounceable)
}

/// For each word, the byte at which each syllable begins.
pub(crate) fn syllable_offsets(lyrics: &Lyrics) -> Vec<Vec<usize>> {
    lyrics.words.iter().zip(pronounce(lyrics)).map(|(word, said)| said.syllable_offsets(&word.text)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn syllables_are_counted_also_where_they_cannot_be_pronounced() {
        for (text, pronounced, syllables) in
            [("amazing grace", true, 4), ("春の小川", true, 6), ("月亮出来了", true, 5), ("oh мама моя", false, 4)]
        {
            let lyrics = souffleur_song::read_lyrics(text).unwrap().lyrics;
            assert_eq!((can_be_pronounced(&lyrics), syllable_offsets(&lyrics).concat().len()), (pronounced, syllables));
        }
    }
}
