//! Moves probability between the particles, the search and being lost.

use souffleur_listen::simd;

use super::cloud::Particle;
use super::evidence::{ByKey, Evidence, WRITTEN_KEY, WRITTEN_KEY_CHANCE, keys_around};
use super::search::{BLOCK_FRAMES, BLOCK_S, Flow, Proposal};
use super::timing::Timing;
use super::{Anchor, ScoreFollower, fixed_key};
use crate::Settings;

/// Paces to start from, and their chances.
const FIRST_PACES: [(f32, f32); 5] = [(1.0, 0.56), (0.75, 0.14), (1.35, 0.16), (0.55, 0.06), (1.9, 0.08)];
const JUMPS_PER_S: f32 = 0.0007;
const JUMPS_PER_STOPPED_S: f32 = 0.006;
const SLIPS_PER_S: f32 = 0.02;
const SLIPS_PER_LOST_S: f32 = 0.3;
const JUMPS_PER_LOST_S: f32 = 0.1;
const LOSSES_PER_S: f32 = 0.003;
/// Nepers. The particles see finer detail than their rival, and would win on that alone.
const LOST_HANDICAP_PER_S: f32 = 0.6;
const RETURNS_PER_LOST_S: f32 = 0.1;
const FRESH_STARTS_PER_S: f32 = 0.1;
const FRESH_STARTS_PER_LOST_S: f32 = 0.1;
const LEAST_PROPOSAL_SHARE: f32 = 0.003;
/// Nepers against a place in a take that only a jump can have led to.
const TWIN_HANDICAP_PER_S: f32 = 4.0;
const MISFIT_MEMORY_S: f32 = 2.0;

/// How readily a jump is believed.
struct JumpOdds {
    jump_share: f32,
    lost_jump_share: f32,
    search_handicap_per_s: f32,
}

const IN_A_SCORE: JumpOdds = JumpOdds { jump_share: 1.0, lost_jump_share: 1.0, search_handicap_per_s: 0.0 };
/// Two verses of a score are exactly alike. In a take one fits a little better by chance, which must not count.
const IN_A_TAKE: JumpOdds = JumpOdds { jump_share: 0.05, lost_jump_share: 0.5, search_handicap_per_s: 6.0 };

impl ScoreFollower {
    /// Brings the coarse filters up to date, and moves probability between the three explanations.
    #[inline(always)]
    pub(super) fn finish_block(&mut self, key_belief: &ByKey, settings: &Settings) {
        let key_prior = self.key_prior(settings);
        let by_timbre = self.events.is_take && self.take.ear.lead.solo < 0.5;
        let (take, odds) = (&mut self.take, if by_timbre { IN_A_TAKE } else { IN_A_SCORE });
        let jump = std::mem::take(&mut take.pending_jump)
            + odds.jump_share * BLOCK_S * (JUMPS_PER_S + JUMPS_PER_STOPPED_S * take.cloud.stopped_share());
        // A slip lands near where the performers were, which is what keeps us in the right one of two equal passages.
        let slipping = BLOCK_S * (take.cloud_mass * SLIPS_PER_S + take.lost * SLIPS_PER_LOST_S);
        take.unsure_s += BLOCK_S;
        self.search.look_around(take.place_s, take.sure_place_s, take.unsure_s < 2.0 * BLOCK_S);
        if take.anchor.manner.is_some() {
            self.search.add_mass(take.expected_s(&self.events), key_prior.map(|p| p * slipping / take.search_scale));
        }
        let jumping = take.cloud_mass * jump + take.lost * odds.lost_jump_share * JUMPS_PER_LOST_S * BLOCK_S;
        let flow = Flow {
            // The handicap protects a place that is being followed, and must not keep a lost follower lost.
            keep: take.search_scale * (-odds.search_handicap_per_s * take.cloud_mass.min(1.0) * BLOCK_S).exp(),
            inflow: key_prior.map(|p| p * jumping),
            key_prior,
            pace: take.pace,
        };
        let wandering = self.search.step(&self.events, &take.block, take.block_calibration.ordinary_onset(), &flow);
        take.block_calibration.learn_onsets(&self.events, &take.block, key_belief, BLOCK_FRAMES);
        (take.block, take.block_frames) = (Evidence::NONE, 0);

        take.misfit += (-wandering.max(1e-6).ln() - take.misfit) * BLOCK_S / MISFIT_MEMORY_S;
        let handicap = if by_timbre { take.misfit.max(0.0) } else { LOST_HANDICAP_PER_S * BLOCK_S };
        take.lost = (take.lost + LOSSES_PER_S * BLOCK_S) * wandering * handicap.exp();
        if self.events.is_take {
            take.cloud.fade_outside(
                &self.events,
                take.expected_s(&self.events),
                (-TWIN_HANDICAP_PER_S * BLOCK_S).exp(),
            );
        }
        let (tracked, jumped) = (take.cloud.mass() * (1.0 - jump), self.search.jumped_mass());
        let total = (tracked + jumped + take.lost).max(1e-30);
        take.lost /= total;
        take.search_scale = 1.0 / total;
        // After a bad passage the performers are most likely where the particles have carried on to.
        let returning = take.lost * RETURNS_PER_LOST_S * BLOCK_S;
        take.cloud.scale((tracked / total + returning) / take.cloud.mass().max(1e-30));
        let waiting = take.lost * FRESH_STARTS_PER_LOST_S * BLOCK_S;
        take.lost -= returning + waiting;
        // Hum or chatter can fit some place tolerably for ever, and must not use up the chance of the start.
        let waiting = waiting + if take.anchor.manner.is_none() { FRESH_STARTS_PER_S * BLOCK_S } else { 0.0 };

        if let Some(proposal) = self.search.take_proposal(LEAST_PROPOSAL_SHARE * (tracked + jumped)) {
            self.adopt(&Proposal { mass: proposal.mass / total, ..proposal });
        }
        if waiting > 1e-5 {
            self.wait_at_anchor(waiting, settings);
        }
        self.take.cloud_mass = self.take.cloud.mass();
    }

