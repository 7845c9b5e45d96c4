//! The cheapest way to sing syllables on a tune, by dynamic programming.
//!
//! A syllable takes one slot or several, or shares the last with the one before. Between lines, slots may be passed
//! over, and the tune may go back. Lines want to begin and end where phrases do, and a slot that has a syllable in the
//! score wants one that sounds like it.

use std::ops::Range;

use super::syllables::Sound;
use super::tune::Slot;

const LONGEST_MELISMA: usize = 12;
/// For a syllable that begins with a consonant, and with a vowel.
const SHARE_COST: [f32; 2] = [2.5, 1.5];
/// For each end of a line that is in the middle of a phrase.
const LINE_EDGE_COST: f32 = 2.0;
/// For a phrase that ends in the middle of a line, and of a word.
const BREATH_COST: [f32; 2] = [0.7, 1.6];
const SKIP_COST: f32 = 2.0;
const SKIPPED_SLOT_COST: f32 = 0.45;
/// Going back at the start of a stanza, and of any other line.
const REPEAT_COST: [f32; 2] = [5.0, 12.0];
/// For going back to the middle of a section.
const MID_SECTION_COST: f32 = 4.0;
/// For each slot that a repeat leaves out, so that a verse takes the whole tune.
const UNREPEATED_SLOT_COST: f32 = 0.25;
const OTHER_SOUND_COST: f32 = 0.6;
const SAME_SOUND_GAIN: f32 = 2.6;

/// What a syllable begins.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Begins {
    Nothing,
    Word,
    Line,
    Stanza,
}

pub(super) struct Sung {
    pub(super) sound: Sound,
    pub(super) begins: Begins,
}

/// The slots of each syllable. One that shares the slot before has the empty range after that. There must be a slot.
pub(super) fn fit(syllables: &[Sung], slots: &[Slot]) -> Vec<Range<usize>> {
    // By the next free slot: the least cost so far.
    let mut costs = vec![f32::INFINITY; slots.len() + 1];
    costs[0] = 0.0;
    let mut steps = Vec::with_capacity(syllables.len());
    for (index, syllable) in syllables.iter().enumerate() {
        let came_from = (syllable.begins >= Begins::Line || index == 0)
            .then(|| between_lines(&mut costs, slots, (index > 0).then_some(syllable.begins)));
        steps.push((came_from, sing(&mut costs, slots, syllable)));
    }
    let total = |free: usize| {
        let left = if free < slots.len() { SKIP_COST + SKIPPED_SLOT_COST * (slots.len() - free) as f32 } else { 0.0 };
        costs[free] + edge_cost(slots, free) + left
    };
    let mut free = (1..=slots.len()).min_by(|&a, &b| total(a).total_cmp(&total(b))).unwrap_or(0);
    let mut taken = Vec::with_capacity(syllables.len());
    for (came_from, counts) in steps.into_iter().rev() {
        let first = free - usize::from(counts[free]);
        taken.push(first..free);
        free = came_from.map_or(first, |came_from| came_from[first] as usize);
    }
    taken.reverse();
    taken
}

fn edge_cost(slots: &[Slot], index: usize) -> f32 {
    slots.get(index).map_or(0.0, |slot| LINE_EDGE_COST * (1.0 - slot.phrase_start))
}

/// Moves `costs` from where a line ends to where the next begins, and gives the end that each beginning came from.
fn between_lines(costs: &mut [f32], slots: &[Slot], begins: Option<Begins>) -> Vec<u32> {
    let ended: Vec<f32> = costs.iter().enumerate().map(|(free, cost)| cost + edge_cost(slots, free)).collect();
    let mut best: Vec<(f32, usize)> = ended.iter().copied().zip(0..).collect();
    let cheaper = |a: (f32, usize), b: (f32, usize)| if b.0 < a.0 { b } else { a };
    let mut skipping = (f32::INFINITY, 0);
    for free in 1..best.len() {
        skipping = cheaper(skipping, (ended[free - 1] + SKIP_COST, free - 1));
        skipping.0 += SKIPPED_SLOT_COST;
        best[free] = cheaper(best[free], skipping);
    }
    if let Some(begins) = begins {
        let repeat_cost = REPEAT_COST[usize::from(begins != Begins::Stanza)];
        let mut leaving = (f32::INFINITY, 0);
        for free in (0..slots.len()).rev() {
            let left_out = UNREPEATED_SLOT_COST * (slots.len() - free - 1) as f32;
            leaving = cheaper(leaving, (ended[free + 1] + left_out, free + 1));
            let entering =
                UNREPEATED_SLOT_COST * free as f32 + if slots[free].begins_section { 0.0 } else { MID_SECTION_COST };
            best[free] = cheaper(best[free], (leaving.0 + repeat_cost + entering, leaving.1));
        }
    }
    for (free, cost) in costs.iter_mut().enumerate() {
        *cost = best[free].0 + edge_cost(slots, free);
    }
    best.into_iter().map(|(_, from)| from as u32).collect()
}

/// Moves `costs` past one syllable, and gives the count of slots that it takes to reach each.
fn sing(costs: &mut [f32], slots: &[Slot], syllable: &Sung) -> Vec<u8> {
    let mut counts = vec![0; costs.len()];
    let breath_cost = match syllable.begins {
        Begins::Nothing => BREATH_COST[1],
        Begins::Word => BREATH_COST[0],
        Begins::Line | Begins::Stanza => 0.0,
    };
    let struck: Vec<f32> = (slots.iter().zip(&*costs))
        .map(|(slot, cost)| match slot.written {
            Some((_, sound)) => cost + OTHER_SOUND_COST - SAME_SOUND_GAIN * sound.likeness(syllable.sound).powi(4),
            None => *cost,
        } + breath_cost * slot.phrase_start)
        .collect();
    costs[0] = f32::INFINITY;
    let share_cost = SHARE_COST[usize::from(syllable.sound.begins_with_vowel)];
    for free in 1..costs.len() {
        // A line has a slot of its own, or it could not be told where in the tune it is.
        costs[free] += if syllable.begins < Begins::Line { share_cost } else { f32::INFINITY };
        let mut hold_cost = 0.0;
        for count in 1..=LONGEST_MELISMA.min(free) {
            let cost = struck[free - count] + hold_cost;
            if cost < costs[free] {
                (costs[free], counts[free]) = (cost, count as u8);
            }
            hold_cost += slots[free - count].hold_cost;
        }
    }
    counts
}
