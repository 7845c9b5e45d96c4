//! Just enough of a text's language to tell a translation from a verse. Unlike pronunciation, which must choose
//! among its five languages, this knows those of the song repertoire and may say that it cannot tell.

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Tongue {
    /// In Latin letters: an index into [`SMALL_WORDS`].
    Latin(usize),
    Greek,
    Cyrillic,
    Hebrew,
    Korean,
    ChineseOrJapanese,
}

/// English, German, French, Italian, Spanish, Latin, Dutch, and Swedish with Danish and Norwegian.
const SMALL_WORDS: [&str; 8] = [
    "the and of to my is you thy thou with that it for on all are your from we his her when not be thee our love",
    "der die das und ich ist nicht ein mein dein den dem mit zu im wie mir mich dich auf sie es du wir ihr von nur",
    "le la les et je de des un une est que qui mon ma dans pour pas au du tu vous nous ton sur ne il mes ce",
    "il la che di e non mi un per mio mia del io ti è più le ma con al nel si sei cor ben tu se",
    "el la los las y que de en mi no un una por con es tu del yo se al su te para más",
    "et in est non ad cum qui te nobis deo dei domine mea tu es nos pro ave sanctus tibi quia",
    "de het een en ik van niet mijn zijn je dat op met voor is wij uw ons zij",
    "och og jag jeg det att är er som på till til inte ikke min din med har en du i",
];

pub(super) fn tongue(text: &str) -> Option<Tongue> {
    let letters = || text.chars().filter(|c| c.is_alphabetic());
    if 2 * letters().filter_map(script).count() > letters().count() {
        return letters().find_map(script);
    }
    let text = text.to_lowercase();
    let mut words: Vec<&str> = text.split(|c: char| !c.is_alphabetic()).collect();
    words.sort_unstable();
    let found = |list: &str| list.split(' ').filter(|word| words.binary_search(word).is_ok()).count();
    let mut counts: Vec<(usize, usize)> = SMALL_WORDS.into_iter().map(found).zip(0..).collect();
    counts.sort_unstable_by(|a, b| b.cmp(a));
    // Languages share small words, so a lead of one says nothing.
    (counts[0].0 >= counts[1].0 + 2).then_some(Tongue::Latin(counts[0].1))
}

fn script(letter: char) -> Option<Tongue> {
    match letter {
        '\u{370}'..='\u{3FF}' => Some(Tongue::Greek),
        '\u{400}'..='\u{52F}' => Some(Tongue::Cyrillic),
        '\u{590}'..='\u{5FF}' => Some(Tongue::Hebrew),
        '\u{AC00}'..='\u{D7AF}' => Some(Tongue::Korean),
        '\u{3040}'..='\u{9FFF}' => Some(Tongue::ChineseOrJapanese),
        _ => None,
    }
}