    fn adopt(&mut self, proposal: &Proposal) {
        let pace = self.take.anchor.manner.map_or(1.0, |(_, pace)| pace);
        let index = self.events.index_at(proposal.place_s);
        let event = &self.events.list[index];
        for (factor, share) in [(1.0, 0.7), (0.7, 0.15), (1.45, 0.15)] {
            let mut timing = Timing::new(pace * factor, 0.13).vague();
            timing.expect(event, (event.end_s() - proposal.place_s).max(0.0) as f32);
            let weight = proposal.mass * share;
            self.take.cloud.particles.push(Particle {
                weight,
                event: index as u32,
                key: proposal.key,
                stopped: false,
                onset: self.take.leading_onset,
                timing,
            });
        }
    }

    pub(super) fn wait_at_anchor(&mut self, mass: f32, settings: &Settings) {
        let Anchor { event, manner } = self.take.anchor;
        let (known_pace, paces) = manner.map_or((1.0, &FIRST_PACES[..]), |(_, pace)| (pace, &[(1.0, 1.0)]));
        for (key, key_chance) in self.key_prior(settings).into_iter().enumerate().filter(|(_, chance)| *chance > 0.005)
        {
            for (pace, pace_chance) in paces {
                let (weight, timing) = (mass * key_chance * pace_chance, Timing::new(known_pace * pace, 0.13));
                self.take.cloud.particles.push(Particle {
                    weight,
                    event,
                    key: key as u8,
                    stopped: true,
                    onset: self.take.leading_onset,
                    timing,
                });
            }
        }
    }

    pub(super) fn key_prior(&self, settings: &Settings) -> ByKey {
        match (fixed_key(settings), self.take.anchor.manner) {
            (Some(key), _) => keys_around(key, 1.0),
            _ if !self.events.has_pitches() => keys_around(WRITTEN_KEY, 1.0),
            (None, Some((key, _))) => keys_around(key, 0.97),
            (None, None) => keys_around(WRITTEN_KEY, WRITTEN_KEY_CHANCE),
        }
    }

    pub(super) fn key_belief(&self, settings: &Settings) -> ByKey {
        let mut belief = self.key_prior(settings);
        simd::add_scaled(&mut belief, 1.0, self.search.wandering_keys());
        let total = simd::sum(&belief);
        belief.map(|share| share / total)
    }
}
