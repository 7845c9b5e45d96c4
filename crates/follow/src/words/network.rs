//! Lyrics as a network of phone states, with pauses, ad-libs, dropped sounds and repeated or skipped lines.

use std::ops::Range;

use souffleur_listen::PHONE_STATE_COUNT;
use souffleur_song::Phone;

use super::units::Units;

/// What a state listens for: one of the voice model's phone states, or one of these.
pub(super) const PAUSE: usize = 0;
pub(super) const ANY_VOICE: usize = PHONE_STATE_COUNT;
pub(super) const SOUND_COUNT: usize = PHONE_STATE_COUNT + 1;

pub(super) const PACE_COUNT: usize = 4;

/// Jumps land on the first word of a line more often than on another.
const LINE_START_FAVOUR: f32 = 4.0;
const WORD_PAUSE_CHANCE: f32 = 0.045;
const REPEAT_CHANCE: f32 = 0.001;
const SKIPPED_LINE_CHANCE: f32 = 0.002;
const AD_LIB_CHANCE: f32 = 0.3;
const HELD_LAST_VOWEL_CHANCE: f32 = 0.75;
const HELD_VOWEL_CHANCE: f32 = 0.12;
const DROPPED_VOWEL_CHANCE: f32 = 0.01;
const DROPPED_ENDING_CHANCE: f32 = 0.15;
const DROPPED_CONSONANT_CHANCE: f32 = 0.04;
const HUM_CHANCE: f32 = 0.12;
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
}

pub(super) const DWELL_COUNT: usize = 8;

