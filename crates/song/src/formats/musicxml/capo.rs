//! A capo. Some scores show the shapes that are fingered and some the notes that sound, under the same "Capo 3", so a
//! part or the chord symbols are raised only if they then agree better with the rest of the score.

use roxmltree::Node;

use super::harmony::{Chart, transpose};
use crate::formats::xml::whole_numbers;
use crate::written::WrittenScore;
use crate::{Guess, Topic};

const WORDS: [&str; 7] = ["capo", "kapo", "capodastre", "capotasto", "kapodaster", "cejilla", "カポ"];
const ROMAN_FRETS: [&str; 11] = ["i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "xi"];
/// As in "Capo on the 3rd fret".
const WORDS_TO_FRET: usize = 3;
const FRETTED_NAMES: [&str; 9] = ["guit", "gitar", "gtr", "chitarr", "banjo", "uku", "mandol", "violão", "ギター"];
/// Each costs a pass through the score.
const MOST_PARTS: usize = 16;
/// Raising must improve the agreement by this factor.
const CLEAR_GAIN: f64 = 1.15;

/// How long each pitch class sounds, in each bar.
type Profile = Vec<[f64; 12]>;

/// The first capo that `element` or anything in it asks for.
pub(super) fn fret_in(element: Node) -> Option<u8> {
    element.descendants().find_map(|node| match node.tag_name().name() {
        "capo" => fret(node.text()?.trim()),
        "words" | "credit-words" | "part-name" => fret_in_words(node.text()?),
        _ => None,
    })
}

fn fret_in_words(text: &str) -> Option<u8> {
    let text = text.to_lowercase();
    let words: Vec<_> = text.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
    let is_capo = |&at: &usize| {
        WORDS.contains(&words[at].trim_end_matches(char::is_numeric)) && words[..at].last() != Some(&"da")
    };
    words[(0..words.len()).find(is_capo)?..].iter().take(1 + WORDS_TO_FRET).find_map(|word| fret(word))
}

fn fret(word: &str) -> Option<u8> {
    let roman = ROMAN_FRETS.iter().position(|numeral| *numeral == word).map(|index| index + 1);
    let fret = roman.or_else(|| whole_numbers(word).next())?;
    (1..=ROMAN_FRETS.len()).contains(&fret).then_some(fret as u8)
}

/// `own_frets` has the song's parts on whose staff a capo is named. `in_heading` is one from the title or the part list.
pub(super) fn apply(
    score: &mut WrittenScore,
    chart: &mut Chart,
    own_frets: &[(Option<u16>, u8)],
    in_heading: Option<u8>,
) {
    let Some(any_fret) = own_frets.first().map(|&(_, fret)| fret).or(in_heading) else { return };
    let own_fret = |part: u16| own_frets.iter().find(|(own, _)| *own == Some(part)).map(|&(_, fret)| fret);
    let pitched: Vec<u16> = (0..).zip(&score.parts).filter(|(_, part)| !part.drums).map(|(index, _)| index).collect();
    let is_fretted = |&part: &u16| {
        let name = score.parts[usize::from(part)].name.to_lowercase();
        FRETTED_NAMES.iter().any(|fretted| name.contains(fretted))
    };
    let mut suspects: Vec<u16> = pitched.iter().copied().filter(is_fretted).collect();
    if suspects.is_empty() || suspects.len() == pitched.len() {
        suspects = pitched.clone();
        suspects.retain(|&part| own_fret(part).is_some() && score.parts[usize::from(part)].lyric_rows == 0);
    }
    let at_pitch = profile(score, |part| pitched.contains(&part) && !suspects.contains(&part));
    for &part in suspects.iter().take(MOST_PARTS) {
        let fret = own_fret(part).unwrap_or(any_fret);
        if shows_shapes(&profile(score, |other| other == part), &at_pitch, fret) {
            let notes = score.bars.iter_mut().flat_map(|bar| &mut bar.notes).filter(|it| it.note.part == part);
            notes.for_each(|written| written.note.key = (written.note.key + fret).min(127));
            let name = format!("The notes of \"{}\"", score.parts[usize::from(part)].name);
            score.guesses.push(guess(&name, fret));
        }
    }
    let mut symbols = vec![[0.0; 12]; score.bars.len()];
    for symbol in &chart.symbols {
        symbol.classes.iter().for_each(|&class| symbols[symbol.bar][usize::from(class)] += 1.0);
    }
    if shows_shapes(&symbols, &profile(score, |part| pitched.contains(&part)), any_fret) {
        chart.symbols.iter_mut().for_each(|symbol| transpose(&mut symbol.classes, any_fret));
        score.guesses.push(guess("The chord symbols", any_fret));
    }
}

fn guess(subject: &str, fret: u8) -> Guess {
    Guess::new(
        Topic::Text,
        format!("{subject} are taken for shapes under a capo at fret {fret}, and sound that much higher."),
    )
}

fn profile(score: &WrittenScore, has_part: impl Fn(u16) -> bool) -> Profile {
    let counted: Vec<bool> = (0..score.parts.len() as u16).map(has_part).collect();
    let mut profile = vec![[0.0; 12]; score.bars.len()];
    for (bar, classes) in score.bars.iter().zip(&mut profile) {
        for written in bar.notes.iter().filter(|written| counted[usize::from(written.note.part)]) {
            classes[usize::from(written.note.key % 12)] += written.note.length.0;
        }
    }
    profile
}

fn shows_shapes(written: &Profile, others: &Profile, fret: u8) -> bool {
    let agreement = |raised: usize| -> f64 {
        let in_bar = |(own, other): (&[f64; 12], &[f64; 12])| -> f64 {
            (0..12).map(|class| (own[class] * other[(class + raised) % 12]).sqrt()).sum()
        };
        written.iter().zip(others).map(in_bar).sum()
    };
    agreement(fret.into()) > CLEAR_GAIN * agreement(0)
}
