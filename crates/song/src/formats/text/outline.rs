//! Lines, blank lines, headings and repeat marks, unfolded into the order sung.

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use super::heading::{self, Evidence, Heading, Kind, without_repeat_mark};
use super::padding::join_padded_words;
use super::remarks::Singers;
use super::repeat_signs::{Sign, next_sign};
use super::sheet::{MarkedLine, Sheet, quote, tokens};
use super::{flow, rows, verse_numbers};
use crate::error::{Result, within};
use crate::{Choices, Song, Topic, limits};

/// The first heading comes early, and lyrics can be long.
const SAMPLED_ROWS: usize = 1_000;
/// Each is sought in what is left of the row.
const SIGNS_IN_A_ROW: usize = 16;
const MARKED_ROW_BYTES: usize = 2_000;

pub(super) struct Outline {
    pub(super) sheet: Sheet,
    /// The format says where the open section ends, so blank lines do not.
    pub(super) is_enclosed: bool,
    open: Option<Open>,
    /// The latest lines under each heading.
    known: HashMap<(Kind, Option<u32>), Range<usize>>,
    blank_rows: usize,
    /// How many blank rows end a stanza: two where every line is followed by one.
    stanza_gap: usize,
    uses_headings: bool,
    numbers_verses: bool,
    /// The rows whose figures count up through the text, as a hymnal's verses do.
    counted_rows: HashSet<usize>,
    singers: Singers,
    /// The text has chords, for which words may have been pulled apart.
    pub(super) has_chords: bool,
    /// The labels of the sections as they are sung, if the text gives them.
    pub(super) order: Vec<String>,
    /// The first word after a repeat sign that is not yet closed.
    repeat_start: Option<usize>,
}

struct Open {
    heading: Heading,
    /// The heading's line in the file.
    row: usize,
    first_line: usize,
}

impl Outline {
    /// Refusing now is much quicker than after a million words were read.
    pub(super) fn check_size(text: &str) -> Result<()> {
        within(text.split_whitespace().take(limits::WORDS + 1).count(), limits::WORDS, "words")?;
        within(text.bytes().filter(|&byte| byte == b'[').count(), limits::WORDS, "chords")
    }

    /// `text` is the whole file, whose habits settle what one line leaves open.
    pub(super) fn new(text: &str) -> Self {
        let written = || rows(text).filter(|(_, row)| !row.trim().is_empty());
        let gaps = || written().zip(written().skip(1)).map(|((above, _), (below, _))| below - above - 1);
        let is_double_spaced = gaps().all(|gap| gap > 0) && gaps().filter(|&gap| gap == 1).count() >= 4;
        let early = || written().map(|(_, row)| row).take(SAMPLED_ROWS);
        Self {
            sheet: Sheet::default(),
            is_enclosed: false,
            open: None,
            known: HashMap::new(),
            blank_rows: 0,
            stanza_gap: 1 + usize::from(is_double_spaced),
            uses_headings: early().filter_map(heading::parse).any(|heading| heading.evidence >= Evidence::Term),
            numbers_verses: [1, 2].iter().all(|&n| early().filter_map(verse_numbers::marked).any(|it| it.0 == n)),
            counted_rows: verse_numbers::counted_rows(written().take(SAMPLED_ROWS)),
            singers: Singers::of(text),
            has_chords: false,
            order: Vec::new(),
            repeat_start: None,
        }
    }

    /// For a format that marks every section itself.
    pub(super) fn enclosed(title: &str) -> Self {
        let mut outline = Self { is_enclosed: true, ..Self::new("") };
        outline.sheet.set_title(title);
        outline
    }

    /// Takes words from a format that marks its headings: as they stand, if the user says so.
    pub(super) fn push_chosen(&mut self, row: usize, line: MarkedLine, choices: &Choices) -> Result<()> {
        let is_sung = choices.sung_lines.contains(&row) && !line.is_blank();
        if is_sung { self.push_sung(row, &line) } else { self.push_words(row, line) }
    }

    /// Takes a row of the file, which may be blank, a heading, a repeat mark or words.
    pub(super) fn push_row(&mut self, row: usize, mut line: MarkedLine) -> Result<()> {
        if line.is_blank() {
            self.blank_rows += usize::from(line.chords.is_empty());
            return self.sheet.push_line(&line);
        }
        if let (rest, Some(passes)) = without_repeat_mark(&line.text)
            && rest.is_empty()
        {
            return self.repeat_section(row, passes);
        }
        if let Some((heading, end)) = self.heading_of(row, &line) {
            self.begin(row, heading)?;
            line.blank_out(0..end);
        }
        self.push_words(row, line)
    }

