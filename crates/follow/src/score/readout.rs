//! One position out of many particles.

use std::ops::Range;

use super::cloud::Particle;
use super::events::Events;

/// Particles within this many real seconds of one another agree.
pub(super) const AGREEMENT_S: f32 = 0.8;
/// How far a position stays short of a note that has not been heard.
const SHORT_OF_ONSET_S: f64 = 0.004;
/// A hit shows in the short window, this much sooner than a pitch does in the long one.
const DRUMS_SOONER_S: f32 = 0.03;

/// A note longer than this is not left on the strength of the tempo alone.
const FREE_NOTE_S: f32 = 0.45;
const FREE_NOTE_TRUST: f32 = 0.45;
const SLOWING_SHARE: f32 = 0.33;
/// While nothing fits well, performers have more often gone on than jumped.
const EXPECTED_FAVOUR: f32 = 3.0;
const INCUMBENT_FAVOUR: f32 = 2.0;

#[derive(Clone, Copy)]
pub(super) struct Consensus {
    /// Where the performers are now, with the analysis delay made up for.
    pub place_s: f64,
    /// The heaviest particle of those that agree.
    pub leader: Particle,
    pub pace: f32,
    pub mass: f32,
    /// The part of `mass` that has played at least one note.
    pub begun_mass: f32,
    pub moving: bool,
}

#[derive(Default)]
pub(super) struct Readout {
    votes: Vec<(f64, f32)>,
    /// The event at whose end the performers are awaited, until they have come in.
    pub awaited_at: u32,
}

impl Readout {
    /// `previous_s` wins close calls, so that the position does not flicker between two equal places.
    /// `expected_s` is where the performers can be without a jump.
    pub(super) fn read(
        &mut self,
        events: &Events,
        particles: &[Particle],
        (previous_s, expected_s): (f64, Range<f64>),
        delay_s: f32,
    ) -> Option<Consensus> {
        let leader = *particles.iter().max_by(|a, b| a.weight.total_cmp(&b.weight))?;
        let reach_s = f64::from(AGREEMENT_S / leader.timing.pace);
        self.votes.clear();
        self.votes.extend(
            particles.iter().filter(|p| p.weight > 1e-3 * leader.weight).map(|p| (p.place_s(events), p.weight)),
        );
        let centre_s = self.densest(reach_s, previous_s, &expected_s);

        self.votes.clear();
        let mut consensus =
            Consensus { place_s: centre_s, leader, pace: 0.0, mass: 0.0, begun_mass: 0.0, moving: false };
        let (mut moving_mass, mut heaviest) = (0.0, 0.0);
        for particle in particles.iter().filter(|particle| (particle.place_s(events) - centre_s).abs() <= reach_s) {
            let Particle { weight, timing, stopped, .. } = *particle;
            if weight > heaviest {
                (heaviest, consensus.leader) = (weight, *particle);
            }
            consensus.mass += weight;
            consensus.begun_mass += if stopped && particle.event == self.awaited_at { 0.0 } else { weight };
            consensus.pace += weight * timing.pace;
            moving_mass += if stopped || timing.due_s < -0.1 { 0.0 } else { weight };
            if weight > 1e-3 * leader.weight {
                self.vote(events, particle, delay_s);
            }
        }
        if consensus.mass <= 0.0 {
            return None;
        }
        consensus.pace /= consensus.mass;
        consensus.moving = moving_mass > 0.5 * consensus.mass;
        consensus.place_s = self.median().unwrap_or(centre_s);
        Some(consensus)
    }

    /// The next note may have begun without being heard yet: the particle votes for both sides of it.
    fn vote(&mut self, events: &Events, particle: &Particle, delay_s: f32) {
        let event = &events.list[particle.event as usize];
        let end_s = event.end_s();
        let delay_s = delay_s - if event.has_drums { DRUMS_SOONER_S } else { 0.0 };
        // With no band to keep time, a long note may be held at will, and running ahead would be wrong for seconds.
        let keeps_time = event.has_drums || events.melody_only || !event.chord.is_empty();
        let free = !keeps_time && event.length_s * particle.timing.pace > FREE_NOTE_S;
        let trust = if free { FREE_NOTE_TRUST } else { 1.0 };
        let ahead_s = f64::from(delay_s / particle.timing.pace);
        let mut place_s = particle.place_s(events) + ahead_s;
        // The end of such a note is neared ever more slowly: the longer it lasts, the likelier it is being held.
        let (left_s, slowing_s) =
            (particle.timing.due_s - delay_s, SLOWING_SHARE * (event.length_s * particle.timing.pace).min(1.0));
        if free && !particle.stopped && left_s < slowing_s {
            place_s = end_s - f64::from(slowing_s * (0.5 * (left_s / slowing_s - 1.0)).exp() / particle.timing.pace);
        }
        let may_cross = !particle.stopped && particle.event as usize + 1 < events.list.len();
        let crossed = if may_cross { trust * particle.timing.chance_within(delay_s) } else { 0.0 };
        self.votes.push((place_s.min(end_s - SHORT_OF_ONSET_S), particle.weight * (1.0 - crossed)));
        self.votes.push((place_s.clamp(end_s + 1e-6, end_s + ahead_s / 2.0), particle.weight * crossed));
    }

    fn densest(&mut self, reach_s: f64, previous_s: f64, expected_s: &Range<f64>) -> f64 {
        self.votes.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let (mut first, mut mass, mut moment) = (0, 0.0, 0.0);
        let mut best = (previous_s, 0.0);
        for &(place_s, weight) in &self.votes {
            mass += f64::from(weight);
            moment += f64::from(weight) * place_s;
            while self.votes[first].0 < place_s - reach_s {
                mass -= f64::from(self.votes[first].1);
                moment -= f64::from(self.votes[first].1) * self.votes[first].0;
                first += 1;
            }
            let centre_s = moment / mass;
            let favoured =
                mass * if (centre_s - previous_s).abs() < 2.0 * reach_s { f64::from(INCUMBENT_FAVOUR) } else { 1.0 };
            let favoured = favoured * if expected_s.contains(&centre_s) { f64::from(EXPECTED_FAVOUR) } else { 1.0 };
            if favoured > best.1 {
                best = (centre_s, favoured);
            }
        }
        best.0
    }

    fn median(&mut self) -> Option<f64> {
        self.votes.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let mut remaining = self.votes.iter().map(|vote| vote.1).sum::<f32>() * 0.5;
        self.votes.iter().find_map(|&(place_s, weight)| {
            remaining -= weight;
            (remaining <= 0.0).then_some(place_s)
        })
    }
}
