//! Rows of lyrics, one under another: verses, translations, or a few stray syllables.

use std::collections::{BTreeMap, BTreeSet};

use super::tongue::{Tongue, tongue};
use super::verse_number::split_verse_number;
use super::{WrittenBar, WrittenSyllable};
use crate::{Guess, StackedLyrics, Topic};

/// Where the chosen rows are silent for this many syllables, the text is written once for all languages.
const SHARED_SYLLABLES: usize = 8;
/// Enough of a row to tell its language by.
const SAMPLE_BYTES: usize = 2_000;

#[derive(Default)]
struct Row {
    sample: String,
    /// The verse number that it begins with.
    number: Option<usize>,
}

/// How many verses stand under these bars. A row counts if it lies under another, and is numbered or has at least
/// a quarter as many syllables as the fullest.
pub(super) fn verse_count<'a>(bars: impl IntoIterator<Item = &'a WrittenBar>) -> usize {
    #[derive(Default)]
    struct Tally {
        all: usize,
        under_another: usize,
        numbered: bool,
    }
    let mut rows = BTreeMap::<usize, Tally>::new();
    for note in bars.into_iter().flat_map(|bar| &bar.sung) {
        let top = note.syllables.iter().map(|syllable| syllable.verse).min();
        for syllable in &note.syllables {
            let row = rows.entry(syllable.verse).or_default();
            row.all += 1;
            row.under_another += usize::from(Some(syllable.verse) != top);
            row.numbered |= split_verse_number(&syllable.text).is_some();
        }
    }
    let fullest = rows.values().map(|row| row.all).max().unwrap_or(0);
    1 + rows.values().filter(|row| row.under_another > 0 && row.numbered || 4 * row.under_another >= fullest).count()
}

/// Leaves only the rows that are sung, numbered from 1.
pub(super) fn choose_rows(bars: &mut [WrittenBar], choice: Option<StackedLyrics>, guesses: &mut Vec<Guess>) {
    let rows = rows(bars);
    let all: Vec<usize> = rows.keys().copied().collect();
    let kept = match choice {
        Some(StackedLyrics::Translation(row)) if usize::from(row) < all.len() => vec![all[usize::from(row)]],
        Some(StackedLyrics::Verses) => all,
        _ if verse_count(&*bars) == 1 => all,
        _ => guess_verses(&rows, guesses),
    };
    let place = |syllable: &WrittenSyllable| kept.iter().position(|&row| row == syllable.verse);
    let has_kept = |syllables: &[WrittenSyllable]| syllables.iter().any(|syllable| place(syllable).is_some());
    let notes = bars.iter_mut().flat_map(|bar| &mut bar.sung).map(|note| &mut note.syllables);
    let mut texted: Vec<_> = notes.filter(|syllables| !syllables.is_empty()).collect();
    for run in texted.chunk_by_mut(|a, b| has_kept(a) == has_kept(b)) {
        let shared = run.len() >= SHARED_SYLLABLES && !has_kept(run[0]);
        for syllables in run {
            let top = syllables.iter().map(|syllable| syllable.verse).min();
            syllables.retain_mut(|syllable| {
                let place = if shared { (Some(syllable.verse) == top).then_some(0) } else { place(syllable) };
                place.inspect(|place| syllable.verse = place + 1).is_some()
            });
        }
    }
}

fn rows(bars: &[WrittenBar]) -> BTreeMap<usize, Row> {
    let mut rows = BTreeMap::<usize, Row>::new();
    for syllable in bars.iter().flat_map(|bar| &bar.sung).flat_map(|note| &note.syllables) {
        let row = rows.entry(syllable.verse).or_default();
        if row.sample.len() < SAMPLE_BYTES {
            row.number = row.number.or_else(|| Some(split_verse_number(&syllable.text)?.0));
            row.sample.extend(syllable.text.chars().take(SAMPLE_BYTES));
            row.sample.extend((!syllable.word_goes_on).then_some(' '));
        }
    }
    rows
}

/// A row with a new verse number is a verse. One that repeats a number, or changes language, is a translation.
fn guess_verses(rows: &BTreeMap<usize, Row>, guesses: &mut Vec<Guess>) -> Vec<usize> {
    let original = rows.values().next().and_then(|row| tongue(&row.sample));
    let is_foreign = |own: Option<Tongue>| own.zip(original).is_some_and(|(own, original)| own != original);
    let mut numbers = BTreeSet::new();
    let (mut verses, mut translations) = (Vec::new(), Vec::new());
    for (place, (&key, row)) in rows.iter().enumerate() {
        let is_verse = match row.number {
            Some(number) => numbers.insert(number) && (place == 0 || number > 1),
            None => !is_foreign(tongue(&row.sample)),
        };
        if is_verse { verses.push(key) } else { translations.push((place + 1).to_string()) }
    }
    let text = match translations.as_slice() {
        [] if numbers.len() == rows.len() => return verses,
        [] => format!("The {} rows of lyrics are taken as verses, not as translations.", rows.len()),
        [row] => format!("Row {row} of the lyrics is taken as a translation, and is not sung."),
        _ => format!("Rows {} of the lyrics are taken as translations, and are not sung.", translations.join(", ")),
    };
    guesses.push(Guess::new(Topic::StackedLyrics, text));
    verses
}