    /// Takes words, with the remarks and the marks of repetition among them.
    pub(super) fn push_words(&mut self, row: usize, mut line: MarkedLine) -> Result<()> {
        if line.text.len() > MARKED_ROW_BYTES {
            return self.push_sung(row, &line);
        }
        self.singers.take_remarks(&mut line, row, &mut self.sheet);
        if line.is_blank() {
            return self.sheet.push_line(&line);
        }
        if self.has_chords {
            join_padded_words(&mut line);
        }
        let call = heading::trailing_call(&line.text);
        if let Some((_, start)) = call {
            self.sheet.not_sung(row, &line.text[start..], "a call for the refrain");
            line.text.truncate(start);
        }
        let (words, passes) = without_repeat_mark(&line.text);
        line.text.truncate(words.len());
        let (first_word, text) = (self.push_between_signs(row, line.clone())?, &line.text);
        if let Some(passes) = passes.filter(|&passes| passes > 1) {
            within(passes, limits::REPEAT_PASSES, "passes of a repeat")?;
            self.sheet.guess(Topic::Order, format!("Line {row}: {} is sung {passes} times.", quote(text)));
            self.sheet.copy_words(first_word, passes - 1)?;
        }
        match call {
            Some((heading, _)) if self.meant_by(&heading).is_some() => self.begin(row, heading),
            _ => Ok(()),
        }
    }

    /// Takes words as they stand.
    pub(super) fn push_sung(&mut self, row: usize, line: &MarkedLine) -> Result<()> {
        self.make_room(row, line)?;
        self.sheet.push_line(line)
    }

    pub(super) fn begin(&mut self, row: usize, heading: Heading) -> Result<()> {
        // "{start_of_chorus}" with a comment "Chorus" beside it is one heading.
        let is_doubled = self.is_enclosed && self.blank_rows == 0;
        let line_count = self.sheet.line_count();
        self.open.take_if(|open| is_doubled && open.first_line == line_count && open.heading.kind == heading.kind);
        self.end()?;
        let is_reference = heading.is_reference;
        self.open = Some(Open { heading, row, first_line: self.sheet.line_count() });
        self.blank_rows = 0;
        if is_reference { self.end() } else { Ok(()) }
    }

    /// A repeat mark on a row of its own is for the lines above it, or with none, for those below.
    pub(super) fn repeat_section(&mut self, row: usize, passes: usize) -> Result<()> {
        if self.open.is_none() {
            self.begin(row, Heading::stated("", Kind::Other))?;
        }
        let has_lines = self.has_lines();
        if let Some(open) = &mut self.open {
            (open.heading.passes, open.row) = (passes, row);
        }
        if has_lines { self.end() } else { Ok(()) }
    }

    pub(super) fn end(&mut self) -> Result<()> {
        let has_lines = self.has_lines();
        self.repeat_start = None;
        let Some(Open { heading, row, first_line }) = self.open.take() else { return Ok(()) };
        within(heading.passes, limits::REPEAT_PASSES, "passes of a repeat")?;
        let name = if heading.name.is_empty() { "the stanza".to_owned() } else { quote(&heading.name) };
        let (lines, copies) = if has_lines {
            let lines = first_line..self.sheet.line_count();
            self.known.insert((heading.kind, heading.number), lines.clone());
            if heading.kind != Kind::Verse {
                self.known.insert((heading.kind, None), lines.clone());
            }
            (lines, heading.passes - 1)
        } else if let Some(lines) = self.meant_by(&heading) {
            self.sheet.guess(Topic::Order, format!("Line {row}: {name} stands for the words given earlier."));
            (lines, heading.passes)
        } else {
            if heading.kind == Kind::Chorus || heading.is_reference {
                let text = format!("Line {row}: {name} has no words, and none above are headed so; nothing is sung.");
                self.sheet.guess(Topic::Order, text);
            }
            return self.sheet.begin_section(&heading.name);
        };
        if heading.passes > 1 {
            self.sheet.guess(Topic::Order, format!("Line {row}: {name} is sung {} times.", heading.passes));
        }
        for _ in 0..copies {
            self.sheet.begin_section(&heading.name)?;
            self.sheet.copy_lines(lines.clone())?;
        }
        Ok(())
    }

    pub(super) fn finish(mut self) -> Result<Song> {
        self.end()?;
        flow::put_in_order(self.sheet.finish(), &self.order)
    }

