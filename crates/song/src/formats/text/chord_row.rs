//! Rows of chords, which stand above their words and are lined up by column.

use std::collections::HashSet;
use std::ops::Range;

use super::heading::{self, without_repeat_mark};
use super::sheet::MarkedLine;
use crate::Chord;
use crate::chord::{is_numbered_chord, pitch_classes};

/// Chord names that are also words in one of the languages, or sung syllables.
const WORDS: &str = "a e am em ab as es des ami amin do re ré mi fa sol la si dom rem mim fam lam sim dis ais gis \
    fis lami domi rémi remi fami simi";
const SOLFEGE: [&str; 8] = ["do", "re", "ré", "mi", "fa", "sol", "la", "si"];
const NO_CHORD: [&str; 4] = ["N.C.", "N.C", "NC", "(N.C.)"];
const PLAYING_TERMS: &str = "riff lick fill run stop hold break pause rest strum once twice times let ring mute muted \
    palm slide walk walkdown down up pick arpeggio barre bass only tacet repeat fade out end solo intro outro then to \
    play single slow softly build bar bars";
const BAR_SIGNS: &str = "|/\\-–—.%():*>→~^,";
/// A longer remark needs brackets.
const REMARK_WORDS: usize = 5;
/// The first chords come early, and lyrics can be long.
const SAMPLED_ROWS: usize = 2_000;
const TAB_COLUMNS: usize = 8;
/// No page is wider.
const ROW_BYTES: usize = 1_000;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Style {
    Letters,
    Solfege,
    /// Degrees of the key: "1 4 6m" or "I IV vi".
    Numbers,
}

/// A row that holds only chords, bar lines and short remarks. It might still be sung: "A", "La La La".
pub(super) struct ChordRow<'a> {
    row: &'a str,
    chords: Vec<(usize, &'a str)>,
    remarks: Vec<Range<usize>>,
}

impl<'a> ChordRow<'a> {
    pub(super) fn parse(row: &'a str, style: Style) -> Option<Self> {
        if row.len() > ROW_BYTES {
            return None;
        }
        let text = without_repeat_mark(row).0;
        let offset = |part: &str| part.as_ptr().addr() - row.as_ptr().addr();
        let mut parsed = Self { row, chords: Vec::new(), remarks: Vec::new() };
        let (mut loose, mut taken_until) = (None::<Range<usize>>, 0);
        for token in text.split(|c: char| c.is_whitespace() || c == '|').filter(|token| !token.is_empty()) {
            let start = offset(token);
            if start < taken_until || token.chars().all(|c| BAR_SIGNS.contains(c)) {
                continue;
            }
            if let Some(names) = chords_in(token, style).filter(|_| loose.is_none() || !is_word(token)) {
                parsed.chords.extend(names.into_iter().map(|name| (offset(name), name)));
                parsed.remarks.extend(loose.take());
            } else if let Some(length) = text[start..].find([')', ']']).filter(|_| token.starts_with(['(', '['])) {
                taken_until = start + length + 1;
                parsed.remarks.extend(loose.take().into_iter().chain(Some(start..taken_until)));
            } else if parsed.chords.is_empty() && !are_playing_terms(token) {
                return None;
            } else {
                loose.get_or_insert(start..start).end = start + token.len();
            }
        }
        parsed.remarks.extend(loose);
        let is_sound = !parsed.chords.is_empty() && parsed.remarks.iter().all(|bytes| parsed.may_be_remark(bytes));
        is_sound.then_some(parsed)
    }

    /// The label and the chords of "Intro: G D Em C".
    pub(super) fn labelled(row: &'a str, style: Style) -> Option<(&'a str, Self)> {
        let marked = row.find([':', ']']).map(|end| end + 1);
        let (label, chords) = row.split_at(marked.or_else(|| row.find(' '))?);
        let chords = Self::parse(chords, style).filter(|chords| marked.is_some() || chords.is_unmistakable())?;
        heading::parse(label).map(|_| (label, chords))
    }

