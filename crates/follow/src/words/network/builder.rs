//! Lays out each word's states, with pauses, ad-libs, and sounds or words that are dropped, changed or added.

use std::ops::Range;

use souffleur_song::Phone;

use super::{ANY_VOICE, Dwell, Edge, Entry, Junction, Link, Network, PAUSE, State, Way};
use crate::words::units::Units;

/// Jumps land on the first word of a line more often than on another.
const LINE_START_FAVOUR: f32 = 4.0;
const WORD_PAUSE_CHANCE: f32 = 0.045;
const AD_LIB_CHANCE: f32 = 0.3;
const HELD_LAST_VOWEL_CHANCE: f32 = 0.75;
const HELD_VOWEL_CHANCE: f32 = 0.12;
const DROPPED_VOWEL_CHANCE: f32 = 0.01;
const DROPPED_ENDING_CHANCE: f32 = 0.15;
const DROPPED_CONSONANT_CHANCE: f32 = 0.04;
const HUM_CHANCE: f32 = 0.12;
const CHANGED_WORD_CHANCE: f32 = 0.025;
const ADDED_WORD_CHANCE: f32 = 0.04;
const DROPPED_WORD_CHANCE: f32 = 0.01;
/// In place of a state: the end of whichever line was sung before.
const JUNCTION: u32 = u32::MAX;

/// From the lines that begin within the first `most_words`. They have no sequels yet.
pub(super) fn build(units: &Units, most_words: usize, is_loose: bool) -> Network {
    let mut builder = Builder { is_loose, ..Builder::default() };
    let mut waiting = builder.add_break(&[]);
    for (words, ends_stanza) in units.lines.iter().take_while(|(words, _)| words.start < most_words).cloned() {
        builder.add_line(units, words, ends_stanza, &std::mem::take(&mut waiting));
    }
    builder.finish()
}

fn scaled(edges: &[Edge], factor: f32) -> impl Iterator<Item = Edge> + '_ {
    // Dropping many sounds in a row is not worth the edges that it takes.
    edges.iter().map(move |edge| Edge { chance: edge.chance * factor, ..*edge }).filter(|edge| edge.chance > 2e-3)
}

#[derive(Default)]
struct Builder {
    lines: Vec<Junction>,
    states: Vec<(State, Vec<Edge>)>,
    entries: Vec<Entry>,
    is_loose: bool,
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
            ends_line: None,
            ways_out: 0..0,
        };
        self.states.push((state, scaled(ways_in, chance).collect()));
        Edge { from: self.states.len() as u32 - 1, chance: 1.0 }
    }

    fn link(&mut self, sources: &[Edge], target: Edge, chance: f32) {
        self.states[target.from as usize].1.extend(scaled(sources, chance));
    }

    /// A long pause, with humming and ad-libs in it.
    fn add_break(&mut self, ways_in: &[Edge]) -> Vec<Edge> {
        let pause = self.add_state(PAUSE, Dwell::Break, ways_in, 0.7);
        let ad_lib = self.add_state(ANY_VOICE, Dwell::AdLib, ways_in, 0.3);
        self.link(&[pause], ad_lib, AD_LIB_CHANCE);
        self.link(&[ad_lib], pause, 0.9);
        vec![Edge { chance: 1.0 - AD_LIB_CHANCE, ..pause }, Edge { chance: 0.1, ..ad_lib }]
    }

    fn add_line(&mut self, units: &Units, words: Range<usize>, ends_stanza: bool, waiting: &[Edge]) {
        let mut ends = [waiting, &[Edge { from: JUNCTION, chance: 1.0 }]].concat();
        for word in words.clone() {
            let (unit, is_last) = (&units.list[word], word + 1 == words.end);
            (self.words_begun, self.chord, self.slowness) = (word as u32 + 1, unit.chord, unit.slowness);
            let share = if word == words.start { LINE_START_FAVOUR } else { 1.0 };
            self.entries.push(Entry { state: self.states.len(), share });
            ends = self.add_word(&unit.variants, &ends, is_last);
            if !is_last {
                let pause = self.add_state(PAUSE, Dwell::WordPause, &ends, WORD_PAUSE_CHANCE);
                ends = scaled(&ends, 1.0 - WORD_PAUSE_CHANCE).chain([pause]).collect();
            }
        }
        let (to_pause, to_break) = match (units.list[words.end - 1].break_follows, ends_stanza) {
            (Some(true), _) => (0.15, 0.8),
            (Some(false), _) => (0.75, 0.02),
            (None, true) => (0.45, 0.4),
            (None, false) => (0.7, 0.1),
        };
        let mut exits = vec![self.add_state(PAUSE, Dwell::LinePause, &ends, to_pause)];
        exits.extend(self.add_break(&scaled(&ends, to_break).collect::<Vec<_>>()));
        exits.extend(scaled(&ends, 1.0 - to_pause - to_break));
        // A line that is left out whole is a matter of the form.
        exits
            .retain(|edge| edge.from != JUNCTION && self.states[edge.from as usize].0.words_begun > words.start as u32);
        for exit in &exits {
            self.states[exit.from as usize].0.ends_line.get_or_insert((self.lines.len() as u32, 0.0)).1 += exit.chance;
        }
        self.lines.push(Junction { words, exits, starts: Vec::new(), sequels: Vec::new() });
    }

    /// Returns the ways out.
    fn add_word(&mut self, variants: &[Vec<Phone>], ways_in: &[Edge], ends_line: bool) -> Vec<Edge> {
        if variants.is_empty() {
            return vec![self.add_state(ANY_VOICE, Dwell::HeldVowel, ways_in, 1.0)];
        }
        let mut ends = Vec::new();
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
            ends.extend(ways);
        }
        if self.is_loose {
            let other = self.add_state(ANY_VOICE, Dwell::OtherWord, ways_in, CHANGED_WORD_CHANCE);
            self.link(&ends, other, ADDED_WORD_CHANCE);
            ends.extend(scaled(ways_in, DROPPED_WORD_CHANCE).chain([other]));
        }
        ends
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
        let mut network = Network { entries: self.entries, lines: self.lines, ..Network::default() };
        let mut ways_out = vec![Vec::new(); self.states.len()];
        for (index, (mut state, edges)) in self.states.into_iter().enumerate() {
            let to = index as u32;
            for Edge { from, chance } in edges {
                if from == JUNCTION {
                    let line = network.line_of(state.words_begun);
                    network.lines[line].starts.push(Way { to, chance });
                    continue;
                }
                ways_out[from as usize].push(Way { to, chance });
                match state.starts_word {
                    false if from + 1 == to => state.from_previous += chance,
                    starts_word => network.links[usize::from(starts_word)].push(Link { from, to, chance }),
                }
            }
            network.first_states.resize(state.words_begun as usize + 1, index);
            network.states.push(state);
        }
        for (state, ways) in network.states.iter_mut().zip(ways_out) {
            let first = network.ways.len() as u32;
            network.ways.extend(ways);
            state.ways_out = first..network.ways.len() as u32;
        }
        network.first_states.push(network.states.len());
        network
    }
}
