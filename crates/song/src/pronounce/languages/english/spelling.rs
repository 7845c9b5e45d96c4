//! English words that the lexicon lacks, by the model that `training/lexicons/spelling.py` learns.

use crate::pronounce::Phone;
use crate::pronounce::phone::unpack;
use crate::pronounce::table::Table;

/// From a letter and its neighbours to its sound. The longest context that is there decides.
static MODEL: Table = Table(include_bytes!("../../../../../../assets/lexicons/en-spelling.tsv"));

const NEAR: [isize; 4] = [0, 1, -1, 2];
const FAR: [isize; 7] = [-2, 3, -3, 4, -4, 5, -5];

pub(super) fn say(word: &str) -> Vec<Phone> {
    let letters = word.as_bytes();
    let mut backwards = Vec::new();
    // The vowel last heard, reading from the end: none, a weak one or a full one.
    let mut heard = '0';
    for at in (0..letters.len()).rev() {
        let letter = |offset| at.checked_add_signed(offset).and_then(|at| letters.get(at)).map_or('#', |&b| b.into());
        let context: String = NEAR.map(letter).into_iter().chain([heard]).chain(FAR.map(letter)).collect();
        let sound = (1..=context.len()).rev().find_map(|length| MODEL.get(context.get(..length)?));
        for phone in unpack(sound.unwrap_or_default()).into_iter().rev() {
            if phone.is_vowel() {
                heard = if matches!(phone.name(), "ah" | "ih" | "er" | "i") { '1' } else { '2' };
            }
            backwards.push(phone);
        }
    }
    backwards.dedup();
    backwards.reverse();
    with_syllabic_r(backwards)
}

/// Letters are read one by one, so a vowel may be left to an r that does not take it up.
fn with_syllabic_r(mut sung: Vec<Phone>) -> Vec<Phone> {
    for at in 1..sung.len() {
        let is_open = |phone: &Phone| phone.is_vowel() || matches!(phone.name(), "yy" | "ww");
        if sung[at].name() == "r" && !is_open(&sung[at - 1]) && !sung.get(at + 1).is_some_and(is_open) {
            sung[at] = Phone::from_name("er").unwrap_or(sung[at]);
        }
    }
    sung
}

#[cfg(test)]
mod tests {
    use super::super::words::LEXICON;
    use super::*;

    const HELD_OUT_STEP: usize = 20;

    fn edit_distance(a: &[Phone], b: &[Phone]) -> usize {
        let mut row: Vec<usize> = (0..=b.len()).collect();
        for (i, x) in a.iter().enumerate() {
            let mut diagonal = std::mem::replace(&mut row[0], i + 1);
            for (j, y) in b.iter().enumerate() {
                let best = (diagonal + usize::from(x != y)).min(row[j] + 1).min(row[j + 1] + 1);
                diagonal = std::mem::replace(&mut row[j + 1], best);
            }
        }
        row[b.len()]
    }

    #[test]
    fn most_phones_of_held_out_words_are_right() {
        let (mut errors, mut total, mut right_words, mut words) = (0, 0, 0, 0);
        for row in str::from_utf8(LEXICON.0).unwrap().lines().step_by(HELD_OUT_STEP) {
            let (word, ways) = row.split_once('\t').unwrap();
            let guess = say(word);
            let scored = ways.split(' ').map(unpack).map(|way| (edit_distance(&guess, &way), way.len()));
            let (distance, length) = scored.min().unwrap();
            (errors, total) = (errors + distance, total + length);
            (right_words, words) = (right_words + usize::from(distance == 0), words + 1);
        }
        let rate = errors as f64 / total as f64;
        println!("phone error rate {:.1}%; {right_words} of {words} words wholly right", 100.0 * rate);
        assert!(rate < 0.11, "{rate}");
    }
}
