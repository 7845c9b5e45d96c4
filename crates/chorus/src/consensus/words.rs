//! The shared time of each word: the median of the takes that agree on roughly where it is.

use std::ops::Range;

use souffleur_follow::SungWord;
use souffleur_song::Lyrics;

use super::onsets::{Onset, lay};
use super::{Placed, WordTime};
use crate::statistics::median;
use crate::voice::syllable_offsets;

/// Times further apart than this are not the same singing of a word.
const SAME_PLACE_S: f32 = 1.0;
/// A take is left out if it comes this near the others less than half as often as is usual.
const AGREE_S: f32 = 0.25;
const LEAST_AGREEMENT: f32 = 0.5;
/// The first consonant may come before the backing does.
const EARLY_S: f64 = 0.5;
/// The say of a take that doubts its own alignment.
const DOUBTFUL_WEIGHT: f32 = 0.2;
/// Of two singings of the same words, the first wins.
const COST_PER_S: f64 = 1e-5;

#[derive(Clone, Copy)]
struct Vote {
    start_s: f32,
    end_s: f32,
    weight: f32,
}

pub(super) fn times(
    takes: &[Placed],
    lyrics: &Lyrics,
    onsets: &[Onset],
    phrases: &[Range<f64>],
    length_s: f64,
) -> Vec<WordTime> {
    let mut ballots: Vec<_> = takes.iter().map(|take| votes(take, lyrics.words.len())).collect();
    let first_count = count(&ballots, lyrics.words.len());
    let agreement = |votes: &[(usize, Vote)]| {
        let agrees = |(word, vote): &&(usize, Vote)| (first_count[*word].start_s as f32 - vote.start_s).abs() < AGREE_S;
        votes.iter().filter(agrees).count() as f32 / votes.len().max(1) as f32
    };
    let usual = median(ballots.iter().map(|votes| agreement(votes))).unwrap_or(0.0);
    ballots.retain(|votes| agreement(votes) >= LEAST_AGREEMENT * usual);
    let mut words = count(&ballots, lyrics.words.len());
    count_out_the_unheard(&mut words, lyrics, onsets, phrases, length_s);
    let mut next_s = length_s;
    for word in words.iter_mut().rev() {
        word.start_s = word.start_s.min(next_s);
        word.end_s = word.end_s.clamp(word.start_s, next_s);
        next_s = word.start_s;
    }
    words
}

/// Each with its word, in the backing's time.
fn votes(take: &Placed, words: usize) -> Vec<(usize, Vote)> {
    let vote = |word: &SungWord| {
        let start_s = take.line_up.backing_s(word.start_s).filter(|&start_s| start_s > -EARLY_S)?.max(0.0) as f32;
        let weight = if word.confidence > 0.5 { 1.0 } else { DOUBTFUL_WEIGHT };
        Some((word.word, Vote { start_s, end_s: start_s + (word.end_s - word.start_s) as f32, weight }))
    };
    take.sung.words.iter().filter(|word| word.word < words).filter_map(vote).collect()
}

fn count(ballots: &[Vec<(usize, Vote)>], words: usize) -> Vec<WordTime> {
    let mut votes = vec![Vec::new(); words];
    ballots.iter().flatten().for_each(|&(word, vote)| votes[word].push(vote));
    best_order(&votes.into_iter().map(places).collect::<Vec<_>>())
}

/// Gathers one word's votes into the places where it may be sung.
fn places(mut votes: Vec<Vote>) -> Vec<Vote> {
    let mut places = Vec::new();
    loop {
        let nearness = |a: &Vote, b: &Vote| (1.0 - (a.start_s - b.start_s).abs() / SAME_PLACE_S).max(0.0);
        let crowds = votes.iter().map(|a| (votes.iter().map(|b| b.weight * nearness(a, b)).sum::<f32>(), *a));
        let Some((_, centre)) = crowds.max_by(|a, b| a.0.total_cmp(&b.0)) else { return places };
        let near: Vec<Vote> = votes.extract_if(.., |vote| nearness(vote, &centre) > 0.0).collect();
        let shared = |of: fn(&Vote) -> f32| median(near.iter().map(of)).unwrap_or(0.0);
        let weight = near.iter().map(|vote| vote.weight).sum();
        places.push(Vote { start_s: shared(|vote| vote.start_s), end_s: shared(|vote| vote.end_s), weight });
    }
}

