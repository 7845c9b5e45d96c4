//! What the takes agree on, in the backing's time and key.

mod bare;
mod onsets;
mod pitch;
mod song;
mod template;
mod words;

use std::ops::Range;

use souffleur_listen::FRAME_S;
use souffleur_song::Song;

pub use self::bare::line_up_voices;
use self::onsets::Onset;
use self::pitch::Pitches;
use crate::voice::Moment;
use crate::{LineUp, Sung};

/// Curves have a value for every 20 ms from time 0. Pitches are MIDI keys, and `None` is a rest.
#[derive(Clone, Debug, Default)]
pub struct Consensus {
    pitches: Pitches,
    phrases: Vec<Range<f64>>,
    onsets: Vec<Onset>,
    lyrics: Song,
    words: Vec<WordTime>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct WordTime {
    pub start_s: f64,
    pub end_s: f64,
    /// False for a word that was placed only by counting syllables.
    pub heard: bool,
}

impl Consensus {
    /// `lyrics` are those that the takes were heard with, and `length_s` is the backing's.
    pub fn of(takes: &[(&Sung, &LineUp)], lyrics: Option<&Song>, length_s: f64) -> Self {
        let frames = (length_s / FRAME_S).ceil() as usize;
        let takes: Vec<Placed> = takes.iter().map(|(sung, line_up)| Placed::new(sung, line_up, frames)).collect();
        let pitches = Pitches::of(&takes, frames);
        let phrases = onsets::phrases(&pitches.shared);
        let onsets = onsets::onsets(&takes, &pitches.shared, &phrases);
        let lyrics = lyrics.cloned().unwrap_or_default();
        let words = words::times(&takes, &lyrics.lyrics, &onsets, &phrases, length_s.max(0.0));
        Self { pitches, phrases, onsets, lyrics, words }
    }

    /// The shared melody.
    pub fn keys(&self) -> &[Option<f32>] {
        &self.pitches.shared
    }

    /// The low and high ends of the middle 80% of the takes.
    pub fn spread(&self) -> &[Option<(f32, f32)>] {
        &self.pitches.spread
    }

    /// One take's pitch as the others corrected it, moved to the shared key and octave. Empty if there is no such take.
    pub fn take_keys(&self, take: usize) -> &[Option<f32>] {
        self.pitches.takes.get(take).map_or(&[], Vec::as_slice)
    }

    /// One for each word of the lyrics. They are in order, and never overlap.
    pub fn words(&self) -> &[WordTime] {
        &self.words
    }

    /// The sung stretches between pauses, in seconds.
    pub fn phrases(&self) -> &[Range<f64>] {
        &self.phrases
    }
}

/// A take, seen from the backing.
struct Placed<'a> {
    sung: &'a Sung,
    line_up: LineUp,
    semitones: f32,
    /// For each frame of the backing, the take's.
    frames: Vec<Option<u32>>,
}

impl<'a> Placed<'a> {
    fn new(sung: &'a Sung, line_up: &LineUp, frames: usize) -> Self {
        let own = |frame: usize| {
            let own = (line_up.take_s(frame as f64 * FRAME_S)? / FRAME_S).round();
            (0.0..sung.moments.len() as f64).contains(&own).then_some(own as u32)
        };
        let frames = (0..frames).map(own).collect();
        Self { sung, line_up: line_up.clone(), semitones: f32::from(line_up.semitones), frames }
    }

    fn at(&self, frame: usize) -> Option<&'a Moment> {
        self.frames[frame].map(|own| &self.sung.moments[own as usize])
    }

    /// By this take alone, in the backing's key.
    fn keys(&self) -> Vec<Option<f32>> {
        (0..self.frames.len()).map(|frame| Some(self.at(frame)?.key()? - self.semitones)).collect()
    }
}

/// For each frame, the mean over the takes that reach it.
fn mean_of(takes: &[Placed], frames: usize, measure: impl Fn(&Moment) -> f32) -> Vec<f32> {
    let mut sums = vec![(0.0, 0.0_f32); frames];
    for take in takes {
        for (frame, (sum, count)) in sums.iter_mut().enumerate() {
            take.at(frame).iter().for_each(|moment| (*sum, *count) = (*sum + measure(moment), *count + 1.0));
        }
    }
    sums.into_iter().map(|(sum, count)| sum / count.max(1.0)).collect()
}

/// The mean of the values up to `reach` away.
fn smoothed(values: &[f32], reach: usize) -> Vec<f32> {
    let mut sums = vec![0.0];
    values.iter().for_each(|&value| sums.push(sums[sums.len() - 1] + f64::from(value)));
    let mean = |near: Range<usize>| (sums[near.end] - sums[near.start]) as f32 / near.len() as f32;
    (0..values.len()).map(|index| mean(around(index, reach, values.len()))).collect()
}

fn around(index: usize, reach: usize, length: usize) -> Range<usize> {
    index.saturating_sub(reach)..(index + reach + 1).min(length)
}
