//! How long each quarter of a score took in a take.

use souffleur_song::{Edition, Quarters, ScoreTiming};

use super::median;
use crate::{Alignment, GateState};

/// `None` if hardly any quarter was heard.
pub(super) fn score_timing(edition: &Edition, alignment: &Alignment) -> Option<ScoreTiming> {
    let (passages, length) = (edition.song.passages(), edition.song.length);
    let spans: Vec<_> =
        edition.order().into_iter().filter_map(|index| Some(passages.get(index)?.span.clone())).collect();
    let in_own_order = |mut place: Quarters| {
        spans.iter().find_map(|span| {
            let own = span.start + place;
            place = own - span.end;
            (own < span.end).then_some(own.0)
        })
    };
    let mut lengths_s = vec![Vec::new(); length.0.ceil() as usize];
    let mut crossed: Option<(usize, f64)> = None;
    for [before, after] in alignment.estimates.array_windows() {
        let places =
            [before, after].map(|at| at.guess.quarter.filter(|_| at.state == GateState::Locked).and_then(in_own_order));
        let [Some(from), Some(to)] = places else {
            crossed = None;
            continue;
        };
        if !(0.0..1.0).contains(&(to - from)) {
            crossed = None;
        } else if to.floor() > from.floor() {
            let time_s = before.time_s + (after.time_s - before.time_s) * (to.floor() - from) / (to - from);
            if let Some((quarter, start_s)) = crossed.replace((to as usize, time_s)) {
                lengths_s[quarter].push(((time_s - start_s) * 1000.0).round() as f32 / 1000.0);
            }
        }
    }
    let quarter_lengths_s: Vec<f32> = lengths_s.into_iter().map(|passes| median(passes).unwrap_or(0.0)).collect();
    let heard = quarter_lengths_s.iter().filter(|&&length_s| length_s > 0.0).count();
    (heard >= (quarter_lengths_s.len() / 4).clamp(1, 16)).then_some(ScoreTiming { length, quarter_lengths_s })
}
