//! The singer's own microphone. It is analysed only while it carries sound.

use souffleur_listen::{Analyser, Frame};

/// -80 dB: below the noise of any open microphone.
const SILENCE: f32 = 1e-4;
/// Longer than a gate stays shut between two lines.
const GONE_AFTER_S: usize = 10;
const FRAMES_PER_S: usize = 50;

pub(super) struct SideChain {
    analyser: Analyser,
    rate_hz: usize,
    /// The shortest run of samples that is a whole number of frames.
    period: usize,
    in_period: usize,
    /// `None` while nothing is analysed.
    quiet_samples: Option<usize>,
    latest: Box<Frame>,
    in_use: bool,
}

impl SideChain {
    pub(super) fn new(rate_hz: u32) -> Self {
        let (analyser, rate_hz) = (Analyser::new(rate_hz), rate_hz.max(1) as usize);
        let divides_both = |parts: &usize| FRAMES_PER_S.is_multiple_of(*parts) && rate_hz.is_multiple_of(*parts);
        let period = rate_hz / (1..=FRAMES_PER_S).rfind(divides_both).unwrap_or(1);
        let latest = Box::new(Frame::SILENT);
        Self { analyser, rate_hz, period, in_period: 0, quiet_samples: None, latest, in_use: false }
    }

    pub(super) fn reset(&mut self) {
        (self.in_period, self.quiet_samples, self.in_use) = (0, None, false);
    }

    pub(super) fn hear(&mut self, mut samples: &[f32]) {
        let (is_sound, in_period) = (|sample: &f32| sample.abs() > SILENCE, self.in_period);
        self.in_period = (in_period + samples.len()) % self.period;
        let quiet = match self.quiet_samples {
            Some(quiet) => quiet,
            None => {
                let Some(first) = samples.iter().position(is_sound) else { return };
                self.fall_in_step((in_period + first) % self.period);
                samples = &samples[first..];
                0
            }
        };
        self.quiet_samples = Some(samples.iter().rev().position(is_sound).unwrap_or(quiet + samples.len()));
        self.analyser.process(samples, |frame| *self.latest = *frame);
    }

    /// So that its frames end where those of the main input do.
    fn fall_in_step(&mut self, in_period: usize) {
        const NOTHING: [f32; 64] = [0.0; _];

        self.analyser.reset();
        *self.latest = Frame::SILENT;
        for done in (0..in_period).step_by(NOTHING.len()) {
            self.analyser.process(&NOTHING[..NOTHING.len().min(in_period - done)], |_| {});
        }
    }

    /// It is taken up and given up on the grid of ticks, so that the blocks make no difference.
    pub(super) fn tick(&mut self) {
        self.quiet_samples.take_if(|quiet| *quiet > GONE_AFTER_S * self.rate_hz);
        self.in_use = self.quiet_samples.is_some();
    }

    pub(super) fn frame(&self, time_s: f64) -> Option<Frame> {
        self.in_use.then_some(Frame { time_s, ..*self.latest })
    }
}
