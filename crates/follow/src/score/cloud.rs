//! The particle filter. A particle is an event, a key and a [`Timing`].
//!
//! Where a sampling filter would throw dice, each particle here splits into "the next note begins now" and "not
//! yet". Twins are merged and the lightest dropped. A few hundred particles then do the work of many thousands.

use std::ops::Range;

use super::ancestry::Ancestry;
use super::events::Events;
use super::evidence::{Evidence, KEY_COUNT};
use super::timing::Timing;
use crate::DT_S;
use crate::beat::Beat;

/// Twice as many were measured to gain nothing.
const MOST_PARTICLES: usize = 300;
/// Twins lie within about 12% of one another's pace.
const PACE_BUCKETS_PER_NEPER: f32 = 8.0;

const NEGLIGIBLE_SHARE: f32 = 1e-9;
const RESUMES_PER_S: f32 = 0.2;
const STOPS_PER_LATE_S: f32 = 0.7;
const STOPS_PER_QUIET_S: f32 = 0.03;
/// Legato and soft notes begin without any rise.
const UNHEARD_ONSET_CHANCE: f32 = 0.05;
/// The share of its weight that a stopped particle loses in a frame of music. A band may play on around a melody, and a
/// take may fit so loosely that a stop would explain the music better.
const BUSY_STOP_COST: f32 = 0.03;
const BUSY_STOP_COST_IN_A_MELODY: f32 = 0.002;
const BUSY_STOP_COST_IN_A_TAKE: f32 = 0.06;
const PULSE_WEIGHT_PER_S: f32 = 2.0;
const LEAN_PER_S: f32 = 2.0;

#[derive(Clone, Copy)]
pub(super) struct Particle {
    pub weight: f32,
    pub event: u32,
    /// Transposition, counted from the lowest.
    pub key: u8,
    /// The performers have stopped at the end of the event.
    pub stopped: bool,
    pub timing: Timing,
    /// Its latest onset in the [`Ancestry`].
    pub onset: u32,
}

impl Particle {
    /// Written seconds into its event.
    pub(super) fn elapsed_s(&self, events: &Events) -> f32 {
        let length_s = events.list[self.event as usize].length_s;
        if self.stopped { length_s } else { (length_s - self.timing.due_s / self.timing.pace).clamp(0.0, length_s) }
    }

    pub(super) fn place_s(&self, events: &Events) -> f64 {
        events.list[self.event as usize].start_s + f64::from(self.elapsed_s(events))
    }

    pub(super) fn quarter_s(&self, events: &Events) -> f32 {
        events.list[self.event as usize].quarter_s * self.timing.pace
    }

    fn identity(&self) -> u64 {
        let bucket = (self.timing.pace.ln() * PACE_BUCKETS_PER_NEPER + 32.5) as u64;
        u64::from(self.event) << 24 | u64::from(self.key) << 16 | u64::from(self.stopped) << 8 | bucket
    }
}

#[derive(Default)]
pub(super) struct Cloud {
    pub particles: Vec<Particle>,
    pub ancestry: Ancestry,
    /// Particles that have just begun an event or stopped, and may have twins.
    arrivals: Vec<(u64, Particle)>,
}

impl Cloud {
    pub(super) fn mass(&self) -> f32 {
        self.particles.iter().map(|particle| particle.weight).sum()
    }

    pub(super) fn leader(&self) -> Option<Particle> {
        self.particles.iter().copied().max_by(|a, b| a.weight.total_cmp(&b.weight))
    }

    pub(super) fn stopped_share(&self) -> f32 {
        let stopped: f32 = self.particles.iter().filter(|particle| particle.stopped).map(|p| p.weight).sum();
        stopped / self.mass().max(f32::MIN_POSITIVE)
    }

    pub(super) fn scale(&mut self, factor: f32) {
        self.particles.iter_mut().for_each(|particle| particle.weight *= factor);
    }

    pub(super) fn fade_outside(&mut self, events: &Events, places_s: Range<f64>, factor: f32) {
        let before = self.mass();
        let outside = self.particles.iter_mut().filter(|particle| !places_s.contains(&particle.place_s(events)));
        outside.for_each(|particle| particle.weight *= factor);
        self.scale(before / self.mass().max(f32::MIN_POSITIVE));
    }

    pub(super) fn transpose(&mut self, semitones: i8) {
        self.particles.retain_mut(|particle| {
            particle.key = particle.key.wrapping_add_signed(semitones);
            usize::from(particle.key) < KEY_COUNT
        });
    }

