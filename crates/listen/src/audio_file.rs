//! Recordings on disk: WAV, FLAC, Ogg Vorbis and MP3, told by content.

use std::fs::File;
use std::io::{ErrorKind, Read};
use std::ops::RangeInclusive;
use std::path::Path;

use symphonia::core::codecs::audio::{AudioDecoder, AudioDecoderOptions};
use symphonia::core::errors::Error;
use symphonia::core::formats::probe::Hint;
use symphonia::core::formats::{FormatReader, TrackType};
use symphonia::core::io::MediaSourceStream;

/// From the telephone to the fastest converters. The resampler's size grows with the rate.
const RATES_HZ: RangeInclusive<u32> = 4_000..=768_000;
/// Some encoders state a length that is out by a few packets.
const LENGTH_SLACK_S: f64 = 0.25;

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum AudioError {
    #[error("{file} cannot be read: {cause}")]
    Unreadable { file: String, cause: std::io::Error },
    #[error("{file} is not supported: {cause}")]
    Unsupported { file: String, cause: String },
    #[error("{file} is damaged (at {time_s:.2} s): {cause}")]
    Malformed { file: String, time_s: f64, cause: String },
    #[error("{file} is empty: it holds no audio")]
    Empty { file: String },
}

/// A recording, read block by block and mixed to mono.
///
/// An encoder's delay and padding are removed, so sample 0 is the first that was recorded.
pub struct AudioFile {
    name: String,
    reader: Box<dyn FormatReader>,
    decoder: Box<dyn AudioDecoder>,
    track_id: u32,
    rate_hz: u32,
    stated_samples: Option<u64>,
    samples_read: u64,
    damaged_packets: usize,
    interleaved: Vec<f32>,
    mono: Vec<f32>,
}

impl AudioFile {
    /// It is a plain file, and begins as a recording does.
    pub fn is_recording(path: &Path) -> bool {
        let mut head = [0; 12];
        let is_read = path.is_file() && File::open(path).and_then(|mut file| file.read_exact(&mut head)).is_ok();
        let is_mp3_frame = head[0] == 0xFF && head[1] & 0xE6 == 0xE2;
        let is_tagged_mp3 = head.starts_with(b"ID3") && head[3] < 9;
        let is_flac_or_ogg = [b"fLaC", b"OggS"].iter().any(|magic| head.starts_with(*magic));
        is_read
            && (head.ends_with(b"WAVE") && head.starts_with(b"RIFF") || is_flac_or_ogg || is_tagged_mp3 || is_mp3_frame)
    }

    pub fn open(path: &Path) -> Result<Self, AudioError> {
        let name = path.display().to_string();
        let unreadable = |cause| AudioError::Unreadable { file: name.clone(), cause };
        let unsupported = |cause: &str| AudioError::Unsupported { file: name.clone(), cause: cause.to_owned() };
        let file = File::open(path).map_err(unreadable)?;
        let metadata = file.metadata().map_err(unreadable)?;
        if metadata.is_dir() {
            return Err(unreadable(ErrorKind::IsADirectory.into()));
        }
        if metadata.is_file() && metadata.len() == 0 {
            return Err(AudioError::Empty { file: name });
        }
        let source = MediaSourceStream::new(Box::new(file), Default::default());
        let reader = symphonia::default::get_probe()
            .probe(&Hint::new(), source, Default::default(), Default::default())
            .map_err(|error| match error {
                Error::Unsupported(cause) if cause.contains("probe") => {
                    unsupported("its content is none of WAV, FLAC, Ogg Vorbis, MP3")
                }
                error => explain(&name, 0.0, error),
            })?;
        let track = reader.default_track(TrackType::Audio).ok_or_else(|| unsupported("it has no audio track"))?;
        let unknown_codec = || unsupported("its codec is none of PCM, FLAC, Vorbis, MP3");
        let parameters = track.codec_params.as_ref().and_then(|all| all.audio()).ok_or_else(unknown_codec)?;
        let rate_hz = parameters.sample_rate.filter(|rate_hz| RATES_HZ.contains(rate_hz));
        let rate_hz = rate_hz.ok_or_else(|| unsupported("its sample rate is not between 4 and 768 kHz"))?;
        let decoder = symphonia::default::get_codecs()
            .make_audio_decoder(parameters, &AudioDecoderOptions::default().gapless(true))
            .map_err(|error| match error {
                Error::Unsupported(_) => unknown_codec(),
                error => explain(&name, 0.0, error),
            })?;
        Ok(Self {
            track_id: track.id,
            stated_samples: track.num_frames.filter(|&samples| samples > 0),
            name,
            reader,
            decoder,
            rate_hz,
            samples_read: 0,
            damaged_packets: 0,
            interleaved: Vec::new(),
            mono: Vec::new(),
        })
    }

