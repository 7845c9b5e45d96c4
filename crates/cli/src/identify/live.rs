//! Recognises a performance that is none of the recordings, by following the songs that it may be.

use souffleur_follow::search::Library;
use souffleur_follow::{Listed, Recogniser, Settings};
use souffleur_listen::Analyser;

use super::Sound;
use super::answer::Answer;
use super::candidate::{Candidate, on_each_processor};
use crate::progress::Progress;

/// Each recording that is followed must first be learned, which takes a second or two.
const SHORTLIST: usize = 5;
/// A shortlist is drawn up from this much of the sound. The later ones are for a song that begins after talk.
const ROUNDS_S: [f64; 3] = [15.0, 60.0, f64::INFINITY];

/// Listens up to `until_s`, for all the `unprinted` and for the likeliest of the `printed`, whose `library` it is.
pub(super) fn recognise<'a>(
    sound: &Sound,
    until_s: f64,
    unprinted: &[&'a Candidate],
    printed: &[&'a Candidate],
    library: &Library,
) -> Option<Answer<'a>> {
    if printed.len() <= SHORTLIST {
        return follow(sound, until_s, &[unprinted, printed].concat());
    }
    let mut candidates = unprinted.to_vec();
    for round_s in ROUNDS_S {
        let heard_s = round_s.min(until_s);
        let (shortlist, known) = (library.shortlist(&sound.print, heard_s, SHORTLIST), candidates.clone());
        let shortlist = shortlist.into_iter().map(|song| printed[song]);
        candidates.extend(shortlist.filter(|&new| !known.iter().any(|&old| std::ptr::eq(old, new))));
        if let Some(answer) = follow(sound, heard_s, &candidates) {
            return Some(if answer.candidate.print.is_some() {
                answer.decided_no_sooner_than(heard_s)
            } else {
                answer
            });
        }
        if heard_s >= until_s {
            break;
        }
    }
    None
}

fn follow<'a>(sound: &Sound, until_s: f64, candidates: &[&'a Candidate]) -> Option<Answer<'a>> {
    let listed = |candidate: &&Candidate| Some(Listed::new(candidate.piece()?.clone(), None));
    let mut recogniser = Recogniser::new(on_each_processor("learning", candidates, listed), Settings::default());
    recogniser.search_whole_songs();
    let (mut analyser, mut progress, mut recognition) = (Analyser::new(sound.rate_hz), Progress::new(), None);
    for block in sound.samples.chunks(sound.rate_hz as usize / 10) {
        analyser.process(block, |frame| {
            if recognition.is_none() && frame.time_s <= until_s {
                recognition = recogniser.step(frame, None, None);
            }
        });
        if recognition.is_some() || analyser.time_s() >= until_s {
            break;
        }
        progress.show_time("listening", analyser.time_s(), Some(until_s));
    }
    recognition.and_then(|recognition| Answer::of_performance(candidates[recognition.song], &recognition.estimate))
}
