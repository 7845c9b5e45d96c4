//! The score follower.
//!
//! Three explanations share one probability: the performers are where some particle is (`cloud`), they have jumped
//! (`search`), or they are not playing this score (`lost`). The confidence is the share of it near the position.

mod ancestry;
mod cloud;
mod cutter;
mod events;
mod evidence;
mod hearing;
mod lead;
mod readout;
pub(crate) mod scout;
mod search;
mod syllables;
mod timeline;
mod timing;

use std::ops::Range;

use souffleur_listen::{Frame, Voice, simd};
use souffleur_song::{Pronunciation, Quarters};

use self::cloud::{Cloud, Particle};
pub(crate) use self::cutter::Tuner;
use self::events::Events;
use self::evidence::{ByKey, Calibration, Evidence, KEY_COUNT, MOST_SEMITONES};
use self::hearing::Hearing;
use self::lead::Lead;
use self::readout::{AGREEMENT_S, Consensus, Readout};
use self::search::{BLOCK_FRAMES, BLOCK_S, Flow, Proposal, Search};
use self::timeline::Timeline;
use self::timing::Timing;
use crate::beat::Beat;
use crate::presence::Presence;
use crate::probation::Probation;
use crate::{Piece, Settings};

/// Paces to start from, and their chances.
const FIRST_PACES: [(f32, f32); 5] = [(1.0, 0.56), (0.75, 0.14), (1.35, 0.16), (0.55, 0.06), (1.9, 0.08)];

/// From an onset to the frame that shows it, and half a frame for which the estimate stands.
const ANALYSIS_DELAY_S: f32 = 0.06;
/// The voice model looks ahead, and a sung pitch settles after its note has begun.
const VOICE_EXTRA_DELAY_S: f32 = 0.08;
const TAKE_EXTRA_DELAY_S: f32 = 0.012;
const JUMPS_PER_S: f32 = 0.0007;
const JUMPS_PER_STOPPED_S: f32 = 0.006;
const SLIPS_PER_S: f32 = 0.02;
const SLIPS_PER_LOST_S: f32 = 0.3;
const JUMPS_PER_LOST_S: f32 = 0.1;
const LOSSES_PER_S: f32 = 0.003;
/// Nepers. The particles see finer detail than their rival, and would win on that alone.
const LOST_HANDICAP_PER_S: f32 = 0.6;
const RETURNS_PER_LOST_S: f32 = 0.1;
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

#[derive(Clone, Copy)]
pub(crate) struct Reading {
    pub quarter: Quarters,
    pub tempo_bpm: f32,
    pub moving: bool,
    pub confidence: f32,
    pub key_semitones: i8,
    pub tuning_cents: f32,
}

/// Where the performers will come in if they are not playing now: the start, or where they were last sure to be.
#[derive(Clone, Copy)]
struct Anchor {
    event: u32,
    /// Key and pace, once heard.
    manner: Option<(u8, f32)>,
}

pub(crate) struct ScoreFollower {
    timeline: Timeline,
    events: Events,
    search: Search,
    take: Take,
}

/// Everything else that a performance changes.
struct Take {
    hearing: Hearing,
    lead: Lead,
    frame_calibration: Calibration,
    block_calibration: Calibration,
    block: Evidence,
    block_frames: usize,
    cloud: Cloud,
    readout: Readout,
    probation: Probation,
    lost: f32,
    /// Nepers a block by which even the rival has lately fallen short of a passable fit.
    misfit: f32,
    /// The cloud's mass at the start of the block, to compare with the coarse filters until they catch up.
    cloud_mass: f32,
    /// Brings the search's masses to the scale of the others.
    search_scale: f32,
    /// The chance of a jump that is still to be handed to the search.
    pending_jump: f32,
    anchor: Anchor,
    /// The last place that we were sure of, and how long ago.
    sure_place_s: f64,
    unsure_s: f32,
    place_s: f64,
    pace: f32,
    key: u8,
    leading_onset: u32,
    delay_s: f32,
}

