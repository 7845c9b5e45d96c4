//! Audio in the cache, of which any stretch can be read at once: a header, the levels, and 24-bit samples.

use std::fs::File;
use std::io::{self, BufReader, BufWriter, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};

use crate::error::{ChorusError, Result};
use crate::files::Draft;

pub(crate) const LEVELS_PER_S: usize = 100;
const HEADER_BYTES: usize = 20;
const FULL_SCALE: f32 = 8_388_607.0;
/// What is so much weaker than the loud moments is a pause, and does not count towards the loudness: 15 dB.
const PAUSE_POWER_SHARE: f32 = 0.03;
/// -80 dB.
const SILENCE_POWER: f32 = 1e-8;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Level {
    pub(crate) power: f32,
    pub(crate) peak: f32,
}

#[derive(Clone, Debug)]
pub(crate) struct Track {
    path: PathBuf,
    pub(crate) rate_hz: u32,
    pub(crate) frames: usize,
    channels: usize,
    peak: f32,
    pub(crate) levels: Vec<Level>,
    /// The RMS level while it sounds. `None` for silence.
    pub(crate) loudness: Option<f32>,
}

impl Track {
    pub(super) fn write(path: &Path, rate_hz: u32, channels: usize, interleaved: &[f32]) -> io::Result<Self> {
        let (frames, rate) = (interleaved.len() / channels, rate_hz as usize);
        let edge = |cell: usize| (cell * rate / LEVELS_PER_S).min(frames) * channels;
        let level = |cell| {
            let samples = &interleaved[edge(cell)..edge(cell + 1)];
            let power = samples.iter().map(|x| x * x).sum::<f32>() / samples.len().max(1) as f32;
            Level { power, peak: samples.iter().fold(0.0, |peak, x| x.abs().max(peak)) }
        };
        let levels: Vec<_> = (0..cells(frames, rate_hz)).map(level).collect();
        let peak = levels.iter().fold(1e-9, |peak, level| level.peak.max(peak));
        let (draft, file) = Draft::create(path)?;
        let mut out = BufWriter::with_capacity(1 << 18, file);
        out.write_all([rate_hz, channels as u32, peak.to_bits()].map(u32::to_le_bytes).as_flattened())?;
        out.write_all(&(frames as u64).to_le_bytes())?;
        for level in &levels {
            out.write_all([level.power, level.peak].map(f32::to_le_bytes).as_flattened())?;
        }
        for sample in interleaved {
            out.write_all(&((sample / peak * FULL_SCALE) as i32).to_le_bytes()[..3])?;
        }
        drop(out.into_inner()?);
        draft.finish()?;
        Ok(Self { path: path.to_owned(), rate_hz, frames, channels, peak, loudness: loudness(&levels), levels })
    }

    /// `None` if it is missing, cut short or no track.
    pub(super) fn open(path: &Path) -> Option<Self> {
        let mut file = BufReader::new(File::open(path).ok()?);
        let bytes = file.get_ref().metadata().ok()?.len();
        let mut next = || {
            let mut field = [0; 4];
            file.read_exact(&mut field).ok().map(|()| u32::from_le_bytes(field))
        };
        let (rate_hz, channels, peak) = (next()?, next()? as usize, f32::from_bits(next()?));
        let frames = u64::from(next()?) | u64::from(next()?) << 32;
        if rate_hz == 0 || !(1..=2).contains(&channels) || frames > bytes || !peak.is_finite() {
            return None;
        }
        let (frames, cells) = (frames as usize, cells(frames as usize, rate_hz));
        if bytes != (HEADER_BYTES + 8 * cells + 3 * channels * frames) as u64 {
            return None;
        }
        let level = |_| Some(Level { power: f32::from_bits(next()?), peak: f32::from_bits(next()?) });
        let levels = (0..cells).map(level).collect::<Option<Vec<_>>>()?;
        Some(Self { path: path.to_owned(), rate_hz, frames, channels, peak, loudness: loudness(&levels), levels })
    }

    pub(super) fn length_s(&self) -> f64 {
        self.frames as f64 / f64::from(self.rate_hz)
    }

    /// Interleaved. `frames` lie within the track.
    pub(crate) fn read(&self, frames: Range<usize>) -> Result<Vec<f32>> {
        let mut bytes = vec![0; 3 * self.channels * frames.len()];
        let start = HEADER_BYTES + 8 * self.levels.len() + 3 * self.channels * frames.start;
        let read = File::open(&self.path).and_then(|mut file| {
            file.seek(SeekFrom::Start(start as u64))?;
            file.read_exact(&mut bytes)
        });
        let advised = |cause: io::Error| io::Error::new(cause.kind(), format!("{cause}; prepare the takes again"));
        read.map_err(|cause| ChorusError::unreadable(&self.path, advised(cause)))?;
        let step = self.peak / FULL_SCALE;
        Ok(bytes.as_chunks().0.iter().map(|&[a, b, c]| (i32::from_le_bytes([0, a, b, c]) >> 8) as f32 * step).collect())
    }
}

fn cells(frames: usize, rate_hz: u32) -> usize {
    (frames * LEVELS_PER_S).div_ceil(rate_hz as usize)
}

fn loudness(levels: &[Level]) -> Option<f32> {
    let mut powers: Vec<f32> = levels.iter().map(|level| level.power).filter(|&power| power > SILENCE_POWER).collect();
    powers.sort_by(f32::total_cmp);
    let loud = *powers.get(powers.len() * 97 / 100)?;
    let sounding = &powers[powers.partition_point(|&power| power < loud * PAUSE_POWER_SHARE)..];
    Some((sounding.iter().sum::<f32>() / sounding.len() as f32).sqrt())
}
