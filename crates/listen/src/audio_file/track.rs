//! The audio track of a file: its packets, its codec, and what the file says of its start and length.

use std::fs::File;
use std::io::{ErrorKind, Read};
use std::path::Path;

use symphonia::core::audio::Channels;
use symphonia::core::codecs::audio::well_known::CODEC_ID_AAC;
use symphonia::core::errors::{Error, Result};
use symphonia::core::formats::probe::Hint;
use symphonia::core::formats::well_known::{FORMAT_ID_ADTS, FORMAT_ID_CAF, FORMAT_ID_ISOMP4, FORMAT_ID_MP3};
use symphonia::core::formats::{FormatReader, TrackType};
use symphonia::core::io::{MediaSource, MediaSourceStream, ReadOnlySource};
use symphonia::core::packet::Packet;
use symphonia::core::units::{Duration, TimeBase};

use super::codec::{Codec, UNKNOWN_CODEC};
use super::mp4::Boxes;
use super::wave::Wave;

const UNKNOWN_CONTENT: &str = "its content is none of WAV, AIFF, CAF, FLAC, MP3, AAC, MP4, Ogg, WebM";

pub(super) struct Track {
    packets: Packets,
    pub(super) codec: Codec,
    pub(super) rate_hz: u32,
    /// What the codec gives before the first sample that was recorded.
    pub(super) delay_frames: u64,
    pub(super) stated_frames: Option<u64>,
    /// The unit of a packet's length, if that is not the frame.
    time_base: Option<TimeBase>,
}

enum Packets {
    Container {
        reader: Box<dyn FormatReader>,
        track_id: u32,
        /// Where an MP3's header says that it ends, padding and all. What follows is another that was joined on.
        mp3_end_frames: Option<u64>,
    },
    Wave(Box<Wave>),
}

impl Track {
    /// `file` is at `path`. Unless it `is_plain`, it may be a pipe, and is read only once.
    pub(super) fn open(file: File, path: &Path, is_plain: bool) -> Result<Self> {
        if is_plain && let Some(wave) = Wave::open(File::open(path)?)? {
            return Ok(Self {
                codec: Codec::new(&wave.parameters)?,
                rate_hz: wave.parameters.sample_rate.unwrap_or(0),
                delay_frames: 0,
                stated_frames: wave.stated_frames,
                time_base: None,
                packets: Packets::Wave(Box::new(wave)),
            });
        }
        let unseekable = || probe(Box::new(ReadOnlySource::new(File::open(path)?)));
        let reader = match probe(Box::new(file)) {
            // Where it can seek, Symphonia guesses a length that these do not state, and cuts the audio to it.
            Ok(reader) if is_plain && [FORMAT_ID_MP3, FORMAT_ID_ADTS].contains(&reader.format_info().format) => {
                unseekable()?
            }
            // It does not come back from seeking past the end.
            Ok(reader)
                if is_plain
                    && reader.format_info().format == FORMAT_ID_ISOMP4
                    && Boxes(File::open(path)?).is_cut_short() =>
            {
                unseekable().unwrap_or(reader)
            }
            // It also looks for tags behind the audio, which a file that is cut short does not have.
            Err(cause) if is_plain => unseekable().map_err(|_| cause)?,
            reader => reader?,
        };
        let format = reader.format_info().format;
        let is_mp4 = format == FORMAT_ID_ISOMP4;
        let mut boxes = if is_mp4 && is_plain { Some(Boxes(File::open(path)?)) } else { None };
        let channels = if format == FORMAT_ID_CAF && is_plain { Some(caf_channels(path)?) } else { None };
        let (track, codec) = first_playable(&*reader, boxes.as_mut(), channels)?;
        let rate_hz = codec.rate_hz().unwrap_or(0);
        let frames = |ticks| to_frames(ticks, track.time_base, rate_hz);
        let is_aac = track.codec_params.as_ref().and_then(|all| all.audio()).is_some_and(|it| it.codec == CODEC_ID_AAC);
        let delay_frames = match (&codec, &mut boxes) {
            (Codec::Opus(opus), _) => opus.delay_frames,
            (_, Some(boxes)) => boxes.delay_ticks(track.id).map_or(0, frames),
            _ if is_aac => track.delay.map_or(0, u64::from),
            _ => 0,
        };
        let of_only_track = reader.media_info().duration.filter(|_| reader.tracks().len() == 1);
        let stated_frames = match track.duration {
            Some(ticks) if is_mp4 => Some(frames(ticks.get()).saturating_sub(delay_frames)),
            _ => track
                .num_frames
                .or(of_only_track.map(|ticks| to_frames(ticks.get(), reader.media_info().time_base, rate_hz))),
        };
        let padding = u64::from(track.padding.unwrap_or(0));
        let mp3_end_frames = track.num_frames.filter(|_| format == FORMAT_ID_MP3).map(|frames| frames + padding);
        let (track_id, time_base) = (track.id, track.time_base);
        let packets = Packets::Container { reader, track_id, mp3_end_frames };
        Ok(Self { packets, codec, rate_hz, delay_frames, stated_frames, time_base })
    }

