//! What every step works on, and how it reports.

use std::path::Path;

use souffleur_listen::{AudioError, AudioFile};

/// One channel.
#[derive(Clone, Debug, PartialEq)]
pub struct Audio {
    pub rate_hz: u32,
    pub samples: Vec<f32>,
}

/// Is told the share that is done, from 0 to 1, and cancels the work by returning false.
pub type Progress<'a> = &'a (dyn Fn(f32) -> bool + Sync);

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("it was cancelled")]
pub struct Cancelled;

impl Audio {
    /// Mixed to mono.
    pub fn read(path: &Path) -> Result<Self, AudioError> {
        let mut file = AudioFile::open(path)?;
        Ok(Self { samples: file.read_to_end()?, rate_hz: file.rate_hz() })
    }

    pub fn length_s(&self) -> f64 {
        self.samples.len() as f64 / f64::from(self.rate_hz)
    }
}
