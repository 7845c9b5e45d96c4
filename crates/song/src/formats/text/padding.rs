//! Words that a chart has pulled apart to make room for their chords: "A - maz - ing", "sa___ved".

use super::sheet::MarkedLine;

/// These end no word, so a dash before one is a dash.
const WHOLE_WORDS: &str = "and but the you your you're you'll we we're we'll he she they oh yes that that's it's \
    this with of when what who how i'm i'll i've just like now was will que pero und aber mais";

pub(super) fn join_padded_words(line: &mut MarkedLine) {
    let is_padding = |c: char| matches!(c, '-' | '–' | '_') || c.is_whitespace();
    if !line.text.contains(['-', '–', '_']) {
        return;
    }
    let is_capitals = !line.text.contains(char::is_lowercase);
    let (mut gaps, mut from) = (Vec::new(), 0);
    while let Some(start) = line.text[from..].find(is_padding).map(|offset| from + offset) {
        let after = line.text[start..].trim_start_matches(is_padding);
        from = line.text.len() - after.len();
        let gap = &line.text[start..from];
        let next = after.split(|c: char| !c.is_alphabetic() && c != '\'').next().unwrap_or_default();
        // A lone hyphen belongs to the word, and underscores before a space only hold a note.
        let is_gap = gap != "-" && gap.contains(['-', '–']) || gap.chars().all(|c| c == '_');
        if is_gap
            && line.text[..start].ends_with(char::is_alphabetic)
            && next.starts_with(|c: char| c.is_lowercase() || is_capitals && c.is_uppercase())
            && !WHOLE_WORDS.split_whitespace().any(|word| word.eq_ignore_ascii_case(next))
        {
            gaps.push(start..from);
        }
    }
    line.remove(&gaps);
}
