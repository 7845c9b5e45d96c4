//! A score at the tempo of its takes.

use souffleur_song::{Edition, Quarters, TempoChange};

use crate::takes::median;

/// Neighbouring quarters within this factor of one another are evened out. A fermata is not.
const JITTER: f32 = 1.3;
/// Beyond this many times the usual length, the performers had stopped.
const LONGEST_HOLD: f32 = 4.0;

/// Each quarter lasts the median of its lengths in the takes. One that nobody played keeps its written proportion.
pub(super) fn as_rehearsed(edition: &Edition) -> Edition {
    let mut edition = edition.clone();
    let song = &mut edition.song;
    let timings: Vec<_> = edition.setup.takes.iter().filter_map(|take| take.score_timing.as_ref()).collect();
    let written_s = |quarter: usize| (60.0 / song.written_bpm_at(Quarters(quarter as f64 + 0.5))) as f32;
    let pace_at = |quarter: usize| {
        let fitting = timings.iter().filter(|timing| timing.length == song.length);
        let lengths_s = fitting.filter_map(|timing| timing.quarter_lengths_s.get(quarter).copied());
        Some(median(lengths_s.filter(|&length_s| length_s > 0.0).collect())? / written_s(quarter))
    };
    let paces: Vec<Option<f32>> = (0..song.length.0.ceil() as usize).map(pace_at).collect();
    let Some(usual) = median(paces.iter().flatten().copied().collect()) else { return edition };
    let paces: Vec<f32> =
        paces.iter().map(|pace| pace.filter(|&pace| pace < LONGEST_HOLD * usual).unwrap_or(usual)).collect();
    let tempo = |(quarter, &own): (usize, &f32)| {
        let around = &paces[quarter.saturating_sub(1)..(quarter + 2).min(paces.len())];
        let alike: Vec<f32> =
            around.iter().copied().filter(|pace| (1.0 / JITTER..JITTER).contains(&(pace / own))).collect();
        let pace = (own + alike.iter().sum::<f32>()) / (alike.len() + 1) as f32;
        TempoChange {
            start: Quarters(quarter as f64),
            bpm: f64::from(60.0 / (pace * written_s(quarter))).clamp(10.0, 1000.0),
        }
    };
    song.tempi = paces.iter().enumerate().map(tempo).collect();
    edition
}
