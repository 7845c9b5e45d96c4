//! The pulse of the audio: how well it correlates with itself one beat back.

use souffleur_listen::{ANALYSIS_RATE_HZ, Frame, SHORT_WINDOW, simd};

use crate::DT_S;
use crate::fading::flushed;

/// Kick, snare body and toms, snare wires, cymbals.
pub(crate) const BAND_COUNT: usize = 4;
const BAND_EDGES_HZ: [(usize, usize); BAND_COUNT] = [(30, 125), (150, 500), (1000, 4500), (5500, 7600)];
/// From an attack to the end of the frame whose [`Beat::accent`] shows it most.
pub(crate) const ATTACK_DELAY_S: f32 = 0.025;
const LAGS: usize = 208;
/// Long enough to span two bars, short enough to follow a band that pushes.
const MEMORY_S: f32 = 3.5;
const SHORTEST_BEAT_S: f32 = 0.2;
/// Periods lie 1% apart, from 300 down to 27 beats a minute.
const PERIOD_STEP: f32 = 0.01;
const PERIODS: usize = 240;
/// Of a pulse and its double, listeners tap the one nearer to this.
const USUAL_BEAT_S: f32 = 0.52;
/// 18 dB.
const SURGE: f32 = 60.0;
const FRAMES_PER_UPDATE: u32 = 4;

pub(crate) struct Beat {
    peak_power: f32,
    frames_since_surge: u32,
    recent_levels: [[f32; SHORT_WINDOW / 2 + 1]; 2],
    attacks: [f32; BAND_COUNT],
    attack_means: [f32; BAND_COUNT],
    attack_powers: [f32; BAND_COUNT],
    /// Newest first.
    history: [[f32; LAGS]; BAND_COUNT],
    correlation: [f32; LAGS],
    salience: [f32; PERIODS],
    /// The log-likelihood of each period as the beat, for a song with no written tempo.
    period_scores: [f32; PERIODS],
    beat_period: usize,
    frames: u32,
}

impl Beat {
    pub(crate) fn new() -> Self {
        Self {
            peak_power: 0.0,
            frames_since_surge: 0,
            recent_levels: [[0.0; _]; _],
            attacks: [0.0; _],
            attack_means: [0.0; _],
            attack_powers: [0.0; _],
            history: [[0.0; _]; _],
            correlation: [0.0; _],
            salience: [0.0; _],
            period_scores: [0.0; _],
            beat_period: Self::index_of(USUAL_BEAT_S),
            frames: 0,
        }
    }

    #[inline(always)]
    pub(crate) fn step(&mut self, frame: &Frame) {
        self.frames = self.frames.saturating_add(1);
        let power = simd::sum(&frame.short_spectrum);
        let surges = power > SURGE * self.peak_power && self.frames_since_surge > 10;
        self.frames_since_surge = if surges { 0 } else { self.frames_since_surge.saturating_add(1) };
        self.peak_power = (self.peak_power * 0.995).max(power).max(1e-20);
        let mut rise = [0.0; SHORT_WINDOW / 2 + 1];
        let [last, before] = &mut self.recent_levels;
        let scale = self.peak_power.sqrt().sqrt().recip();
        for (((rise, power), last), before) in rise.iter_mut().zip(&frame.short_spectrum).zip(last).zip(before) {
            let level = power.sqrt().sqrt();
            *rise = (level - 0.5 * (*last + *before)).max(0.0) * scale;
            (*before, *last) = (*last, level);
        }
        let rate = (1.0 / (self.frames as f32 + 20.0)).max(DT_S / MEMORY_S);
        self.correlation.iter_mut().for_each(|value| *value = flushed(*value * (1.0 - DT_S / MEMORY_S)));
        for (band, (low_hz, high_hz)) in BAND_EDGES_HZ.into_iter().enumerate() {
            let bins =
                (low_hz * SHORT_WINDOW).div_ceil(ANALYSIS_RATE_HZ)..high_hz * SHORT_WINDOW / ANALYSIS_RATE_HZ + 1;
            let attack = simd::sum(&rise[bins.clone()]) / bins.len() as f32;
            // What steady noise of this level would flicker by.
            let flicker = simd::sum(&self.recent_levels[1][bins.clone()]) / bins.len() as f32
                * scale
                * (0.04 + 0.3 / (bins.len() as f32).sqrt());
            let excess = attack - self.attack_means[band];
            self.attack_means[band] = flushed(self.attack_means[band] + rate * excess);
            self.attack_powers[band] += rate * (excess * excess + 1e-5 - self.attack_powers[band]);
            self.attacks[band] = excess / self.attack_powers[band].sqrt().max(flicker);
            let history = &mut self.history[band];
            history.copy_within(..LAGS - 1, 1);
            history[0] = self.attacks[band].min(4.0);
            simd::add_scaled(&mut self.correlation, history[0] * DT_S / MEMORY_S / BAND_COUNT as f32, history);
        }
        if self.frames.is_multiple_of(FRAMES_PER_UPDATE) {
            self.update_salience();
            self.choose_beat();
        }
    }