    pub(super) fn next_packet(&mut self) -> Result<Option<Packet>> {
        let (reader, track_id, mp3_end_frames) = match &mut self.packets {
            Packets::Wave(wave) => return wave.next_packet(),
            Packets::Container { reader, track_id, mp3_end_frames } => (reader, *track_id, *mp3_end_frames),
        };
        while let Some(mut packet) = reader.next_packet()? {
            if mp3_end_frames.is_some_and(|end| packet.pts.get() >= end.cast_signed()) {
                (packet.trim_end, self.stated_frames) = (Duration::ZERO, None);
            }
            if packet.track_id == track_id {
                return Ok(Some(packet));
            }
        }
        Ok(None)
    }

    pub(super) fn frames_in(&self, packet: &Packet) -> u64 {
        to_frames(packet.dur.get(), self.time_base, self.rate_hz)
    }
}

fn probe(source: Box<dyn MediaSource>) -> Result<Box<dyn FormatReader>> {
    let stream = MediaSourceStream::new(source, Default::default());
    match symphonia::default::get_probe().probe(&Hint::new(), stream, Default::default(), Default::default()) {
        Err(Error::Unsupported(cause)) if cause.contains("probe") => Err(Error::Unsupported(UNKNOWN_CONTENT)),
        Err(Error::Unsupported("mkv: missing segment element")) => Err(Error::IoError(ErrorKind::UnexpectedEof.into())),
        reader => reader,
    }
}

/// Symphonia counts the speakers of a CAF's layout, which has no names for some of the channels.
fn caf_channels(path: &Path) -> Result<u16> {
    let mut head = [0; 48];
    File::open(path)?.read_exact(&mut head)?;
    Ok(u16::from_be_bytes([head[46], head[47]]))
}

/// The default audio track, or else another: a film may have a stereo track beside its surround.
fn first_playable<'a>(
    reader: &'a dyn FormatReader,
    mut boxes: Option<&mut Boxes>,
    channels: Option<u16>,
) -> Result<(&'a symphonia::core::formats::Track, Codec)> {
    let mut refusal = None;
    for track in reader.default_track(TrackType::Audio).into_iter().chain(reader.tracks()) {
        let Some(mut parameters) = track.codec_params.as_ref().and_then(|all| all.audio()).cloned() else { continue };
        if let Some(boxes) = &mut boxes {
            boxes.complete(track.id, &mut parameters);
        }
        let counted = parameters.channels.as_ref().map(Channels::count);
        if let Some(channels) = channels.filter(|&channels| Some(channels.into()) != counted) {
            parameters.with_channels(Channels::Discrete(channels));
        }
        match Codec::new(&parameters) {
            Ok(codec) => return Ok((track, codec)),
            Err(error) => refusal = refusal.or(Some(error)),
        }
    }
    let is_unknown = reader.tracks().iter().any(|track| track.codec_params.is_none());
    Err(refusal.unwrap_or(Error::Unsupported(if is_unknown { UNKNOWN_CODEC } else { "it has no audio track" })))
}

fn to_frames(ticks: u64, time_base: Option<TimeBase>, rate_hz: u32) -> u64 {
    let Some(TimeBase { numer, denom, .. }) = time_base else { return ticks };
    let frames = u128::from(ticks) * u128::from(numer.get()) * u128::from(rate_hz) / u128::from(denom.get());
    frames.try_into().unwrap_or(u64::MAX)
}
