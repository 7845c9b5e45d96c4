//! The octave in which the score is played.
//!
//! The filters know 13 keys, half an octave either way. Whole octaves are taken out of the evidence before they see it,
//! by a hidden Markov model over every transposition, so that any other key costs them nothing.

use souffleur_listen::simd;

use super::events::{Event, Events};
use super::evidence::{ByKey, Calibration, Evidence, SLOTS};
use super::search::BLOCK_S;

/// Octaves from the written pitch, and their chances.
const OCTAVES: [(isize, f32); 5] = [(0, 0.9), (-1, 0.06), (1, 0.03), (-2, 0.007), (2, 0.003)];
/// What the octave above or below counts for, while the octave is open.
const BESIDE_SHARE: f32 = 0.9;
const CHANGES_PER_S: f32 = 0.02;
/// Another octave must be this many times likelier than the present one.
const ODDS_TO_MOVE: f32 = 4.0;

pub(super) struct Octave {
    /// Index into `OCTAVES`.
    present: usize,
    chances: [ByKey; OCTAVES.len()],
    /// Summed over the block, as it was heard.
    spectrum: [f32; SLOTS],
}

impl Octave {
    pub(super) fn new() -> Self {
        Self { present: 0, chances: [[0.0; _]; _], spectrum: [0.0; _] }
    }

    /// Moves a frame's evidence to the written octave. With an `openness` of 1, the octaves beside the likeliest count
    /// nearly as much, so that a tune's first notes are not missed while its octave is still being found.
    #[inline(always)]
    pub(super) fn bring_to_written(&mut self, evidence: &mut Evidence, openness: f32) {
        // Hiss and hum before the song have a slope, but no octave.
        simd::add_scaled(&mut self.spectrum, evidence.tonal, &evidence.spectrum);
        let (octaves, _) = OCTAVES[self.present];
        for slots in [&mut evidence.spectrum, &mut evidence.onset] {
            let heard = *slots;
            *slots = moved(&heard, octaves);
            for beside in [octaves - 1, octaves + 1].into_iter().filter(|_| openness > 0.0) {
                for (slot, other) in slots.iter_mut().zip(moved(&heard, beside)) {
                    *slot += openness * (BESIDE_SHARE * other - *slot).max(0.0);
                }
            }
        }
    }

    /// The user has named the key, so what was heard for the others no longer counts.
    pub(super) fn forget_keys(&mut self) {
        self.chances = [[0.0; _]; _];
    }

    /// Ends a block that says nothing, as in a rest.
    pub(super) fn skip_block(&mut self) {
        self.spectrum = [0.0; _];
    }

    /// Ends a block, in which `expected` was sounding with the given chance, and otherwise any event. `coverage` is
    /// how far the score accounts for the sound: a band's bass must not be taken for the tune.
    #[inline(always)]
    pub(super) fn learn(
        &mut self,
        events: &Events,
        (expected, chance): (&Event, f32),
        calibration: &Calibration,
        key_prior: &ByKey,
        coverage: f32,
    ) {
        let spectrum = std::mem::replace(&mut self.spectrum, [0.0; _]);
        if calibration.sounding().is_empty() {
            return;
        }
        let others = if chance < 1.0 { calibration.sounding() } else { &[] };
        let total = simd::sum(self.chances.as_flattened());
        let (change, keep) = if total > 0.0 { (CHANGES_PER_S * BLOCK_S, total.recip()) } else { (1.0, 0.0) };
        for (chances, (octaves, prior)) in self.chances.iter_mut().zip(OCTAVES) {
            let spectrum = moved(&spectrum, octaves);
            let mut likelihood = fit(events, expected, &spectrum, 1.0).map(|fit| fit * chance);
            for &index in others {
                let fit = fit(events, &events.list[index], &spectrum, coverage);
                simd::add_scaled(&mut likelihood, (1.0 - chance) / others.len() as f32, &fit);
            }
            for ((chance, key_chance), likelihood) in chances.iter_mut().zip(key_prior).zip(likelihood) {
                *chance = (*chance * keep + change * prior * key_chance) * likelihood;
            }
        }
        let masses = self.chances.map(|chances| simd::sum(&chances));
        let likeliest = (0..masses.len()).max_by(|&a, &b| masses[a].total_cmp(&masses[b])).unwrap_or(0);
        if masses[likeliest] > ODDS_TO_MOVE * masses[self.present] {
            self.present = likeliest;
        }
    }
}

#[inline(always)]
fn fit(events: &Events, event: &Event, spectrum: &[f32; SLOTS], trust: f32) -> ByKey {
    let mut sums: ByKey = [0.0; _];
    for tone in events.tones(event) {
        simd::add_scaled(&mut sums, trust * tone.spectrum, &spectrum[usize::from(tone.key)..][..16]);
    }
    simd::exp_each(sums, 0.0)
}

/// Each slot gets what was heard `octaves` above it.
#[inline(always)]
fn moved(slots: &[f32; SLOTS], octaves: isize) -> [f32; SLOTS] {
    let (mut moved, by) = ([0.0; SLOTS], 12 * octaves.unsigned_abs());
    if octaves < 0 {
        moved[by..].copy_from_slice(&slots[..SLOTS - by]);
    } else {
        moved[..SLOTS - by].copy_from_slice(&slots[by..]);
    }
    moved
}