    fn update_salience(&mut self) {
        let mut period = SHORTEST_BEAT_S / DT_S;
        for salience in &mut self.salience {
            let (mut sum, mut count) = (0.0, 0.0);
            for beats in [0.5, 1.0, 2.0, 3.0, 4.0] {
                let lag = period * beats;
                if let Some(&[near, far]) = self.correlation.get(lag as usize..lag as usize + 2) {
                    sum += near + (far - near) * (lag - (lag as usize) as f32);
                    count += 1.0;
                }
            }
            *salience = sum / count;
            period *= PERIOD_STEP.exp();
        }
    }

    /// A step of Viterbi over the periods: the tempo drifts freely, and leaps only for a lasting reason.
    fn choose_beat(&mut self) {
        const DRIFT_COST: f32 = 0.02;
        const LEAP_COST: f32 = 4.0;
        let (old, usual) = (self.period_scores, Self::index_of(USUAL_BEAT_S));
        let mut best = (self.beat_period, f32::MIN);
        for (index, score) in self.period_scores.iter_mut().enumerate() {
            let drifted = old[index.saturating_sub(1)].max(old[(index + 1).min(PERIODS - 1)]) - DRIFT_COST;
            let octaves = index.abs_diff(usual) as f32 * PERIOD_STEP * std::f32::consts::LOG2_E;
            let liking = 1.0 / (1.0 + 0.9 * octaves * octaves);
            *score = old[index].max(drifted).max(-LEAP_COST) + liking * (self.salience[index].max(0.0) + 0.01);
            if *score > best.1 {
                best = (index, *score);
            }
        }
        self.period_scores.iter_mut().for_each(|score| *score -= best.1);
        self.beat_period = best.0;
    }

    /// The tempo of the audio alone.
    pub(crate) fn tempo_bpm(&self) -> f32 {
        60.0 / Self::period_s(self.beat_period)
    }

    /// This frame is far louder than anything lately, so that what came before was only noise.
    pub(crate) fn has_surged(&self) -> bool {
        self.frames_since_surge == 0
    }

    /// How sharply each band has just risen, in standard deviations.
    pub(crate) fn attacks(&self) -> [f32; BAND_COUNT] {
        self.attacks
    }

    /// How much the attacks of `ago_s` back were like a beat: kick and snare count most, as cymbals fill the gaps.
    pub(crate) fn accent(&self, ago_s: f32) -> f32 {
        const WEIGHTS: [f32; BAND_COUNT] = [1.0, 1.0, 0.7, 0.3];
        let lag = ago_s / DT_S;
        let in_band = |(history, weight): (&[f32; LAGS], f32)| match history.get(lag as usize..lag as usize + 2) {
            Some(&[near, far]) => weight * (near + (far - near) * lag.fract()),
            _ => 0.0,
        };
        self.history.iter().zip(WEIGHTS).map(in_band).sum()
    }

    fn index_of(period_s: f32) -> usize {
        (((period_s / SHORTEST_BEAT_S).ln() / PERIOD_STEP + 0.5) as usize).min(PERIODS - 1)
    }

    /// About 0.5 for a steady band at this beat period, and 0 for no pulse.
    pub(crate) fn salience(&self, period_s: f32) -> f32 {
        self.salience[Self::index_of(period_s)]
    }

    /// The period of a clear pulse within 7% of `period_s`.
    pub(crate) fn pulse_near(&self, period_s: f32) -> Option<f32> {
        let centre = Self::index_of(period_s);
        let (first, last) = (centre.saturating_sub(7), (centre + 7).min(PERIODS - 1));
        let best = (first..=last).max_by(|&a, &b| self.salience[a].total_cmp(&self.salience[b]))?;
        (self.salience[best] > 0.1 && best != first && best != last).then(|| Self::period_s(best))
    }

    fn period_s(index: usize) -> f32 {
        SHORTEST_BEAT_S * (index as f32 * PERIOD_STEP).exp()
    }
}