impl Take {
    /// Where the performers can have got to without a jump since we were last sure.
    fn expected_s(&self) -> Range<f64> {
        self.sure_place_s - 1.5..self.sure_place_s + 1.5 + f64::from(1.2 * self.unsure_s.min(30.0) / self.pace)
    }

    fn new(events: &Events) -> Self {
        Self {
            hearing: Hearing::new(),
            lead: Lead::new(events.melody_only && events.has_lyrics),
            frame_calibration: Calibration::new(events),
            block_calibration: Calibration::new(events),
            block: Evidence::NONE,
            block_frames: 0,
            cloud: Cloud::default(),
            readout: Readout::default(),
            probation: Probation::default(),
            lost: 0.0,
            misfit: 0.0,
            cloud_mass: 1.0,
            search_scale: 1.0,
            pending_jump: 0.0,
            sure_place_s: events.span_s().start,
            unsure_s: 0.0,
            anchor: Anchor { event: 0, manner: None },
            place_s: events.span_s().start,
            pace: 1.0,
            key: MOST_SEMITONES as u8,
            leading_onset: 0,
            delay_s: ANALYSIS_DELAY_S,
        }
    }
}

impl ScoreFollower {
    pub(crate) fn new(piece: &Piece, pronunciations: &[Pronunciation]) -> Self {
        let timeline = Timeline::new(piece.song());
        let events = match &piece.recorded {
            Some(recorded) => Events::of_take(recorded, piece.song(), &timeline),
            None => Events::new(piece.song(), pronunciations, &timeline),
        };
        Self { search: Search::new(&events), take: Take::new(&events), timeline, events }
    }

    pub(crate) fn has_voice(&self) -> bool {
        self.events.has_voice
    }

    pub(crate) fn is_take(&self) -> bool {
        self.events.is_take
    }

    pub(crate) fn is_sung_melody(&self) -> bool {
        self.events.melody_only && self.events.has_lyrics
    }

    pub(crate) fn restart(&mut self) {
        self.search.clear();
        self.take = Take::new(&self.events);
    }

    pub(crate) fn relocate(&mut self, place: Quarters) {
        let place_s = self.timeline.seconds(place);
        self.take.anchor.event = self.events.index_at(place_s - 0.001) as u32;
        self.take.sure_place_s = place_s;
        self.wait_afresh();
    }

    /// Drops every hypothesis but that the performers will come in at the anchor.
    fn wait_afresh(&mut self) {
        self.search.clear();
        let take = &mut self.take;
        take.cloud.particles.clear();
        take.readout.awaited_at = take.anchor.event;
        take.probation = Probation::default();
        (take.lost, take.cloud_mass, take.place_s, take.unsure_s) = (0.0, 1.0, take.sure_place_s, 0.0);
    }

    pub(crate) fn hint_jump(&mut self) {
        self.take.pending_jump = 0.5;
    }

    /// Other evidence says, with probability `chance`, that the performers are just past `place`.
    pub(crate) fn suggest(&mut self, place: Quarters, chance: f32) {
        let place_s = self.timeline.seconds(place);
        let mass = self.search.wandering_keys().map(|share| share * chance / self.take.search_scale);
        self.search.add_mass(place_s - 0.2..place_s + 0.6, mass);
    }

    pub(crate) fn keep_ancestry(&mut self) {
        self.take.cloud.ancestry.is_kept = true;
    }

    /// With hindsight, the place at the end of each frame so far.
    pub(crate) fn path(&self) -> Vec<Quarters> {
        let take = &self.take;
        let places_s = take.cloud.ancestry.places_s(take.leading_onset, &self.events, take.delay_s);
        places_s.into_iter().map(|place_s| self.timeline.quarters(place_s)).collect()
    }

    /// Drops what was believed in other keys than the one that the user has just set.
    pub(crate) fn key_changed(&mut self, settings: &Settings) {
        if let Some(key) = fixed_key(settings) {
            self.search.clear();
            self.take.cloud.particles.iter_mut().for_each(|particle| particle.key = key);
        }
    }

