//! Lyrics as a network of phone states: the transition model.

mod builder;

use std::ops::Range;

use souffleur_listen::PHONE_STATE_COUNT;

use super::units::Units;

/// What a state listens for: one of the voice model's phone states, or one of these.
pub(super) const PAUSE: usize = 0;
pub(super) const ANY_VOICE: usize = PHONE_STATE_COUNT;
pub(super) const SOUND_COUNT: usize = PHONE_STATE_COUNT + 1;

pub(super) const PACE_COUNT: usize = 4;

const REPEAT_CHANCE: f32 = 0.001;
const SKIPPED_LINE_CHANCE: f32 = 0.002;

/// One value for each pace of singing, from rap to hymn.
pub(super) type ByPace = [f32; PACE_COUNT];

/// How long a state lasts.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Dwell {
    Consonant,
    VowelAttack,
    Vowel,
    HeldVowel,
    WordPause,
    LinePause,
    Break,
    AdLib,
    OtherWord,
}

pub(super) const DWELL_COUNT: usize = 9;

/// The chance of leaving a state of each [`Dwell`] in a frame.
pub(super) fn exit_chances() -> [ByPace; DWELL_COUNT] {
    // In the order of the variants.
    let mean_frames: [[f32; PACE_COUNT]; _] = [
        [1.5, 1.9, 2.3, 2.8],
        [2.0, 2.6, 3.0, 3.0],
        [2.2, 4.4, 8.8, 20.0],
        [12.0, 22.0, 31.0, 48.0],
        [8.0, 12.0, 16.0, 22.0],
        [18.0, 28.0, 36.0, 45.0],
        [400.0; _],
        [40.0; _],
        [10.0, 14.0, 20.0, 30.0],
    ];
    mean_frames.map(|frames| frames.map(f32::recip))
}

#[derive(Clone)]
pub(super) struct State {
    pub sound: u8,
    pub chord: u8,
    pub dwell: Dwell,
    /// Multiplies the chance of leaving.
    pub haste: f32,
    /// The pace may change on the way in.
    pub starts_word: bool,
    /// How many words have begun: 0 before the first.
    pub words_begun: u32,
    /// The chance of the edge from the state before, if that is in no list of [`Link`]s.
    pub from_previous: f32,
    /// The line that may end here, and the chance that it does once the state is left.
    ends_line: Option<(u32, f32)>,
    ways_out: Range<u32>,
}

#[derive(Clone, Copy)]
pub(super) struct Way {
    pub to: u32,
    pub chance: f32,
}

/// A line that may follow another.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Sequel {
    pub line: usize,
    pub chance: f32,
}

/// Where a line meets the others.
pub(super) struct Junction {
    pub words: Range<usize>,
    pub starts: Vec<Way>,
    pub exits: Vec<Edge>,
    pub sequels: Vec<Sequel>,
}

#[derive(Clone, Copy)]
pub(super) struct Edge {
    pub from: u32,
    pub chance: f32,
}

/// An edge that names both its ends. States have few edges, and unequal numbers of them: a processor runs through one
/// list of links several times faster than through a loop for each state.
pub(super) struct Link {
    pub from: u32,
    pub to: u32,
    pub chance: f32,
}

/// Where a jump may land.
pub(super) struct Entry {
    pub state: usize,
    /// The shares of all entries sum to 1.
    pub share: f32,
}

#[derive(Default)]
pub(super) struct Network {
    /// In the order of the words. State 0 is the wait before the first.
    pub states: Vec<State>,
    pub lines: Vec<Junction>,
    /// The edges within lines, by their beginnings.
    ways: Vec<Way>,
    /// The same, by their ends: those within words, and those that start one.
    links: [Vec<Link>; 2],
    pub entries: Vec<Entry>,
    /// For each count of words begun, and one more.
    first_states: Vec<usize>,
}

impl Dwell {
    pub(super) fn is_between_lines(self) -> bool {
        matches!(self, Self::LinePause | Self::Break | Self::AdLib)
    }
}

