//! Lyrics that move in a terminal.

use souffleur_follow::{Estimate, GateState};
use souffleur_song::{Pronunciation, Song};
use unicode_width::UnicodeWidthChar;

use crate::terminal::{clock, printable};

const LIT: &str = "\x1b[1;7m";
const SUNG: &str = "\x1b[1m";
const PLAIN: &str = "";
const FAINT: &str = "\x1b[2m";
const RESET: &str = "\x1b[0m";
/// Back over the three rows of the display, and erase them.
const ERASE: &str = "\r\x1b[3A\x1b[J";

/// Logs each line as it is reached. When live, it also keeps three rows below the log up to date.
pub(crate) struct Prompter<'a> {
    song: &'a Song,
    said: Vec<Pronunciation>,
    live: bool,
    drawn: bool,
    logged_line: Option<usize>,
}

impl<'a> Prompter<'a> {
    pub(crate) fn new(song: &'a Song, live: bool) -> Self {
        Self { song, said: souffleur_song::pronounce(&song.lyrics), live, drawn: false, logged_line: None }
    }

    /// What to print for `estimate`.
    pub(crate) fn update(&mut self, estimate: &Estimate) -> String {
        let lyrics = &self.song.lyrics;
        let mut text = self.finish().to_owned();
        let line = estimate.held.word.and_then(|word| lyrics.line_of_word(word));
        if let Some(index) = line.filter(|_| estimate.state == GateState::Locked && line != self.logged_line) {
            self.logged_line = line;
            let row = format!("{}  {}  {}", clock(estimate.time_s), self.place(estimate), self.line_text(index));
            text += &(printable(&row) + "\n");
        }
        if self.live {
            let width = terminal_size::terminal_size().map_or(80, |(width, _)| usize::from(width.0));
            let current = line.unwrap_or(0);
            let Estimate { tempo_bpm, confidence, state, .. } = estimate;
            let place = self.place(estimate);
            let status = format!("{place}  {tempo_bpm:3.0} bpm  {} {:.0}%", state.name(), 100.0 * confidence);
            text += &row(&[(FAINT, status)], width);
            text += &row(&self.lit_line(current, estimate), width);
            text += &row(&[(FAINT, self.line_text(current + 1))], width);
            self.drawn = true;
        }
        text
    }

    /// What to print to leave only the log.
    pub(crate) fn finish(&mut self) -> &'static str {
        if std::mem::take(&mut self.drawn) { ERASE } else { "" }
    }

    fn place(&self, estimate: &Estimate) -> String {
        let Some(quarter) = estimate.held.quarter else {
            let line = estimate.held.word.and_then(|word| self.song.lyrics.line_of_word(word)).unwrap_or(0);
            let section = self.song.sections.iter().rfind(|section| section.first_line <= line);
            return format!("{:<8} line {:>2}", section.map_or("", |section| &section.name), line + 1);
        };
        let section = self.song.section_at(quarter).map_or("", |index| &self.song.sections[index].name);
        let bar = self.song.bar_at(quarter).unwrap_or_default();
        format!("{section:<8} bar {:>2} beat {}", bar.number, bar.beat)
    }

    fn line_text(&self, index: usize) -> String {
        self.song.lyrics.lines.get(index).map(|line| self.song.lyrics.line_text(line)).unwrap_or_default()
    }

    fn lit_line(&self, index: usize, estimate: &Estimate) -> Vec<(&'static str, String)> {
        let lyrics = &self.song.lyrics;
        let place = estimate.held.quarter.unwrap_or_default();
        let mut spans = Vec::new();
        for index in lyrics.lines.get(index).map_or(0..0, |line| line.words.clone()) {
            let word = &lyrics.words[index];
            if word.syllables.is_empty() {
                let style = match estimate.state {
                    GateState::Locked if Some(index) < estimate.held.word => SUNG,
                    GateState::Locked if Some(index) == estimate.held.word => LIT,
                    _ => PLAIN,
                };
                let phrase = estimate.held.phrase.and_then(|phrase| self.said[index].phrases.get(phrase));
                match phrase.filter(|_| style == LIT) {
                    Some(phrase) => spans.extend([
                        (SUNG, word.text[..phrase.text.start].to_owned()),
                        (LIT, word.text[phrase.text.clone()].to_owned()),
                        (PLAIN, word.text[phrase.text.end..].to_owned()),
                    ]),
                    None => spans.push((style, word.text.clone())),
                }
            }
            for syllable in &word.syllables {
                let style = match estimate.state {
                    GateState::Locked if syllable.end <= place => SUNG,
                    GateState::Locked if syllable.start <= place => LIT,
                    _ => PLAIN,
                };
                spans.push((style, syllable.text.clone()));
            }
            spans.push((PLAIN, " ".to_owned()));
        }
        spans
    }
}

/// Cut to the terminal's width: a row that wrapped would not be erased.
fn row(spans: &[(&str, String)], width: usize) -> String {
    let (mut row, mut used) = (String::new(), 0);
    for (style, text) in spans {
        row += style;
        row.extend(printable(text).chars().take_while(|character| {
            used += character.width().unwrap_or(0);
            used < width
        }));
        row += RESET;
    }
    row + "\n"
}

#[cfg(test)]
mod tests {
    use souffleur_song::Quarters;

    use super::*;

    #[test]
    fn lights_the_sung_syllable_only_while_locked() {
        let song = souffleur_demo::song();
        let mut estimate = Estimate::default();
        (estimate.held.quarter, estimate.held.word) = (Some(Quarters(12.5)), Some(0));
        let mut prompter = Prompter::new(&song, true);
        assert!(!prompter.update(&estimate).contains(LIT));
        estimate.state = GateState::Locked;
        assert!(prompter.update(&estimate).contains(&format!("{SUNG}A{RESET}{LIT}maz{RESET}ing")));
    }

    #[test]
    fn lights_the_whole_word_without_a_score() {
        let song = souffleur_demo::words_alone(&souffleur_demo::song());
        let mut estimate = Estimate::default();
        (estimate.held.word, estimate.state) = (Some(7), GateState::Locked);
        let text = Prompter::new(&song, true).update(&estimate);
        assert!(text.contains("Verse 1  line  2") && text.contains(&format!("{LIT}saved{RESET}")));
    }

    #[test]
    fn lights_japanese_phrase_by_phrase() {
        let song = souffleur_song::read_lyrics("君の名は、僕の心に残る").unwrap();
        let mut estimate = Estimate::default();
        (estimate.held.word, estimate.held.phrase, estimate.state) = (Some(0), Some(2), GateState::Locked);
        let text = Prompter::new(&song, true).update(&estimate);
        assert!(text.contains(&format!("{SUNG}君の名は、{RESET}{LIT}僕の{RESET}心に残る")), "{text}");
    }

    #[test]
    fn a_row_is_cut_by_its_width_on_screen() {
        assert_eq!(row(&[(PLAIN, "さくらさくら".to_owned())], 8), format!("さくら{RESET}\n"));
    }
}
