//! Segno, coda, D.C., D.S. and Fine: as playback instructions, as printed signs, or only as words.

use roxmltree::Node;

use super::marks::sound;
use crate::Quarters;
use crate::formats::xml::children;
use crate::written::{Back, JumpSigns};

/// Longer words are a remark, such as a footnote that speaks of a da capo.
const LONGEST_INSTRUCTION_WORDS: usize = 9;

/// `element` is a direction, a sound or a bar line.
pub(super) fn read_jumps(element: Node, place: Quarters, signs: &mut JumpSigns) {
    let printed = || children(element, "direction-type").flat_map(|kind| kind.children()).chain(element.children());
    let played = |name| sound(element)?.attribute(name).filter(|&value| value != "no");
    let label = |name| played(name).or(element.attribute(name)).map(|label| label.chars().take(32).collect::<String>());
    let text: Vec<_> = printed().filter(|node| node.has_tag_name("words")).filter_map(|node| node.text()).collect();
    let text = text.join(" ");
    let words = plain_words(&text);
    let says = |phrases: &[&str]| phrases.iter().any(|phrase| words.contains(&format!(" {phrase} ")));
    let shows = |name: &str, glyphs: [char; 2]| {
        let is_sign = |node: Node| node.has_tag_name(name) || node.has_tag_name("symbol") && node.text() == Some(name);
        text.contains(glyphs) || printed().any(is_sign)
    };
    let (segno_shown, coda_shown) = (shows("segno", ['𝄋', '\u{E047}']), shows("coda", ['𝄌', '\u{E048}']));

    let played_back = label("dalsegno").map(Some).or(played("dacapo").map(|_| None));
    let said_back = if says(&["d c", "dc", "da capo", "dacapo"]) {
        Some(None)
    } else {
        let to_sign = says(&["d s", "ds", "dal segno", "del segno", "al segno"]) || segno_shown && says(&["dal", "al"]);
        to_sign.then(|| Some(String::new()))
    };
    let words_only = played_back.is_none();
    if let Some(segno) = played_back.or(said_back) {
        let without = says(&["senza", "sans", "ohne", "no", "without"]);
        let of_repeats = [" rep", " rip", " rép", " wiederh"].iter().any(|stem| words.contains(stem));
        let back = Back { segno, al_fine: says(&["fine"]), with_repeats: of_repeats.then_some(!without), words_only };
        if signs.back.as_ref().is_none_or(|known| known.words_only) {
            signs.back = Some(back);
        }
        return;
    }
    let leaves = says(&["to coda", "al coda", "alla coda", "zur coda"]) || coda_shown && says(&["to", "al"]);
    if let Some(label) = label("tocoda").or(leaves.then(String::new)) {
        signs.to_coda.get_or_insert(label);
    } else if let Some(label) = label("coda").or((coda_shown || words == " coda ").then(String::new)) {
        keep_labelled(&mut signs.coda, place, label);
    }
    if let Some(label) = label("segno").or(segno_shown.then(String::new)) {
        keep_labelled(&mut signs.segno, place, label);
    }
    if played("fine").is_some() || [" fine ", " fin ", " il fine ", " ende "].contains(&words.as_str()) {
        (signs.fine, signs.fine_place) = (true, signs.fine_place.or(Some(place)));
    }
}

fn keep_labelled(sign: &mut Option<(Quarters, String)>, place: Quarters, label: String) {
    if sign.as_ref().is_none_or(|(_, known)| known.is_empty()) {
        *sign = Some((place, label));
    }
}

/// In lower case, without punctuation, and with a space on both sides of each word.
fn plain_words(text: &str) -> String {
    let words = text.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty());
    let words: Vec<_> = words.take(LONGEST_INSTRUCTION_WORDS + 1).collect();
    if words.len() > LONGEST_INSTRUCTION_WORDS {
        String::new()
    } else {
        format!(" {} ", words.join(" ").to_lowercase())
    }
}
