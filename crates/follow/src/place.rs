//! What is shown and sent: an estimate carried forward in time, with the line that is up. Nothing here allocates.

use souffleur_song::{BarPosition, Quarters, Song};

use crate::{Estimate, GateState};

/// The usual lead: about the time it takes to find a new line and draw breath.
pub const LINE_LEAD_S: f64 = 0.4;
/// A new estimate may lie a little behind where the last was carried to. Waiting for it, instead of stepping back,
/// keeps bar and line from flickering at their edges.
const JITTER: Quarters = Quarters(0.125);

#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Place {
    pub quarter: Option<Quarters>,
    pub word: Option<usize>,
    /// Index into the word's `Pronunciation::phrases`.
    pub phrase: Option<usize>,
    cue: Option<Cue>,
}

/// A line that is shown before it is sung. It stays if the singer is late, or the follower has second thoughts.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Cue {
    line: usize,
    /// The word that was being sung when it was given.
    word: Option<usize>,
}

impl Cue {
    /// False once the singer has gone elsewhere, or been sent there.
    fn stands(self, song: &Song, estimate: &Estimate) -> bool {
        let line_of = |word: Option<usize>| word.and_then(|word| song.lyrics.line_of_word(word));
        let word = estimate.held.word;
        let went_back = word.map_or(0, |word| word + 1) < self.word.unwrap_or(0);
        let is_near = line_of(word) == Some(self.line) || (!went_back && line_of(word) <= line_of(self.word));
        estimate.state != GateState::Waiting && is_near && self.line < song.lyrics.lines.len()
    }
}

impl Place {
    /// Where the performers are `ahead_s` after `estimate`, given that this place was shown last.
    pub fn moved_to(self, song: &Song, estimate: &Estimate, ahead_s: f64) -> Self {
        let cue = self.cue.filter(|cue| cue.stands(song, estimate));
        let Some(held) = estimate.held.quarter else {
            return Self { quarter: None, word: estimate.held.word, phrase: estimate.held.phrase, cue };
        };
        let carried = Quarters((held.0 + f64::from(estimate.quarters_per_s) * ahead_s).min(song.length.0).max(0.0));
        let quarter = self.quarter.filter(|&last| last > carried && last - carried < JITTER).unwrap_or(carried);
        let passed = song.lyrics.word_at(quarter);
        let word = if passed > song.lyrics.word_at(held) { passed.max(estimate.held.word) } else { estimate.held.word };
        Self { quarter: Some(quarter), word, phrase: None, cue }
    }

    /// Turns to the next line, if that is due within `lead_s` of `ahead_s` after `estimate`. Only a lead of more than
    /// [`LINE_LEAD_S`] cuts into a line whose last word has not begun.
    pub fn cueing(self, song: &Song, estimate: &Estimate, ahead_s: f64, lead_s: f64) -> Self {
        let (lyrics, word) = (&song.lyrics, estimate.held.word);
        let sung = word.and_then(|word| lyrics.line_of_word(word));
        let line = estimate.next_lines[0].unwrap_or(sung.map_or(0, |line| line + 1));
        let is_ending = sung.is_none_or(|sung| self.has_begun_last_word(song, sung));
        let lead_s = if is_ending { lead_s } else { lead_s - LINE_LEAD_S };
        // With words alone a line is due at once all through a pause, which no lead at all must not act on.
        let due = estimate.next_line_in_s.is_some_and(|in_s| lead_s > 0.0 && f64::from(in_s) < ahead_s + lead_s)
            || (self.sung_line(song) == Some(line) && sung != Some(line));
        let is_new = self.cue.is_none_or(|cue| cue.line != line) && line < lyrics.lines.len();
        if due && is_new && estimate.state == GateState::Locked {
            Self { cue: Some(Cue { line, word }), ..self }
        } else {
            self
        }
    }

    fn has_begun_last_word(self, song: &Song, line: usize) -> bool {
        let last = song.lyrics.lines[line].words.end - 1;
        self.word >= Some(last)
    }

    pub fn bar(self, song: &Song) -> Option<BarPosition> {
        song.bar_at(self.quarter?)
    }