    #[inline(always)]
    pub(crate) fn step(
        &mut self,
        frame: &Frame,
        beat: &Beat,
        voice: Option<(&Voice, &Presence)>,
        settings: &Settings,
    ) -> Reading {
        if beat.has_surged() && self.take.anchor.manner.is_none() {
            self.wait_afresh();
        }
        if self.take.cloud.particles.is_empty() {
            self.wait_at_anchor(self.take.cloud_mass.max(1e-6), settings);
        }
        let key_belief = self.key_belief(settings);
        let (events, take) = (&self.events, &mut self.take);
        let wrap = take.hearing.track_tuning(frame, settings.tuning_cents);
        if wrap != 0 && settings.key_semitones.is_none() && take.anchor.manner.is_some() {
            take.cloud.transpose(wrap);
        }
        let mut evidence = Evidence::NONE;
        take.hearing.listen(frame, beat, &mut evidence);
        let coverage = if events.is_take {
            take.lead.hear_for_take(&take.hearing, events.is_solo_take, &mut evidence)
        } else if events.melody_only {
            take.lead.discount_band(take.hearing.purity(), &mut evidence)
        } else {
            1.0
        };
        let tuning = take.hearing.tuning_semitones;
        let reliance = voice.map_or(0.0, |voice| take.lead.hear_singer(voice, tuning, coverage, &mut evidence));
        evidence.weigh(coverage);
        evidence.baseline = take.frame_calibration.baseline(events, &evidence, &key_belief, coverage);
        take.cloud.step(events, &evidence, take.frame_calibration.ordinary_onset());
        take.frame_calibration.learn_onsets(events, &evidence, &key_belief, 1);

        take.block.add(&evidence);
        take.block_frames += 1;
        if take.block_frames == BLOCK_FRAMES {
            take.cloud.weigh_by_pulse(events, beat, BLOCK_S);
            self.finish_block(&key_belief, settings);
        }
        // A take's voice was heard as late as this one is.
        self.take.delay_s =
            ANALYSIS_DELAY_S + if self.events.is_take { TAKE_EXTRA_DELAY_S } else { reliance * VOICE_EXTRA_DELAY_S };
        self.read()
    }