/// The chance of leaving a state of each [`Dwell`] in a frame.
pub(super) fn exit_chances() -> [ByPace; DWELL_COUNT] {
    // In the order of the variants.
    let mean_frames: [[f32; PACE_COUNT]; _] = [
        [1.5, 1.9, 2.3, 2.8],
        [2.0, 2.6, 3.0, 3.0],
        [2.0, 4.0, 8.0, 18.0],
        [10.0, 18.0, 26.0, 40.0],
        [8.0, 12.0, 16.0, 22.0],
        [18.0, 28.0, 36.0, 45.0],
        [400.0; _],
        [40.0; _],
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
    edges: Range<u32>,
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
    edges: Vec<Edge>,
    /// The edges again, by their ends: those within words, and those that start one.
    links: [Vec<Link>; 2],
    pub entries: Vec<Entry>,
    /// For each count of words begun, and one more.
    first_states: Vec<usize>,
    between_lines: Vec<usize>,
}

impl Dwell {
    fn is_between_lines(self) -> bool {
        matches!(self, Self::LinePause | Self::Break | Self::AdLib)
    }
}

impl Network {
    /// From the lines that begin within the first `most_words`.
    pub(super) fn new(units: &Units, most_words: usize) -> Self {
        let mut builder = Builder::default();
        let mut ends = builder.add_break(&[]);
        // The ways into each line, and its pauses.
        let mut lines: Vec<(Vec<Edge>, Vec<Edge>)> = Vec::new();
        let mut stanza_start = 0;
        for (words, ends_stanza) in units.lines.iter().take_while(|(words, _)| words.start < most_words).cloned() {
            let mut ways_in = Vec::new();
            for word in words.clone() {
                builder.words_begun = word as u32 + 1;
                (builder.chord, builder.slowness) = (units.list[word].chord, units.list[word].slowness);
                let (is_first, is_last) = (word == words.start, word + 1 == words.end);
                let starts;
                (starts, ends) = builder.add_word(&units.list[word].variants, &ends, is_last);
                builder.entries.push(Entry {
                    state: starts[0].from as usize,
                    share: if is_first { LINE_START_FAVOUR } else { 1.0 },
                });
                if is_first {
                    ways_in = starts;
                }
                if !is_last {
                    let pause = builder.add_state(PAUSE, Dwell::WordPause, &ends, WORD_PAUSE_CHANCE);
                    ends = scaled(&ends, 1.0 - WORD_PAUSE_CHANCE).chain([pause]).collect();
                }
            }
            let (to_pause, to_break) = match (units.list[words.end - 1].break_follows, ends_stanza) {
                (Some(true), _) => (0.15, 0.8),
                (Some(false), _) => (0.75, 0.02),
                (None, true) => (0.45, 0.4),
                (None, false) => (0.7, 0.1),
            };
            let mut pauses = vec![builder.add_state(PAUSE, Dwell::LinePause, &ends, to_pause)];
            pauses.extend(builder.add_break(&scaled(&ends, to_break).collect::<Vec<_>>()));
            ends = scaled(&ends, 1.0 - to_pause - to_break).chain(pauses.iter().copied()).collect();

            builder.link(&pauses, &ways_in, REPEAT_CHANCE);
            if let [.., (_, two_before), _] = &lines[..] {
                builder.link(two_before, &ways_in, SKIPPED_LINE_CHANCE);
            }
            lines.push((ways_in, pauses));
            if ends_stanza {
                builder.link(&lines[lines.len() - 1].1, &lines[stanza_start].0, REPEAT_CHANCE);
                stanza_start = lines.len();
            }
        }
        builder.finish()
    }

    #[inline(always)]
    pub(super) fn edges_into(&self, state: &State) -> &[Edge] {
        &self.edges[state.edges.start as usize..state.edges.end as usize]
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

    pub(super) fn between_lines_in(&self, states: &Range<usize>) -> &[usize] {
        among(&self.between_lines, states, |&state| state)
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

fn scaled(edges: &[Edge], factor: f32) -> impl Iterator<Item = Edge> + '_ {
    // Dropping many sounds in a row is not worth the edges that it takes.
    edges.iter().map(move |edge| Edge { chance: edge.chance * factor, ..*edge }).filter(|edge| edge.chance > 2e-3)
}

#[derive(Default)]
struct Builder {
    states: Vec<(State, Vec<Edge>)>,
    entries: Vec<Entry>,
    words_begun: u32,
    chord: u8,
    slowness: f32,
}

impl Builder {
    /// Returns the way out of the new state.
    fn add_state(&mut self, sound: usize, dwell: Dwell, ways_in: &[Edge], chance: f32) -> Edge {
        let haste = if matches!(dwell, Dwell::Vowel | Dwell::HeldVowel) { self.slowness.recip() } else { 1.0 };
        // Between lines the band plays what it likes.
        let chord = if dwell.is_between_lines() { 0 } else { self.chord };
        let state = State {
            sound: sound as u8,
            chord,
            haste,
            dwell,
            starts_word: false,
            words_begun: self.words_begun,
            from_previous: 0.0,
            edges: 0..0,
        };
        self.states.push((state, scaled(ways_in, chance).collect()));
        Edge { from: self.states.len() as u32 - 1, chance: 1.0 }
    }

    /// `targets` name states by their `from`.
    fn link(&mut self, sources: &[Edge], targets: &[Edge], chance: f32) {
        for target in targets {
            let edges = sources.iter().map(|source| Edge { chance: source.chance * target.chance * chance, ..*source });
            self.states[target.from as usize].1.extend(edges);
        }
    }

    /// A long pause, with humming and ad-libs in it.
    fn add_break(&mut self, ways_in: &[Edge]) -> Vec<Edge> {
        let pause = self.add_state(PAUSE, Dwell::Break, ways_in, 0.7);
        let ad_lib = self.add_state(ANY_VOICE, Dwell::AdLib, ways_in, 0.3);
        self.link(&[pause], &[ad_lib], AD_LIB_CHANCE);
        self.link(&[ad_lib], &[pause], 0.9);
        vec![Edge { chance: 1.0 - AD_LIB_CHANCE, ..pause }, Edge { chance: 0.1, ..ad_lib }]
    }

    /// Returns the first state of each variant with its chance, and the ways out.
    fn add_word(&mut self, variants: &[Vec<Phone>], ways_in: &[Edge], ends_line: bool) -> (Vec<Edge>, Vec<Edge>) {
        let (mut starts, mut ends) = (Vec::new(), Vec::new());
        if variants.is_empty() {
            let unknown = self.add_state(ANY_VOICE, Dwell::HeldVowel, ways_in, 1.0);
            return (vec![unknown], vec![unknown]);
        }
        for (rank, phones) in variants.iter().enumerate() {
            let chance = (if rank == 0 { 2.0 } else { 1.0 }) / (variants.len() + 1) as f32;
            let first = self.states.len();
            let last_vowel = phones.iter().rposition(|phone| phone.is_vowel());
            let mut ways: Vec<Edge> = scaled(ways_in, chance).collect();
            for (place, &phone) in phones.iter().enumerate() {
                let hold_chance =
                    if ends_line && Some(place) == last_vowel { HELD_LAST_VOWEL_CHANCE } else { HELD_VOWEL_CHANCE };
                ways = self.add_phone(phone, &ways, hold_chance, place + 1 == phones.len());
            }
            self.states[first].0.starts_word = true;
            starts.push(Edge { from: first as u32, chance });
            ends.extend(ways);
        }
        (starts, ends)
    }

    fn add_phone(&mut self, phone: Phone, ways_in: &[Edge], hold_chance: f32, ends_word: bool) -> Vec<Edge> {
        let (attack_sound, sound) = (2 * phone.index() - 1, 2 * phone.index());
        let with = |edge: Edge, chance: f32| Edge { chance, ..edge };
        let drop_chance = if phone.is_vowel() {
            DROPPED_VOWEL_CHANCE
        } else if ends_word {
            DROPPED_ENDING_CHANCE
        } else {
            DROPPED_CONSONANT_CHANCE
        };
        let mut ways_out: Vec<Edge> = scaled(ways_in, drop_chance).filter(|edge| edge.chance > 5e-3).collect();
        if phone.is_vowel() {
            let attack = self.add_state(attack_sound, Dwell::VowelAttack, ways_in, 1.0 - drop_chance);
            let body = self.add_state(sound, Dwell::Vowel, &[attack], 1.0);
            let held = self.add_state(sound, Dwell::HeldVowel, &[body], hold_chance);
            ways_out.extend([with(body, 1.0 - hold_chance), held]);
        } else {
            let attack = self.add_state(attack_sound, Dwell::Consonant, ways_in, 1.0 - drop_chance);
            let body = self.add_state(sound, Dwell::Consonant, &[attack], 0.9);
            ways_out.push(with(attack, 0.1));
            // Singers hum on nasals, and lean on the glide of a diphthong.
            if ends_word && matches!(phone.name(), "m" | "n" | "ng" | "l" | "r" | "yy" | "ww") {
                let held = self.add_state(sound, Dwell::HeldVowel, &[body], HUM_CHANCE);
                ways_out.extend([with(body, 1.0 - HUM_CHANCE), held]);
            } else {
                ways_out.push(body);
            }
        }
        ways_out
    }

    fn finish(mut self) -> Network {
        let total: f32 = self.entries.iter().map(|entry| entry.share).sum();
        self.entries.iter_mut().for_each(|entry| entry.share /= total);
        let mut network = Network { entries: self.entries, ..Network::default() };
        for (index, (mut state, edges)) in self.states.into_iter().enumerate() {
            let to = index as u32;
            for &Edge { from, chance } in &edges {
                match state.starts_word {
                    false if from + 1 == to => state.from_previous += chance,
                    starts_word => network.links[usize::from(starts_word)].push(Link { from, to, chance }),
                }
            }
            network.first_states.resize(state.words_begun as usize + 1, index);
            network.between_lines.extend(state.dwell.is_between_lines().then_some(index));
            let first = network.edges.len() as u32;
            network.edges.extend(edges);
            network.states.push(State { edges: first..network.edges.len() as u32, ..state });
        }
        network.first_states.push(network.states.len());
        network
    }
}