    /// The heading that the row is or begins with, and the byte at which it ends.
    fn heading_of(&mut self, row: usize, line: &MarkedLine) -> Option<(Heading, usize)> {
        let begins_stanza = self.blank_rows >= self.stanza_gap || self.open.is_none();
        let is_believed = |heading: &Heading| match heading.evidence {
            Evidence::Marked => true,
            _ if !line.chords.is_empty() => false,
            Evidence::Term => true,
            Evidence::Slight if line.text.contains('[') => begins_stanza,
            Evidence::Slight => begins_stanza || self.uses_headings && !line.text.contains(char::is_lowercase),
            Evidence::CommonWord => self.uses_headings && (begins_stanza || self.blank_rows > 0),
        };
        if let Some(heading) = heading::parse(&line.text).filter(is_believed) {
            if heading.evidence < Evidence::Marked {
                self.sheet.not_sung(row, &line.text, "a heading");
            }
            return Some((heading, line.text.len()));
        }
        let is_below_verse = !self.has_lines() && self.open.as_ref().is_some_and(|it| it.heading.kind == Kind::Verse);
        let marked = verse_numbers::marked(&line.text).filter(|_| self.numbers_verses);
        let counted = || verse_numbers::any(&line.text).filter(|_| self.counted_rows.contains(&row));
        let numbered = marked.filter(|_| begins_stanza || is_below_verse).or_else(counted);
        self.open.take_if(|_| is_below_verse && numbered.is_some());
        let numbered = numbered.map(|(number, end)| (Heading::stated(&format!("Verse {number}"), Kind::Verse), end));
        let (heading, end) = numbered.or_else(|| heading::parse_leading(&line.text))?;
        self.sheet.not_sung(row, &line.text[..end], "a heading");
        Some((heading, end))
    }

    /// Begins the section that `line` is the first of, if it is.
    fn make_room(&mut self, row: usize, line: &MarkedLine) -> Result<()> {
        if self.blank_rows >= self.stanza_gap && !self.is_enclosed && (self.has_lines() || self.stands_alone(line)) {
            self.end()?;
        }
        self.blank_rows = 0;
        let first_line = self.sheet.line_count();
        let open = self.open.get_or_insert_with(|| Open { heading: Heading::stated("", Kind::Other), row, first_line });
        if open.first_line == first_line {
            self.sheet.begin_section(&open.heading.name)?;
        }
        Ok(())
    }

    /// Unfolds what stands between repeat signs, and gives the index of the line's first word.
    fn push_between_signs(&mut self, row: usize, mut line: MarkedLine) -> Result<usize> {
        self.make_room(row, &line)?;
        let (first_word, mut from) = (self.sheet.word_count(), 0);
        for _ in 0..SIGNS_IN_A_ROW {
            let Some((bytes, sign)) = next_sign(&line.text, from, self.repeat_start.is_some()) else { break };
            line.blank_out(bytes.clone());
            from = bytes.end;
            match sign {
                Sign::Opens => {
                    self.repeat_start = Some(self.sheet.word_count() + tokens(&line.text[..from]).count());
                }
                Sign::Closes { passes } => {
                    let mut rest = line.split_off(from);
                    if !rest.text.contains(char::is_alphanumeric) {
                        rest.text.clear();
                    }
                    // A line does not begin with the comma that followed the sign.
                    rest.blank_out(0..rest.text.len() - rest.text.trim_start_matches([',', ';', '.', '!', '?']).len());
                    self.sheet.push_line(&line)?;
                    let text = format!("Line {row}: the words between the repeat signs are sung {passes} times.");
                    self.sheet.guess(Topic::Order, text);
                    self.sheet.copy_words(self.repeat_start.take().unwrap_or(first_word), passes - 1)?;
                    (line, from) = (rest, 0);
                }
            }
        }
        self.sheet.push_line(&line)?;
        Ok(first_word)
    }

    fn has_lines(&self) -> bool {
        self.open.as_ref().is_some_and(|open| open.first_line < self.sheet.line_count())
    }

    /// Whether the open heading stands for earlier words, rather than heading `next` across a stray blank line.
    fn stands_alone(&self, next: &MarkedLine) -> bool {
        let bare = |word: &str| word.to_lowercase().replace(|c: char| !c.is_alphanumeric(), "");
        self.open.as_ref().and_then(|open| self.meant_by(&open.heading)).is_some_and(|lines| {
            let earlier = self.sheet.words_of(lines.start).iter().map(|word| bare(&word.text));
            !earlier.take(3).eq(tokens(&next.text).map(|(_, word)| bare(word)).take(3))
        })
    }

    fn meant_by(&self, heading: &Heading) -> Option<Range<usize>> {
        let exact = self.known.get(&(heading.kind, heading.number));
        match heading.kind {
            Kind::Other => None,
            Kind::Verse => exact.filter(|_| heading.number.is_some() || heading.is_reference).cloned(),
            // "Chorus 2" with words below it is a new chorus; it only stands for one that was headed the same.
            _ if heading.number.is_some() && self.blank_rows > 0 && heading.number != Some(1) => exact.cloned(),
            _ => exact.or_else(|| self.known.get(&(heading.kind, None))).cloned(),
        }
    }
}
