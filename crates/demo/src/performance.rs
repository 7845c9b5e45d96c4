//! What was played, and its truth.

use souffleur_song::Quarters;

use crate::SungPhone;

pub struct Performance {
    /// Mono.
    pub samples: Vec<f32>,
    pub rate_hz: u32,
    /// Where the performers are, 24 times a quarter, in the order of time.
    pub truth: Vec<Moment>,
    /// In the order sung, like `phones`.
    pub words: Vec<SungWord>,
    pub phones: Vec<SungPhone>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SungWord {
    /// Index into the song's words.
    pub word: usize,
    /// That of its first phone. Consonants come before the note.
    pub start_s: f64,
    pub end_s: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Moment {
    pub time_s: f64,
    pub quarter: Quarters,
    /// Index into [`Plan::stretches`](crate::Plan::stretches).
    pub stretch: usize,
}

impl Performance {
    pub fn length_s(&self) -> f64 {
        self.samples.len() as f64 / f64::from(self.rate_hz)
    }

    /// As a 16-bit WAV file.
    pub fn to_wav(&self) -> Vec<u8> {
        let data_bytes = 2 * self.samples.len() as u32;
        let mut wav = [b"RIFF".as_slice(), &(36 + data_bytes).to_le_bytes(), b"WAVEfmt "].concat();
        let (pcm_mono, two_bytes_16_bits) = (0x0001_0001, 0x0010_0002);
        wav.extend([16, pcm_mono, self.rate_hz, 2 * self.rate_hz, two_bytes_16_bits].map(u32::to_le_bytes).concat());
        wav.extend([*b"data", data_bytes.to_le_bytes()].concat());
        wav.extend(self.samples.iter().flat_map(|sample| ((sample * 32_768.0).round() as i16).to_le_bytes()));
        wav
    }

    /// The word being sung, or last sung.
    pub fn word_at(&self, time_s: f64) -> Option<SungWord> {
        self.words[..self.words.partition_point(|word| word.start_s <= time_s)].last().copied()
    }

    /// `None` while nobody plays: before, between and after the stretches.
    pub fn quarter_at(&self, time_s: f64) -> Option<Quarters> {
        let next = self.truth.partition_point(|moment| moment.time_s <= time_s);
        let (before, after) = (self.truth.get(next.checked_sub(1)?)?, self.truth.get(next)?);
        let share = (time_s - before.time_s) / (after.time_s - before.time_s);
        (before.stretch == after.stretch).then(|| before.quarter + Quarters(share * (after.quarter - before.quarter).0))
    }
}
