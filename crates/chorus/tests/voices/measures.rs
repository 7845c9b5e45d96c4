//! What the tests on made and on real voices both measure by.

use std::sync::Arc;

use souffleur_chorus::{Audio, Consensus, Sung};
use souffleur_follow::{Engine, Estimate, Settings};
use souffleur_listen::Analyser;
use souffleur_song::Song;

pub(crate) fn hear(voice: &Audio, lyrics: Option<&Song>) -> Sung {
    Sung::hear(voice, lyrics, &|_| true).unwrap()
}

pub(crate) fn follow(song: &Song, live: &Audio) -> Vec<Estimate> {
    let (mut engine, mut estimates) = (Engine::new(Arc::new(song.clone()), Settings::default()), Vec::new());
    Analyser::new(live.rate_hz).process(&live.samples, |frame| estimates.push(engine.step(frame)));
    estimates
}

/// The share of the truly sung frames that have no pitch, or one over 50 cents off. `keys` may be in another octave,
/// if they are so throughout.
pub(crate) fn pitch_misses(keys: &[Option<f32>], truth: &[Option<f32>]) -> f64 {
    let misses = |shift: f32| {
        let sung = keys.iter().zip(truth).filter_map(|(key, &truth)| Some((key, truth? + shift)));
        mean(sung.map(|(key, truth)| f64::from(key.is_none_or(|key| (key - truth).abs() > 0.5))))
    };
    misses(0.0).min(misses(12.0)).min(misses(-12.0))
}

pub(crate) fn timing_errors_s(consensus: &Consensus, starts_s: &[f64]) -> Vec<f64> {
    assert_eq!(consensus.words().len(), starts_s.len());
    consensus.words().iter().zip(starts_s).map(|(word, start_s)| (word.start_s - start_s).abs()).collect()
}

pub(crate) fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let (sum, count) = values.into_iter().fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    sum / count
}

pub(crate) fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    0.5 * (values[(values.len() - 1) / 2] + values[values.len() / 2])
}
