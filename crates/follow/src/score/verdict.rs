//! The position that is given out, and the confidence in it.

use super::evidence::MOST_SEMITONES;
use super::readout::{AGREEMENT_S, Consensus};
use super::{Anchor, Reading, ScoreFollower};
use crate::DT_S;

/// The pitch of speech fits a few notes of any tune, but not this many seconds of it in time.
const UNDER_WAY_S: f32 = 3.0;
/// A lone singer who seems to have stopped may as well be counting a rest that the take's singer sang through.
const SOLO_STOP_DOUBT: f32 = 0.6;

impl ScoreFollower {
    /// `foreign` is how much of the frame is unexplained if the performers are not playing.
    pub(super) fn read(&mut self, foreign: f32) -> Reading {
        let take = &mut self.take;
        let favoured_s = (take.place_s, take.expected_s(&self.events));
        let consensus = take.readout.read(&self.events, &take.cloud.particles, favoured_s, take.delay_s);
        if take.played_s < UNDER_WAY_S {
            if consensus.is_none_or(|consensus| consensus.leader.stopped) {
                take.played_s = 0.0;
                take.probation.unsettle(foreign);
            } else {
                take.played_s += DT_S;
            }
        }
        let confidence = consensus.map_or(0.0, |consensus| self.accept(&consensus));
        let take = &self.take;
        Reading {
            quarter: self.timeline.quarters(take.place_s),
            tempo_bpm: 60.0 / (self.timeline.quarter_s(take.place_s) * take.pace),
            moving: consensus.is_some_and(|consensus| consensus.moving),
            confidence,
            key_semitones: take.key as i8 - MOST_SEMITONES,
            tuning_cents: take.ear.hearing.tuning_semitones * 100.0,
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

        let near_s = self.events.vamps.reach_s(take.place_s - 3.0 * reach_s..take.place_s + 3.0 * reach_s);
        if !near_s.contains(&consensus.place_s) {
            if take.expected_s(&self.events).contains(&consensus.place_s) && take.unsure_s < 5.0 {
                take.probation.acquit()
            } else {
                take.probation.leap()
            }
        }
        let event = &self.events.list[consensus.leader.event as usize];
        let sounding = event.has_drums || event.presence(consensus.leader.elapsed_s(&self.events)) > 0.0;
        let confidence = take.probation.temper(confidence, f32::from(consensus.moving && sounding));
        let stop_doubt = if consensus.leader.stopped { SOLO_STOP_DOUBT * take.ear.lead.solo } else { 0.0 };
        let confidence = confidence * (1.0 - stop_doubt);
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
}
