//! Cancels the backing's waveform.
//!
//! Every fit is least squares with each cell weighted by the inverse of what the last fit left in it. So the cells
//! where nobody sings decide, even in a take with no rests.

use realfft::num_complex::Complex32;

use super::{Frame, around, bands, smooth_power};

/// A fader or a compressor is followed over this many frames each way: 0.2 s.
pub(super) const FOLLOWED_FRAMES: usize = 8;
const ROUNDS: usize = 3;
/// No cell is trusted to be cleaner than -40 dB of the backing in it.
const LEAST_LEFT: f32 = 1e-4;
/// A correction is made only as far as it explains more than this many cells' worth, which chance would.
const CHANCE: f32 = 12.0;

/// What the backing went through on its way into the take: a gain and a phase for each bin.
pub(super) struct Filter {
    response: Vec<Complex32>,
}

/// The sums of a weighted fit of what is left of the take to the backing.
#[derive(Clone, Copy, Default)]
struct Sums {
    cross: Complex32,
    power: f32,
}

impl Sums {
    fn total(parts: impl Iterator<Item = Self>) -> Self {
        parts.fold(Self::default(), |a, b| Self { cross: a.cross + b.cross, power: a.power + b.power })
    }

    /// Over about a semitone around `bin`.
    fn broad(sums: &[Self], bin: usize) -> Self {
        Self::total(sums[around(bin..bin + 1, 2 + bin / 32, sums.len())].iter().copied())
    }

    fn gain(self) -> Complex32 {
        if self.power > 1e-20 { self.cross / self.power } else { Complex32::ZERO }
    }

    fn gain_beyond_chance(self) -> Complex32 {
        let explained = self.gain().norm_sqr() * self.power;
        if explained > CHANCE { self.gain() * (1.0 - CHANCE / explained) } else { Complex32::ZERO }
    }

    /// For each bin. `response` is the filter so far.
    fn of<'a>(
        left: &'a [Complex32],
        backing: &'a [Complex32],
        response: &'a [Complex32],
    ) -> impl Iterator<Item = Self> {
        let cells = smooth_power(left).into_iter().zip(left).zip(backing.iter().zip(response));
        cells.map(|((noise, left), (backing, response))| {
            let weight = 1.0 / (noise + LEAST_LEFT * (backing * response).norm_sqr() + 1e-12);
            Self { cross: left * backing.conj() * weight, power: backing.norm_sqr() * weight }
        })
    }
}

impl Filter {
    pub(super) fn fit(frames: &[Frame]) -> Self {
        let bins = frames.first().map_or(0, |frame| frame.take.len());
        // Weights from the start would favour the moments at which the take is muted, and find no backing.
        let mut plain = vec![Sums::default(); bins];
        for frame in frames {
            for (sum, (take, backing)) in plain.iter_mut().zip(frame.take.iter().zip(&frame.backing)) {
                sum.cross += take * backing.conj();
                sum.power += backing.norm_sqr();
            }
        }
        let mut response: Vec<_> = (0..bins).map(|bin| Sums::broad(&plain, bin).gain()).collect();
        let mut left = response.clone();
        for _ in 0..ROUNDS {
            let mut sums = vec![Sums::default(); bins];
            for frame in frames {
                for ((left, take), (backing, response)) in
                    left.iter_mut().zip(&frame.take).zip(frame.backing.iter().zip(&response))
                {
                    *left = take - backing * response;
                }
                for (sum, cell) in sums.iter_mut().zip(Sums::of(&left, &frame.backing, &response)) {
                    *sum = Sums::total([*sum, cell].into_iter());
                }
            }
            // First what the neighbours agree on, then the detail of a room, if it is plain.
            for (bin, response) in response.iter_mut().enumerate() {
                let broad = Sums::broad(&sums, bin).gain();
                let own = Sums { cross: sums[bin].cross - broad * sums[bin].power, ..sums[bin] };
                *response += broad + own.gain_beyond_chance();
            }
        }
        Self { response }
    }

    pub(super) fn subtract(&self, frame: &mut Frame) {
        for ((take, backing), response) in frame.take.iter_mut().zip(&frame.backing).zip(&self.response) {
            *take -= backing * response;
        }
    }

    /// Subtracts the backing from frames that follow each other, with a correction for each band and moment.
    pub(super) fn follow(&self, frames: &mut [Frame], bin_hz: f32) {
        frames.iter_mut().for_each(|frame| self.subtract(frame));
        let bands = bands(self.response.len(), (400.0 / bin_hz) as usize + 1);
        let ones = vec![Complex32::ONE; self.response.len()];
        let heard: Vec<Vec<Complex32>> = (frames.iter())
            .map(|frame| frame.backing.iter().zip(&self.response).map(|(bin, response)| bin * response).collect())
            .collect();
        for reach in [FOLLOWED_FRAMES, FOLLOWED_FRAMES / 4] {
            let sums: Vec<Vec<Sums>> = (frames.iter().zip(&heard))
                .map(|(frame, heard)| {
                    let mut cells = Sums::of(&frame.take, heard, &ones);
                    bands.iter().map(|band| Sums::total(cells.by_ref().take(band.len()))).collect()
                })
                .collect();
            for (index, (frame, heard)) in frames.iter_mut().zip(&heard).enumerate() {
                let near = &sums[around(index..index + 1, reach, sums.len())];
                for (band, bins) in bands.iter().enumerate() {
                    let gain = Sums::total(near.iter().map(|sums| sums[band])).gain_beyond_chance();
                    let cells = frame.take[bins.clone()].iter_mut().zip(&heard[bins.clone()]);
                    cells.for_each(|(take, heard)| *take -= heard * gain);
                }
            }
        }
    }
}
