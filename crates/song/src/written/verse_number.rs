//! Engravers type a verse's number into its first syllable.

const ORDINAL_ENDINGS: [&str; 10] = ["ème", "er", "re", "me", "st", "nd", "rd", "th", "e", "°"];
const VERSE_WORDS: [&str; 6] = ["couplet", "strophe", "stanza", "verse", "vers", "v"];

/// The number in "2.", "2)", "(2)", "1.-3.", "２．", "Verse 2:", "2e couplet" or "2 Sun", and the text after it.
pub(crate) fn split_verse_number(text: &str) -> Option<(usize, &str)> {
    let named = strip_any(text, &VERSE_WORDS).map(|rest| rest.trim_start_matches(['.', ' ']));
    let (number, rest) = split_number(named.unwrap_or(text).trim_start_matches(['(', '（']))?;
    let ordinal = strip_any(rest, &ORDINAL_ENDINGS).unwrap_or(rest).trim_start_matches('.').trim_start();
    let label = strip_any(ordinal, &VERSE_WORDS).filter(|rest| !rest.starts_with(char::is_alphabetic));
    let after_label = label.unwrap_or(rest);
    let after_stop = after_label.strip_prefix(['.', ')', ':', '．', '）']);
    let is_glued = rest.starts_with(char::is_whitespace) && rest.trim_start().starts_with(char::is_uppercase);
    let is_labelled = named.or(label).is_some() && !after_label.starts_with(char::is_alphabetic);
    let mut rest = after_stop.or((is_labelled || is_glued).then_some(after_label))?;
    // Several verses may share a row: "1.-3." or "1.2."
    while let Some(more) = split_number(rest.trim_start_matches(['-', '–', ',', '+', '&', ' '])) {
        rest = more.1.strip_prefix('.')?;
    }
    Some((number, rest.trim_start_matches(')').trim_start()))
}

fn split_number(text: &str) -> Option<(usize, &str)> {
    let digit = |c: char| c.to_digit(10).or_else(|| ('０'..='９').contains(&c).then(|| c as u32 - '０' as u32));
    let rest = text.trim_start_matches(|c| digit(c).is_some());
    let digits = text[..text.len() - rest.len()].chars().filter_map(digit);
    (1..=2).contains(&digits.clone().count()).then(|| (digits.fold(0, |sum, digit| 10 * sum + digit as usize), rest))
}

fn strip_any<'a>(text: &'a str, prefixes: &[&str]) -> Option<&'a str> {
    prefixes.iter().find_map(|prefix| {
        let (head, rest) = text.split_at_checked(prefix.len())?;
        head.eq_ignore_ascii_case(prefix).then_some(rest)
    })
}