    /// Moves on by one frame, and multiplies each weight by the likelihood of what was heard.
    #[inline(always)]
    pub(super) fn step(&mut self, events: &Events, evidence: &Evidence, ordinary_onset: f32) {
        self.ancestry.frame = self.ancestry.frame.wrapping_add(1);
        self.branch(events, evidence.quiet);
        self.merge_arrivals(events, evidence, ordinary_onset);
        let rest = evidence.rest();
        // Performers who have stopped seldom make music.
        let busy_cost = match (events.is_take, events.melody_only) {
            (true, _) => BUSY_STOP_COST_IN_A_TAKE,
            (false, true) => BUSY_STOP_COST_IN_A_MELODY,
            (false, false) => BUSY_STOP_COST,
        };
        let stop = 1.0 - busy_cost * evidence.busy;
        let mut cache = [(u32::MAX, 0.0); 64];
        for particle in &mut self.particles {
            let event = &events.list[particle.event as usize];
            let presence = if particle.stopped { 0.0 } else { event.presence(particle.elapsed_s(events)) };
            let id = particle.event << 4 | u32::from(particle.key);
            let cached = &mut cache[(particle.event as usize + 5 * usize::from(particle.key)) % 64];
            if presence > 0.0 && cached.0 != id {
                *cached = (id, evidence.sustain::<1>(events, event, usize::from(particle.key))[0]);
            }
            // A note held far past its time must not gain on the right path just because the band drones on it.
            let overdue = particle.timing.due_s < -0.3 && events.melody_only && !event.fermata;
            let sustain = if overdue { cached.1.min(1.15) } else { cached.1 };
            let stop = if particle.stopped { stop } else { 1.0 };
            particle.weight *= presence * sustain + (1.0 - presence) * rest * stop;
        }
        if self.particles.len() > MOST_PARTICLES {
            self.particles
                .select_nth_unstable_by_key(MOST_PARTICLES, |particle| std::cmp::Reverse(particle.weight.to_bits()));
            self.particles.truncate(MOST_PARTICLES);
        }
    }

    fn branch(&mut self, events: &Events, quiet: f32) {
        let negligible = self.mass() * NEGLIGIBLE_SHARE;
        let arrivals = &mut self.arrivals;
        let mut arrive = |particle: Particle| arrivals.push((particle.identity(), particle));
        self.particles.retain_mut(|particle| {
            let is_last = particle.event as usize + 1 == events.list.len();
            let onset_chance = if particle.stopped { RESUMES_PER_S * DT_S } else { particle.timing.advance() };
            let moved = if is_last && particle.stopped { 0.0 } else { particle.weight * onset_chance };
            particle.weight -= moved;
            if moved > negligible {
                let mut next = Particle {
                    weight: moved,
                    event: particle.event + u32::from(!is_last),
                    stopped: is_last,
                    ..*particle
                };
                if particle.stopped {
                    next.timing = particle.timing.resumed();
                } else if !is_last {
                    next.timing.observe_onset();
                }
                let turn = events.list[particle.event as usize].turn;
                if let Some((event, chance)) = turn {
                    let mut turned = Particle { weight: moved * chance, event, stopped: false, ..next };
                    if is_last {
                        turned.timing.observe_onset();
                    }
                    next.weight -= turned.weight;
                    arrive(turned);
                }
                arrive(next);
            }
            if particle.stopped {
                arrive(*particle);
                return false;
            }
            let stop_chance =
                DT_S * if particle.timing.due_s < -0.1 { STOPS_PER_LATE_S } else { STOPS_PER_QUIET_S * quiet };
            if particle.weight * stop_chance > negligible * 1e3 {
                arrive(Particle { weight: particle.weight * stop_chance, stopped: true, ..*particle });
                particle.weight *= 1.0 - stop_chance;
            }
            particle.weight > negligible
        });
    }

    #[inline(always)]
    fn merge_arrivals(&mut self, events: &Events, evidence: &Evidence, ordinary_onset: f32) {
        self.arrivals.sort_unstable_by_key(|(identity, _)| *identity);
        for twins in self.arrivals.chunk_by(|a, b| a.0 == b.0) {
            let mut merged = twins[0].1;
            let mut heaviest = merged.weight;
            for (_, twin) in &twins[1..] {
                if twin.weight > heaviest {
                    (heaviest, merged.onset) = (twin.weight, twin.onset);
                }
                merged.weight += twin.weight;
                merged.timing.blend(&twin.timing, twin.weight / merged.weight.max(f32::MIN_POSITIVE));
            }
            if !merged.stopped {
                let event = &events.list[merged.event as usize];
                merged.onset = self.ancestry.record(merged.onset, merged.event, merged.timing.pace);
                merged.timing.expect(event, event.length_s);
                let onset = evidence.onset::<1>(events, event, usize::from(merged.key))[0] / ordinary_onset;
                let unheard = (UNHEARD_ONSET_CHANCE + evidence.onset_doubt).clamp(event.unplayed_chance, 1.0);
                merged.weight *= onset + unheard * (1.0 - onset);
            }
            if merged.weight > 1e-25 {
                self.particles.push(merged);
            }
        }
        self.arrivals.clear();
    }

    /// Shifts weight to the particles whose tempo is the audio's pulse, and lets it steer them through long rests.
    pub(super) fn weigh_by_pulse(&mut self, events: &Events, beat: &Beat, elapsed_s: f32) {
        let before = self.mass();
        for particle in &mut self.particles {
            let quarter_s = particle.quarter_s(events);
            particle.weight *= 1.0 + PULSE_WEIGHT_PER_S * elapsed_s * beat.salience(quarter_s).clamp(0.0, 0.5);
            let in_long_rest = !particle.stopped && particle.timing.due_s > 0.5 && particle.elapsed_s(events) > 1.0;
            if in_long_rest && let Some(pulse_s) = beat.pulse_near(quarter_s) {
                particle.timing.lean_towards(particle.timing.pace * pulse_s / quarter_s, elapsed_s * LEAN_PER_S);
            }
        }
        self.scale(before / self.mass().max(f32::MIN_POSITIVE));
    }
}
