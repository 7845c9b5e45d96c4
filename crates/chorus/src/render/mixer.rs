//! An arrangement as gains over time. Any stretch of it can be mixed, and stretches join without a seam.

use std::collections::BTreeMap;
use std::f32::consts::PI;
use std::ops::Range;

use crate::error::Result;
use crate::prepare::track::{LEVELS_PER_S, Track};
use crate::{Prepared, Project, Singer};

/// Too long to click, and short enough to fit between two words.
const FADE_S: f64 = 0.04;
/// A singer at the front of the stage is 2 dB above the backing.
const VOICE_OVER_BACKING: f32 = 1.26;
/// So that voices are heard over a backing that is faint or silent: -30 dB.
const QUIETEST_VOICE: f32 = 0.03;
/// What is left of a take in which little is sung must not be raised to a roar: 40 dB.
const MOST_GAIN: f32 = 100.0;

pub(super) struct Mixer<'a> {
    backing: &'a Track,
    backing_gain: f32,
    /// By take: those that are placed in some phrase, and could be prepared.
    pub(super) voices: BTreeMap<usize, Voice<'a>>,
}

pub(super) struct Voice<'a> {
    pub(super) singer: &'a Singer,
    spans: Vec<Span>,
}

/// A phrase that a voice sings. Its fades are centred on its edges, so that two in a row sum to an even gain.
struct Span {
    frames: Range<f64>,
    gains: [f32; 2],
}

/// What brings a singer to the loudness that all share.
pub(super) fn matching_gain(prepared: &Prepared, singer: &Singer) -> f32 {
    let wanted = (prepared.backing.loudness.unwrap_or(0.0) * VOICE_OVER_BACKING).max(QUIETEST_VOICE);
    singer.height.and(singer.voice.loudness).map_or(1.0, |loudness| (wanted / loudness).min(MOST_GAIN))
}

impl<'a> Mixer<'a> {
    pub(super) fn new(project: &Project, prepared: &'a Prepared) -> Self {
        let (mut voices, rate_hz) = (BTreeMap::new(), f64::from(prepared.rate_hz()));
        for (phrase, time_s) in project.phrases().iter().zip(prepared.phrase_times_s(project)) {
            for placement in &phrase.singers {
                let Some(singer) = prepared.singer(placement.take) else { continue };
                let gains = placement.gains().map(|gain| gain * matching_gain(prepared, singer));
                let voice = voices.entry(placement.take).or_insert(Voice { singer, spans: Vec::new() });
                voice.spans.push(Span { frames: time_s.start * rate_hz..time_s.end * rate_hz, gains });
            }
        }
        Self { backing: &prepared.backing, backing_gain: 10_f32.powf(project.backing_db / 20.0), voices }
    }

    pub(super) fn backing(&self, frames: Range<usize>) -> Result<Vec<[f32; 2]>> {
        let samples = self.backing.read(frames)?;
        Ok(samples.as_chunks().0.iter().map(|frame: &[f32; 2]| frame.map(|x| x * self.backing_gain)).collect())
    }

    pub(super) fn mix(&self, frames: Range<usize>) -> Result<Vec<[f32; 2]>> {
        let mut mix = self.backing(frames.clone())?;
        self.voices.values().try_for_each(|voice| voice.add_to(&mut mix, frames.start))?;
        Ok(mix)
    }

    /// About the highest that the mix goes, from the levels alone: different voices seldom peak on one sample.
    pub(super) fn likely_peak(&self) -> f32 {
        let mut powers = vec![0.0; self.backing.levels.len()];
        let cell = |frame: f64| (frame * LEVELS_PER_S as f64 / f64::from(self.backing.rate_hz)) as usize;
        for Voice { singer, spans } in self.voices.values() {
            for Span { frames, gains } in spans {
                let cells = powers.iter_mut().zip(&singer.voice.levels).take(cell(frames.end)).skip(cell(frames.start));
                cells.for_each(|(power, level)| *power += (level.peak * gains[0].max(gains[1])).powi(2));
            }
        }
        let peaks = self.backing.levels.iter().zip(powers);
        peaks.map(|(level, power)| level.peak * self.backing_gain + power.sqrt()).fold(0.0, f32::max)
    }
}

impl Voice<'_> {
    /// Adds it to `mix`, which begins at the frame `first`.
    pub(super) fn add_to(&self, mix: &mut [[f32; 2]], first: usize) -> Result<()> {
        let track = &self.singer.voice;
        let half_fade = FADE_S / 2.0 * f64::from(track.rate_hz);
        let risen = |frames_past: f64| match (frames_past / half_fade) as f32 {
            ..=-1.0 => 0.0,
            1.0.. => 1.0,
            place => 0.5 + 0.5 * (place * PI / 2.0).sin(),
        };
        for Span { frames, gains } in &self.spans {
            // At the two ends of the song the whole fade lies inside it.
            let inside = |frame: f64| frame.max(half_fade).min(track.frames as f64 - half_fade);
            let (start, end) = (inside(frames.start), inside(frames.end));
            let heard =
                first.max((start - half_fade) as usize)..(first + mix.len()).min((end + half_fade) as usize + 1);
            if heard.is_empty() {
                continue;
            }
            for (frame, sample) in heard.clone().zip(track.read(heard)?) {
                let faded = sample * (risen(frame as f64 - start) - risen(frame as f64 - end));
                let [left, right] = &mut mix[frame - first];
                (*left, *right) = (*left + faded * gains[0], *right + faded * gains[1]);
            }
        }
        Ok(())
    }
}
