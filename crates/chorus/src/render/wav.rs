//! 24-bit WAV files, written as their samples come.

use std::fs::File;
use std::io::{self, BufWriter, Read};
use std::path::Path;

use hound::{SampleFormat, WavSpec, WavWriter};

use crate::error::{ChorusError, Result};
use crate::files::Draft;

const FULL_SCALE: f32 = 8_388_607.0;

/// A WAV file replaces only another, so that a slip of the hand costs no project and no lyrics.
pub(super) fn guard_other_kinds(path: &Path) -> Result<()> {
    let mut head = Vec::new();
    let is_read = path.is_file() && File::open(path).and_then(|file| file.take(4).read_to_end(&mut head)).is_ok();
    if is_read && !head.is_empty() && head != b"RIFF" {
        return Err(ChorusError::unwritable(path, io::Error::other("a file that is no WAV file is there")));
    }
    Ok(())
}

pub(super) fn write(
    path: &Path,
    sample_rate: u32,
    channels: u16,
    gain: f32,
    blocks: impl Iterator<Item = Result<Vec<f32>>>,
) -> Result<Draft> {
    let unwritable = |cause| ChorusError::unwritable(path, cause);
    let failed = |error| match error {
        hound::Error::IoError(cause) => unwritable(cause),
        other => unwritable(io::Error::other(other)),
    };
    let (draft, file) = Draft::create(path).map_err(unwritable)?;
    let spec = WavSpec { channels, sample_rate, bits_per_sample: 24, sample_format: SampleFormat::Int };
    let mut writer = WavWriter::new(BufWriter::with_capacity(1 << 18, &file), spec).map_err(failed)?;
    for block in blocks {
        for sample in block? {
            writer.write_sample((sample * gain * FULL_SCALE).round() as i32).map_err(failed)?;
        }
    }
    writer.finalize().map_err(failed)?;
    file.sync_all().map_err(unwritable)?;
    Ok(draft)
}
