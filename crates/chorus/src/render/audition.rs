//! Short stretches for listening, from any moment.

use std::ops::Range;

use super::CEILING;
use super::mixer::{Mixer, matching_gain};
use crate::error::{ChorusError, Result};
use crate::{Audio, Prepared, Project, resample};

/// More than the resampler looks to either side.
const MARGIN_S: f64 = 0.05;

/// The arrangement from `from_s`, as left and right. It is shorter at the song's end. Only that stretch is read, and
/// stretches that follow each other join without a seam.
pub fn audition(
    project: &Project,
    prepared: &Prepared,
    from_s: f64,
    length_s: f64,
    rate_hz: u32,
) -> Result<Vec<[f32; 2]>> {
    let mixer = Mixer::new(project, prepared);
    stretch(prepared, from_s..from_s + length_s, rate_hz, mixer.likely_peak(), |frames| mixer.mix(frames))
}

/// As [`audition`], but of one take's voice alone, in the middle.
pub fn audition_take(
    prepared: &Prepared,
    take: usize,
    from_s: f64,
    length_s: f64,
    rate_hz: u32,
) -> Result<Vec<[f32; 2]>> {
    let singer = prepared.singer(take).ok_or_else(|| ChorusError::Incomplete("that take is not prepared".into()))?;
    let gain = matching_gain(prepared, singer);
    let peak = gain * singer.voice.levels.iter().fold(0.0, |peak, level| level.peak.max(peak));
    let voice = |frames| Ok(singer.voice.read(frames)?.into_iter().map(|x| [x * gain; 2]).collect());
    stretch(prepared, from_s..from_s + length_s, rate_hz, peak, voice)
}

fn stretch(
    prepared: &Prepared,
    time_s: Range<f64>,
    rate_hz: u32,
    peak: f32,
    mix: impl Fn(Range<usize>) -> Result<Vec<[f32; 2]>>,
) -> Result<Vec<[f32; 2]>> {
    let frame = |time_s: f64| (time_s.min(prepared.length_s()) * f64::from(rate_hz)).round() as usize;
    let (wanted, own_rate_hz) = (frame(time_s.start)..frame(time_s.end), prepared.rate_hz());
    if wanted.is_empty() {
        return Ok(Vec::new());
    }
    let mut frames = if rate_hz == own_rate_hz {
        mix(wanted)?
    } else {
        // The piece begins on a moment that is a sample at both rates, so every piece has the same phase.
        let shared_hz = greatest_common_divisor(rate_hz, own_rate_hz);
        let [step, own_step] = [rate_hz, own_rate_hz].map(|rate_hz| (rate_hz / shared_hz) as usize);
        let margin = (MARGIN_S * f64::from(rate_hz)) as usize;
        let steps = wanted.start.saturating_sub(margin) / step..(wanted.end + margin).div_ceil(step);
        let own = mix(steps.start * own_step..(steps.end * own_step).min(prepared.backing.frames))?;
        let [left, right] = [0, 1].map(|side| {
            let samples = own.iter().map(|frame| frame[side]).collect();
            resample(&Audio { rate_hz: own_rate_hz, samples }, rate_hz).samples
        });
        let both = left.into_iter().zip(right).map(<[f32; 2]>::from);
        both.skip(wanted.start - steps.start * step).take(wanted.len()).collect()
    };
    let gain = (CEILING / peak).min(1.0);
    frames.as_flattened_mut().iter_mut().for_each(|x| *x = rounded_off(*x * gain));
    Ok(frames)
}

/// Bends a rare peak above the ceiling to stay within full scale.
fn rounded_off(sample: f32) -> f32 {
    let (over, room) = (sample.abs() - CEILING, 1.0 - CEILING);
    if over > 0.0 { (CEILING + room * (over / room).tanh()).copysign(sample) } else { sample }
}

fn greatest_common_divisor(a: u32, b: u32) -> u32 {
    if b == 0 { a } else { greatest_common_divisor(b, a % b) }
}
