//! From a frame to weighed evidence, in the way that suits a kind of score.

use std::borrow::Cow;

use souffleur_listen::{Frame, Voice, simd};

use super::chords::ChordEvidence;
use super::events::Events;
use super::evidence::Evidence;
use super::hearing::Hearing;
use super::lead::Lead;
use crate::beat::Beat;
use crate::presence::Presence;

/// What a score accounts for, which decides how the sound is weighed.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Texture {
    melody_only: bool,
    pub has_voice: bool,
    is_sung_melody: bool,
    pub is_take: bool,
    is_solo_take: bool,
    has_chords: bool,
    has_tones: bool,
}

impl Texture {
    pub(super) fn of(events: &Events) -> Self {
        let &Events { melody_only, has_voice, has_lyrics, is_take, is_solo_take, has_chords, .. } = events;
        let (is_sung_melody, has_tones) = (melody_only && has_lyrics, events.has_tones());
        Self { melody_only, has_voice, is_sung_melody, is_take, is_solo_take, has_chords, has_tones }
    }

    /// Where the score's notes sound, if the singer has a microphone apart from the band.
    #[inline(always)]
    pub(crate) fn frame_of_notes<'a>(self, band: &'a Frame, vocal: Option<&'a Frame>) -> Cow<'a, Frame> {
        match vocal {
            Some(vocal) if self.is_sung_melody && !self.has_chords => Cow::Borrowed(vocal),
            Some(vocal) if self.has_voice => {
                let mut both = *band;
                simd::add_scaled(&mut both.pitch_spectrum, 1.0, &vocal.pitch_spectrum);
                simd::add_scaled(&mut both.chroma, 1.0, &vocal.chroma);
                Cow::Owned(both)
            }
            _ => Cow::Borrowed(band),
        }
    }
}

pub(super) struct Ear {
    pub texture: Texture,
    pub hearing: Hearing,
    pub lead: Lead,
    /// Of the latest frame, from 0 to 1: the share of the sound that the score accounts for, and how far the singer
    /// is relied on.
    pub coverage: f32,
    pub reliance: f32,
}

impl Ear {
    pub(super) fn new(texture: Texture) -> Self {
        Self { texture, hearing: Hearing::new(), lead: Lead::new(texture.is_sung_melody), coverage: 1.0, reliance: 0.0 }
    }

    /// The evidence still lacks its baseline, which depends on the score.
    #[inline(always)]
    pub(super) fn hear(&mut self, frame: &Frame, beat: &Beat, voice: Option<(&Voice, &Presence)>) -> Evidence {
        let mut evidence = Evidence::NONE;
        self.hearing.listen(frame, beat, &mut evidence);
        if self.texture.has_chords {
            evidence.chords = ChordEvidence::hear(&self.hearing, evidence.quiet, self.texture.has_tones);
        }
        if self.texture.is_take {
            self.coverage = self.lead.hear_for_take(&self.hearing, self.texture.is_solo_take, &mut evidence);
        } else if self.texture.melody_only {
            self.coverage = self.lead.discount_band(self.hearing.purity(), &mut evidence);
        }
        if let Some(voice) = voice {
            self.reliance = self.lead.hear_singer(voice, self.hearing.tuning_semitones, self.coverage, &mut evidence);
        }
        evidence.weigh(self.coverage);
        evidence
    }
}
