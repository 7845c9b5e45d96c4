//! The boxes of an MP4 or QuickTime track that Symphonia reads past: where its sound begins, and how it is coded.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::ops::Range;

use symphonia::core::codecs::audio::AudioCodecParameters;
use symphonia::core::codecs::audio::well_known::*;

/// Bounds the search in a damaged file.
const MOST_BOXES: usize = 1_000;
/// All that is read of a box's content.
const MOST_CONTENT_BYTES: u64 = 256;

pub(super) struct Boxes(pub(super) File);

impl Boxes {
    /// The encoder's delay, in the track's own ticks: from its edit list, or else from the tag that iTunes writes.
    pub(super) fn delay_ticks(&mut self, track_id: u32) -> Option<u64> {
        let track = self.track(track_id)?;
        self.edit_start(track).filter(|&ticks| ticks > 0).or_else(|| self.itunes_delay())
    }

    /// The box of sound says that it goes on beyond the end of the file.
    pub(super) fn is_cut_short(&mut self) -> bool {
        let length = self.0.metadata().map_or(0, |metadata| metadata.len());
        self.find(0..u64::MAX, &[b"mdat"]).is_some_and(|sound| (length + 1..u64::MAX).contains(&sound.end))
    }

    /// QuickTime keeps ALAC's configuration, and the byte order of PCM, in a box of its own.
    pub(super) fn complete(&mut self, track_id: u32, parameters: &mut AudioCodecParameters) {
        let Some(extension) = self.quicktime_extension(track_id) else { return };
        if let Some(content) = self.content(extension.clone(), &[b"alac"]) {
            parameters.for_codec(CODEC_ID_ALAC).with_extra_data(content.get(4..).unwrap_or_default().into());
        } else if self.content(extension, &[b"enda"]).is_some_and(|is_little_endian| big_endian(&is_little_endian) == 1)
        {
            parameters.codec = match parameters.codec {
                CODEC_ID_PCM_S24BE => CODEC_ID_PCM_S24LE,
                CODEC_ID_PCM_S32BE => CODEC_ID_PCM_S32LE,
                CODEC_ID_PCM_F32BE => CODEC_ID_PCM_F32LE,
                CODEC_ID_PCM_F64BE => CODEC_ID_PCM_F64LE,
                other => other,
            };
        }
    }

    fn quicktime_extension(&mut self, track_id: u32) -> Option<Range<u64>> {
        let track = self.track(track_id)?;
        let descriptions = self.find(track, &[b"mdia", b"minf", b"stbl", b"stsd"])?;
        let (_, description) = self.first(&(descriptions.start + 8..descriptions.end))?;
        let version = big_endian(&self.read(description.start + 8, 2)?);
        let field_bytes = [28, 44, 64].get(version as usize)?;
        self.find(description.start + field_bytes..description.end, &[b"wave"])
    }

    fn movie(&mut self) -> Option<Range<u64>> {
        self.find(0..self.0.metadata().ok()?.len(), &[b"moov"])
    }

    fn track(&mut self, id: u32) -> Option<Range<u64>> {
        let movie = self.movie()?;
        self.named(movie, b"trak").into_iter().find(|track| self.track_id(track.clone()) == Some(id.into()))
    }

    fn track_id(&mut self, track: Range<u64>) -> Option<u64> {
        let header = self.content(track, &[b"tkhd"])?;
        let at = if *header.first()? == 1 { 20 } else { 12 };
        header.get(at..at + 4).map(big_endian)
    }

    fn edit_start(&mut self, track: Range<u64>) -> Option<u64> {
        let list = self.content(track, &[b"edts", b"elst"])?;
        let width = if *list.first()? == 1 { 8 } else { 4 };
        let mut starts = list.get(8..)?.chunks_exact(2 * width + 4).map(|edit| &edit[width..2 * width]);
        // A negative start marks a gap.
        starts.find(|start| start[0].cast_signed() >= 0).map(big_endian)
    }

    fn itunes_delay(&mut self) -> Option<u64> {
        let movie = self.movie()?;
        let tags = self.find(movie, &[b"udta", b"meta"])?;
        let list = self.find(tags.start + 4..tags.end, &[b"ilst"])?;
        let mut free_tags = self.named(list, b"----").into_iter();
        let tag = free_tags
            .find(|tag| self.content(tag.clone(), &[b"name"]).is_some_and(|name| name.ends_with(b"iTunSMPB")))?;
        let value = self.content(tag, &[b"data"])?;
        u64::from_str_radix(str::from_utf8(value.get(8..)?).ok()?.split_whitespace().nth(1)?, 16).ok()
    }

    fn content(&mut self, within: Range<u64>, path: &[&[u8; 4]]) -> Option<Vec<u8>> {
        let found = self.find(within, path)?;
        self.read(found.start, (found.end - found.start).min(MOST_CONTENT_BYTES))
    }

    fn find(&mut self, within: Range<u64>, path: &[&[u8; 4]]) -> Option<Range<u64>> {
        path.iter().try_fold(within, |within, name| self.named(within, name).into_iter().next())
    }

    /// The bytes that the content of each takes up.
    fn named(&mut self, mut within: Range<u64>, name: &[u8; 4]) -> Vec<Range<u64>> {
        let mut found = Vec::new();
        for _ in 0..MOST_BOXES {
            let Some((other, content)) = self.first(&within) else { break };
            within.start = content.end;
            found.extend((other == name).then_some(content));
        }
        found
    }

    fn first(&mut self, within: &Range<u64>) -> Option<(Vec<u8>, Range<u64>)> {
        let header = self.read(within.start, 8)?;
        let (header_bytes, size) = match big_endian(&header[..4]) {
            0 => (8, u64::MAX),
            1 => (16, big_endian(&self.read(within.start + 8, 8)?)),
            size => (8, size),
        };
        let content = within.start + header_bytes..within.start.saturating_add(size).min(within.end);
        (content.start <= content.end).then(|| (header[4..].to_vec(), content))
    }

    fn read(&mut self, at: u64, length: u64) -> Option<Vec<u8>> {
        let mut bytes = vec![0; length as usize];
        self.0.seek(SeekFrom::Start(at)).and_then(|_| self.0.read_exact(&mut bytes)).ok()?;
        Some(bytes)
    }
}

fn big_endian(bytes: &[u8]) -> u64 {
    bytes.iter().fold(0, |number, &byte| number << 8 | u64::from(byte))
}
