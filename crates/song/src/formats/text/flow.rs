//! A written order of sections, such as "V1 C V2 C", and the short labels that it uses.

use super::heading::{self, Heading, Kind, without_repeat_mark};
use super::sheet::quote;
use crate::arrange::arrange;
use crate::error::{Result, within};
use crate::{Guess, Passage, Song, Topic, limits};

/// Each entry is compared with each section.
const ORDER_ENTRIES: usize = 1_000;
const SHORT_LABELS: [(&str, &str); 8] = [
    ("v vs", "Verse"),
    ("c ch cho", "Chorus"),
    ("r ref", "Refrain"),
    ("p pc pre", "Pre-chorus"),
    ("b br", "Bridge"),
    ("t", "Tag"),
    ("i", "Intro"),
    ("e", "Ending"),
];

/// The heading that "V1", "Ch" or "PC 2" is short for.
pub(super) fn short_label(label: &str) -> Option<Heading> {
    let (letters, number) = label.split_at(label.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(label.len()));
    let is_short_for = |shorts: &str| shorts.split(' ').any(|short| short.eq_ignore_ascii_case(letters));
    let (_, name) = SHORT_LABELS.iter().find(|(shorts, _)| is_short_for(shorts))?;
    let number = number.trim_start_matches(['.', ' ']);
    let digits = number.trim_end_matches(['a', 'b']);
    let is_number = number.is_empty() || digits.parse::<u8>().is_ok() && !digits.starts_with('+');
    is_number.then(|| named(format!("{name} {number}").trim_end()))
}

/// The heading of a section that a format labels, in full or in short.
pub(super) fn labelled(label: &str) -> Heading {
    short_label(label).unwrap_or_else(|| named(label))
}

fn named(name: &str) -> Heading {
    Heading::stated(name, heading::parse(name).map_or(Kind::Other, |heading| heading.kind))
}

/// The labels of a written order, with repeat marks unfolded.
pub(super) fn entries(order: &str) -> Result<Vec<String>> {
    const SEPARATORS: [char; 5] = [',', ';', '>', '|', '→'];
    within(order.split(|c: char| c == ' ' || SEPARATORS.contains(&c)).count(), ORDER_ENTRIES, "entries in its order")?;
    let mut labels: Vec<String> = Vec::new();
    if order.contains(SEPARATORS) {
        labels.extend(order.split(SEPARATORS).map(|label| label.trim_matches([' ', '-']).to_owned()));
    } else {
        for word in order.split_whitespace().filter(|word| word.contains(char::is_alphanumeric)) {
            let is_tail = word.parse::<u8>().is_ok() || without_repeat_mark(word).0.is_empty();
            match labels.last_mut().filter(|last| is_tail && last.starts_with(char::is_alphabetic)) {
                Some(last) => *last += &format!(" {word}"),
                None => labels.push(word.to_owned()),
            }
        }
    }
    let mut entries = Vec::new();
    for label in labels.iter().filter(|label| !label.is_empty()) {
        let glued = label.rsplit_once('x').and_then(|(name, count)| Some((name.trim(), Some(count.parse().ok()?))));
        let (name, passes) = glued.unwrap_or_else(|| without_repeat_mark(label));
        within(passes.unwrap_or(1), limits::REPEAT_PASSES, "passes of a repeat")?;
        entries.extend(std::iter::repeat_n(name.to_owned(), passes.unwrap_or(1)));
        within(entries.len(), ORDER_ENTRIES, "entries in its order")?;
    }
    Ok(entries)
}

/// Stanzas without a heading go with the section above them.
pub(super) fn put_in_order(mut song: Song, entries: &[String]) -> Result<Song> {
    if entries.is_empty() || song.sections.is_empty() {
        return Ok(song);
    }
    within(song.sections.len(), ORDER_ENTRIES, "sections to put in its written order")?;
    let passages = song.passages();
    let headless = passages.len() - song.sections.len();
    let is_unnamed = |index: usize| index < headless || song.sections[index - headless].is_unnamed();
    let indices: Vec<_> = (0..passages.len()).collect();
    let groups: Vec<_> = indices.chunk_by(|&a, &b| is_unnamed(b) || passages[a].name == passages[b].name).collect();
    let headings: Vec<_> = groups.iter().map(|group| named(&passages[group[0]].name)).collect();
    let found: Vec<_> = entries.iter().map(|entry| find(entry, &headings)).collect();
    let opening = groups.first().filter(|group| is_unnamed(group[0])).into_iter();
    let order: Vec<_> =
        opening.chain(found.iter().flatten().map(|&at| &groups[at])).flat_map(|it| it.to_vec()).collect();
    let has_words = |passage: &Passage| !passage.words.is_empty();
    let mut say = |text: String| song.guesses.push(Guess::new(Topic::Order, text));
    if !found.iter().flatten().any(|&at| groups[at].iter().any(|&index| has_words(&passages[index]))) {
        say("The written order names none of the sections, so they are sung as they stand.".into());
        return Ok(song);
    }
    for (entry, _) in entries.iter().zip(&found).filter(|(_, found)| found.is_none()) {
        say(format!("The written order names {}, which has no words.", quote(entry)));
    }
    let words_of = |passage: &Passage| &song.lyrics.words[passage.words.clone()];
    let is_sung = |passage: &Passage| order.iter().any(|&index| words_of(&passages[index]) == words_of(passage));
    let left_out = passages.iter().filter(|passage| has_words(passage) && !is_sung(passage));
    let left_out: Vec<_> =
        left_out.map(|it| format!("The written order leaves out {}, so it is not sung.", quote(&it.name))).collect();
    song.guesses.extend(left_out.into_iter().map(|text| Guess::new(Topic::Order, text)));
    Ok(arrange(&song, &order)?.0)
}

/// By its name, by its kind and number, or by its initials.
fn find(entry: &str, headings: &[Heading]) -> Option<usize> {
    let wanted = if entry.parse::<u8>().is_ok() { named(&format!("Verse {entry}")) } else { labelled(entry) };
    let is_named = |it: &Heading| it.name.eq_ignore_ascii_case(entry) || it.name.eq_ignore_ascii_case(&wanted.name);
    let is_of_kind = |it: &Heading| {
        it.kind == wanted.kind && it.kind != Kind::Other && it.number.unwrap_or(1) == wanted.number.unwrap_or(1)
    };
    let has_initials = |it: &Heading| {
        let initials: String = it.name.split([' ', '-']).filter_map(|word| word.chars().next()).collect();
        initials.eq_ignore_ascii_case(entry)
    };
    let first = |test: &dyn Fn(&Heading) -> bool| headings.iter().position(test);
    first(&is_named).or_else(|| first(&is_of_kind)).or_else(|| first(&has_initials))
}
