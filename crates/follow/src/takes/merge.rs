//! Several takes as one: the sound of the most typical, and the median of everyone's word times and tempi.

use souffleur_song::{MergedTakes, Setup, Take, TakenWord};

use super::medians::{median, weighted_median};
use super::warp::Warp;
use super::{sound, words};

/// Takes of different songs stay under this.
const LEAST_LIKENESS: f32 = 0.03;
/// A beat's length in another take is measured over this many beats to either side.
const TEMPO_REACH_BEATS: usize = 2;

pub(super) fn merge(setup: &mut Setup) {
    setup.merged_takes = (setup.takes.len() > 1).then(|| merged(&setup.takes));
}

fn merged(takes: &[Take]) -> MergedTakes {
    let sounds: Vec<_> = takes.iter().map(|take| sound::unpack(&take.sounds).unwrap_or_default()).collect();
    // Row `a` maps take `a` to each earlier take.
    let warps: Vec<Vec<Warp>> =
        (0..takes.len()).map(|a| (0..a).map(|b| Warp::between(&sounds[a], &sounds[b])).collect()).collect();
    let likeness = |a: usize, b: usize| if a == b { 0.0 } else { warps[a.max(b)][a.min(b)].likeness };
    let sureness = |take: &Take| take.words.iter().map(|word| word.confidence).sum::<f32>();
    let most_sure = takes.iter().map(sureness).fold(1.0, f32::max);
    // Between two takes likeness cannot decide: then the one in which more words were heard does, or else the first.
    let merit = |index: usize| {
        let typical: f32 = (0..takes.len()).map(|other| likeness(index, other)).sum();
        (typical + 0.01) * (0.1 + sureness(&takes[index]) / most_sure)
    };
    let mut merged = MergedTakes::default();
    merged.model = (0..takes.len()).rev().max_by(|&a, &b| merit(a).total_cmp(&merit(b))).unwrap_or(0);
    let (model, mut others) = (&takes[merged.model], Vec::new());
    for index in (0..takes.len()).filter(|&index| index != merged.model) {
        let warp = &warps[index.max(merged.model)][index.min(merged.model)];
        let to_model = if index > merged.model { warp.clone() } else { warp.reversed() };
        if to_model.likeness < LEAST_LIKENESS {
            merged.left_out.push(index);
        } else {
            others.push((&takes[index], to_model));
        }
    }
    (merged.word_starts_s, merged.beat_lengths_s) = (word_starts_s(model, &others), beat_lengths_s(model, &others));
    merged
}

fn word_starts_s(model: &Take, others: &[(&Take, Warp)]) -> Vec<f32> {
    let weight = |word: &TakenWord| if word.corrected { 1e3 } else { 0.5 + word.confidence };
    let mut votes: Vec<_> = model.words.iter().map(|word| vec![(word.start_s, 1.01 * weight(word))]).collect();
    for (take, to_model) in others {
        for (votes, partner) in votes.iter_mut().zip(words::partners(&model.words, &take.words)) {
            let word = partner.map(|partner| &take.words[partner]);
            votes.extend(word.and_then(|word| Some((to_model.map(word.start_s)?.max(0.0), weight(word)))));
        }
    }
    votes.into_iter().map(weighted_median).collect()
}

fn beat_lengths_s(model: &Take, others: &[(&Take, Warp)]) -> Vec<f32> {
    let from_model: Vec<Warp> = others.iter().map(|(_, to_model)| to_model.reversed()).collect();
    let beats_s = &model.beats_s;
    let length_s = |beat: usize| {
        let [start_s, end_s] =
            [beat.saturating_sub(TEMPO_REACH_BEATS), (beat + 1 + TEMPO_REACH_BEATS).min(beats_s.len() - 1)]
                .map(|at| beats_s[at]);
        let paces =
            from_model.iter().filter_map(|warp| Some((warp.map(end_s)? - warp.map(start_s)?) / (end_s - start_s)));
        let pace = median(paces.filter(|pace| (0.5..2.0).contains(pace)).chain([1.0]).collect()).unwrap_or(1.0);
        (pace * (beats_s[beat + 1] - beats_s[beat])).clamp(0.05, 30.0)
    };
    (0..beats_s.len().saturating_sub(1)).map(length_s).collect()
}
