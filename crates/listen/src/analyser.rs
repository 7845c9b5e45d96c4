use crate::resample::Resampler;
use crate::spectrum::Spectrum;
use crate::{Frame, HOP_SAMPLES, LONG_WINDOW, SHORT_WINDOW, semitones, simd};

/// 128 ms: parts neighbouring semitones in the bass.
const BASS_WINDOW: usize = 2048;
const BASS_TOP_HZ: f32 = 520.0;
const PITCH_TOP_HZ: f32 = 5_200.0;
/// +60 dB full scale. Anything beyond is a fault upstream, and its square would overflow.
const LOUDEST_SAMPLE: f32 = 1e3;
/// -200 dB: far below any converter, and far above the denormals that slow a processor down.
const QUIETEST_SAMPLE: f32 = 1e-10;
/// A high-pass at 13 Hz.
const DC_POLE: f32 = 0.995;

/// Turns mono samples into frames.
pub struct Analyser {
    rate_hz: usize,
    resampler: Resampler,
    samples_seen: u64,
    peak: f32,
    dc_input: f32,
    dc_output: f32,
    history: Vec<f32>,
    hop_filled: usize,
    short: Spectrum,
    long: Spectrum,
    bass: Spectrum,
    frame: Box<Frame>,
}

impl Analyser {
    pub fn new(rate_hz: u32) -> Self {
        let rate_hz = rate_hz.max(1) as usize;
        Self {
            rate_hz,
            resampler: Resampler::new(rate_hz),
            samples_seen: 0,
            peak: 0.0,
            dc_input: 0.0,
            dc_output: 0.0,
            history: vec![0.0; BASS_WINDOW],
            hop_filled: 0,
            short: Spectrum::hann(SHORT_WINDOW),
            long: Spectrum::hann(LONG_WINDOW),
            bass: Spectrum::skewed(BASS_WINDOW, LONG_WINDOW / 2),
            frame: Box::new(Frame::SILENT),
        }
    }

    /// Forgets all audio, and counts time from 0 again.
    pub fn reset(&mut self) {
        self.resampler.reset();
        self.history.fill(0.0);
        (self.samples_seen, self.hop_filled) = (0, 0);
        (self.peak, self.dc_input, self.dc_output) = (0.0, 0.0, 0.0);
    }

    /// How much audio has been heard: the clock of [`Frame::time_s`].
    pub fn time_s(&self) -> f64 {
        self.samples_seen as f64 / self.rate_hz as f64
    }

    /// Calls `emit` for each frame that `samples` completes. NaN and infinities count as silence.
    pub fn process(&mut self, mut samples: &[f32], mut emit: impl FnMut(&Frame)) {
        while self.fill_hop(&mut samples) {
            self.analyse();
            emit(&self.frame);
        }
    }

    /// Takes samples until a hop is full (true) or they run out (false).
    fn fill_hop(&mut self, samples: &mut &[f32]) -> bool {
        simd::vectorised(
            #[inline(always)]
            || loop {
                while let Some(sample) = self.resampler.pop() {
                    let output = sample - self.dc_input + DC_POLE * self.dc_output;
                    self.dc_input = sample;
                    self.dc_output = if output.abs() < QUIETEST_SAMPLE { 0.0 } else { output };
                    self.history[BASS_WINDOW - HOP_SAMPLES + self.hop_filled] = self.dc_output;
                    self.hop_filled += 1;
                    if self.hop_filled == HOP_SAMPLES {
                        return true;
                    }
                }
                let Some((&sample, rest)) = samples.split_first() else { return false };
                *samples = rest;
                let sample = if (QUIETEST_SAMPLE..LOUDEST_SAMPLE).contains(&sample.abs()) { sample } else { 0.0 };
                self.peak = self.peak.max(sample.abs());
                self.samples_seen += 1;
                self.resampler.push(sample);
            },
        )
    }

    fn analyse(&mut self) {
        self.frame.time_s = self.time_s();
        let frame = &mut *self.frame;
        frame.peak = std::mem::take(&mut self.peak);
        frame.samples.copy_from_slice(&self.history[BASS_WINDOW - HOP_SAMPLES..]);
        self.short.power(&self.history, &mut frame.short_spectrum);
        self.long.power(&self.history, &mut frame.long_spectrum);
        let mut bass_spectrum = [0.0; 80];
        self.bass.power(&self.history, &mut bass_spectrum);

        frame.pitch_spectrum.fill(0.0);
        semitones::add_peaks(&bass_spectrum, BASS_WINDOW, 0.0..BASS_TOP_HZ, &mut frame.pitch_spectrum);
        semitones::add_peaks(&frame.long_spectrum, LONG_WINDOW, BASS_TOP_HZ..PITCH_TOP_HZ, &mut frame.pitch_spectrum);
        frame.chroma = semitones::fold_octaves(&frame.pitch_spectrum);

        self.history.copy_within(HOP_SAMPLES.., 0);
        self.hop_filled = 0;
    }
}
