//! Vamps: a few bars that are played again and again until a cue, however often the score repeats them.
//!
//! Any short passage that the score plays twice running, with the same notes and words, is taken for one.

use std::ops::Range;

use souffleur_song::{Quarters, Song};

use super::events::{CHORD_SPREAD_S, Event, Events};
use super::timeline::Timeline;

const LONGEST_BARS: usize = 8;
/// At the end of a pass: of leaving although a pass is still written, and of going round again although none is.
const EARLY_CHANCE: f32 = 0.25;
const AGAIN_CHANCE: f32 = 0.25;
/// Of leaving at a bar line within a pass.
const MID_PASS_CHANCE: f32 = 0.03;
/// Unfolded places do not add up exactly.
const SLACK: Quarters = Quarters(1e-3);

/// A way on from a bar line other than the written one. In written seconds.
struct Turn {
    from_s: f64,
    to_s: f64,
    chance: f32,
}

#[derive(Clone, Default)]
pub(super) struct Vamps {
    /// Each with all its written passes, in written seconds.
    spans_s: Vec<Range<f64>>,
}

impl Vamps {
    fn find(song: &Song, timeline: &Timeline) -> (Self, Vec<Turn>) {
        let (mut vamps, mut turns) = (Self::default(), Vec::new());
        let start_s = |bar: usize| timeline.seconds(bar_start(song, bar));
        let mut first = 0;
        while first < song.bars.len() {
            let Some(bars) = (1..=LONGEST_BARS).find(|&bars| is_played_again(song, first..first + bars)) else {
                first += 1;
                continue;
            };
            let mut last_pass = first + bars;
            while is_played_again(song, last_pass..last_pass + bars) {
                last_pass += bars;
            }
            let end = last_pass + bars;
            // At the end of the song there is nothing to leave for.
            for bar in (first + 1..end).filter(|_| end < song.bars.len()) {
                let chance = if (bar - first) % bars == 0 { EARLY_CHANCE } else { MID_PASS_CHANCE };
                turns.push(Turn { from_s: start_s(bar), to_s: start_s(end), chance });
            }
            turns.push(Turn { from_s: start_s(end), to_s: start_s(last_pass), chance: AGAIN_CHANCE });
            vamps.spans_s.push(start_s(first)..start_s(end));
            first = end;
        }
        (vamps, turns)
    }

    /// Widens `places_s` to where the vamps that it touches can lead, in the time that it spans.
    pub(super) fn reach_s(&self, places_s: Range<f64>) -> Range<f64> {
        let first = self.spans_s.partition_point(|span_s| span_s.end < places_s.start);
        match self.spans_s.get(first).filter(|span_s| span_s.start < places_s.end) {
            Some(span_s) => {
                places_s.start.min(span_s.start)..places_s.end.max(span_s.end + places_s.end - places_s.start)
            }
            None => places_s,
        }
    }
}

impl Events {
    pub(super) fn add_vamps(&mut self, song: &Song, timeline: &Timeline) {
        let turns;
        (self.vamps, turns) = Vamps::find(song, timeline);
        self.add_turns(&turns);
    }

    /// A turn leaves and lands at an onset, so a rest or a held note is cut there.
    fn add_turns(&mut self, turns: &[Turn]) {
        let mut cuts_s: Vec<f64> = turns.iter().flat_map(|turn| [turn.from_s, turn.to_s]).collect();
        cuts_s.sort_by(f64::total_cmp);
        let mut cuts_s = cuts_s.into_iter().peekable();
        for mut event in std::mem::take(&mut self.list) {
            while let Some(cut_s) = cuts_s.next_if(|&cut_s| cut_s < event.end_s() - CHORD_SPREAD_S) {
                let head_s = (cut_s - event.start_s) as f32;
                if cut_s > event.start_s + CHORD_SPREAD_S {
                    self.list.push(Event { length_s: head_s, ..event.clone() });
                    (event.length_s, event.sounding_s) = (event.length_s - head_s, event.sounding_s - head_s);
                    (event.start_s, event.unplayed_chance) = (cut_s, 1.0);
                }
            }
            self.list.push(event);
        }
        for turn in turns {
            let [from, to] = [turn.from_s - CHORD_SPREAD_S, turn.to_s + CHORD_SPREAD_S].map(|s| self.index_at(s));
            if from > 0 && to > 0 {
                self.list[from].turn = Some((to as u32, turn.chance));
            }
        }
    }
}

fn bar_start(song: &Song, bar: usize) -> Quarters {
    song.bars.get(bar).map_or(song.length, |bar| bar.start)
}

fn is_played_again(song: &Song, bars: Range<usize>) -> bool {
    let Some(next) = song.bars.get(bars.end..bars.end + bars.len()) else { return false };
    if song.bars[bars.clone()].iter().zip(next).any(|(bar, again)| bar.number != again.number) {
        return false;
    }
    let edges = [bars.start, bars.end, bars.end + bars.len()].map(|bar| bar_start(song, bar) - SLACK);
    let notes = edges.map(|edge| song.notes.partition_point(|note| note.start < edge));
    let words = edges.map(|edge| song.lyrics.words.partition_point(|word| word.start().is_some_and(|at| at < edge)));
    let keys = |pass: usize| song.notes[notes[pass]..notes[pass + 1]].iter().map(|note| note.key);
    let texts = |pass: usize| song.lyrics.words[words[pass]..words[pass + 1]].iter().map(|word| &word.text);
    let [length, length_again] = [0, 1].map(|pass| edges[pass + 1] - edges[pass]);
    length > SLACK && (length - length_again).0.abs() < SLACK.0 && keys(0).eq(keys(1)) && texts(0).eq(texts(1))
}