    /// Rather than words that happen to begin like a chord: "A long way home".
    fn may_be_remark(&self, bytes: &Range<usize>) -> bool {
        let (before, remark) = (&self.row[..bytes.start], &self.row[bytes.clone()]);
        let stand_apart = self.chords.windows(2).any(|pair| pair[1].0 > pair[0].0 + pair[0].1.len() + 1);
        let are_chords = stand_apart || !self.could_be_sung();
        let is_set_off = before.ends_with("  ") && (self.chords.len() > 1 || self.names().any(is_telling))
            || before.trim_end().ends_with(['-', '–', '>', '*', '\t']);
        let is_short = remark.split_whitespace().count() <= REMARK_WORDS;
        if remark.starts_with(['(', '[']) {
            are_chords || before.ends_with("  ")
        } else {
            are_chords && is_short && (is_set_off || are_playing_terms(remark))
        }
    }

    pub(super) fn remarks(&self) -> impl Iterator<Item = &'a str> {
        self.remarks.iter().map(|bytes| &self.row[bytes.clone()])
    }

    pub(super) fn has_bar_lines(&self) -> bool {
        self.row.contains('|')
    }

    fn names(&self) -> impl Iterator<Item = &'a str> {
        self.chords.iter().map(|&(_, name)| name)
    }

    pub(super) fn is_solfege(&self) -> bool {
        let is_syllable = |name: &str| SOLFEGE.iter().any(|syllable| name.starts_with(syllable));
        self.names()
            .map(str::to_lowercase)
            .any(|name| is_syllable(&name) && !name.starts_with("fadd") && !name.starts_with("faug"))
    }

    fn is_spread(&self) -> bool {
        self.row.trim().contains(['\t', '|']) || self.row.trim().replace('\u{A0}', " ").contains("  ")
    }

    /// Words, or the start of the alphabet.
    pub(super) fn could_be_sung(&self) -> bool {
        self.names().all(is_word) || self.chords.len() > 2 && "ABCDEFG".starts_with(&self.names().collect::<String>())
    }

    pub(super) fn is_unmistakable(&self) -> bool {
        self.names().any(is_telling) || self.is_spread() && !self.could_be_sung()
    }

    /// Sets the chords on the text in the same columns.
    pub(super) fn above(&self, words: &str) -> MarkedLine {
        let mut line = MarkedLine::plain(words);
        let (mut own, mut below) = (columns(self.row), columns(words).peekable());
        for &(start, name) in &self.chords {
            let column = own.find(|&(byte, ..)| byte == start).map_or(0, |(_, column, _)| column);
            // A chord over a space belongs to the next word.
            while below.next_if(|&(_, at, c)| at < column || c.is_whitespace()).is_some() {}
            line.chords.push(Chord { name: name.to_owned(), offset: below.peek().map_or(words.len(), |next| next.0) });
        }
        line.chords.splice(..0, self.remarks().map(|remark| Chord::from_remark(remark, 0)));
        line
    }
}

/// The chords of "(G)", "D7*", "G///" or "G-D-Em".
fn chords_in(token: &str, style: Style) -> Option<Vec<&str>> {
    let is_chord =
        |name: &str| if style == Style::Numbers { is_numbered_chord(name) } else { pitch_classes(name).is_some() };
    if NO_CHORD.contains(&token) {
        return Some(vec![token.trim_matches(['(', ')'])]);
    }
    let name = token.trim_matches([':', '*']).trim_end_matches(['/', '~', '^']);
    let name = name.strip_prefix('(').map_or(name, |name| name.trim_end_matches(')'));
    if is_chord(name) {
        return Some(vec![name]);
    }
    let names: Vec<_> = name.split(['-', '–']).collect();
    (names.iter().all(|name| is_chord(name)) && !names.iter().all(|name| is_word(name))).then_some(names)
}

fn are_playing_terms(text: &str) -> bool {
    let mut words = text.split(|c: char| !c.is_alphabetic()).filter(|word| word.len() > 1);
    words.all(|word| PLAYING_TERMS.split_whitespace().any(|term| term.eq_ignore_ascii_case(word)))
        && text.contains(|c: char| c.is_ascii_alphanumeric())
        && text.chars().filter(|c| c.is_alphabetic()).count() != 1
}

fn is_telling(name: &str) -> bool {
    name.chars().count() > 1 && !is_word(name)
}

fn is_word(name: &str) -> bool {
    let name = name.trim_end_matches([',', '-', ')']).to_lowercase();
    name == "i" || WORDS.split_whitespace().any(|word| word == name)
}

/// Each character with its byte and its column in a fixed-width font.
fn columns(row: &str) -> impl Iterator<Item = (usize, usize, char)> {
    row.char_indices().scan(0, |next, (byte, c)| {
        let column = *next;
        *next += match c {
            '\t' => TAB_COLUMNS - column % TAB_COLUMNS,
            '\u{3000}'..='\u{9FFF}' | '\u{FF01}'..='\u{FF60}' => 2,
            _ => 1,
        };
        Some((byte, column, c))
    })
}

