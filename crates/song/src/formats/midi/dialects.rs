//! What karaoke makers put among the lyric events: Yamaha's signs, chords, and every event twice.

use super::track::{TimedText, Track};
use crate::chord::pitch_classes;
use crate::text::one_line;
use crate::{Chord, Guess, Lyrics, Quarters, Topic};

/// Tracks that were merged may differ by a tick or two.
const SAME_MOMENT: Quarters = Quarters(0.03);
/// Fewer may be a word that is sung twice, in a file with coarse times.
const FEWEST_DOUBLED_MOMENTS: usize = 3;
/// A chord may be written this far ahead of its syllable.
const CHORD_LEAD: Quarters = Quarters(0.1);

/// Leaves only what is sung, in the usual signs, and gives the chords that were taken out.
pub(super) fn tidy(tracks: &mut [Track], guesses: &mut Vec<Guess>) -> Vec<TimedText> {
    let declares_xf = tracks.iter().any(|track| track.declares_xf);
    let (mut chords, mut is_doubled) = (Vec::new(), false);
    for events in tracks.iter_mut().flat_map(|track| [&mut track.lyrics, &mut track.texts]) {
        is_doubled |= drop_doubles(events);
        let is_xf = declares_xf || events.iter().filter(|event| event.text.ends_with('^')).count() > 1;
        let mut own = Vec::new();
        events.retain_mut(|event| {
            let names = chord_names(&event.text);
            own.extend(names.iter().flatten().map(|name| TimedText { start: event.start, text: one_line(name) }));
            let ends_line = event.text.contains('\n');
            if names.is_some() && ends_line {
                event.text = "\n".into();
                return true;
            }
            names.is_none()
        });
        if own.len() > chords.len() {
            chords = own;
        }
        if is_xf {
            let mut in_ruby = false;
            events.iter_mut().for_each(|event| event.text = without_xf_signs(&event.text, &mut in_ruby));
        }
    }
    let mut say = |text: &str| guesses.push(Guess::new(Topic::Text, text));
    if is_doubled {
        say("Lyric events that are written twice at one moment are sung once.");
    }
    if !chords.is_empty() {
        say("Chord names among the lyric events were taken as chords, and are not sung.");
    }
    chords
}

/// Each goes to the syllable that is sung at its moment, or else after the word before.
pub(super) fn attach_chords(lyrics: &mut Lyrics, chords: Vec<TimedText>) {
    for TimedText { start, text: name } in chords {
        let index = lyrics.word_at(start + CHORD_LEAD).unwrap_or(0);
        let Some(word) = lyrics.words.get_mut(index) else { return };
        let earlier = word.syllables.iter().take_while(|syllable| syllable.start < start - CHORD_LEAD);
        let offset = earlier.map(|syllable| syllable.text.len()).sum();
        word.chords.push(Chord { name, offset });
    }
}

/// Those of "%G", "%Am D7" or "[G]".
fn chord_names(text: &str) -> Option<Vec<&str>> {
    let text = text.trim();
    let bracketed = text.strip_prefix('[').and_then(|rest| rest.strip_suffix(']'));
    if let Some(name) = bracketed.filter(|name| pitch_classes(name).is_some()) {
        return Some(vec![name]);
    }
    let names: Vec<_> = text.strip_prefix('%')?.split(['%', ' ']).filter(|name| !name.is_empty()).collect();
    // In XF, "%" before a word is only a place where the line may break.
    let is_name = |name: &&str| {
        pitch_classes(name).is_some()
            || name.starts_with("N.C")
            || name.contains(|c: char| c.is_ascii_digit() || c == '#')
    };
    names.first().is_some_and(is_name).then_some(names)
}

/// Gives whether the events of several moments were one run written two or more times.
fn drop_doubles(events: &mut Vec<TimedText>) -> bool {
    const MOST_COPIES: usize = 4;
    let mut is_kept = Vec::with_capacity(events.len());
    let mut doubled = 0;
    for moment in events.chunk_by(|a, b| b.start - a.start <= SAME_MOMENT) {
        let divides = |copies: &usize| moment.len() % copies == 0;
        let in_turn = (2..=MOST_COPIES).rev().filter(divides).map(|copies| moment.len() / copies).find(|&length| {
            moment.iter().zip(&moment[length..]).all(|(a, b)| a.text.trim_matches(' ') == b.text.trim_matches(' '))
        });
        let is_echo = |index: usize| index > 0 && moment[index].text == moment[index - 1].text;
        let before = is_kept.len();
        is_kept.extend((0..moment.len()).map(|index| in_turn.is_none_or(|length| index < length) && !is_echo(index)));
        let mut dropped = moment.iter().zip(&is_kept[before..]).filter(|(_, is_kept)| !**is_kept);
        doubled += usize::from(dropped.any(|(event, _)| event.text.contains(char::is_alphabetic)));
    }
    if doubled >= FEWEST_DOUBLED_MOMENTS {
        let mut is_kept = is_kept.into_iter();
        events.retain(|_| is_kept.next().unwrap_or(true));
    }
    doubled >= FEWEST_DOUBLED_MOMENTS
}

/// `^` is a space, `/` ends a line and `<` a page, `>` indents, and brackets hold the reading of the kanji before.
fn without_xf_signs(text: &str, in_ruby: &mut bool) -> String {
    let (mut plain, mut characters) = (String::new(), text.chars());
    while let Some(character) = characters.next() {
        match character {
            '[' => *in_ruby = true,
            '(' if plain.ends_with(|c| matches!(c, '々' | '\u{3400}'..='\u{9FFF}')) => *in_ruby = true,
            ']' | ')' if *in_ruby => *in_ruby = false,
            '/' | '<' | '\n' => {
                plain.push('\n');
                *in_ruby = false;
            }
            _ if *in_ruby => {}
            '^' | '>' | '%' => plain.push(' '),
            '\\' => plain.extend(characters.next().map(|next| if matches!(next, 'r' | 'n') { '\n' } else { next })),
            _ => plain.push(character),
        }
    }
    plain
}
