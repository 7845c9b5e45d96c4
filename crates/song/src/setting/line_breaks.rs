//! Where lines end. A file's own line ends are kept. Where it has none, the best set of breaks is found: each is
//! worth what the music and the punctuation say for it, and each line costs more the further it is from a good length.

use std::ops::Range;

use super::Break;
use crate::{Line, Section, Word};

/// A line of a hymn or a folk song.
const IDEAL_CHARS: f64 = 32.0;
/// Straying this far from the ideal costs 1.
const SPREAD_CHARS: f64 = 13.0;
/// The most that can be read from across a stage.
const LONGEST_CHARS: usize = 60;
/// A line that the file marks at both ends is left whole up to this length.
const LONGEST_MARKED_CHARS: usize = 120;
/// Keeps a lone comma from breaking a line of good length.
const BREAK_COST: f64 = 2.5;

pub(super) fn lines(words: &[Word], breaks: &[Break], sections: &[Section]) -> Vec<Line> {
    let marked = breaks.iter().skip(1).any(|&before| before == Break::Line);
    let capital_worth = capital_worth(words);
    let mut lines = Vec::new();
    let mut start = 0;
    for end in (1..=words.len()).filter(|&end| breaks.get(end).is_none_or(|&before| before >= Break::Verse)) {
        if marked && words[start..end].iter().map(width).sum::<usize>() <= LONGEST_MARKED_CHARS {
            lines.push(Line { words: start..end });
        } else {
            let worth = |index: usize| break_worth(&words[index - 1], &words[index], capital_worth, sections);
            lines.extend(best_lines(words, start..end, worth));
        }
        start = end;
    }
    lines
}

fn best_lines(words: &[Word], range: Range<usize>, worth: impl Fn(usize) -> f64) -> Vec<Line> {
    // For each count of words: the least cost of breaking after them, and the count before their last line.
    let mut best = vec![(0.0, 0)];
    for count in 1..=range.len() {
        let mut choice = (f64::INFINITY, count - 1);
        let mut chars = 0;
        for before in (0..count).rev() {
            chars += width(&words[range.start + before]);
            if chars > LONGEST_CHARS && before + 1 < count {
                break;
            }
            let cost = best[before].0 + ((chars as f64 - IDEAL_CHARS) / SPREAD_CHARS).powi(2);
            if cost < choice.0 {
                choice = (cost, before);
            }
        }
        let gain = if count < range.len() { worth(range.start + count) } else { 0.0 };
        best.push((choice.0 + BREAK_COST - gain, choice.1));
    }
    let mut lines = Vec::new();
    let mut count = range.len();
    while count > 0 {
        lines.push(Line { words: range.start + best[count].1..range.start + count });
        count = best[count].1;
    }
    lines.reverse();
    lines
}

fn break_worth(before: &Word, after: &Word, capital_worth: f64, sections: &[Section]) -> f64 {
    let punctuation = match before.text.trim_end_matches(['"', '\'', '”', '“', '’', '»', '«', ')']).chars().last()
    {
        Some('.' | '!' | '?' | '…' | '。' | '！' | '？') => 3.5,
        Some(';' | ':' | '—' | '–') => 3.0,
        Some(',' | '、' | '，') => 2.0,
        _ => 0.0,
    };
    let capital = if is_capitalised(after) { capital_worth } else { 0.0 };
    let (Some(last), Some(next)) = (before.syllables.last(), after.syllables.first()) else {
        return punctuation + capital;
    };
    let rest = (next.start - last.end).0;
    let breath = if rest > 0.1 { 1.5 + rest.min(8.0) } else { 0.0 };
    let held = ((last.end - last.start).0 / (next.end - next.start).0.max(0.1)).clamp(1.0, 4.0).log2() * 0.6;
    let section_of = |place| sections.partition_point(|section| section.start <= place);
    let section = if section_of(last.start) == section_of(next.start) { 0.0 } else { 2.0 };
    // A short word on a short note is mostly an article or a preposition, which belongs with what follows.
    let leads_on = punctuation + breath + held == 0.0 && before.text.chars().count() <= 3;
    if leads_on { section - 1.5 } else { punctuation + capital + breath + held + section }
}

/// Capitals say much where only lines begin with one, and little in German, where every noun does.
fn capital_worth(words: &[Word]) -> f64 {
    let capitals = words.iter().filter(|word| is_capitalised(word)).count();
    let after_article = words.windows(2).filter(|pair| {
        matches!(pair[0].text.as_str(), "der" | "die" | "das" | "den" | "dem" | "ein" | "mein")
            && is_capitalised(&pair[1])
    });
    if after_article.count() * 20 > capitals || capitals * 2 > words.len() { 0.3 } else { 2.5 }
}

fn is_capitalised(word: &Word) -> bool {
    let english_i = word.text == "I" || word.text.starts_with("I'") || word.text.starts_with("I’");
    !english_i && word.text.chars().find(|c| c.is_alphabetic()).is_some_and(char::is_uppercase)
}

/// With the space that follows it.
fn width(word: &Word) -> usize {
    word.text.chars().count() + 1
}
