//! What a user's change to the lyrics makes of a song. This pronounces, so it is not for the editor's own thread.

use std::collections::HashMap;

use souffleur_song::{Coverage, Edition, InvalidSong, Lyrics, Setup, Song, Source, SungLanguage, Syllable, Word};

/// How many neighbours on either side tell one use of a word from another.
const CONTEXT_WORDS: usize = 8;
/// How many of its uses, around the same rank, are compared.
const NEARBY_USES: usize = 64;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Revision {
    Text {
        text: String,
        may_drop_score: bool,
    },
    Language(Option<SungLanguage>),
    /// `word` counts through the song as it is arranged. An empty `correction` takes it back.
    Pronunciation {
        word: usize,
        correction: String,
        everywhere: bool,
    },
}

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub(crate) enum Refusal {
    #[error("{0}.")]
    Unreadable(String),
    #[error("These words do not fit the notes of the score. They can be followed alone, in its place.")]
    WouldDropScore,
    #[error("\"{0}\" cannot be pronounced. Spell it as it sounds, or use the keys below.")]
    Unpronounceable(String),
    #[error("The song has changed in the meantime.")]
    Outdated,
}

pub(crate) fn revise(old: Option<&Edition>, revision: &Revision) -> Result<Edition, Refusal> {
    let edition = match (revision, old) {
        (Revision::Text { text, may_drop_score }, _) => {
            let new = souffleur_song::read_lyrics(text).map_err(|error| Refusal::Unreadable(error.to_string()))?;
            match old {
                Some(old) => rewrite(old, new, text, *may_drop_score)?,
                None => new.into(),
            }
        }
        (_, None) => return Err(Refusal::Outdated),
        (Revision::Language(language), Some(old)) => {
            let mut edition = old.clone();
            edition.song.lyrics.choose_language(*language);
            edition
        }
        (Revision::Pronunciation { word, correction, everywhere }, Some(old)) => {
            let (_, origins) = old.arranged_with_origins()?;
            let word = *origins.get(*word).ok_or(Refusal::Outdated)?;
            Edition { song: correct(&old.song, word, correction.trim(), *everywhere)?, setup: old.setup.clone() }
        }
    };
    edition.song.validate()?;
    Ok(edition)
}

impl From<InvalidSong> for Refusal {
    fn from(invalid: InvalidSong) -> Self {
        Self::Unreadable(format!("This cannot be used: {invalid}"))
    }
}

/// The lyrics as one would type them, with a blank line between sections.
pub(crate) fn text_of(song: &Song) -> String {
    let mut text = String::new();
    for (index, line) in song.lyrics.lines.iter().enumerate() {
        if index > 0 && song.sections.binary_search_by_key(&index, |section| section.first_line).is_ok() {
            text.push('\n');
        }
        text += &(song.lyrics.line_text(line) + "\n");
    }
    text
}

fn correct(old: &Song, index: usize, correction: &str, everywhere: bool) -> Result<Song, Refusal> {
    let mut word = old.lyrics.words.get(index).ok_or(Refusal::Outdated)?.clone();
    word.pronunciation = (!correction.is_empty()).then(|| correction.to_owned());
    let (mut song, spelt) = (old.clone(), word.spelling());
    for (other_index, other) in song.lyrics.words.iter_mut().enumerate() {
        if other_index == index || (everywhere && other.spelling() == spelt) {
            other.pronunciation.clone_from(&word.pronunciation);
        }
    }
    song.lyrics.choose_language(old.lyrics.chosen_language());
    if !correction.is_empty() && souffleur_song::pronounce(&song.lyrics)[index].coverage != Coverage::Pronounced {
        return Err(Refusal::Unpronounceable(correction.to_owned()));
    }
    Ok(song)
}

fn rewrite(old: &Edition, mut new: Song, text: &str, may_drop_score: bool) -> Result<Edition, Refusal> {
    let same_song = carry_over(&old.song, &mut new);
    let old_count = old.song.lyrics.words.len();
    // Kept beside the score, so that the typed words outlast another reading of it.
    let add_text = |setup: &mut Setup| {
        (setup.lyrics_source, setup.lyrics_encoding) = (Some(Source::new("the typed text", text.as_bytes())), None);
    };
    match old.song.notes.is_empty() {
        true if same_song => Ok(old.with_song(new, Setup::default())),
        // The recording is the song, whichever words it is given.
        true if !old.setup.takes.is_empty() => {
            if new.title.is_empty() {
                new.title.clone_from(&old.song.title);
            }
            Ok(old.with_song(new, Setup::default()))
        }
        false if same_song && old_count == new.lyrics.words.len() => {
            let mut setup = old.setup.clone();
            add_text(&mut setup);
            Ok(old.with_song(set_to_notes(&old.song, new.lyrics), setup))
        }
        false if !may_drop_score && (same_song || old_count == 0) => {
            old.read_again(add_text).map_err(|_| Refusal::WouldDropScore)
        }
        false if !may_drop_score => Err(Refusal::WouldDropScore),
        _ => {
            // A cue whose place has gone waits to be moved. No part is left to accompany with.
            let mut edition = Edition::from(new);
            edition.setup.cues.clone_from(&old.setup.cues);
            edition.setup.takes.clone_from(&old.setup.takes);
            Ok(edition)
        }
    }
}

