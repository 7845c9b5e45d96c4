//! What is heard in one take's voice: candidates for its pitch, its sounds, its words and its timbre.

mod bytes;
mod moment;
mod spelling;

use souffleur_follow::{SungWord, WordAligner};
use souffleur_listen::{
    Analyser, ClueFinder, FRAME_S, Frame, MelodyEvidence, PitchClue, VOICE_DELAY_S, likeliest_melody, simd,
};
use souffleur_song::Song;

pub(crate) use self::moment::{Moment, SOUND_CLASSES};
pub(crate) use self::spelling::{can_be_pronounced, syllable_offsets};
use crate::likeness::{Cepstrum, Timbre, cepstrum};
use crate::statistics::quantile;
use crate::{Audio, Cancelled, Progress};

/// Silence that brings out the last clues.
const FLUSH_S: usize = 2;
/// 40 dB below the loud passages is the room, or what is left of the backing.
const AUDIBLE_DB: f32 = 40.0;
/// As a share of the time that hearing and aligning take together.
const HEARING_SHARE: f32 = 0.7;
/// D3 and A#4: the middle of a bass's song, and of a soprano's.
const LOW_KEY: f32 = 50.0;
const HIGH_KEY: f32 = 70.0;
/// Less than a second of pitch is a cough or a click.
const FEWEST_SUNG_FRAMES: usize = 50;

/// One take's voice, in the take's own time and key.
#[derive(Clone, Debug, PartialEq)]
pub struct Sung {
    /// One for each frame from time 0.
    pub(crate) moments: Vec<Moment>,
    pub(crate) words: Vec<SungWord>,
    pub(crate) timbre: Option<Timbre>,
}

impl Sung {
    /// Words are placed only if there are `lyrics` that can be pronounced.
    pub fn hear(voice: &Audio, lyrics: Option<&Song>, progress: Progress) -> Result<Self, Cancelled> {
        let lyrics = lyrics.filter(|song| can_be_pronounced(&song.lyrics));
        let share = if lyrics.is_some() { HEARING_SHARE } else { 1.0 };
        let rate_hz = voice.rate_hz.max(1);
        let frames = (voice.samples.len() as f64 / f64::from(rate_hz) / FRAME_S) as usize;
        let (mut analyser, mut ear) = (Analyser::new(rate_hz), Ear::new(lyrics.is_some()));
        for second in voice.samples.chunks(rate_hz as usize) {
            analyser.process(second, |frame| ear.hear(frame));
            if !progress(share * (ear.spectra.len() as f32 / frames.max(1) as f32).min(1.0)) {
                return Err(Cancelled);
            }
        }
        analyser.process(&vec![0.0; FLUSH_S * rate_hz as usize], |frame| ear.hear(frame));
        let words = ear.aligner.take().zip(lyrics).map(|(aligner, song)| aligner.align(song)).unwrap_or_default();
        let (moments, timbre) = ear.finish(frames);
        if progress(1.0) { Ok(Self { moments, words, timbre }) } else { Err(Cancelled) }
    }

    /// The pitch that this take gives by itself: a MIDI key for every 20 ms from time 0.
    pub fn keys(&self) -> Vec<Option<f32>> {
        self.moments.iter().map(Moment::key).collect()
    }

    /// Where this take by itself puts the words, in the order sung. A word may come twice, or not at all.
    pub fn words(&self) -> &[SungWord] {
        &self.words
    }

    /// How long a pitch is sung.
    pub fn sung_s(&self) -> f64 {
        self.moments.iter().filter_map(Moment::key).count() as f64 * FRAME_S
    }

    /// `None` if nobody sings.
    pub fn median_key(&self) -> Option<f32> {
        let mut keys: Vec<f32> = self.moments.iter().filter_map(Moment::key).collect();
        quantile(&mut keys, 0.5).filter(|_| keys.len() >= FEWEST_SUNG_FRAMES)
    }

    /// From 0 for a voice that sounds low to 1 for one that sounds high.
    pub fn height(&self) -> Option<f32> {
        self.median_key().map(|key| ((key - LOW_KEY) / (HIGH_KEY - LOW_KEY)).clamp(0.0, 1.0))
    }
}

struct Ear {
    finder: ClueFinder,
    aligner: Option<WordAligner>,
    clues: Vec<PitchClue>,
    /// These two have one entry for each frame heard, which describes an earlier moment.
    moments: Vec<Moment>,
    spectra: Vec<(f32, Cepstrum)>,
}

impl Ear {
    fn new(has_lyrics: bool) -> Self {
        Self {
            finder: ClueFinder::new(MelodyEvidence::default()),
            aligner: has_lyrics.then(WordAligner::default),
            clues: Vec::new(),
            moments: Vec::new(),
            spectra: Vec::new(),
        }
    }

    fn hear(&mut self, frame: &Frame) {
        let voice = self.finder.hear(frame, |clue| self.clues.push(clue));
        self.aligner.iter_mut().for_each(|aligner| aligner.push(voice));
        self.moments.push(Moment::of(voice));
        let level_db = 10.0 * (simd::sum(&frame.long_spectrum) + 1e-12).log10();
        self.spectra.push((level_db, cepstrum(&frame.long_spectrum)));
    }

    fn finish(mut self, frames: usize) -> (Vec<Moment>, Option<Timbre>) {
        let voice_delay = (VOICE_DELAY_S / FRAME_S).round() as usize - 1;
        let mut moments: Vec<Moment> = self.moments.into_iter().skip(voice_delay).take(frames).collect();
        // The long window is centred about a frame and a half before its frame's end.
        let spectra = self.spectra.get(1..).unwrap_or_default();
        let mut levels_db: Vec<f32> = spectra.iter().map(|&(level_db, _)| level_db).collect();
        let loud_db = quantile(&mut levels_db, 0.99).unwrap_or(0.0).max(-60.0);
        for ((moment, clue), &(level_db, _)) in moments.iter_mut().zip(&mut self.clues).zip(spectra) {
            clue.voicing += (level_db - (loud_db - AUDIBLE_DB)).min(0.0);
            moment.set_clue(clue, level_db - loud_db);
        }
        let keys = likeliest_keys(&moments.iter().map(Moment::clue).collect::<Vec<_>>());
        moments.iter_mut().zip(keys).for_each(|(moment, key)| moment.set_key(key));
        let sung = moments.iter().zip(spectra).filter(|(moment, _)| moment.key().is_some());
        let timbre = Timbre::of(&sung.map(|(_, &(_, cepstrum))| cepstrum).collect::<Vec<_>>());
        (moments, timbre)
    }
}

pub(crate) fn likeliest_keys(clues: &[PitchClue]) -> Vec<Option<f32>> {
    let melody = likeliest_melody(clues).into_iter();
    melody.map(|melody| melody.voiced.then(|| 69.0 + 12.0 * (melody.f0_hz / 440.0).log2())).collect()
}
