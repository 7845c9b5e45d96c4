//! Stereo in which one channel is upside down, as after a miswired cable. Its mean cancels the voice.

const WINDOWS_PER_S: u32 = 50;
/// A window with less mean power, -80 dBFS, says nothing.
const SILENT_POWER: f64 = 1e-8;
/// The most that one window can say, so that no click decides.
const LARGEST_LEAD_DB: f64 = 30.0;
/// Wide reverberation and spaced microphones let the channels' difference lead their sum by this much.
const ORDINARY_LEAD_DB: f64 = 5.0;
/// A mono source that is upside down on one side gathers this in 0.4 s.
const CONVINCING_DB_S: f64 = 10.0;

/// Watches whether two channels cancel, and mends their mean while they do (a cumulative sum test).
///
/// It never allocates, and its result does not depend on how the samples were split into blocks.
#[derive(Clone, Debug)]
pub struct Polarity {
    window_samples: u32,
    filled_samples: u32,
    sum_energy: f64,
    difference_energy: f64,
    /// For the polarity that is not in use.
    evidence_db_s: f64,
    is_opposite: bool,
    /// The change is spread over this window, so that it does not click.
    is_turning: bool,
}

impl Polarity {
    pub fn new(rate_hz: u32) -> Self {
        Self::with_window((rate_hz / WINDOWS_PER_S).max(1))
    }

    fn with_window(window_samples: u32) -> Self {
        Self {
            window_samples,
            filled_samples: 0,
            sum_energy: 0.0,
            difference_energy: 0.0,
            evidence_db_s: 0.0,
            is_opposite: false,
            is_turning: false,
        }
    }

    pub fn reset(&mut self) {
        *self = Self::with_window(self.window_samples);
    }

    /// `mono` holds the mean of each left and right in `stereo`. With ordinary stereo it is not touched.
    pub fn mend(&mut self, mono: &mut [f32], stereo: impl IntoIterator<Item = [f32; 2]>) {
        for (mean, [left, right]) in mono.iter_mut().zip(stereo) {
            self.sum_energy += f64::from(left + right).powi(2);
            self.difference_energy += f64::from(left - right).powi(2);
            self.filled_samples += 1;
            if self.is_opposite || self.is_turning {
                let turned =
                    if self.is_turning { self.filled_samples as f32 / self.window_samples as f32 } else { 1.0 };
                let right_gain = if self.is_opposite { 0.5 - turned } else { turned - 0.5 };
                *mean = 0.5 * left + right_gain * right;
            }
            if self.filled_samples == self.window_samples {
                self.weigh_window();
            }
        }
    }

    fn weigh_window(&mut self) {
        let power = (self.sum_energy + self.difference_energy) / f64::from(self.window_samples);
        if power.is_finite() && power > SILENT_POWER {
            let lead_db = 10.0 * (self.difference_energy / self.sum_energy).log10();
            let lead_db = lead_db.clamp(-LARGEST_LEAD_DB, LARGEST_LEAD_DB);
            let against_db = if self.is_opposite { -lead_db } else { lead_db - ORDINARY_LEAD_DB };
            self.evidence_db_s = (self.evidence_db_s + against_db / f64::from(WINDOWS_PER_S)).max(0.0);
        }
        self.is_turning = self.evidence_db_s >= CONVINCING_DB_S;
        if self.is_turning {
            (self.is_opposite, self.evidence_db_s) = (!self.is_opposite, 0.0);
        }
        (self.filled_samples, self.sum_energy, self.difference_energy) = (0, 0.0, 0.0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const RATE_HZ: usize = 8_000;

    /// A voice in the middle, and sounds of `width` times its level that the channels do not share.
    fn stereo(length_s: usize, width: f32, right_gain: f32) -> Vec<[f32; 2]> {
        let mut random = fastrand::Rng::with_seed(1);
        let frame = |_| {
            let [voice, left, right] = [(); 3].map(|()| random.f32() - 0.5);
            [voice + width * left, right_gain * (voice + width * right)]
        };
        (0..length_s * RATE_HZ).map(frame).collect()
    }

    fn mean(stereo: &[[f32; 2]]) -> Vec<f32> {
        stereo.iter().map(|[left, right]| (left + right) / 2.0).collect()
    }

    fn mended(stereo: &[[f32; 2]], block: usize) -> Vec<f32> {
        let (mut polarity, mut mono) = (Polarity::new(RATE_HZ as u32), mean(stereo));
        mono.chunks_mut(block)
            .zip(stereo.chunks(block))
            .for_each(|(mono, stereo)| polarity.mend(mono, stereo.to_vec()));
        mono
    }

    #[test]
    fn ordinary_stereo_keeps_its_mean() {
        for (width, right_gain) in [(0.0, 1.0), (0.5, 1.0), (100.0, 1.0), (0.0, 0.0), (2.0, -1.0)] {
            let stereo = stereo(20, width, right_gain);
            assert!(mended(&stereo, 512) == mean(&stereo), "{width} {right_gain}");
        }
    }

    #[test]
    fn an_opposite_channel_is_turned_over_in_blocks_of_any_size() {
        for (width, within_s) in [(0.0, 1), (0.5, 3)] {
            let (opposite, from) = (stereo(5, width, -1.0), within_s * RATE_HZ);
            assert!(mended(&opposite, 512)[from..] == mean(&stereo(5, width, 1.0))[from..], "{width}");
            assert!(mended(&opposite, 512) == mended(&opposite, 7));
        }
    }

    #[test]
    fn it_holds_through_silence_and_faults_and_turns_back_with_the_cable() {
        let (opposite, ordinary) = (stereo(1, 0.0, -1.0), stereo(1, 0.0, 1.0));
        let pause = [vec![[0.0; 2]; RATE_HZ - 2], vec![[f32::NAN, 0.0], [f32::INFINITY, 1.0]]].concat();
        let mono = mended(&[&opposite[..], &pause, &opposite, &ordinary, &ordinary].concat(), 100);
        assert!(mono[2 * RATE_HZ..3 * RATE_HZ] == mean(&ordinary) && mono[4 * RATE_HZ..] == mean(&ordinary));
    }
}
