//! Signs around words that are sung again: `//twice//`, `///three times///`, `|: twice :|`.

use std::ops::Range;

/// The longest come first. Each with its closing sign, and how often the words between are sung.
const SIGNS: [(&str, &str, usize); 10] = [
    ("////", "////", 4),
    ("///", "///", 3),
    ("//:", "://", 2),
    ("//", "//", 2),
    ("||:", ":||", 2),
    ("|:", ":|", 2),
    ("/:", ":/", 2),
    ("[:", ":]", 2),
    (":,:", ":,:", 2),
    ("𝄆", "𝄇", 2),
];

pub(super) enum Sign {
    Opens,
    Closes { passes: usize },
}

/// The first sign in `row` from the byte `from`. Two slashes with a space on both sides only part lines.
pub(super) fn next_sign(row: &str, from: usize, is_open: bool) -> Option<(Range<usize>, Sign)> {
    row[from..].match_indices(['/', '|', ':', '[', '𝄆', '𝄇']).find_map(|(offset, _)| {
        let start = from + offset;
        let (before, rest) = row.split_at(start);
        SIGNS.iter().find_map(|&(open, close, passes)| {
            if is_open && rest.starts_with(close) {
                return Some((start..start + close.len(), Sign::Closes { passes }));
            }
            let after = rest.strip_prefix(open).filter(|after| !is_open && !after.trim_start().is_empty())?;
            let leans_on_words = open.contains(':') || !after.starts_with(' ') || before.trim_end().is_empty();
            (leans_on_words && !before.ends_with(|c: char| !c.is_whitespace()))
                .then_some((start..start + open.len(), Sign::Opens))
        })
    })
}
