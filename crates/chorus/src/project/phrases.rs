//! The edits of an arrangement.

use std::ops::Range;
use std::sync::Arc;

use souffleur_song::Word;

use super::Project;

/// How much quieter the back of the stage is than its front.
const STAGE_DEPTH_DB: f32 = 18.0;
/// A second click on the same moment makes no phrase.
const SHORTEST_PHRASE_S: f64 = 0.1;
/// How many words on either side tell one use of a word from another.
const CONTEXT_WORDS: usize = 12;

/// It lasts until the next begins.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Phrase {
    pub first_word: usize,
    /// Where a phrase that was split without lyrics begins, in the backing. Its `first_word` is 0.
    pub start_s: Option<f64>,
    pub singers: Vec<Placement>,
}

/// A singer on the stage.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Placement {
    pub take: usize,
    /// From 0 at the front, which is loudest, to 1 at the back.
    pub depth: f32,
    /// From -1 on the left to 1 on the right.
    pub pan: f32,
}

impl Placement {
    pub fn level_db(&self) -> f32 {
        0.0 - STAGE_DEPTH_DB * self.depth
    }

    /// For the left and the right channel, at constant power: 1 for each in the middle of the front.
    pub(crate) fn gains(&self) -> [f32; 2] {
        let level = 10_f32.powf(self.level_db() / 20.0) * std::f32::consts::SQRT_2;
        [1.0 - self.pan, 1.0 + self.pan].map(|side| level * (side * std::f32::consts::FRAC_PI_4).sin())
    }
}

impl Project {
    /// In order, and never none. The first begins with the song.
    pub fn phrases(&self) -> &[Phrase] {
        &self.phrases
    }

    pub fn phrase_of_word(&self, word: usize) -> usize {
        self.phrases.partition_point(|phrase| phrase.first_word <= word).saturating_sub(1)
    }

    pub fn words_of_phrase(&self, phrase: usize) -> Range<usize> {
        let start = |phrase| self.phrases.get(phrase).map_or(self.lyrics.lyrics.words.len(), |p: &Phrase| p.first_word);
        start(phrase)..start(phrase.saturating_add(1))
    }

    /// Begins a phrase at `word`, with the line-up that was singing there.
    pub fn split(&mut self, word: usize) {
        let before = self.phrase_of_word(word);
        if word < self.lyrics.lyrics.words.len() && self.phrases[before].first_word != word {
            self.insert_after(before, word, None);
        }
    }

    /// As [`split`](Self::split), for a project without lyrics.
    pub fn split_at(&mut self, time_s: f64) {
        let starts_s = || self.phrases.iter().map(|phrase| phrase.start_s.unwrap_or(0.0));
        let is_clear = starts_s().all(|start_s| (start_s - time_s).abs() >= SHORTEST_PHRASE_S);
        if self.lyrics.lyrics.words.is_empty() && time_s > 0.0 && time_s.is_finite() && is_clear {
            self.insert_after(starts_s().filter(|&start_s| start_s < time_s).count() - 1, 0, Some(time_s));
        }
    }

    fn insert_after(&mut self, before: usize, first_word: usize, start_s: Option<f64>) {
        let singers = self.phrases[before].singers.clone();
        Arc::make_mut(&mut self.phrases).insert(before + 1, Phrase { first_word, start_s, singers });
    }

    /// Joins a phrase to the one before, whose line-up sings both.
    pub fn join(&mut self, phrase: usize) {
        if (1..self.phrases.len()).contains(&phrase) {
            Arc::make_mut(&mut self.phrases).remove(phrase);
        }
    }

    /// Puts a singer on the stage, or moves one who is on it.
    pub fn place(&mut self, phrase: usize, Placement { take, depth, pan }: Placement) {
        if phrase >= self.phrases.len() || take >= self.takes.len() || depth.is_nan() || pan.is_nan() {
            return;
        }
        let placed = Placement { take, depth: depth.clamp(0.0, 1.0), pan: pan.clamp(-1.0, 1.0) };
        let singers = &mut Arc::make_mut(&mut self.phrases)[phrase].singers;
        match singers.iter_mut().find(|singer| singer.take == take) {
            Some(singer) => *singer = placed,
            None => singers.push(placed),
        }
    }

    /// Puts `takes` in a row across the stage, so far back that together they are as loud as one at the front.
    pub fn place_in_a_row(&mut self, phrase: usize, takes: &[usize]) {
        let (count, rounded) = (takes.len() as f32, |value: f32| (value * 100.0).round() / 100.0);
        let depth = rounded(10.0 * count.log10() / STAGE_DEPTH_DB);
        for (place, &take) in takes.iter().enumerate() {
            self.place(phrase, Placement { take, depth, pan: rounded((2 * place + 1) as f32 / count - 1.0) });
        }
    }

    /// Takes a singer off the stage.
    pub fn remove(&mut self, phrase: usize, take: usize) {
        if let Some(phrase) = Arc::make_mut(&mut self.phrases).get_mut(phrase) {
            phrase.singers.retain(|singer| singer.take != take);
        }
    }

    pub fn copy_line_up(&mut self, from: usize, to: usize) {
        if from.max(to) < self.phrases.len() {
            Arc::make_mut(&mut self.phrases)[to].singers = self.phrases[from].singers.clone();
        }
    }

    /// Moves each phrase to the word of the new lyrics whose surroundings are most like those it had.
    pub(super) fn carry_phrases(&mut self, old: &[Word]) {
        let [old, new] = [old, &self.lyrics.lyrics.words].map(|words| Vec::from_iter(words.iter().map(Word::spelling)));
        if old == new {
            return;
        }
        let (mut carried, mut last) = (Vec::new(), (0, 0));
        for phrase in self.phrases.iter() {
            let was = phrase.first_word;
            if was == 0 {
                carried.push(phrase.clone());
                continue;
            }
            let likeness = |word: usize| {
                let after = old[was..].iter().zip(&new[word..]).take(CONTEXT_WORDS);
                let before = old[..was].iter().rev().zip(new[..word].iter().rev()).take(CONTEXT_WORDS);
                let alike = |(distance, (a, b)): (usize, (&String, &String))| usize::from(a == b) * 60 / (distance + 1);
                2 * after.enumerate().map(alike).sum::<usize>() + before.enumerate().map(alike).sum::<usize>()
            };
            let expected = last.1 + was - last.0;
            let best = (last.1 + 1..new.len()).max_by_key(|&word| (likeness(word), !word.abs_diff(expected)));
            if let Some(first_word) = best {
                carried.push(Phrase { first_word, ..phrase.clone() });
                last = (was, first_word);
            }
        }
        self.phrases = Arc::new(carried);
    }
}
