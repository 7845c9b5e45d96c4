//! Finds the words of the lyrics among those sung in a take, through edits and arrangements.

use souffleur_song::{Lyrics, TakenWord, Word};

/// In matched words. Worth it for a line that is sung elsewhere in the take, and not for a chance likeness.
const JUMP_COST: f32 = 2.5;
const MISS_COST: f32 = 0.4;
const MOST_PAIRS: usize = 50_000_000;

/// For each word of the lyrics, its index in `sung`. A line may be found anywhere, and more than once.
pub(crate) fn find(lyrics: &Lyrics, sung: &[TakenWord]) -> Vec<Option<usize>> {
    let spellings: Vec<String> = lyrics.words.iter().map(Word::spelling).collect();
    let mut may_jump = vec![false; spellings.len()];
    lyrics.lines.iter().for_each(|line| may_jump[line.words.start] = true);
    best_matches(&spellings.iter().map(String::as_str).collect::<Vec<_>>(), &may_jump, sung)
}

/// For each of `words`, its index in `other`, in order.
pub(super) fn partners(words: &[TakenWord], other: &[TakenWord]) -> Vec<Option<usize>> {
    best_matches(&words.iter().map(|word| word.text.as_str()).collect::<Vec<_>>(), &vec![false; words.len()], other)
}

pub(super) fn with_corrections(mut words: Vec<TakenWord>, old: &[TakenWord]) -> Vec<TakenWord> {
    for (partner, word) in partners(&words, old).into_iter().zip(&mut words) {
        if let Some(was) = partner.map(|partner| &old[partner]).filter(|was| was.corrected) {
            word.clone_from(was);
        }
    }
    words
}

#[derive(Clone, Copy, PartialEq)]
enum Step {
    Match,
    Unsung,
    Unwanted,
}

fn best_matches(wanted: &[&str], may_jump: &[bool], sung: &[TakenWord]) -> Vec<Option<usize>> {
    let (mut found, width) = (vec![None; wanted.len()], sung.len() + 1);
    if wanted.len() * width > MOST_PAIRS {
        return found;
    }
    let best_of = |gains: &[f32]| (0..width).rev().max_by(|&a, &b| gains[a].total_cmp(&gains[b])).unwrap_or(0);
    // The gain with this many sung words passed. For each wanted word: the steps, and which places were jumped to.
    let mut gains: Vec<f32> = (0..width).map(|passed| -MISS_COST * passed as f32).collect();
    let mut rows = Vec::with_capacity(wanted.len());
    for (word, &may_jump) in wanted.iter().zip(may_jump) {
        let origin = best_of(&gains);
        let landing = gains[origin] - JUMP_COST;
        let jumped: Vec<bool> = gains.iter().map(|&gain| may_jump && landing > gain).collect();
        gains.iter_mut().zip(&jumped).filter(|(_, jumped)| **jumped).for_each(|(gain, _)| *gain = landing);
        let (mut steps, mut diagonal) = (vec![Step::Unsung; width], f32::MIN);
        for passed in 0..width {
            let mut best = (gains[passed] - MISS_COST, Step::Unsung);
            if passed > 0 && gains[passed - 1] - MISS_COST > best.0 {
                best = (gains[passed - 1] - MISS_COST, Step::Unwanted);
            }
            if passed > 0 && sung[passed - 1].text == *word && diagonal + 1.0 > best.0 {
                best = (diagonal + 1.0, Step::Match);
            }
            (diagonal, gains[passed], steps[passed]) = (gains[passed], best.0, best.1);
        }
        rows.push((steps, jumped, origin));
    }
    let mut passed = best_of(&gains);
    for (found, (steps, jumped, origin)) in found.iter_mut().zip(rows).rev() {
        while steps[passed] == Step::Unwanted {
            passed -= 1;
        }
        if steps[passed] == Step::Match {
            passed -= 1;
            *found = Some(passed);
        }
        passed = if jumped[passed] { origin } else { passed };
    }
    found
}

#[cfg(test)]
mod tests {
    use super::*;

    fn found(lyrics: &str, sung: &str) -> Vec<i32> {
        let sung: Vec<_> =
            sung.split(' ').map(|text| TakenWord { text: text.into(), ..TakenWord::default() }).collect();
        let lyrics = souffleur_song::read_lyrics(lyrics).unwrap().lyrics;
        find(&lyrics, &sung).into_iter().map(|index| index.map_or(-1, |index| index as i32)).collect()
    }

    #[test]
    fn repeats_keep_their_own_times_and_an_edited_word_has_none() {
        assert_eq!(found("la la love\nla la love", "la la love la la love"), [0, 1, 2, 3, 4, 5]);
        assert_eq!(found("we all Walk, alone\nso far", "we walk along so far"), [0, -1, 1, -1, 3, 4]);
    }

    #[test]
    fn lines_in_another_order_are_found() {
        let [verse, chorus] = ["we sail at dawn with nets", "hold fast my friend for now"];
        let indices = found(&format!("{chorus}\n{verse}\n{chorus}"), &format!("{verse} {chorus}"));
        assert_eq!(indices, (6..12).chain(0..12).collect::<Vec<_>>());
    }
}
