//! What French does between words: elision and liaison.

use super::phone::phones;
use super::rules::FRENCH;
use super::script::plain;
use super::tokens::{Kind, Token};
use super::ways::{Ways, join, tidy};

/// After these, the liaison is always made.
const ALWAYS_LINKED: &str = "les des mes tes ses ces aux nos vos leurs nous vous ils elles on en un mon ton son aucun \
    dans sans sous chez tres plus tout est quand deux trois bien rien petit grand sont ont peut";
/// Stems whose h keeps the word before at a distance, and words that do so without one.
const NEVER_LINKED_TO: [&str; 14] =
    ["haut", "hain", "hais", "hasard", "hero", "hont", "hors", "huit", "hurl", "hant", "hat", "oui", "onz", "oh"];

pub(super) fn say(word: &str) -> Ways {
    let parts: Vec<_> = word.split_inclusive('\'').collect();
    let last = parts.len().saturating_sub(1);
    let ways = parts.iter().enumerate().map(|(index, part)| match part.strip_suffix('\'') {
        Some(elided) if index < last || elided.len() < 3 => {
            // Read before the e that it lost, "c" is soft and "t" is sounded.
            let mut ways = FRENCH.say(&format!("{elided}e"));
            ways.truncate(1);
            for way in &mut ways {
                way.pop_if(|phone| phone.name() == "oe");
            }
            ways
        }
        Some(clipped) => FRENCH.say(&format!("{clipped}e")),
        None => FRENCH.say(part),
    });
    join(&ways.collect::<Vec<_>>())
}

/// Adds the variant in which a silent last letter is sounded before the vowel of `next`.
pub(super) fn with_liaison(word: &str, mut ways: Ways, next: Option<&Token>) -> Ways {
    let opens_with_vowel =
        next.filter(|next| next.kind == Kind::Latin).map(|next| plain(&next.text)).is_some_and(|next| {
            (next.starts_with(['a', 'e', 'i', 'o', 'u', 'h']) || next == "y" || next == "yeux")
                && !NEVER_LINKED_TO.iter().any(|stem| next.starts_with(stem))
        });
    let word = plain(word.rsplit('\'').next().unwrap_or(word));
    let is_always = ALWAYS_LINKED.split(' ').any(|linked| linked == word);
    let link = phones(match word.chars().last() {
        _ if !opens_with_vowel || word == "et" => return ways,
        Some('s' | 'x' | 'z') => "z",
        Some('t' | 'd') => "t",
        Some('n') if is_always => "n",
        Some('p') => "p",
        _ => return ways,
    });
    let Some(usual) = ways.first().filter(|usual| !usual.ends_with(&link)) else { return ways };
    // A sung mute e carries the link: "belles amours".
    let has_mute_e = |way: &&Vec<_>| **way == [usual.clone(), phones("oe")].concat();
    let linked = [ways.iter().find(has_mute_e).filter(|_| !is_always).unwrap_or(usual).clone(), link].concat();
    ways.insert(usize::from(!is_always), linked);
    tidy(ways)
}