    pub fn rate_hz(&self) -> u32 {
        self.rate_hz
    }

    /// The length that the file states, if it states one.
    pub fn length_s(&self) -> Option<f64> {
        self.stated_samples.map(|samples| samples as f64 / f64::from(self.rate_hz))
    }

    /// How much has been read.
    pub fn position_s(&self) -> f64 {
        self.samples_read as f64 / f64::from(self.rate_hz)
    }

    /// How many packets could not be decoded. Each was read as silence, so that later times stay true.
    pub fn damaged_packets(&self) -> usize {
        self.damaged_packets
    }

    /// Once all is read: whether the audio ended well before the length that the file states.
    pub fn ended_early(&self) -> bool {
        self.length_s().is_some_and(|length_s| self.position_s() + LENGTH_SLACK_S < length_s)
    }

    /// The next samples, never none of them; `None` at the end.
    pub fn next_block(&mut self) -> Result<Option<&[f32]>, AudioError> {
        self.mono.clear();
        while self.mono.is_empty() {
            match self.decode_packet() {
                Ok(true) => {}
                Ok(false) if self.samples_read == 0 => return Err(AudioError::Empty { file: self.name.clone() }),
                Ok(false) => return Ok(None),
                Err(error) => return Err(explain(&self.name, self.position_s(), error)),
            }
        }
        self.samples_read += self.mono.len() as u64;
        Ok(Some(&self.mono))
    }

    /// As [`next_block`](Self::next_block), as left and right. Mono, and more than two channels, go to the middle.
    pub fn next_stereo_block(&mut self) -> Result<Option<impl Iterator<Item = [f32; 2]>>, AudioError> {
        let has_ended = self.next_block()?.is_none();
        let is_stereo = self.interleaved.len() == 2 * self.mono.len();
        let (interleaved, mono) = (&self.interleaved, self.mono.iter().enumerate());
        let frame = move |(at, &x)| if is_stereo { [interleaved[2 * at], interleaved[2 * at + 1]] } else { [x; 2] };
        Ok((!has_ended).then(|| mono.map(frame)))
    }

    /// All the samples that are still unread.
    pub fn read_to_end(&mut self) -> Result<Vec<f32>, AudioError> {
        let mut samples = Vec::new();
        while let Some(block) = self.next_block()? {
            samples.extend_from_slice(block);
        }
        Ok(samples)
    }

    /// False at the end of the file.
    fn decode_packet(&mut self) -> Result<bool, Error> {
        let packet = match self.reader.next_packet() {
            Ok(Some(packet)) if packet.track_id == self.track_id => packet,
            Ok(other) => return Ok(other.is_some()),
            // A recorder that was switched off leaves a file that is good up to there.
            Err(Error::IoError(error)) if error.kind() == ErrorKind::UnexpectedEof && self.samples_read > 0 => {
                return Ok(false);
            }
            Err(error) => return Err(error),
        };
        match self.decoder.decode(&packet) {
            Ok(audio) if audio.spec().rate() != self.rate_hz => return Err(Error::ResetRequired),
            Ok(audio) => {
                let channels = audio.spec().channels().count().max(1);
                self.interleaved.resize(audio.samples_interleaved(), 0.0);
                audio.copy_to_slice_interleaved(&mut self.interleaved);
                let frames = self.interleaved.chunks_exact(channels);
                self.mono.extend(frames.map(|frame| frame.iter().sum::<f32>() / channels as f32));
            }
            Err(Error::DecodeError(_) | Error::IoError(_)) => {
                self.damaged_packets += 1;
                self.interleaved.clear();
                self.mono.resize(packet.dur.get().min(self.rate_hz.into()) as usize, 0.0);
            }
            Err(error) => return Err(error),
        }
        Ok(true)
    }
}

fn explain(name: &str, time_s: f64, error: Error) -> AudioError {
    let file = name.to_owned();
    match error {
        Error::IoError(cause) if cause.kind() == ErrorKind::UnexpectedEof => {
            AudioError::Malformed { file, time_s, cause: "it is cut short".to_owned() }
        }
        Error::IoError(cause) => AudioError::Unreadable { file, cause },
        Error::Unsupported(cause) | Error::LimitError(cause) => AudioError::Unsupported { file, cause: cause.into() },
        Error::ResetRequired => AudioError::Unsupported { file, cause: format!("its format changes at {time_s:.2} s") },
        Error::DecodeError(cause) => AudioError::Malformed { file, time_s, cause: cause.to_owned() },
        other => AudioError::Malformed { file, time_s, cause: other.to_string() },
    }
}
