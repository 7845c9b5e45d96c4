//! A place for every word, also for those that were not heard in the take.

use souffleur_song::{Quarters, Song, Syllable};

/// This many words in a row that the take has neither sung nor room for are a passage that it lacks.
const LONGEST_GAP_WORDS: usize = 12;
const QUICKEST_WORD: Quarters = Quarters(0.3);

/// Start and end for every word, in order. Unheard words share the room between their neighbours, if there is enough.
pub(super) fn with_gaps_filled(heard: Vec<Option<[Quarters; 2]>>, length: Quarters) -> Option<Vec<[Quarters; 2]>> {
    let mut spans = Vec::<[Quarters; 2]>::with_capacity(heard.len());
    for run in heard.chunk_by(|a, b| a.is_none() && b.is_none()) {
        let [earliest, free] = spans.last().copied().unwrap_or_default();
        if let Some([start, end]) = run[0] {
            let start = Quarters(start.0.max(earliest.0));
            spans.push([start, Quarters(end.0.max(start.0))]);
            continue;
        }
        let next = heard
            .get(spans.len() + run.len())
            .copied()
            .flatten()
            .map_or(length.0, |[start, _]| start.0)
            .max(earliest.0);
        let count = run.len() as f64;
        if run.len() >= LONGEST_GAP_WORDS && next - earliest.0 < count * QUICKEST_WORD.0 {
            return None;
        }
        // They are sung at a usual pace, next to the word before if there is one.
        let step = ((next - earliest.0) / (count + 1.0)).min(1.0);
        let first =
            if spans.is_empty() { next - count * step } else { free.0.max(earliest.0 + step).min(next - count * step) };
        spans.extend(
            (0..run.len())
                .map(|word| [0.0, 1.0].map(|end| Quarters((first + (word as f64 + end) * step).max(earliest.0)))),
        );
    }
    Some(spans)
}

pub(super) fn set_words(song: &mut Song, spans: &[[Quarters; 2]]) {
    let mut latest = 0.0_f64;
    for (index, (word, &[start, end])) in song.lyrics.words.iter_mut().zip(spans).enumerate() {
        latest = latest.max(start.0).min(song.length.0);
        let next = spans.get(index + 1).map_or(song.length, |next| next[0]);
        let end = Quarters(end.0.min(next.0).min(song.length.0).max(latest));
        word.syllables = vec![Syllable { text: word.text.clone(), start: Quarters(latest), end }];
    }
    let lyrics = &song.lyrics;
    for section in &mut song.sections {
        section.start = lyrics
            .lines
            .get(section.first_line)
            .and_then(|line| lyrics.words[line.words.start].start())
            .unwrap_or(song.length);
    }
}
