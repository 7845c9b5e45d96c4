//! A [`Sung`] in a cache. It can always be heard again, so other versions are not read.

use souffleur_follow::SungWord;

use super::moment::MOMENT_BYTES;
use super::{Moment, Sung};
use crate::likeness::Timbre;

const HEADER: &[u8] = b"Souffleur sung 1\n";

impl Sung {
    pub fn to_bytes(&self) -> Vec<u8> {
        let word = |word: &SungWord| [word.word as f64, word.start_s, word.end_s, f64::from(word.confidence)];
        let words: Vec<u8> = self.words.iter().flat_map(word).flat_map(f64::to_le_bytes).collect();
        let timbre = self.timbre.iter().flat_map(Timbre::numbers).flat_map(f64::to_le_bytes).collect();
        let mut bytes = HEADER.to_vec();
        for part in [self.moments.iter().flat_map(|moment| moment.0).collect(), words, timbre] {
            bytes.extend((part.len() as u64).to_le_bytes());
            bytes.extend(part);
        }
        bytes.extend(checksum(&bytes));
        bytes
    }

    /// `None` if they are damaged, or of another version.
    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        let (body, _) = bytes.split_last_chunk().filter(|(body, stored)| checksum(body) == **stored)?;
        let mut rest = body.strip_prefix(HEADER)?;
        let mut part = || {
            let length = u64::from_le_bytes(rest.split_off(..8)?.try_into().ok()?);
            rest.split_off(..usize::try_from(length).ok()?)
        };
        let moments = part()?.as_chunks::<MOMENT_BYTES>().0.iter().copied().map(Moment).collect();
        let word = |&[word, start_s, end_s, confidence]: &[f64; 4]| SungWord {
            word: word as usize,
            start_s,
            end_s,
            confidence: confidence as f32,
        };
        let words = numbers(part()?)?.as_chunks().0.iter().map(word).collect();
        Some(Self { moments, words, timbre: Timbre::from_numbers(&numbers(part()?)?) })
    }
}

fn numbers(bytes: &[u8]) -> Option<Vec<f64>> {
    bytes.as_chunks().0.iter().map(|&bytes| Some(f64::from_le_bytes(bytes)).filter(|n| n.is_finite())).collect()
}

/// FNV-1a.
fn checksum(bytes: &[u8]) -> [u8; 4] {
    bytes.iter().fold(0x811C_9DC5_u32, |sum, &byte| (sum ^ u32::from(byte)).wrapping_mul(0x0100_0193)).to_le_bytes()
}
