//! The click and the control signals of the aux outputs.

use std::f32::consts::TAU;

const BAR_CLICK_HZ: f32 = 1760.0;
const BEAT_CLICK_HZ: f32 = 1320.0;
const CLICK_LEVEL: f32 = 0.5;
const CLICK_DECAY_S: f32 = 0.006;
/// By then it is 70 dB down.
const CLICK_S: f32 = 0.05;

/// The aux ports for one block. A port that the host lacks is empty.
#[derive(Default)]
pub(crate) struct Aux<'a, 'b> {
    pub vocal: &'a [&'b mut [f32]],
    pub click: &'a mut [&'b mut [f32]],
    /// Beat phase, tempo and position.
    pub signals: [&'a mut [f32]; 3],
}

#[derive(Default)]
pub(crate) struct Signals {
    /// At the start of the tick, in the order of [`Aux::signals`].
    pub(super) levels: [f64; 3],
    /// Beats a sample.
    pub(super) phase_step: f64,
    /// Its sample in the tick, and whether it begins a bar.
    pub(super) next_click: Option<(usize, bool)>,
    /// Its pitch, and its age in samples.
    click: Option<(f32, u32)>,
}

impl Signals {
    /// Writes `count` samples from `in_tick` on to `in_block` on.
    pub(crate) fn render(&mut self, aux: &mut Aux, in_block: usize, in_tick: usize, count: usize, rate_hz: u32) {
        let [beat_phase, steady @ ..] = &mut aux.signals;
        for (sample, index) in beat_phase.iter_mut().skip(in_block).zip(in_tick..in_tick + count) {
            *sample = (self.levels[0] + self.phase_step * index as f64).fract() as f32;
        }
        for (signal, &level) in steady.iter_mut().zip(&self.levels[1..]) {
            signal.get_mut(in_block..in_block + count).unwrap_or_default().fill(level as f32);
        }
        for channel in aux.click.iter_mut() {
            channel.get_mut(in_block..in_block + count).unwrap_or_default().fill(0.0);
        }
        if self.click.is_none() && self.next_click.is_none() {
            return;
        }
        for index in 0..count {
            if let Some((_, is_bar)) = self.next_click.take_if(|(due, _)| *due <= in_tick + index) {
                self.click = Some((if is_bar { BAR_CLICK_HZ } else { BEAT_CLICK_HZ }, 0));
            }
            let Some((pitch_hz, age)) = self.click else { continue };
            let age_s = (age + 1) as f32 / rate_hz as f32;
            let level = CLICK_LEVEL * (TAU * pitch_hz * age_s).sin() * (-age_s / CLICK_DECAY_S).exp();
            aux.click.iter_mut().filter_map(|channel| channel.get_mut(in_block + index)).for_each(|out| *out = level);
            self.click = (age_s < CLICK_S).then_some((pitch_hz, age + 1));
        }
    }
}
