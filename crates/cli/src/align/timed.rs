//! Aligned words, gathered into the lines that a player shows.

use std::collections::BTreeMap;
use std::ops::Range;

use souffleur_follow::SungWord;
use souffleur_song::Lyrics;

/// LRC counts hundredths of a second, and no two words may share a time.
const SHORTEST_WORD_MS: u64 = 10;

/// One singing of a line. At least one of its words was heard.
pub(super) struct TimedLine {
    /// Index into [`Lyrics::lines`].
    pub(super) line: usize,
    pub(super) span_ms: Range<u64>,
    /// By index into [`Lyrics::words`].
    pub(super) heard: BTreeMap<usize, Timing>,
}

pub(super) struct Timing {
    pub(super) span_ms: Range<u64>,
    pub(super) confidence: f32,
}

/// Times ascend, and no span is empty or overlaps the next.
pub(super) fn timed_lines(lyrics: &Lyrics, sung: &[SungWord]) -> Vec<TimedLine> {
    let ms = |time_s: f64| (time_s * 1000.0).round() as u64;
    let (mut lines, mut free_ms) = (Vec::<TimedLine>::new(), 0);
    for (index, word) in sung.iter().enumerate() {
        let Some(line) = lyrics.line_of_word(word.word) else { continue };
        let start_ms = ms(word.start_s).max(free_ms);
        let next_s = sung.get(index + 1).map_or(word.end_s, |next| next.start_s);
        free_ms = ms(word.end_s.min(next_s)).max(start_ms + SHORTEST_WORD_MS);
        let timing = Timing { span_ms: start_ms..free_ms, confidence: word.confidence };
        match lines.last_mut() {
            Some(last) if last.line == line && last.heard.range(word.word..).next().is_none() => {
                last.span_ms.end = free_ms;
                last.heard.insert(word.word, timing);
            }
            _ => lines.push(TimedLine { line, span_ms: start_ms..free_ms, heard: [(word.word, timing)].into() }),
        }
    }
    lines
}

impl TimedLine {
    /// Every word of the line, heard or not, as `show` writes it from its index, its text and its timing.
    pub(super) fn words<T>(&self, lyrics: &Lyrics, show: impl Fn(usize, &str, Option<&Timing>) -> T) -> Vec<T> {
        let words = lyrics.lines[self.line].words.clone();
        words.map(|word| show(word, &lyrics.words[word].text, self.heard.get(&word))).collect()
    }
}