    /// Brings the coarse filters up to date, and moves probability between the three explanations.
    #[inline(always)]
    fn finish_block(&mut self, key_belief: &ByKey, settings: &Settings) {
        let key_prior = self.key_prior(settings);
        let by_timbre = self.events.is_take && self.take.lead.solo < 0.5;
        let (take, odds) = (&mut self.take, if by_timbre { IN_A_TAKE } else { IN_A_SCORE });
        let jump = std::mem::take(&mut take.pending_jump)
            + odds.jump_share * BLOCK_S * (JUMPS_PER_S + JUMPS_PER_STOPPED_S * take.cloud.stopped_share());
        // A slip lands near where the performers were, which is what keeps us in the right one of two equal passages.
        let slipping = BLOCK_S * (take.cloud_mass * SLIPS_PER_S + take.lost * SLIPS_PER_LOST_S);
        take.unsure_s += BLOCK_S;
        if take.anchor.manner.is_some() {
            self.search.add_mass(take.expected_s(), key_prior.map(|p| p * slipping / take.search_scale));
        }
        let jumping = take.cloud_mass * jump + take.lost * odds.lost_jump_share * JUMPS_PER_LOST_S * BLOCK_S;
        let flow = Flow {
            keep: take.search_scale * (-odds.search_handicap_per_s * BLOCK_S).exp(),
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
            take.cloud.fade_outside(&self.events, take.expected_s(), (-TWIN_HANDICAP_PER_S * BLOCK_S).exp());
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

    fn wait_at_anchor(&mut self, mass: f32, settings: &Settings) {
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

    fn key_prior(&self, settings: &Settings) -> ByKey {
        let (likeliest, chance) = match (fixed_key(settings), self.take.anchor.manner) {
            (Some(key), _) => (key, 1.0),
            _ if !self.events.has_pitches() => (MOST_SEMITONES as u8, 1.0),
            (None, Some((key, _))) => (key, 0.97),
            (None, None) => (MOST_SEMITONES as u8, 0.6),
        };
        let mut prior = [0.0; _];
        prior[..KEY_COUNT].fill((1.0 - chance) / (KEY_COUNT - 1) as f32);
        prior[usize::from(likeliest)] = chance;
        prior
    }

    fn key_belief(&self, settings: &Settings) -> ByKey {
        let mut belief = self.key_prior(settings);
        simd::add_scaled(&mut belief, 1.0, self.search.wandering_keys());
        let total = simd::sum(&belief);
        belief.map(|share| share / total)
    }

    fn read(&mut self) -> Reading {
        let take = &mut self.take;
        let consensus = take.readout.read(&self.events, &take.cloud.particles, take.place_s, take.delay_s);
        let confidence = consensus.map_or(0.0, |consensus| self.accept(&consensus));
        let take = &self.take;
        Reading {
            quarter: self.timeline.quarters(take.place_s),
            tempo_bpm: 60.0 / (self.timeline.quarter_s(take.place_s) * take.pace),
            moving: consensus.is_some_and(|consensus| consensus.moving),
            confidence,
            key_semitones: take.key as i8 - MOST_SEMITONES,
            tuning_cents: take.hearing.tuning_semitones * 100.0,
        }
    }

    /// Takes on the particles' position, and returns the confidence in it.
    fn accept(&mut self, consensus: &Consensus) -> f32 {
        let take = &mut self.take;
        let reach_s = f64::from(AGREEMENT_S / consensus.pace);
        let searched = self.search.jumped_mass_in(consensus.place_s - reach_s..consensus.place_s + reach_s);
        let tracked = consensus.begun_mass / take.cloud.mass() * take.cloud_mass;
        let total = take.cloud_mass + self.search.jumped_mass() * take.search_scale + take.lost;
        let confidence = ((tracked + searched * take.search_scale) / total).clamp(0.0, 1.0);

        if (consensus.place_s - take.place_s).abs() > 3.0 * reach_s {
            if take.expected_s().contains(&consensus.place_s) && take.unsure_s < 5.0 {
                take.probation.acquit()
            } else {
                take.probation.leap()
            }
        }
        let event = &self.events.list[consensus.leader.event as usize];
        let sounding = event.has_drums || event.presence(consensus.leader.elapsed_s(&self.events)) > 0.0;
        let confidence = take.probation.temper(confidence, f32::from(consensus.moving && sounding));
        // A small step back is waited out.
        let is_behind = (0.0..0.5 * reach_s).contains(&(take.place_s - consensus.place_s));
        if !(is_behind && consensus.moving) {
            take.place_s = consensus.place_s;
        }
        if consensus.moving {
            take.pace += (consensus.pace - take.pace) * 0.1;
        }
        (take.key, take.leading_onset) = (consensus.leader.key, consensus.leader.onset);
        if confidence > 0.95 {
            take.anchor = Anchor { event: consensus.leader.event, manner: Some((take.key, take.pace)) };
            take.readout.awaited_at = 0;
            (take.sure_place_s, take.unsure_s) = (take.place_s, 0.0);
        }
        confidence
    }

    pub(crate) fn particles(&self) -> impl Iterator<Item = crate::Particle> + '_ {
        let mass = self.take.cloud.mass().max(f32::MIN_POSITIVE);
        self.take.cloud.particles.iter().map(move |particle| crate::Particle {
            quarter: self.timeline.quarters(particle.place_s(&self.events)),
            tempo_bpm: 60.0 / particle.quarter_s(&self.events),
            weight: particle.weight / mass,
        })
    }
}

fn fixed_key(settings: &Settings) -> Option<u8> {
    settings.key_semitones.map(|semitones| (semitones.clamp(-MOST_SEMITONES, MOST_SEMITONES) + MOST_SEMITONES) as u8)
}
