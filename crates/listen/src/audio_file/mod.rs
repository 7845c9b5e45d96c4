//! Recordings on disk, told by content.

mod codec;
mod mp4;
mod opus;
mod signature;
mod track;
mod wave;

use std::fs::File;
use std::io::{ErrorKind, Read};
use std::ops::RangeInclusive;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use symphonia::core::errors::Error;

use crate::Polarity;
use track::Track;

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

/// A recording, read block by block and mixed to mono. Stereo of opposite [`Polarity`] is mended.
///
/// An encoder's delay and padding are removed, so sample 0 is the first that was recorded.
pub struct AudioFile {
    name: String,
    track: Track,
    polarity: Polarity,
    samples_read: u64,
    damaged_packets: usize,
    interleaved: Vec<f32>,
    mono: Vec<f32>,
}

impl AudioFile {
    /// How recordings are commonly named, for a list of files.
    pub const EXTENSIONS: &[&str] = &[
        "wav", "flac", "mp3", "ogg", "oga", "opus", "m4a", "mp4", "mov", "aac", "webm", "mka", "aif", "aiff", "aifc",
        "caf", "w64", "rf64", "bwf",
    ];

    /// It is a plain file, and begins as a recording does.
    pub fn is_recording(path: &Path) -> bool {
        let mut head = [0; signature::HEAD_BYTES];
        let is_read = path.is_file() && File::open(path).and_then(|mut file| file.read_exact(&mut head)).is_ok();
        is_read && signature::is_recording(&head)
    }

    pub fn open(path: &Path) -> Result<Self, AudioError> {
        let name = path.display().to_string();
        let unreadable = |cause| AudioError::Unreadable { file: name.clone(), cause };
        let file = File::open(path).map_err(unreadable)?;
        let metadata = file.metadata().map_err(unreadable)?;
        if metadata.is_dir() {
            return Err(unreadable(ErrorKind::IsADirectory.into()));
        }
        if metadata.is_file() && metadata.len() == 0 {
            return Err(AudioError::Empty { file: name });
        }
        let track =
            guarded(|| Track::open(file, path, metadata.is_file())).map_err(|error| explain(&name, 0.0, error))?;
        if !RATES_HZ.contains(&track.rate_hz) {
            return Err(explain(&name, 0.0, Error::Unsupported("its sample rate is not between 4 and 768 kHz")));
        }
        Ok(Self {
            name,
            polarity: Polarity::new(track.rate_hz),
            track,
            samples_read: 0,
            damaged_packets: 0,
            interleaved: Vec::new(),
            mono: Vec::new(),
        })
    }

    pub fn rate_hz(&self) -> u32 {
        self.track.rate_hz
    }

    /// The length that the file states, if it states one.
    pub fn length_s(&self) -> Option<f64> {
        self.track
            .stated_frames
            .filter(|&samples| samples > 0)
            .map(|samples| samples as f64 / f64::from(self.rate_hz()))
    }

    /// How much has been read.
    pub fn position_s(&self) -> f64 {
        self.samples_read as f64 / f64::from(self.rate_hz())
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
        let packet = match guarded(|| self.track.next_packet()) {
            Ok(Some(packet)) => packet,
            Ok(None) => return Ok(false),
            // A recorder that was switched off leaves a file that is good up to there.
            Err(Error::IoError(error)) if error.kind() == ErrorKind::UnexpectedEof && self.samples_read > 0 => {
                return Ok(false);
            }
            Err(error) => return Err(error),
        };
        let rate_hz = self.rate_hz();
        let channels = match guarded(|| self.track.codec.decode(&packet, rate_hz, &mut self.interleaved)) {
            Ok(channels) => channels,
            // A codec that has begun meets what it does not support only in a damaged packet.
            Err(Error::DecodeError(_) | Error::IoError(_) | Error::Unsupported(_)) => {
                self.damaged_packets += 1;
                self.interleaved.clear();
                self.interleaved.resize(self.track.frames_in(&packet).min(rate_hz.into()) as usize, 0.0);
                1
            }
            Err(error) => return Err(error),
        };
        let early_frames = self.track.delay_frames.min((self.interleaved.len() / channels) as u64);
        self.track.delay_frames -= early_frames;
        self.interleaved.drain(..early_frames as usize * channels);
        let frames = self.interleaved.chunks_exact(channels);
        self.mono.extend(frames.map(|frame| frame.iter().sum::<f32>() / channels as f32));
        if channels == 2 {
            self.polarity.mend(&mut self.mono, self.interleaved.as_chunks().0.iter().copied());
        }
        Ok(true)
    }
}

/// The readers and decoders are others' work, and not all of them check all that a damaged file may hold.
fn guarded<T>(work: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or(Err(Error::DecodeError("its reader cannot make sense of it")))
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
