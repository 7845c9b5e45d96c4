//! From samples to a [`Take`].

use std::sync::Arc;

use souffleur_listen::{Analyser, Frame, Voice, simd};
use souffleur_song::{Edition, InvalidSong, Packed, Song, Take, TakenWord, limits};

use super::beats::BeatFinder;
use super::loudness::{audible, loud_power};
use super::score_timing::score_timing;
use super::{merge, sound, voice, words};
use crate::beat::Beat;
use crate::ears::{Ears, Joiner};
use crate::score::Tuner;
use crate::search::Printer;
use crate::{OfflineAligner, Settings, SungWord, WordAligner};

const FEWEST_SOUNDS: usize = 4;
/// 40 dB below the loud passages is the room, not the music.
const AUDIBLE_POWER: f32 = 1e-4;

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum LearnError {
    #[error("it holds no music")]
    NoMusic,
    #[error("it is longer than {} minutes", limits::TAKE_S / 60)]
    TooLong,
    #[error("the song has {} takes already; remove one first", limits::TAKES)]
    TooManyTakes,
    #[error("the song's score was not heard in it")]
    ScoreNotHeard,
    #[error("it was cancelled")]
    Cancelled,
    #[error(transparent)]
    Song(#[from] InvalidSong),
}

/// Gives `edition` with one more take. `progress` is told the share done, and cancels by returning false.
pub fn learn_recording(
    edition: &Edition,
    name: &str,
    samples: &[f32],
    rate_hz: u32,
    mut progress: impl FnMut(f32) -> bool,
) -> Result<Edition, LearnError> {
    let length_s = samples.len() as f64 / f64::from(rate_hz.max(1));
    if length_s > limits::TAKE_S as f64 {
        return Err(LearnError::TooLong);
    } else if edition.setup.takes.len() >= limits::TAKES {
        return Err(LearnError::TooManyTakes);
    }
    let song = performed(edition)?;
    let (mut tuner, mut printer, mut powers) = (Tuner::new(), Printer::default(), Vec::new());
    each_frame(samples, rate_hz, &mut |done| progress(0.1 * done), |frame| {
        tuner.push(frame);
        printer.push(frame);
        powers.push(simd::sum(&frame.short_spectrum));
    })?;

    let (mut cutter, mut beat, mut beat_finder) =
        (tuner.into_cutter(loud_power(&powers)), Box::new(Beat::new()), BeatFinder::default());
    let (mut ears, mut joiner) = (Ears::default(), Joiner::default());
    let (mut phones, mut singing) = (voice::Packer::new(), WordAligner::default());
    let is_by_words = song.notes.is_empty() && !song.lyrics.words.is_empty();
    let mut keep = |voice: Voice| {
        phones.push(&voice);
        if is_by_words {
            singing.push(&voice);
        }
    };
    let mut by_score = (!song.notes.is_empty()).then(|| OfflineAligner::new(song.clone(), Settings::default()));
    each_frame(samples, rate_hz, &mut |done| progress(0.1 + 0.7 * done), |frame| {
        // Words may be added to a recording later, so it is heard with both ears even without them.
        let hearing = ears.hear(frame, song.notes.is_empty());
        beat.step(frame);
        cutter.push(frame, &beat, hearing.quick);
        beat_finder.push(frame, &beat);
        joiner.push(hearing).into_iter().for_each(&mut keep);
        by_score.iter_mut().for_each(|aligner| aligner.push(frame));
    })?;
    joiner.finish().for_each(keep);
    let sounds = cutter.finish(&audible(&powers, AUDIBLE_POWER));
    if sounds.len() < FEWEST_SOUNDS {
        return Err(LearnError::NoMusic);
    }

    let (beats, mut take) = (beat_finder.finish(), Take::default());
    (take.name, take.length_s) = (name.to_owned(), length_s);
    (take.beats_s, take.beats_per_bar, take.first_downbeat) = (beats.times_s, beats.per_bar, beats.first_downbeat);
    (take.sounds, take.voice, take.print) = (sound::pack(&sounds), phones.finish(), Packed(printer.finish().into()));
    match by_score.map(OfflineAligner::finish) {
        Some(alignment) => {
            take.score_timing = Some(score_timing(edition, &alignment).ok_or(LearnError::ScoreNotHeard)?);
            take.words = taken(&song, &alignment.words);
        }
        None => take.words = taken(&song, &singing.align(&song)),
    }
    if !progress(0.95) {
        return Err(LearnError::Cancelled);
    }
    let mut edition = edition.clone();
    if edition.song.title.is_empty() {
        edition.song.title = name.to_owned();
    }
    edition.setup.takes.push(take);
    merge::merge(&mut edition.setup);
    Ok(edition)
}

/// After an edit of the lyrics: aligns them with each take that lacks some of their words. Corrections stay.
pub fn realign_takes(edition: &Edition) -> Edition {
    let mut edition = edition.clone();
    let Some(song) = edition.arranged().ok().filter(|song| song.notes.is_empty()) else { return edition };
    let mut has_changed = false;
    for take in &mut edition.setup.takes {
        if words::find(&song.lyrics, &take.words).contains(&None) {
            let mut singing = WordAligner::default();
            voice::unpack(&take.voice).for_each(|voice| singing.push(&voice));
            take.words = words::with_corrections(taken(&song, &singing.align(&song)), &take.words);
            has_changed = true;
        }
    }
    if has_changed {
        merge::merge(&mut edition.setup);
    }
    edition
}

/// Empty for a song that is yet to get its first take.
pub(super) fn performed(edition: &Edition) -> Result<Arc<Song>, InvalidSong> {
    let is_blank = edition.song.notes.is_empty() && edition.song.lyrics.words.is_empty();
    Ok(Arc::new(if is_blank { Song::default() } else { edition.arranged()? }))
}

pub(super) fn each_frame(
    samples: &[f32],
    rate_hz: u32,
    progress: &mut dyn FnMut(f32) -> bool,
    mut hear: impl FnMut(&Frame),
) -> Result<(), LearnError> {
    let (mut analyser, mut done) = (Analyser::new(rate_hz), 0);
    for second in samples.chunks(rate_hz.max(1) as usize) {
        analyser.process(second, &mut hear);
        done += second.len();
        if !progress(done as f32 / samples.len() as f32) {
            return Err(LearnError::Cancelled);
        }
    }
    Ok(())
}

fn taken(song: &Song, sung: &[SungWord]) -> Vec<TakenWord> {
    let word = |sung: &SungWord| TakenWord {
        text: song.lyrics.words[sung.word].spelling(),
        start_s: sung.start_s as f32,
        end_s: sung.end_s as f32,
        confidence: (sung.confidence * 100.0).round() / 100.0,
        corrected: false,
    };
    sung.iter().map(word).collect()
}
