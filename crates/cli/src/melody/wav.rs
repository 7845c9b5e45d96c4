//! A mono 16-bit WAV file at the analysis rate, written as its samples come.

use souffleur_listen::ANALYSIS_RATE_HZ;

use crate::failure::Outcome;
use crate::output_file::OutputFile;

/// Readers take this length to mean "up to the end". It stays in a pipe, where the header cannot be put right.
const UNKNOWN_BYTES: u32 = u32::MAX;

pub(super) struct WavFile {
    file: OutputFile,
    data_bytes: usize,
}

impl WavFile {
    pub(super) fn new(mut file: OutputFile) -> Outcome<Self> {
        file.write(&header(UNKNOWN_BYTES))?;
        Ok(Self { file, data_bytes: 0 })
    }

    pub(super) fn write(&mut self, samples: &[f32]) -> Outcome {
        let bytes: Vec<u8> = samples.iter().flat_map(|x| ((x * 32_768.0).round() as i16).to_le_bytes()).collect();
        self.data_bytes += bytes.len();
        self.file.write(&bytes)
    }

    pub(super) fn finish(self) -> Outcome {
        self.file.finish_with_header(&header(self.data_bytes.try_into().unwrap_or(UNKNOWN_BYTES)))
    }
}

fn header(data_bytes: u32) -> Vec<u8> {
    let rate_hz = ANALYSIS_RATE_HZ as u32;
    let [riff, data, rate, byte_rate] =
        [data_bytes.saturating_add(36), data_bytes, rate_hz, 2 * rate_hz].map(u32::to_le_bytes);
    let (pcm_mono, two_bytes_16_bits) = (b"\x01\0\x01\0", b"\x02\0\x10\0");
    [b"RIFF", &riff, b"WAVE", b"fmt ", b"\x10\0\0\0", pcm_mono, &rate, &byte_rate, two_bytes_16_bits, b"data", &data]
        .map(|field| *field)
        .concat()
}
