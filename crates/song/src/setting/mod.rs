//! What the readers of scores share: parts, notes in order, and text set to them.

mod line_breaks;

use crate::error::{Result, within};
use crate::{Guess, Lyrics, Note, Part, Quarters, Song, Syllable, Topic, Word, limits};

/// What parts a fragment from the one before.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Break {
    None,
    Word,
    /// A verse begins. This says nothing of where its other lines do.
    Verse,
    /// The file ends a line here.
    Line,
}

/// Text sung from one moment: usually a syllable, but it may hold several words.
#[derive(Clone, Debug)]
pub(crate) struct Fragment {
    pub(crate) text: String,
    pub(crate) start: Quarters,
    pub(crate) end: Quarters,
    pub(crate) before: Break,
}

/// Gives its index. Many parts can take one name from the file, so the names are counted as they are copied.
pub(crate) fn add_part(parts: &mut Vec<Part>, name: String, drums: bool) -> Result<u16> {
    parts.push(Part { name, drums, ..Part::default() });
    within(parts.len(), limits::PARTS, "parts")?;
    within(parts.iter().map(|part| part.name.len()).sum(), limits::TEXT_BYTES, "bytes of part names")?;
    Ok(parts.len() as u16 - 1)
}

pub(crate) fn sort_notes(notes: &mut [Note]) {
    notes.sort_by(|a, b| a.start.0.total_cmp(&b.start.0).then((a.part, a.key).cmp(&(b.part, b.key))));
}

pub(crate) fn tempo_guess(song: &Song) -> Option<Guess> {
    let text = format!("The file names no tempo, so {} bpm is assumed.", song.written_bpm_at(Quarters(0.0)));
    song.tempi.is_empty().then(|| Guess::new(Topic::Tempo, text))
}

pub(crate) fn lyrics_part_guess(shown: &str, parts_with_lyrics: usize) -> Guess {
    let text = match parts_with_lyrics {
        1 => format!("The chosen part has no lyrics, so those of \"{shown}\" are shown."),
        count => format!("{count} parts have lyrics; those of \"{shown}\" are shown."),
    };
    Guess::new(Topic::LyricsPart, text)
}

/// Makes words and lines of `fragments`, which are in the order sung, and points the song's sections to them.
pub(crate) fn attach_lyrics(song: &mut Song, fragments: &[Fragment]) -> Result<()> {
    let (words, breaks) = join_words(fragments)?;
    let lines = line_breaks::lines(&words, &breaks, &song.sections);
    song.lyrics = Lyrics { words, lines, language: None };
    song.point_sections_to_lines();
    Ok(())
}

/// The words, and what comes before each. Words of one fragment share its time.
fn join_words(fragments: &[Fragment]) -> Result<(Vec<Word>, Vec<Break>)> {
    within(fragments.iter().map(|fragment| fragment.text.len()).sum(), limits::TEXT_BYTES, "bytes of lyrics")?;
    let (mut words, mut breaks) = (Vec::<Word>::new(), Vec::new());
    let mut latest = 0.0;
    for fragment in fragments {
        let share = (fragment.end - fragment.start).0 / fragment.text.split_whitespace().count() as f64;
        for (index, text) in fragment.text.split_whitespace().enumerate() {
            let start = fragment.start.0 + share * index as f64;
            latest = start.max(latest);
            let end = Quarters((start + share).max(latest));
            let before = if index == 0 { fragment.before } else { Break::Word };
            // French sets a space before some punctuation, which is no word to sing.
            let is_mark = index > 0 && !text.contains(char::is_alphanumeric) && text.starts_with(['!', '?', ';', ':']);
            if words.is_empty() || before != Break::None && !is_mark {
                within(words.len() + 1, limits::WORDS, "words")?;
                words.push(Word::default());
                breaks.push(before);
            }
            let Some(word) = words.last_mut() else { continue };
            word.text.push_str(text);
            match word.syllables.last_mut() {
                Some(last) if is_mark => {
                    last.text.push_str(text);
                    last.end = end;
                }
                _ => word.syllables.push(Syllable { text: text.to_owned(), start: Quarters(latest), end }),
            }
        }
    }
    Ok((words, breaks))
}
