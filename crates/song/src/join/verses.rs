//! Verses that a score prints as text, sung to the tune of those under its notes.

use std::collections::BTreeMap;
use std::ops::{Range, RangeInclusive};

use super::{join, syllables};
use crate::{Guess, Line, Lyrics, Quarters, Section, Song, Topic, Word, limits, pronounce};

/// A verse has this share of the syllables of one pass through the tune. The rest of the pass is a refrain.
const VERSE_SHARE: RangeInclusive<f64> = 0.25..=1.5;
/// A verse that is shorter by less than this share only has fewer syllables.
const SHORTEST_REFRAIN_SHARE: f64 = 0.2;

/// `printed` holds each verse's lines by its number, and `written` counts the verses under the notes.
pub(crate) fn with_printed_verses(mut score: Song, printed: &BTreeMap<usize, Vec<String>>, written: usize) -> Song {
    let further: Vec<_> = (written + 1..=limits::REPEAT_PASSES).map_while(|it| Some((it, printed.get(&it)?))).collect();
    let bytes: usize = printed.values().flatten().map(String::len).sum();
    if further.is_empty() || score.lyrics.words.is_empty() || bytes > limits::TEXT_BYTES {
        return score;
    }
    let joined =
        text_of_all(&score, printed.get(&1), &further, written).and_then(|text| join(&score, &text, None).ok());
    let (mut song, taken) = match joined {
        Some(song) => (song, "is sung to the same tune"),
        None => (std::mem::take(&mut score), "does not fit the tune as a verse, and is not sung"),
    };
    let numbers: Vec<_> = further.iter().map(|(number, _)| number.to_string()).collect();
    song.guesses
        .push(Guess::new(Topic::Text, format!("The text on the page numbered {} {taken}.", numbers.join(", "))));
    song
}

fn text_of_all(
    score: &Song,
    first: Option<&Vec<String>>,
    further: &[(usize, &Vec<String>)],
    written: usize,
) -> Option<Song> {
    let own: Vec<_> = score.lyrics.lines.iter().map(|line| score.lyrics.line_text(line)).collect();
    let opening = |lines: &[String]| -> String {
        lines.concat().chars().filter(|c| c.is_alphabetic()).take(8).flat_map(char::to_lowercase).collect()
    };
    // Footnotes are numbered too, but their first is not the song's first verse.
    if first.is_some_and(|first| opening(first) != opening(&own)) {
        return None;
    }
    let mut text = Song { sections: score.sections.clone(), ..Song::default() };
    if text.sections.is_empty() {
        text.sections.push(Section { name: "Verse 1".into(), ..Section::default() });
    }
    add_lines(&mut text.lyrics, &own);
    let counts: Vec<_> =
        score.lyrics.lines.iter().map(|line| sung_syllables(&score.lyrics, line.words.clone())).collect();
    let pass = counts.iter().sum::<f64>() / written as f64;
    for (number, lines) in further {
        let mut verse = Lyrics::default();
        add_lines(&mut verse, lines);
        let said = pronounce(&verse);
        let count: usize =
            verse.words.iter().zip(&said).map(|(it, said)| syllables::pieces(&it.text, said).len()).sum();
        if !VERSE_SHARE.contains(&(count as f64 / pass)) {
            return None;
        }
        let (name, first_line) = (format!("Verse {number}"), text.lyrics.lines.len());
        text.sections.push(Section { name, start: Quarters(0.0), first_line });
        add_lines(&mut text.lyrics, lines);
        let mut lacking = pass - count as f64;
        if lacking > SHORTEST_REFRAIN_SHARE * pass {
            let fits = |count: &&f64| {
                lacking -= **count;
                lacking > -**count / 2.0
            };
            add_lines(&mut text.lyrics, &own[own.len() - counts.iter().rev().take_while(fits).count()..]);
        }
    }
    Some(text)
}

fn sung_syllables(lyrics: &Lyrics, words: Range<usize>) -> f64 {
    lyrics.words[words].iter().map(|word| word.syllables.len() as f64).sum()
}

fn add_lines(lyrics: &mut Lyrics, lines: &[String]) {
    for line in lines {
        let first = lyrics.words.len();
        lyrics.words.extend(line.split_whitespace().map(|text| Word { text: text.into(), ..Word::default() }));
        lyrics.lines.push(Line { words: first..lyrics.words.len() });
    }
}
