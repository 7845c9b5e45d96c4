//! Fingerprints: for every 60 ms, one bit for each of 72 semitone bands.

use std::collections::VecDeque;
use std::sync::Arc;

use souffleur_listen::{BINS_PER_SEMITONE, FRAME_S, Frame, LOWEST_KEY};

/// The first byte of a stored print. Whatever changes the bits that a sound gives needs a new one.
const VERSION: u8 = 1;
pub(super) const BANDS: usize = 72;
pub(super) const ROW_BYTES: usize = BANDS / 8;
const ROW_FRAMES: usize = 3;
pub(super) const ROW_S: f64 = ROW_FRAMES as f64 * FRAME_S;
/// A1, 55 Hz.
const FIRST_KEY: usize = 33;
/// Notes stay in their band for this long, while the harmonics of speech glide through several.
const SMOOTHED_FRAMES: usize = 15;
/// A band is compared with this many on either side, so that neither level nor tone colour matters.
const NEIGHBOURS: usize = 6;

/// The lowest band is the lowest bit of the first byte.
pub(super) type Row = [u8; ROW_BYTES];

pub(super) const SILENCE: Row = [0; ROW_BYTES];

pub(super) fn bits(row: &Row) -> u128 {
    let mut bytes = [0; 16];
    bytes[..ROW_BYTES].copy_from_slice(row);
    u128::from_le_bytes(bytes)
}

/// The fingerprint of a recording. Clone is cheap.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Print(Arc<[u8]>);

impl Print {
    /// From what [`Printer::finish`] gave. `None` if the bytes are cut short, or of a version that is not known.
    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        matches!(bytes, [VERSION, rows @ ..] if rows.len().is_multiple_of(ROW_BYTES)).then(|| Self(bytes.into()))
    }

    pub fn as_bytes(&self) -> &[u8] {
        &self.0
    }

    pub fn length_s(&self) -> f64 {
        self.rows().len() as f64 * ROW_S
    }

    pub(super) fn rows(&self) -> &[Row] {
        self.0[1..].as_chunks().0
    }
}

impl From<Printer> for Print {
    fn from(printer: Printer) -> Self {
        Self(printer.finish().into())
    }
}

/// Makes the fingerprint of what it hears.
#[derive(Clone, Debug, Default)]
pub struct Printer {
    recent: VecDeque<[f32; BANDS]>,
    frames: usize,
    rows: Vec<Row>,
}

impl Printer {
    pub fn push(&mut self, frame: &Frame) {
        if self.recent.len() == SMOOTHED_FRAMES {
            self.recent.pop_front();
        }
        let semitones = &frame.pitch_spectrum.as_chunks::<BINS_PER_SEMITONE>().0[FIRST_KEY - LOWEST_KEY..];
        // The root keeps one loud syllable from outweighing a soft note that lasts.
        self.recent.push_back(std::array::from_fn(|band| semitones[band].iter().sum::<f32>().sqrt()));
        self.frames += 1;
        if self.frames.is_multiple_of(ROW_FRAMES) {
            self.rows.push(self.row());
        }
    }

    /// The print as it is stored: a version byte, and nine bytes for each row.
    pub fn finish(self) -> Vec<u8> {
        [&[VERSION], self.rows.as_flattened()].concat()
    }

    fn row(&self) -> Row {
        let levels: [f32; BANDS] = std::array::from_fn(|band| self.recent.iter().map(|bands| bands[band]).sum());
        let mut row = [0; ROW_BYTES];
        for (band, level) in levels.iter().enumerate() {
            let around = &levels[band.saturating_sub(NEIGHBOURS)..BANDS.min(band + NEIGHBOURS + 1)];
            row[band / 8] |= u8::from(level * around.len() as f32 > around.iter().sum()) << (band % 8);
        }
        row
    }
}
