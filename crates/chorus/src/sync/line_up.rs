//! Where a take lies against the backing.

use serde::{Deserialize, Serialize};

use crate::Audio;
use crate::shift::Reader;

/// Long enough that a cut does not click.
const CUT_FADE_S: f64 = 0.005;

/// A take's key and its place in time.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LineUp {
    /// Time in the take less time in the backing. With cuts it is that of the first long stretch, and with drift or
    /// a change of speed that at the backing's start. Changing it moves the whole take.
    pub offset_s: f64,
    /// How far the take is above the backing.
    pub semitones: i8,
    /// The surest first. With none, `offset_s` holds throughout.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) stretches: Vec<Stretch>,
}

/// A part of the take with no cut in it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Stretch {
    pub(crate) take_from_s: f64,
    pub(crate) take_to_s: f64,
    /// Added to the take's offset.
    pub(crate) moved_s: f64,
    /// Seconds of backing in a second of the take.
    pub(crate) speed: f64,
}

impl LineUp {
    /// One offset throughout.
    pub fn new(offset_s: f64, semitones: i8) -> Self {
        Self { offset_s, semitones, stretches: Vec::new() }
    }

    /// When the take is at this time of the backing, unless it leaves that out.
    pub fn take_s(&self, backing_s: f64) -> Option<f64> {
        self.stretches()
            .iter()
            .find_map(|stretch| Some(self.take_in(stretch, backing_s)).filter(|&take_s| stretch.holds(take_s)))
    }

    /// Where the backing is at this time of the take. It may be before the backing's start or after its end.
    pub fn backing_s(&self, take_s: f64) -> Option<f64> {
        self.stretches().iter().find(|stretch| stretch.holds(take_s)).map(|stretch| self.backing_in(stretch, take_s))
    }

    /// Seconds of backing in a second of the take: 1, unless the backing was sped up or the clocks drift.
    pub fn speed(&self) -> f64 {
        self.stretches()[0].speed
    }

    pub fn cuts(&self) -> usize {
        self.stretches().len() - 1
    }

    /// `audio`, which is in the take's time, moved to the backing's. It stays in the take's key.
    pub fn in_backing_time(&self, audio: &Audio, rate_hz: u32, length_s: f64) -> Audio {
        let (from_hz, to_hz) = (f64::from(audio.rate_hz), f64::from(rate_hz));
        let mut samples = vec![0.0; (length_s * to_hz).round() as usize];
        let reader = Reader::new(from_hz / to_hz / self.speed());
        for stretch in self.stretches().iter().rev() {
            let [from, to] = [stretch.take_from_s, stretch.take_to_s]
                .map(|take_s| ((self.backing_in(stretch, take_s) * to_hz).round() as usize).min(samples.len()));
            let mut part = vec![0.0; to.saturating_sub(from)];
            let start = self.take_in(stretch, from as f64 / to_hz) * from_hz;
            reader.read(&audio.samples, start, from_hz / to_hz / stretch.speed, &mut part);
            let cut_before = stretch.take_from_s > 0.0;
            let cut_after = stretch.take_to_s < audio.length_s() - CUT_FADE_S;
            let fade = |cut: bool, away: usize| if cut { (away as f64 / (CUT_FADE_S * to_hz)).min(1.0) } else { 1.0 };
            for (index, (out, sample)) in samples[from..].iter_mut().zip(&part).enumerate() {
                let share = fade(cut_before, index).min(fade(cut_after, part.len() - index)) as f32;
                *out = *out * (1.0 - share) + sample * share;
            }
        }
        // Undoing a change of speed has undone its change of key too.
        let semitones = 12.0 * self.speed().log2() as f32;
        let moved = Audio { rate_hz, samples };
        if semitones.abs() > 0.5 { crate::transpose(&moved, semitones.round()) } else { moved }
    }

    pub(crate) fn stretches(&self) -> &[Stretch] {
        const WHOLE: Stretch = Stretch { take_from_s: 0.0, take_to_s: f64::INFINITY, moved_s: 0.0, speed: 1.0 };
        if self.stretches.is_empty() { &[WHOLE] } else { &self.stretches }
    }

    pub(crate) fn backing_in(&self, stretch: &Stretch, take_s: f64) -> f64 {
        (take_s - self.offset_s - stretch.moved_s) * stretch.speed
    }

    fn take_in(&self, stretch: &Stretch, backing_s: f64) -> f64 {
        self.offset_s + stretch.moved_s + backing_s / stretch.speed
    }
}

impl Stretch {
    fn holds(&self, take_s: f64) -> bool {
        (self.take_from_s..self.take_to_s).contains(&take_s)
    }
}
