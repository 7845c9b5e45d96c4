//! The kinds of WAV that Symphonia does not take apart: RF64, Wave64, and those with more channels than loudspeakers.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};

use symphonia::core::audio::Channels;
use symphonia::core::codecs::audio::AudioCodecParameters;
use symphonia::core::codecs::audio::well_known::*;
use symphonia::core::errors::{Error, Result};
use symphonia::core::packet::Packet;
use symphonia::core::units::{Duration, Timestamp};

/// A WAV's channel mask has no more places.
const MOST_LOUDSPEAKERS: u16 = 18;
const MOST_CHANNELS: u16 = 1_024;
const PACKET_FRAMES: u64 = 1_024;
/// A file has a dozen before its samples; a run of zeros would pass for millions.
const MOST_CHUNKS: usize = 1_000;
/// That of a Wave64 chunk: a GUID, which begins with the WAV's name for it, and a size.
const WIDE_HEADER_BYTES: u64 = 24;
/// All that is read of a format chunk, or of RF64's sizes.
const FIELD_BYTES: u64 = 26;

const INTEGER: u16 = 1;
const FLOAT: u16 = 3;
const A_LAW: u16 = 6;
const MU_LAW: u16 = 7;
const EXTENSIBLE: u16 = 0xFFFE;

pub(super) struct Wave {
    samples: std::io::Take<File>,
    frame_bytes: u64,
    pub(super) parameters: AudioCodecParameters,
    pub(super) stated_frames: Option<u64>,
}

struct Chunks {
    format: Vec<u8>,
    /// `None` if the recorder never came back to write it.
    data_bytes: Option<u64>,
}

impl Wave {
    /// `None` for any other file.
    pub(super) fn open(mut file: File) -> Result<Option<Self>> {
        let mut head = [0; 12];
        if file.read_exact(&mut head).is_err() {
            return Ok(None);
        }
        let chunks = match (&head[..4], &head[8..]) {
            (b"RF64" | b"BW64", b"WAVE") => find_samples(&mut file, false)?,
            (b"riff", [0xA5, 0xD6, 0x28, 0xDB]) => find_samples(&mut file, true)?,
            (b"RIFF", b"WAVE") => match find_samples(&mut file, false) {
                Ok(chunks) if field(&chunks.format, 2) > MOST_LOUDSPEAKERS => chunks,
                _ => return Ok(None),
            },
            _ => return Ok(None),
        };
        let frame_bytes = u64::from(field(&chunks.format, 12));
        Ok(Some(Self {
            parameters: parameters(&chunks.format)?,
            stated_frames: chunks.data_bytes.and_then(|bytes| bytes.checked_div(frame_bytes)),
            samples: file.take(chunks.data_bytes.unwrap_or(u64::MAX)),
            frame_bytes,
        }))
    }

    pub(super) fn next_packet(&mut self) -> Result<Option<Packet>> {
        let mut bytes = Vec::with_capacity((PACKET_FRAMES * self.frame_bytes) as usize);
        let frames = (&mut self.samples).take(PACKET_FRAMES * self.frame_bytes).read_to_end(&mut bytes)? as u64
            / self.frame_bytes;
        bytes.truncate((frames * self.frame_bytes) as usize);
        Ok((frames > 0).then(|| Packet::new(0, Timestamp::ZERO, Duration::new(frames), bytes)))
    }
}

/// Leaves `file` at the first sample.
fn find_samples(file: &mut File, is_wave64: bool) -> Result<Chunks> {
    let (header_bytes, alignment, mut at) = if is_wave64 { (WIDE_HEADER_BYTES, 8, 40) } else { (8, 2, 12) };
    let (mut format, mut large_data_bytes, file_bytes) = (Vec::new(), None, file.metadata()?.len());
    for _ in 0..MOST_CHUNKS {
        let mut header = vec![0; header_bytes as usize];
        file.seek(SeekFrom::Start(at.min(file_bytes)))?;
        file.read_exact(&mut header)?;
        let size = if is_wave64 {
            little_endian(&header[16..]).saturating_sub(header_bytes)
        } else {
            little_endian(&header[4..])
        };
        let mut fields = Vec::new();
        match &header[..4] {
            b"data" => {
                let is_stated = size != u64::from(u32::MAX) && size < i64::MAX as u64 - header_bytes;
                let data_bytes = Some(size).filter(|_| is_stated).or(large_data_bytes);
                return Ok(Chunks { format, data_bytes: data_bytes.filter(|&bytes| bytes > 0) });
            }
            name => {
                file.by_ref().take(size.min(FIELD_BYTES)).read_to_end(&mut fields)?;
                match name {
                    b"fmt " => format = fields,
                    b"ds64" => large_data_bytes = fields.get(8..16).map(little_endian),
                    _ => {}
                }
            }
        }
        at = (at + header_bytes + size.min(file_bytes)).next_multiple_of(alignment);
    }
    Err(Error::DecodeError("it has no chunk of samples"))
}

fn parameters(format: &[u8]) -> Result<AudioCodecParameters> {
    let (channels, frame_bytes) = (field(format, 2), field(format, 12));
    if channels == 0 || !frame_bytes.is_multiple_of(channels) || frame_bytes == 0 {
        return Err(Error::DecodeError("its format chunk is missing, or contradicts itself"));
    } else if channels > MOST_CHANNELS {
        return Err(Error::Unsupported("it has more than 1,024 channels"));
    }
    let kind = if field(format, 0) == EXTENSIBLE { field(format, 24) } else { field(format, 0) };
    let codec = match (kind, frame_bytes / channels) {
        (INTEGER, 1) => CODEC_ID_PCM_U8,
        (INTEGER, 2) => CODEC_ID_PCM_S16LE,
        (INTEGER, 3) => CODEC_ID_PCM_S24LE,
        (INTEGER, 4) => CODEC_ID_PCM_S32LE,
        (FLOAT, 4) => CODEC_ID_PCM_F32LE,
        (FLOAT, 8) => CODEC_ID_PCM_F64LE,
        (A_LAW, 1) => CODEC_ID_PCM_ALAW,
        (MU_LAW, 1) => CODEC_ID_PCM_MULAW,
        _ => return Err(Error::Unsupported("its samples are not PCM")),
    };
    let mut parameters = AudioCodecParameters::new();
    parameters
        .for_codec(codec)
        .with_sample_rate(format.get(4..8).map_or(0, little_endian) as u32)
        .with_channels(Channels::Discrete(channels))
        .with_max_frames_per_packet(PACKET_FRAMES);
    Ok(parameters)
}

/// The 16 bits at a byte of the format chunk; 0 beyond its end.
fn field(format: &[u8], at: usize) -> u16 {
    format.get(at..at + 2).map_or(0, little_endian) as u16
}

fn little_endian(bytes: &[u8]) -> u64 {
    bytes.iter().rev().fold(0, |number, &byte| number << 8 | u64::from(byte))
}
