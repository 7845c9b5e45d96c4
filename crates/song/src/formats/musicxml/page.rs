//! What is printed on the page apart from the staves: the title, and verses that stand under the music as text.

use std::collections::BTreeMap;

use roxmltree::Node;

use crate::formats::xml::{child, child_text, children, finite};
use crate::text::one_line;
use crate::written::split_verse_number;

/// What notation programs call a score that nobody has named.
const PLACEHOLDERS: [&str; 14] = [
    "untitled score",
    "untitled",
    "untitled project",
    "title",
    "[title]",
    "score",
    "new score",
    "unbenannte partitur",
    "titel",
    "partition sans titre",
    "partitura sin título",
    "partitura sem título",
    "partitura senza titolo",
    "無題のスコア",
];
/// Shorter numbered text is a heading, such as "2. Andante".
const FEWEST_VERSE_WORDS: usize = 6;

pub(super) fn title(root: Node) -> String {
    let is_title = |credit: &Node| child_text(*credit, "credit-type") == Some("title");
    let printed = children(root, "credit").filter(is_title).filter_map(|credit| child_text(credit, "credit-words"));
    let work = child(root, "work").and_then(|work| child_text(work, "work-title"));
    let named: Vec<_> = child_text(root, "movement-title").into_iter().chain(work).chain(printed).collect();
    let is_real = |title: &&str| {
        let title = title.to_lowercase();
        !PLACEHOLDERS.contains(&title.trim_end_matches(|c: char| c.is_ascii_digit() || c == ' '))
            && ![".xml", ".mxl", ".musicxml", ".mscz"].iter().any(|ending| title.ends_with(ending))
    };
    let largest = || {
        let untyped = children(root, "credit").filter(|credit| child(*credit, "credit-type").is_none());
        let words = untyped.filter_map(|credit| child(credit, "credit-words"));
        let sized = words.filter_map(|words| Some((finite(words.attribute("font-size")?)?, words.text()?.trim())));
        sized.reduce(|best, next| if next.0 > best.0 { next } else { best }).map(|(_, text)| text)
    };
    let title = named.iter().copied().find(is_real).or_else(|| largest().filter(|it| !named.is_empty() && is_real(it)));
    title.map(one_line).unwrap_or_default()
}

/// The lines of each, by its number.
pub(super) fn verses(root: Node) -> BTreeMap<usize, Vec<String>> {
    let measures = children(root, "part").flat_map(|part| children(part, "measure"));
    let directions = measures.flat_map(|measure| children(measure, "direction"));
    let mut verses = BTreeMap::<usize, Vec<String>>::new();
    for block in children(root, "credit").chain(directions) {
        let mut open = None;
        for row in block_text(block).lines().map(str::trim).filter(|row| !row.is_empty()) {
            let numbered = split_verse_number(row).or_else(|| Some((row.parse().ok()?, "")));
            if let Some((number, _)) = numbered {
                open = Some(number).filter(|number| !verses.contains_key(number));
            }
            let words = one_line(numbered.map_or(row, |(_, words)| words));
            if let Some(number) = open {
                verses.entry(number).or_default().extend(Some(words).filter(|words| !words.is_empty()));
            }
        }
    }
    verses.retain(|_, lines| lines.iter().flat_map(|line| line.split(' ')).count() >= FEWEST_VERSE_WORDS);
    verses
}

/// A new element goes on with the line if there is white space at the seam, and otherwise begins one.
fn block_text(block: Node) -> String {
    let parts = block.children().chain(children(block, "direction-type").flat_map(|kind| kind.children()));
    let parts = parts.filter(|node| node.has_tag_name("credit-words") || node.has_tag_name("words"));
    parts.filter_map(|node| node.text()).fold(String::new(), |text, part| {
        let goes_on = text.ends_with(char::is_whitespace) || part.starts_with(char::is_whitespace);
        text + if goes_on { "" } else { "\n" } + part
    })
}
