//! The score follower.
//!
//! Three explanations share one probability: the performers are where some particle is (`cloud`), they have jumped
//! (`search`), or they are not playing this score (`lost`). The confidence is the share of it near the position.

mod ancestry;
mod balance;
mod chords;
mod cloud;
mod cutter;
mod ear;
mod events;
mod evidence;
mod hearing;
mod lead;
mod lone_voice;
mod octave;
mod readout;
pub(crate) mod scout;
mod search;
mod syllables;
mod take_events;
mod timeline;
mod timing;
mod vamps;
mod verdict;

use std::ops::Range;

use souffleur_listen::{Frame, Voice};
use souffleur_song::{Pronunciation, Quarters};

use self::cloud::Cloud;
pub(crate) use self::cutter::Tuner;
use self::ear::Ear;
pub(crate) use self::ear::Texture;
use self::events::Events;
use self::evidence::{Calibration, Evidence, MOST_SEMITONES, WRITTEN_KEY};
use self::octave::Octave;
use self::readout::Readout;
use self::search::{BLOCK_FRAMES, BLOCK_S, Search};
use self::timeline::Timeline;
use crate::beat::Beat;
use crate::presence::Presence;
use crate::probation::Probation;
use crate::{Piece, Settings};

/// From an onset to the frame that shows it, and half a frame for which the estimate stands.
const ANALYSIS_DELAY_S: f32 = 0.06;
/// The voice model looks ahead, and a sung pitch settles after its note has begun.
const VOICE_EXTRA_DELAY_S: f32 = 0.08;
/// That the heaviest particle is on the right note while the place is in doubt, if perhaps in another key.
const UNSURE_LEADER_CHANCE: f32 = 0.3;
const TAKE_EXTRA_DELAY_S: f32 = 0.012;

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
    ear: Ear,
    octave: Octave,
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
    /// How long the performers have played without a stop, until the song is under way.
    played_s: f32,
    place_s: f64,
    pace: f32,
    key: u8,
    leading_onset: u32,
    delay_s: f32,
}

impl Take {
    /// Where the performers can have got to without a jump since we were last sure.
    fn expected_s(&self, events: &Events) -> Range<f64> {
        let ahead_s = 1.5 + f64::from(1.2 * self.unsure_s.min(30.0) / self.pace);
        events.vamps.reach_s(self.sure_place_s - 1.5..self.sure_place_s + ahead_s)
    }

    fn is_sure(&self) -> bool {
        self.anchor.manner.is_some() && self.unsure_s < BLOCK_S
    }

    fn new(events: &Events) -> Self {
        Self {
            ear: Ear::new(Texture::of(events)),
            octave: Octave::new(),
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
            played_s: 0.0,
            anchor: Anchor { event: 0, manner: None },
            place_s: events.span_s().start,
            pace: 1.0,
            key: WRITTEN_KEY,
            leading_onset: 0,
            delay_s: ANALYSIS_DELAY_S,
        }
    }
}

impl ScoreFollower {
    pub(crate) fn new(piece: &Piece, pronunciations: &[Pronunciation]) -> Self {
        let timeline = Timeline::new(piece.song());
        let events = Events::of_piece(piece, pronunciations, &timeline);
        Self { search: Search::new(&events), take: Take::new(&events), timeline, events }
    }

    pub(crate) fn texture(&self) -> Texture {
        self.take.ear.texture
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
        (take.probation, take.played_s) = (Probation::default(), 0.0);
        (take.lost, take.cloud_mass, take.place_s, take.unsure_s) = (0.0, 1.0, take.sure_place_s, 0.0);
    }

    pub(crate) fn hint_jump(&mut self) {
        self.take.pending_jump = 0.5;
    }

    /// Other evidence says, with probability `chance`, that the performers are just past `place`.
    pub(crate) fn suggest(&mut self, place: Quarters, chance: f32) {
        let place_s = self.timeline.seconds(place);
        let mass = self.search.wandering_keys().map(|share| share * chance / self.take.search_scale);
        self.search.suggested_s = place_s;
        self.search.add_mass(place_s - 0.2..place_s + 0.6, mass);
    }

    pub(crate) fn search_everywhere(&mut self) {
        self.search.search_everywhere();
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
            self.take.octave.forget_keys();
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
        let wrap = take.ear.hearing.track_tuning(frame, settings.tuning_cents);
        if wrap != 0 && settings.key_semitones.is_none() && take.anchor.manner.is_some() {
            take.cloud.transpose(wrap);
        }
        let mut evidence = take.ear.hear(frame, beat, voice);
        let is_open = events.melody_only && take.anchor.manner.is_none();
        // A singer's pitch is heard in any octave as it is.
        take.octave.bring_to_written(&mut evidence, if is_open { 1.0 - take.ear.reliance } else { 0.0 });
        evidence.chords.calibrate(take.frame_calibration.chords(), &key_belief, 1);
        evidence.baseline = take.frame_calibration.baseline(events, &evidence, &key_belief, take.ear.coverage);
        take.cloud.step(events, &evidence, take.frame_calibration.ordinary_onset());
        take.frame_calibration.learn_onsets(events, &evidence, &key_belief, 1);

        take.block.add(&evidence);
        take.block_frames += 1;
        if take.block_frames == BLOCK_FRAMES {
            take.cloud.weigh_by_pulse(events, beat, BLOCK_S);
            self.learn_octave(settings);
            self.finish_block(&key_belief, settings);
        }
        // A take's voice was heard as late as this one is.
        let extra_delay_s =
            if self.events.is_take { TAKE_EXTRA_DELAY_S } else { self.take.ear.reliance * VOICE_EXTRA_DELAY_S };
        self.take.delay_s = ANALYSIS_DELAY_S + extra_delay_s;
        // A band may play an introduction that a melody or a drum part lacks, so there only a voice is out of place.
        let voiced = voice.map_or(0.0, |(_, presence)| presence.chance);
        self.read(if self.events.melody_only || !self.events.has_pitches() { voiced } else { evidence.tonal })
    }

    #[inline(always)]
    fn learn_octave(&mut self, settings: &Settings) {
        let key_prior = self.key_prior(settings);
        let (events, take) = (&self.events, &mut self.take);
        let Some(leader) = take.cloud.leader() else { return };
        let event = &events.list[leader.event as usize];
        let is_sounding = !leader.stopped && event.presence(leader.elapsed_s(events)) > 0.0;
        let chance = match (take.is_sure(), is_sounding) {
            (true, true) => 1.0,
            (true, false) => return take.octave.skip_block(),
            (false, true) => UNSURE_LEADER_CHANCE,
            (false, false) => 0.0,
        };
        take.octave.learn(events, (event, chance), &take.frame_calibration, &key_prior, take.ear.coverage);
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