/// At most one place for each word, such that they are in order and have the most votes.
fn best_order(places: &[Vec<Vote>]) -> Vec<WordTime> {
    struct Link {
        word: usize,
        place: Vote,
        total: f64,
        before: Option<usize>,
    }
    // The chains worth going on from, by their last link: each ends later and has more votes than the one before.
    let (mut links, mut best) = (Vec::<Link>::new(), Vec::<usize>::new());
    for (word, places) in places.iter().enumerate() {
        let first_new = links.len();
        for &place in places {
            let earlier = best.partition_point(|&link| links[link].place.start_s < place.start_s);
            let before = best[..earlier].last().copied();
            let gain = f64::from(place.weight) - COST_PER_S * f64::from(place.start_s);
            links.push(Link { word, place, total: before.map_or(0.0, |link| links[link].total) + gain, before });
        }
        best.extend(first_new..links.len());
        best.sort_by(|&a, &b| links[a].place.start_s.total_cmp(&links[b].place.start_s));
        best.dedup_by(|later, earlier| links[*later].total <= links[*earlier].total);
    }
    let mut words = vec![WordTime::default(); places.len()];
    for link in std::iter::successors(best.last().copied(), |&link| links[link].before) {
        let Link { word, place, .. } = links[link];
        words[word] = WordTime { start_s: place.start_s.into(), end_s: place.end_s.into(), heard: true };
    }
    words
}

/// Lays the syllables of each run of unheard words on the onsets between its neighbours.
fn count_out_the_unheard(
    words: &mut [WordTime],
    lyrics: &Lyrics,
    onsets: &[Onset],
    phrases: &[Range<f64>],
    end_s: f64,
) {
    let syllables: Vec<usize> = syllable_offsets(lyrics).iter().map(Vec::len).collect();
    let mut first = 0;
    while let Some(start) = (first..words.len()).find(|&word| !words[word].heard) {
        first = (start..words.len()).find(|&word| words[word].heard).unwrap_or(words.len());
        let to_s = words.get(first).map_or(end_s, |next| next.start_s);
        let from_s = words[..start].last().map_or(0.0, |before| before.end_s).min(to_s);
        let begins_line = |word: usize| lyrics.lines.binary_search_by_key(&word, |line| line.words.start).is_ok();
        let flags = (start..first).flat_map(|word| (0..syllables[word]).map(move |at| at == 0 && begins_line(word)));
        let times_s = lay(&flags.collect::<Vec<_>>(), onsets, from_s..to_s);
        let (mut rest, mut sung_until_s) = (times_s.as_slice(), from_s);
        for (word, &count) in words[start..first].iter_mut().zip(&syllables[start..]) {
            let own = rest.split_off(..count).unwrap_or_default();
            word.start_s = own.first().copied().unwrap_or(sung_until_s);
            if let Some(&last_s) = own.last() {
                let phrase_end_s = phrases.iter().find(|phrase| phrase.contains(&last_s)).map_or(last_s, |it| it.end);
                sung_until_s = phrase_end_s.min(rest.first().copied().unwrap_or(to_s));
            }
            word.end_s = sung_until_s;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stray_vote_moves_nothing_and_a_word_out_of_order_is_dropped() {
        let word = |starts_s: &[f32]| {
            places(starts_s.iter().map(|&start_s| Vote { start_s, end_s: start_s + 0.5, weight: 1.0 }).collect())
        };
        let words = best_order(&[word(&[1.0, 1.25, 1.5, 40.0]), word(&[30.0]), word(&[3.0, 3.0, 9.0, 9.0])]);
        let starts_s: Vec<_> = words.iter().map(|word| word.heard.then_some(word.start_s)).collect();
        assert_eq!(starts_s, [Some(1.25), None, Some(3.0)]);
    }
}