/// Gives unchanged words what plain text cannot hold, and tells whether the song is still the same.
fn carry_over(old: &Song, new: &mut Song) -> bool {
    let [before, after] = [old, &*new].map(|song| song.lyrics.words.iter().map(Word::spelling).collect::<Vec<_>>());
    let mut uses = HashMap::<&str, Vec<usize>>::new();
    before.iter().enumerate().for_each(|(index, spelt)| uses.entry(spelt).or_default().push(index));
    let (mut unchanged, mut origins) = (0, vec![None; after.len()]);
    for (index, word) in new.lyrics.words.iter_mut().enumerate() {
        let Some(uses) = uses.get(after[index].as_str()) else { continue };
        let agreeing = |sign: isize| {
            let at = move |index: usize, step: usize| index.wrapping_add_signed(sign * step as isize);
            let (before, after) = (&before, &after);
            move |was| (1..=CONTEXT_WORDS).take_while(|&n| before.get(at(was, n)) == after.get(at(index, n))).count()
        };
        let first = uses.partition_point(|&was| was < index).saturating_sub(NEARBY_USES / 2);
        let likeness = |&&was: &&usize| (agreeing(-1)(was) + agreeing(1)(was), std::cmp::Reverse(was.abs_diff(index)));
        if let Some(&was) = uses[first..].iter().take(NEARBY_USES).max_by_key(likeness) {
            word.pronunciation =
                word.pronunciation.take().or_else(|| old.lyrics.words[was].correction().map(String::from));
            origins[index] = (agreeing(-1)(was) + agreeing(1)(was) > 0).then_some(was);
            unchanged += usize::from(origins[index].is_some());
        }
    }
    // Mostly new words are another song, whose language and title are not this one's.
    let same_song = 2 * unchanged >= before.len().min(after.len()) && !before.is_empty();
    if same_song {
        new.title.clone_from(&old.title);
        new.lyrics.choose_language(old.lyrics.chosen_language());
        carry_marks(old, new, &origins);
    }
    same_song
}

/// Chords, times and the names of sections. `origins` has, for each new word, the old one that it is.
fn carry_marks(old: &Song, new: &mut Song, origins: &[Option<usize>]) {
    let has_chords = new.lyrics.words.iter().flat_map(|word| &word.chords).any(|chord| chord.remark().is_none());
    let mut latest_s = None;
    for (word, was) in new.lyrics.words.iter_mut().zip(origins) {
        let Some(was) = was.map(|was| &old.lyrics.words[was]) else { continue };
        if word.time_s.is_none() && was.time_s >= latest_s {
            (word.time_s, latest_s) = (was.time_s, was.time_s);
        }
        if !has_chords {
            word.chords.retain(|typed| !was.chords.contains(typed));
            word.chords.extend_from_slice(&was.chords);
            word.chords.iter_mut().for_each(|chord| chord.offset = word.text.floor_char_boundary(chord.offset));
        }
    }
    for section in new.sections.iter_mut().filter(|section| section.is_unnamed()) {
        let first_word = new.lyrics.lines.get(section.first_line).and_then(|line| origins[line.words.start]);
        let line = first_word.and_then(|word| old.lyrics.line_of_word(word));
        if let Some(was) = old.sections.iter().rfind(|was| Some(was.first_line) == line && !was.is_unnamed()) {
            section.name.clone_from(&was.name);
        }
    }
}

/// Each word takes the notes of the word that stood in its place.
fn set_to_notes(old: &Song, mut lyrics: Lyrics) -> Song {
    for (word, was) in lyrics.words.iter_mut().zip(&old.lyrics.words) {
        word.syllables = match (was.syllables.first(), was.syllables.last()) {
            (Some(first), Some(last)) if word.text != was.text => {
                vec![Syllable { text: word.text.clone(), start: first.start, end: last.end }]
            }
            _ => was.syllables.clone(),
        };
    }
    let mut song = Song { lyrics, ..old.clone() };
    for section in &mut song.sections {
        let word = old.lyrics.lines.get(section.first_line).map_or(usize::MAX, |line| line.words.start);
        section.first_line = song.lyrics.lines.partition_point(|line| line.words.start < word);
    }
    song
}

#[cfg(test)]
mod tests {
    use souffleur_song::Language;

    use super::*;
    use crate::testing;

    fn revise(old: Option<&Song>, revision: &Revision) -> Result<Song, Refusal> {
        super::revise(old.cloned().map(Edition::from).as_ref(), revision).map(|edition| edition.song)
    }

    fn text(text: &str) -> Revision {
        Revision::Text { text: text.into(), may_drop_score: false }
    }

    fn correction(word: usize, correction: &str, everywhere: bool) -> Revision {
        Revision::Pronunciation { word, correction: correction.into(), everywhere }
    }