    /// From 0 on a beat to 1 at the next, `ahead_s` after `estimate`: by the score, or else by the pulse of the audio.
    pub fn beat_phase(self, song: &Song, estimate: &Estimate, ahead_s: f64) -> Option<f64> {
        let carried = |phase: f32| (f64::from(phase) + ahead_s * f64::from(estimate.tempo_bpm) / 60.0).fract();
        estimate.beat_phase.map(carried).or(self.bar(song).map(|bar| bar.beat_phase))
    }

    /// The line to send. `None` until the song has begun.
    pub fn line(self, song: &Song) -> Option<usize> {
        self.cue.map(|cue| cue.line).or(self.sung_line(song))
    }

    /// The line to show, which is the first until the song has begun.
    pub fn shown_line(self, song: &Song) -> usize {
        self.line(song).unwrap_or(0)
    }

    /// The line to set large. It runs ahead of the shown one only in a rest of the score, once that has been sung.
    pub fn line_in_view(self, song: &Song) -> usize {
        let (lyrics, shown) = (&song.lyrics, self.shown_line(song));
        let sung = lyrics.lines.get(shown).filter(|_| self.sung_line(song) == Some(shown));
        let last_syllable = sung.and_then(|line| lyrics.words[line.words.end - 1].syllables.last());
        let finished = last_syllable.zip(self.quarter).is_some_and(|(syllable, quarter)| quarter >= syllable.end);
        if finished && shown + 1 < lyrics.lines.len() { shown + 1 } else { shown }
    }

    /// What to show under the line in view, unless that is just the rest of the page: the one line that the song goes
    /// on with, or each that it may.
    pub fn choices(self, song: &Song, estimate: &Estimate) -> [Option<usize>; 3] {
        let (view, mut lines) = (self.line_in_view(song), estimate.next_lines);
        if lines[0] == Some(view) && self.sung_line(song) != Some(view) {
            lines[0] = Some(view + 1);
        } else if self.sung_line(song) != Some(view) {
            return [None; _];
        }
        let mut lines = lines.into_iter().flatten().filter(|&line| line < song.lyrics.lines.len());
        let lines = std::array::from_fn(|_| lines.next());
        if lines == [Some(view + 1), None, None] { [None; _] } else { lines }
    }

    pub fn sung_line(self, song: &Song) -> Option<usize> {
        song.lyrics.line_of_word(self.word?)
    }

    pub fn section(self, song: &Song) -> Option<usize> {
        if let Some(quarter) = self.quarter {
            return song.section_at(quarter);
        }
        let line = self.line(song)?;
        song.sections.partition_point(|section| section.first_line <= line).checked_sub(1)
    }

    /// From 0 at the start to 1 at the end: by the score if there is one, else by the words.
    pub fn progress(self, song: &Song) -> f64 {
        match (self.quarter, self.word) {
            (Some(quarter), _) if song.length.0 > 0.0 => quarter.0 / song.length.0,
            (_, Some(word)) => (word + 1) as f64 / song.lyrics.words.len().max(1) as f64,
            _ => 0.0,
        }
    }
}

#[cfg(test)]
mod tests {
    use souffleur_song::{Bar, Syllable};

    use super::*;

    /// Two stanzas of two lines of four words, a half note each.
    fn song() -> Song {
        let text = "one two three four\nred green blue gold\n\nnorth south east west\nsun moon star sky";
        let mut song = Song { length: Quarters(32.0), ..souffleur_song::read_lyrics(text).unwrap() };
        for (word, start) in song.lyrics.words.iter_mut().zip((0..).map(|index| Quarters(2.0 * f64::from(index)))) {
            word.syllables.push(Syllable { text: word.text.clone(), start, end: start + Quarters(2.0) });
        }
        let bar = |number: u32| Bar {
            start: Quarters(f64::from(4 * number - 4)),
            number,
            beats: 4,
            beat_unit: 4,
            ..Bar::default()
        };
        song.bars.extend((1..=8).map(bar));
        song
    }

    /// At 120 bpm.
    fn locked_at(quarter: f64) -> Estimate {
        let mut estimate = Estimate { quarters_per_s: 2.0, state: GateState::Locked, ..Estimate::default() };
        (estimate.held.quarter, estimate.held.word) = (Some(Quarters(quarter)), Some(quarter as usize / 2));
        estimate
    }

