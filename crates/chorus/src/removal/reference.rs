//! The backing as it should sound at each moment of the take.

use realfft::num_complex::Complex32;

use crate::shift::{Reader, at_step, pitch_ratio};
use crate::sync::stft::Stft;
use crate::{Audio, LineUp};

pub(super) enum Reference<'a> {
    /// Sample for sample with the take.
    Waveform(Vec<f32>),
    /// Played faster or slower into the take's key. A frame from the right place has the spectrum that any shifter
    /// aims at, with none of a second shifter's faults.
    Shifted { samples: Vec<f32>, samples_per_s: f64, take_hz: f64, line_up: &'a LineUp },
}

impl<'a> Reference<'a> {
    pub(super) fn new(backing: &Audio, take: &Audio, line_up: &'a LineUp) -> Self {
        let (backing_hz, take_hz) = (f64::from(backing.rate_hz), f64::from(take.rate_hz));
        let ratio = pitch_ratio(line_up.semitones);
        if (line_up.speed() / ratio - 1.0).abs() > 0.02 {
            let samples = at_step(&backing.samples, ratio * backing_hz / take_hz);
            return Self::Shifted { samples, samples_per_s: take_hz / ratio, take_hz, line_up };
        }
        let mut samples = vec![0.0; take.samples.len()];
        let reader = Reader::new(line_up.speed() * backing_hz / take_hz);
        for stretch in line_up.stretches() {
            let [from, to] = [stretch.take_from_s, stretch.take_to_s]
                .map(|take_s| ((take_s * take_hz).round() as usize).min(samples.len()));
            let start = line_up.backing_in(stretch, from as f64 / take_hz) * backing_hz;
            reader.read(
                &backing.samples,
                start,
                stretch.speed * backing_hz / take_hz,
                &mut samples[from..to.max(from)],
            );
        }
        Self::Waveform(samples)
    }

    pub(super) fn is_coherent(&self) -> bool {
        matches!(self, Self::Waveform(_))
    }

    pub(super) fn analyse(&self, stft: &mut Stft, centre: isize, out: &mut [Complex32]) {
        match self {
            Self::Waveform(samples) => stft.analyse(samples, centre, out),
            Self::Shifted { samples, samples_per_s, take_hz, line_up } => {
                let place = line_up.backing_s(centre.max(0) as f64 / take_hz).map(|at_s| at_s * samples_per_s);
                match place.filter(|place| place.abs() < f64::from(i32::MAX)) {
                    Some(place) => stft.analyse(samples, place.round() as isize, out),
                    None => out.fill(Complex32::ZERO),
                }
            }
        }
    }
}