/// `None` unless the text as a whole shows that it has chords.
pub(super) fn style<'a>(rows: impl Iterator<Item = &'a str> + Clone) -> Option<Style> {
    let pairs = rows.clone().zip(rows.skip(1).chain([""])).take(SAMPLED_ROWS);
    named_style(pairs.clone()).or_else(|| has_numbers(pairs).then_some(Style::Numbers))
}

fn named_style<'a>(pairs: impl Iterator<Item = (&'a str, &'a str)>) -> Option<Style> {
    let (mut sure, mut sure_in_solfege, mut written) = (0, 0, 0);
    let (mut above_words, mut distinct) = (0, HashSet::new());
    let (mut placed, mut lone_letters) = (0, Vec::new());
    for (row, next) in pairs {
        written += usize::from(!row.trim().is_empty());
        let Some(chords) = ChordRow::parse(row, Style::Letters) else { continue };
        let is_above_words = !next.trim().is_empty() && ChordRow::parse(next, Style::Letters).is_none();
        let weight = chords.chords.len().min(2);
        let is_spread_solfege = chords.is_solfege() && chords.is_spread() && is_above_words;
        if chords.is_unmistakable()
            || is_spread_solfege && chords.names().any(|name| Some(name) != chords.names().next())
        {
            sure += weight;
            sure_in_solfege += if chords.is_solfege() { weight } else { 0 };
        }
        if is_above_words && !chords.could_be_sung() {
            above_words += 1;
            distinct.insert(row.trim());
        } else if is_above_words && !chords.is_solfege() {
            // "A" and "Em" are words too, but words are not spaced out over the line below.
            placed += usize::from(chords.is_spread() || row.starts_with("  ") && !next.starts_with("  "));
            lone_letters.push(row.trim());
        }
    }
    let alternates = distinct.len() >= 2 && 4 * above_words >= written;
    let letters_alternate = 3 * lone_letters.len() >= written && lone_letters.windows(2).any(|two| two[0] != two[1]);
    let has_chords = sure >= 2 || alternates || placed >= 2 || letters_alternate && lone_letters.len() > 2;
    has_chords.then_some(if 2 * sure_in_solfege > sure { Style::Solfege } else { Style::Letters })
}

/// Two rows above words that are neither a count nor a verse's number.
fn has_numbers<'a>(pairs: impl Iterator<Item = (&'a str, &'a str)>) -> bool {
    let telling = pairs.filter(|(row, next)| {
        ChordRow::parse(row, Style::Numbers).is_some_and(|chords| {
            let is_count = "1234567".starts_with(&chords.names().collect::<String>().replace(',', ""));
            let has_quality = chords.names().any(|name| name.contains(['m', '/', 's']));
            let is_above_words = next.contains(char::is_alphabetic) && ChordRow::parse(next, Style::Numbers).is_none();
            is_above_words && !is_count && (chords.is_spread() || has_quality)
        })
    });
    telling.count() >= 2
}

/// "| / / / / |", or what is left of "| [G] . . |" without its chords.
pub(super) fn is_only_bars(row: &str) -> bool {
    row.contains(['|', '/']) && row.chars().all(|c| c.is_whitespace() || BAR_SIGNS.contains(c))
}

/// "G 320003", "D7: x-x-0-2-1-2"
pub(super) fn is_fingering(row: &str) -> bool {
    const STRINGS: [usize; 2] = [4, 6];
    let mut tokens = row.split([' ', '\t', ':', '=']).filter(|token| token.contains(char::is_alphanumeric));
    let is_fret = |c: char| c.is_ascii_digit() || matches!(c, 'x' | 'X');
    tokens.next().is_some_and(|name| pitch_classes(name.trim_matches(['[', ']', '*'])).is_some()) && {
        let frets = tokens.take_while(|token| token.chars().all(|c| is_fret(c) || "-,.()[]{}".contains(c)));
        let count = frets.flat_map(str::chars).filter(|&c| is_fret(c)).count();
        count >= STRINGS[1] || count == STRINGS[0]
    }
}

/// "e|--3--2--|"
pub(super) fn is_tablature(row: &str) -> bool {
    row.contains('|') && row.contains("--") && 3 * row.matches('-').count() > row.trim().len()
}
