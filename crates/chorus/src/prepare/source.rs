//! Reading the user's recordings.

use std::path::Path;

use serde::{Deserialize, Serialize};
use souffleur_listen::AudioFile;

use super::workers::report;
use crate::error::{ChorusError, Result};
use crate::{Audio, Progress};

/// A recording is held in memory while it is prepared.
const LONGEST_S: f64 = 30.0 * 60.0;
/// A floating-point file may go over full scale, but 60 dB over is damage.
const LOUDEST_SAMPLE: f32 = 1_000.0;
const REPORT_EVERY_SAMPLES: usize = 1 << 20;

/// What was wrong with a recording that could be read all the same.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(super) struct Flaws {
    damaged_packets: usize,
    cut_short_at_s: Option<f64>,
}

impl Flaws {
    pub(super) fn warnings(self, path: &Path) -> impl Iterator<Item = String> + use<> {
        let (name, packets) = (path.display(), self.damaged_packets);
        let damaged = (packets > 0).then(|| format!("{name}: damaged packets were read as silence: {packets}"));
        let short = |end_s| format!("{name} is cut short: it ends at {end_s:.2} s, before its stated length");
        damaged.into_iter().chain(self.cut_short_at_s.map(short))
    }
}

/// With two `channels`, the samples are interleaved.
pub(super) fn read(path: &Path, channels: usize, progress: Progress) -> Result<(Audio, Flaws)> {
    let mut file = AudioFile::open(path)?;
    let (rate_hz, stated_s) = (file.rate_hz(), file.length_s().unwrap_or(0.0).min(LONGEST_S));
    let mut samples = Vec::with_capacity(channels * (stated_s * f64::from(rate_hz)).ceil() as usize);
    loop {
        let before = samples.len();
        if channels == 2 {
            samples.extend(file.next_stereo_block()?.into_iter().flatten().flatten());
        } else {
            samples.extend_from_slice(file.next_block()?.unwrap_or_default());
        }
        if samples.len() == before {
            break;
        }
        if file.position_s() > LONGEST_S {
            return Err(ChorusError::unsupported(path, format!("it is longer than {} minutes", LONGEST_S / 60.0)));
        }
        if samples.len() / REPORT_EVERY_SAMPLES > before / REPORT_EVERY_SAMPLES {
            report(progress, (file.position_s() / stated_s).min(1.0) as f32)?;
        }
    }
    samples.iter_mut().filter(|x| x.is_nan() || x.abs() > LOUDEST_SAMPLE).for_each(|x| *x = 0.0);
    let cut_short_at_s = file.ended_early().then(|| file.position_s());
    Ok((Audio { rate_hz, samples }, Flaws { damaged_packets: file.damaged_packets(), cut_short_at_s }))
}
