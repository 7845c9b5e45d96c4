//! Metronome marks and counts of repeats that a score has only as words.

use roxmltree::Node;

use crate::formats::xml::children;
use crate::limits;

/// Each note as a music font's letter, in Unicode, in SMuFL twice, and by name, with its length in quarters.
const NOTES: [(&[&str], f64); 5] = [
    (&["x", "𝅘𝅥𝅯", "\u{E1D9}", "\u{ECA9}", "metNote16thUp"], 0.25),
    (&["e", "♪", "𝅘𝅥𝅮", "\u{E1D7}", "\u{ECA7}", "metNote8thUp", "eighth", "quaver"], 0.5),
    (
        &[
            "q",
            "♩",
            "𝅘𝅥",
            "\u{E1D5}",
            "\u{ECA5}",
            "metNoteQuarterUp",
            "quarter",
            "crotchet",
            "M.M",
            "MM",
            "Tempo",
            "BPM",
        ],
        1.0,
    ),
    (&["h", "𝅗𝅥", "\u{E1D3}", "\u{ECA3}", "metNoteHalfUp", "half", "minim"], 2.0),
    (&["w", "𝅝", "\u{E1D2}", "\u{ECA2}", "metNoteWhole"], 4.0),
];
const DOTS: [&str; 4] = [".", "\u{E1E7}", "\u{ECB7}", "metAugmentationDot"];
/// A figure beyond these is no metronome mark.
const BEATS_PER_MINUTE: std::ops::RangeInclusive<f64> = 20.0..=400.0;
const TIMES: [&str; 8] = ["x", "times", "mal", "fois", "veces", "volte", "vezes", "回"];
const BIDDINGS: [&str; 7] = ["play", "sing", "repeat", "rpt", "total", "in", "all"];
const COUNTS: [&str; 7] = ["two", "three", "four", "five", "six", "seven", "eight"];

/// A change of font begins a new element, so they are read as one.
pub(super) fn text(direction: Node) -> String {
    let printed = children(direction, "direction-type").flat_map(|kind| kind.children());
    let words = printed.filter(|node| node.has_tag_name("words") || node.has_tag_name("symbol"));
    words.filter_map(|node| node.text()).collect::<Vec<_>>().join(" ")
}

/// In quarters a minute, from "Gently q. = 56", "(♩ = c. 90)" or "96 bpm".
pub(super) fn tempo_bpm(text: &str) -> Option<f64> {
    let figure = |text: &str| {
        let digits = text.split(|c: char| !c.is_ascii_digit() && c != '.').next()?;
        digits.trim_end_matches('.').parse().ok().filter(|figure| BEATS_PER_MINUTE.contains(figure))
    };
    let Some((before, after)) = text.split_once(['=', '≈', '＝']) else {
        return figure(text.to_lowercase().split_once("bpm")?.0.trim_end().rsplit([' ', '(']).next()?);
    };
    let before = before.trim_end();
    let undotted = DOTS.iter().find_map(|dot| before.strip_suffix(dot)).filter(|rest| !rest.ends_with("M.M"));
    let note = undotted.unwrap_or(before).trim_end().trim_end_matches('.');
    let ends_with = |name: &&str| {
        note.strip_suffix(name).is_some_and(|rest| !name.is_ascii() || !rest.ends_with(char::is_alphabetic))
    };
    let (_, quarters) = NOTES.iter().find(|(names, _)| names.iter().any(ends_with))?;
    let after = after.trim_start();
    let roughly = ["circa", "approx", "ca", "c", "~"].iter().find_map(|word| after.strip_prefix(word));
    Some(
        figure(roughly.unwrap_or(after).trim_start_matches(['.', ' ']))?
            * quarters
            * if undotted.is_some() { 1.5 } else { 1.0 },
    )
}

/// From "4x", "(x3)" or "Play four times". "2x only" and "3rd x" say when, not how often.
pub(super) fn passes(text: &str) -> Option<usize> {
    let text = text.to_lowercase().replace('×', "x").replace("'s", "");
    let runs = text.split(|c: char| !c.is_alphanumeric()).flat_map(|word| {
        let is_digit = |c: char| c.is_ascii_digit();
        let seam = word.find(|c| is_digit(c) != word.starts_with(is_digit)).unwrap_or(word.len());
        [&word[..seam], &word[seam..]]
    });
    let words: Vec<_> = runs.filter(|word| !word.is_empty() && !BIDDINGS.contains(word)).take(3).collect();
    let [count, unit] = words[..] else { return None };
    let (count, unit) = if count == "x" { (unit, count) } else { (count, unit) };
    let spelt = || COUNTS.iter().position(|name| *name == count).map(|index| index + 2);
    count
        .parse()
        .ok()
        .or_else(spelt)
        .filter(|count| TIMES.contains(&unit) && (2..=limits::REPEAT_PASSES).contains(count))
}
