//! Opus, whose packets Symphonia finds but does not decode. RFC 7845 gives the header.

use opus_rs::multistream::{ChannelMappingTable, MultistreamDecoder};
use symphonia::core::errors::{Error, Result};

pub(super) const RATE_HZ: u32 = 48_000;
/// 120 ms.
const LONGEST_PACKET_FRAMES: usize = 5_760;
/// In a table of channels, one that no stream feeds.
const SILENT_CHANNEL: u8 = 255;
const GAIN_STEPS_PER_DB: f32 = 256.0;

pub(super) struct Opus {
    decoder: MultistreamDecoder,
    gain: f32,
    pub(super) channels: usize,
    pub(super) delay_frames: u64,
}

impl Opus {
    pub(super) fn new(header: &[u8]) -> Result<Self> {
        let damaged = || Error::DecodeError("its Opus header cannot be read");
        let fields = header.strip_prefix(b"OpusHead").and_then(<[u8]>::split_first_chunk).ok_or_else(damaged)?;
        let (&[version, channels, delay_0, delay_1, _, _, _, _, gain_0, gain_1, family], table) = fields;
        // MP4 has a version 0, whose numbers are the other way round.
        let number = if version == 0 { u16::from_be_bytes } else { u16::from_le_bytes };
        let table = match (family, channels) {
            (0, 1 | 2) => ChannelMappingTable::parse(1, channels, &[1, channels - 1, 0, 1]),
            _ => ChannelMappingTable::parse(family, channels, table),
        };
        let table = table.filter(is_sound).ok_or_else(damaged)?;
        let gain_db = f32::from(number([gain_0, gain_1]).cast_signed()) / GAIN_STEPS_PER_DB;
        Ok(Self {
            decoder: MultistreamDecoder::new(RATE_HZ as i32, table).map_err(Error::DecodeError)?,
            gain: 10_f32.powf(gain_db / 20.0),
            channels: channels.into(),
            delay_frames: number([delay_0, delay_1]).into(),
        })
    }

    pub(super) fn decode(&mut self, packet: &[u8], interleaved: &mut Vec<f32>) -> Result<()> {
        let frames = frames_in(packet).ok_or(Error::DecodeError("an Opus packet has no length"))?;
        interleaved.resize(frames * self.channels, 0.0);
        let frames = self.decoder.decode(packet, frames, interleaved).map_err(Error::DecodeError)?;
        interleaved.truncate(frames * self.channels);
        interleaved.iter_mut().for_each(|sample| *sample *= self.gain);
        Ok(())
    }
}

fn is_sound(table: &ChannelMappingTable) -> bool {
    let coded_channels = usize::from(table.stream_count) + usize::from(table.coupled_count);
    let is_fed = |&source: &u8| source == SILENT_CHANNEL || usize::from(source) < coded_channels;
    table.channels > 0 && table.stream_count > 0 && table.mapping.iter().all(is_fed)
}

/// By its first bytes (RFC 6716, section 3.1). The decoder must be told, for a packet that is sent in place of silence.
fn frames_in(packet: &[u8]) -> Option<usize> {
    let first = usize::from(*packet.first()?);
    let frames_each = match first >> 3 {
        speech @ ..12 => [480, 960, 1_920, 2_880][speech % 4],
        hybrid @ 12..16 => [480, 960][hybrid % 2],
        music => [120, 240, 480, 960][music % 4],
    };
    let count = match first % 4 {
        0 => 1,
        1 | 2 => 2,
        _ => usize::from(*packet.get(1)?) % 64,
    };
    Some(count * frames_each).filter(|frames| (1..=LONGEST_PACKET_FRAMES).contains(frames))
}