    fn at_word(word: usize, next_lines: [Option<usize>; 3], next_line_in_s: Option<f32>) -> Estimate {
        let mut estimate = Estimate { state: GateState::Locked, next_lines, next_line_in_s, ..Estimate::default() };
        estimate.held.word = Some(word);
        estimate
    }

    fn after(place: Place, estimate: &Estimate, lead_s: f64) -> Place {
        place.moved_to(&song(), estimate, 0.0).cueing(&song(), estimate, 0.0, lead_s)
    }

    #[test]
    fn only_a_long_lead_turns_a_line_before_its_last_word() {
        let line = |word, lead_s| after(Place::default(), &at_word(word, [None; _], Some(0.3)), lead_s).line(&song());
        assert_eq!([line(2, LINE_LEAD_S), line(3, LINE_LEAD_S), line(2, 1.0)], [Some(0), Some(1), Some(1)]);
    }

    #[test]
    fn a_sequel_in_doubt_is_offered_and_a_likely_one_is_turned_to() {
        let song = song();
        let in_doubt = at_word(11, [Some(0), Some(3), None], None);
        let place = after(Place::default(), &in_doubt, LINE_LEAD_S);
        assert_eq!((place.shown_line(&song), place.choices(&song, &in_doubt)), (2, [Some(0), Some(3), None]));

        let likely = Estimate { next_line_in_s: Some(0.1), ..in_doubt };
        let place = after(place, &likely, LINE_LEAD_S);
        assert_eq!((place.shown_line(&song), place.choices(&song, &likely)), (0, [Some(1), Some(3), None]));

        // The singer takes the other way after all.
        let other = at_word(12, [None; _], None);
        let place = after(place, &other, LINE_LEAD_S);
        assert_eq!((place.shown_line(&song), place.choices(&song, &other)), (3, [None; _]));
    }

    #[test]
    fn carrying_crosses_into_the_next_bar_and_line_but_not_past_the_end() {
        let song = song();
        let place = Place::default().moved_to(&song, &locked_at(7.5), 0.25);
        assert_eq!(place.quarter, Some(Quarters(8.0)));
        assert_eq!((place.bar(&song).unwrap().number, place.line(&song)), (3, Some(1)));
        assert_eq!(place.moved_to(&song, &locked_at(31.9), 0.5).progress(&song), 1.0);
    }

    #[test]
    fn jitter_is_waited_out_and_a_jump_back_is_taken() {
        let song = song();
        let place = Place::default().moved_to(&song, &locked_at(8.0), 0.0);
        assert_eq!(place.moved_to(&song, &locked_at(7.95), 0.0), place);
        assert_eq!(place.moved_to(&song, &locked_at(7.0), 0.0).line(&song), Some(0));
    }

    #[test]
    fn a_line_that_was_cued_stays_until_the_singer_goes_elsewhere() {
        use GateState::{Locked, Unsure, Waiting};
        let (song, mut place) = (song(), Place::default());
        for (step, (word, in_s, state, line)) in [
            (3, Some(0.5), Locked, 0),
            (3, Some(0.3), Locked, 1),
            (3, Some(0.9), Locked, 1),
            (3, None, Unsure, 1),
            (4, Some(3.0), Locked, 1),
            (3, Some(0.9), Locked, 1),
            (0, Some(3.0), Locked, 0),
            (7, Some(0.1), Locked, 2),
            (7, None, Waiting, 1),
            (15, Some(0.1), Locked, 3),
        ]
        .into_iter()
        .enumerate()
        {
            let mut estimate = Estimate::default();
            (estimate.held.word, estimate.next_line_in_s, estimate.state) = (Some(word), in_s, state);
            place = place.moved_to(&song, &estimate, 0.0).cueing(&song, &estimate, 0.0, 0.4);
            assert_eq!(place.line(&song), Some(line), "step {step}");
        }
    }

    #[test]
    fn words_alone_give_line_section_and_progress() {
        let song = song();
        let place = Place { word: Some(11), ..Place::default() };
        assert_eq!((place.line(&song), place.section(&song), place.bar(&song)), (Some(2), Some(1), None));
        assert_eq!(place.progress(&song), 0.75);
    }
}