    fn corrected(song: &Song) -> Vec<usize> {
        (0..song.lyrics.words.len()).filter(|&index| song.lyrics.words[index].pronunciation.is_some()).collect()
    }

    fn after(revisions: &[Revision]) -> Song {
        revisions.iter().fold(None, |song, revision| Some(revise(song.as_ref(), revision).unwrap())).unwrap()
    }

    #[test]
    fn a_correction_stays_with_its_own_use_of_a_word() {
        let song = after(&[
            text("I read it now\nyou read it then"),
            correction(5, "red", false),
            Revision::Language(Some(Language::English.into())),
            text("so here we go\nI read it now\nYou read it, then"),
        ]);
        assert_eq!((corrected(&song), song.lyrics.language), (vec![9], Some(Language::English)));
        assert_eq!(revise(Some(&song), &text("la luna llena")).unwrap().lyrics.language, None);
    }

    #[test]
    fn a_correction_can_hold_everywhere_and_be_taken_back() {
        let song = after(&[text("Siobhan, my siobhan"), correction(0, "shivon", true)]);
        assert_eq!(corrected(&song), [0, 2]);
        assert_eq!(corrected(&revise(Some(&song), &correction(2, " ", false)).unwrap()), [0]);
        assert_eq!(revise(Some(&song), &correction(1, "?!", false)), Err(Refusal::Unpronounceable("?!".into())));
    }

    #[test]
    fn a_correction_in_an_arranged_song_reaches_the_word_that_was_clicked() {
        let mut edition = Edition::from(Song::clone(&testing::song()));
        edition.setup.order = Some(vec![1, 0]);
        let edition = super::revise(Some(&edition), &correction(1, "sooth", false)).unwrap();
        assert_eq!((corrected(&edition.song), corrected(&edition.arranged().unwrap())), (vec![9], vec![1]));
    }

    #[test]
    fn chords_section_names_and_the_order_outlast_an_edit() {
        let mut edition = Edition::from(after(&[text("we walk alone\n\nyou sing along")]));
        edition.song.sections[1].name = "Chorus".into();
        edition.song.lyrics.words[4].chords.push(souffleur_song::Chord { name: "G".into(), offset: 4 });
        edition.setup.order = Some(vec![1]);
        let edited = super::revise(Some(&edition), &text("we all walk alone\n\nyou sing along")).unwrap();
        assert_eq!(edited.arranged().unwrap().lyrics, edition.arranged().unwrap().lyrics);
        assert_eq!(edited.song.sections[1].name, "Chorus");
    }

    #[test]
    fn cues_outlast_every_revision_and_the_accompaniment_lasts_as_long_as_the_score() {
        use souffleur_song::{Accompanist, Anchor, Cue, CueMessage, Mark};
        let mut old = Edition::from(Song::clone(&testing::song()));
        let at = Anchor::of(&old.song, Mark::Line(1)).unwrap();
        old.setup.cues.push(Cue { at, send: CueMessage::Program { channel: 1, program: 5 } });
        old.setup.accompaniment.push(Accompanist { part: 0, channel: 2 });
        let own = text_of(&old.song);
        let (respelt, longer) = (text(&own.replace("green", "grey")), text(&own.replace("two", "and two")));
        for revision in
            [respelt, longer, correction(0, "won", false), Revision::Language(Some(Language::German.into()))]
        {
            let new = super::revise(Some(&old), &revision).unwrap();
            assert_eq!(new.setup.cues[0].at.find(&new.song), Some(Mark::Line(1)), "{revision:?}");
            assert_eq!(new.setup.accompaniment, old.setup.accompaniment);
        }
        let new = super::revise(Some(&old), &Revision::Text { text: "other".into(), may_drop_score: true }).unwrap();
        assert_eq!((new.setup.cues, new.setup.accompaniment), (old.setup.cues, Vec::new()));
    }

    #[test]
    fn a_score_takes_a_further_word_and_one_without_words_takes_any() {
        let old = testing::song();
        let song = revise(Some(&old), &text(&text_of(&old).replace("two", "and two"))).unwrap();
        assert_eq!((&song.notes, song.lyrics.words[2].start()), (&old.notes, old.lyrics.words[1].start()));
        let tune = Song { lyrics: Lyrics::default(), sections: Vec::new(), ..Song::clone(&old) };
        assert!(revise(Some(&tune), &text("other words")).unwrap().lyrics.words[1].start().is_some());
    }

    #[test]
    fn a_score_survives_a_new_spelling_and_new_breaks_and_is_never_dropped_unasked() {
        let old = testing::song();
        assert_eq!(revise(Some(&old), &text(&text_of(&old))).as_ref(), Ok(&*old));
        let song = revise(Some(&old), &text(&text_of(&old).replace("four\nred", "four rose"))).unwrap();
        assert_eq!((&song.notes, song.lyrics.words[4].start()), (&old.notes, old.lyrics.words[4].start()));
        assert_eq!((song.lyrics.lines.len(), song.sections[1].first_line), (3, 1));
        assert_eq!(revise(Some(&old), &text("other words")), Err(Refusal::WouldDropScore));
    }
}