impl Network {
    /// The whole page, which the singer need not keep to. Its lines have no sequels until the form gives them some.
    pub(super) fn loose(units: &Units) -> Self {
        builder::build(units, usize::MAX, true)
    }

    /// The lines that begin within the first `most_words`, as they are printed.
    pub(super) fn strict(units: &Units, most_words: usize) -> Self {
        let mut network = builder::build(units, most_words, false);
        let count = network.lines.len();
        for (line, junction) in network.lines.iter_mut().enumerate() {
            let sequels = [(line + 1, 1.0), (line, REPEAT_CHANCE), (line + 2, SKIPPED_LINE_CHANCE)];
            let sequels = sequels.into_iter().filter(|(line, _)| *line < count);
            junction.sequels = sequels.map(|(line, chance)| Sequel { line, chance }).collect();
        }
        network
    }

    /// Gives each state that may follow `state`, and its chance once `state` is left, unless that is below `least`.
    #[inline(always)]
    pub(super) fn each_way_out(&self, state: &State, least: f32, mut visit: impl FnMut(usize, f32)) {
        for way in &self.ways[state.ways_out.start as usize..state.ways_out.end as usize] {
            if way.chance >= least {
                visit(way.to as usize, way.chance);
            }
        }
        let Some((line, exit)) = state.ends_line else { return };
        for sequel in self.lines[line as usize].sequels.iter().filter(|sequel| exit * sequel.chance >= least) {
            for way in &self.lines[sequel.line].starts {
                let chance = exit * sequel.chance * way.chance;
                if chance >= least {
                    visit(way.to as usize, chance);
                }
            }
        }
    }

    /// For the vowels of the word with which `count` have begun.
    pub(super) fn set_slowness(&mut self, count: u32, slowness: f32) {
        let states = self.states_of(count..count + 1);
        let vowels = self.states[states].iter_mut().filter(|it| matches!(it.dwell, Dwell::Vowel | Dwell::HeldVowel));
        vowels.for_each(|state| state.haste = slowness.recip());
    }

    /// The index of the line in which this many words have begun.
    pub(super) fn line_of(&self, words_begun: u32) -> usize {
        self.lines.partition_point(|line| line.words.end < words_begun as usize)
    }

    /// The lines that may end among `states`.
    #[inline(always)]
    pub(super) fn lines_in(&self, states: &Range<usize>) -> &[Junction] {
        let line = |state: usize| self.line_of(self.states[state].words_begun);
        self.lines.get(line(states.start)..=line(states.end - 1)).unwrap_or_default()
    }

    /// The links that end in `states`: those within words, and those that start one.
    #[inline(always)]
    pub(super) fn links_into(&self, states: &Range<usize>) -> [&[Link]; 2] {
        if states.len() == self.states.len() {
            return self.links.each_ref().map(Vec::as_slice);
        }
        self.links.each_ref().map(|links| among(links, states, |link| link.to as usize))
    }

    /// How many different counts of words begun there are.
    pub(super) fn counts(&self) -> usize {
        self.first_states.len() - 1
    }

    /// The states in which the count of words begun is within `counts`.
    #[inline(always)]
    pub(super) fn states_of(&self, counts: Range<u32>) -> Range<usize> {
        let [first, end] = [counts.start, counts.end].map(|count| self.first_states[self.counts().min(count as usize)]);
        first..end
    }

    /// Where a singer waits who has begun this many words.
    pub(super) fn pause_after(&self, words_begun: u32) -> usize {
        let before = &self.states[..self.states_of(0..words_begun + 1).end];
        before.iter().rposition(|state| matches!(state.dwell, Dwell::Break | Dwell::WordPause)).unwrap_or(0)
    }

    pub(super) fn entries_in(&self, states: Range<usize>) -> &[Entry] {
        among(&self.entries, &states, |entry| entry.state)
    }
}

/// Of `items`, which are in the order of their states, those that belong to `states`.
#[inline(always)]
fn among<'a, T>(items: &'a [T], states: &Range<usize>, state_of: impl Fn(&T) -> usize) -> &'a [T] {
    let [first, end] = [states.start, states.end].map(|state| items.partition_point(|item| state_of(item) < state));
    &items[first..end]
}
