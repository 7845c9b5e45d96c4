//! Song recognition on real recordings: the naming figures, and a whole set through the CLAP host.
//!
//! It needs the corpus, and `espeak-ng` for the talk.

use std::collections::HashSet;
use std::f32::consts::TAU;
use std::path::Path;
use std::process::Command;
use std::sync::Arc;

use clack_extensions::render::RenderMode;
use souffleur_follow::{Listed, Piece, Recogniser, Settings};
use souffleur_host_tests::corpus::{Row, corpus, is_picked, number, table};
use souffleur_host_tests::files::scratch;
use souffleur_host_tests::host::Host;
use souffleur_host_tests::midi::median;
use souffleur_host_tests::take::state_with_set;
use souffleur_listen::{ANALYSIS_RATE_HZ, Analyser, AudioFile};
use souffleur_song::{Edition, SetEntry, SetList, Song};

const SCORED: [&str; 2] = ["song", "instrument"];
const WORDED: [&str; 3] = ["text-mix-en", "text-mix-other", "text-solo"];
const SET_S: f64 = 40.0 * 60.0;
const TALK: [&str; 4] = [
    "Thank you, thank you very much. It is good to be back here. Can everybody at the back hear us all right?",
    "We wrote the next one on a night train, a long time ago, and we have not played it since. Wish us luck.",
    "Could I have a little more of the piano in my monitor, please? One, two. One, two. That is better.",
    "There are records and shirts by the door. Please be kind to the people behind the bar. Here we go.",
];

fn cases(groups: &[&str]) -> Vec<Row> {
    table("cases.tsv").into_iter().filter(|case| groups.contains(&case["group"].as_str())).collect()
}

fn song_of(case: &Row) -> Song {
    souffleur_song::read_file(&corpus().join(&case["song"])).unwrap()
}

/// One song for each piece, and the piece of each case. Takes of a piece come with scores in their own tempi.
fn repertoire(cases: &[Row]) -> (Vec<Song>, Vec<usize>) {
    let keys = |song: &Song| {
        let mut keys: Vec<u8> = song.notes.iter().map(|note| note.key).collect();
        keys.sort_unstable();
        keys.dedup();
        (keys, song.notes.len(), song.lyrics.words.iter().map(|word| word.text.clone()).collect::<Vec<_>>())
    };
    let (mut songs, mut pieces) = (Vec::new(), Vec::new());
    for song in cases.iter().map(song_of) {
        let known = songs.iter().position(|other| keys(other) == keys(&song));
        pieces.push(known.unwrap_or(songs.len()));
        songs.extend(known.is_none().then_some(song));
    }
    (songs, pieces)
}

fn listed(songs: &[Song]) -> Vec<Option<Listed>> {
    songs.iter().map(|song| Some(Listed::new(Piece::from(Arc::new(song.clone())), None))).collect()
}

fn first_label_s(case: &Row) -> f64 {
    number(&table(&case[if case["truth"].is_empty() { "words" } else { "truth" }])[0], "time_s")
}

/// The first song that is named, and when.
fn name(list: Vec<Option<Listed>>, case: &Row) -> Option<(usize, f64)> {
    let mut audio = AudioFile::open(&corpus().join(&case["audio"])).unwrap();
    let (mut analyser, mut recogniser) = (Analyser::new(audio.rate_hz()), Recogniser::new(list, Settings::default()));
    let mut named = None;
    while let Some(block) = audio.next_block().unwrap().filter(|_| named.is_none()) {
        analyser.process(block, |frame| {
            named = named.or(recogniser.step(frame, None, None).map(|found| (found.song, frame.time_s)));
        });
    }
    named
}

/// The share of the recordings that are named rightly within `limit_s` of their first label.
fn named_in_time(groups: &[&str], limit_s: f64) -> f64 {
    let cases = cases(groups);
    let (songs, pieces) = repertoire(&cases);
    let (list, mut delays_s) = (listed(&songs), Vec::new());
    for (case, piece) in cases.iter().zip(pieces).filter(|(case, _)| is_picked(case)) {
        let named = name(list.clone(), case);
        let delay_s =
            named.filter(|&(song, _)| song == piece).map_or(f64::INFINITY, |(_, at_s)| at_s - first_label_s(case));
        println!("{:32} {delay_s:5.1} s, piece {piece} as {:?}", case["case"], named.map(|(song, _)| song));
        delays_s.push(delay_s);
    }
    let (in_time, count) = (delays_s.iter().filter(|&&delay_s| delay_s <= limit_s).count(), delays_s.len());
    println!(
        "{groups:?}, {} pieces: {in_time} of {count} within {limit_s} s, median {:.1} s",
        songs.len(),
        median(delays_s)
    );
    in_time as f64 / count as f64
}

/// The share of the recordings, each heard to its end, that get a name from a list that lacks them.
fn named_wrongly(groups: &[&str], strangers: &[&str]) -> f64 {
    let own = cases(groups);
    let (songs, pieces) = repertoire(&own);
    let (list, strangers) = (listed(&songs), cases(strangers));
    let all = own.iter().zip(pieces.into_iter().map(Some)).chain(strangers.iter().map(|case| (case, None)));
    let (mut wrong, mut count) = (0, 0);
    for (case, piece) in all.filter(|(case, _)| is_picked(case)) {
        let mut list = list.clone();
        piece.into_iter().for_each(|piece| list[piece] = None);
        let named = name(list, case);
        println!("{:32} off the list: {named:?}", case["case"]);
        (wrong, count) = (wrong + u32::from(named.is_some()), count + 1);
    }
    println!("{groups:?}: {wrong} of {count} recordings off the list got a name");
    f64::from(wrong) / f64::from(count)
}

#[test]
fn naming_by_scores_takes_under_ten_seconds() {
    assert!(named_in_time(&SCORED, 10.0) >= 0.9);
}

#[test]
fn naming_by_words_takes_under_twenty_seconds() {
    assert!(named_in_time(&WORDED, 20.0) >= 0.85);
}

#[test]
fn strangers_to_the_scores_get_no_name() {
    assert!(named_wrongly(&SCORED, &["lied", "drums", "text-mix-other", "text-solo"]) <= 0.05);
}

#[test]
fn strangers_to_the_words_get_no_name() {
    assert!(named_wrongly(&WORDED, &["lied"]) <= 0.05);
}

fn at_analysis_rate(path: &Path) -> Vec<f32> {
    let mut audio = AudioFile::open(path).unwrap();
    let samples = audio.read_to_end().unwrap();
    if audio.rate_hz() as usize == ANALYSIS_RATE_HZ {
        return samples;
    }
    let mut resampled = Vec::new();
    Analyser::new(audio.rate_hz()).process(&samples, |frame| resampled.extend_from_slice(&frame.samples));
    resampled
}

/// Applause, talk, and before every other song a string being tuned.
fn interval(rank: usize, random: &mut fastrand::Rng) -> Vec<f32> {
    let mut clap = 0.0;
    let applause = (0..4 * ANALYSIS_RATE_HZ).map(|_| {
        clap = if random.u32(..400) == 0 { 0.3 * random.f32() } else { clap * 0.99 };
        clap * (2.0 * random.f32() - 1.0)
    });
    let mut samples: Vec<f32> = applause.collect();

    let path = scratch("gig").join("talk.wav");
    let voice = ["en-us", "en-gb+f3", "en-gb+m3"][rank % 3];
    let spoken = Command::new("espeak-ng").args(["-v", voice, "-w"]).arg(&path).arg(TALK[rank % TALK.len()]).status();
    assert!(spoken.expect("espeak-ng is needed for the talk").success());
    samples.extend(at_analysis_rate(&path).iter().map(|sample| 0.5 * sample));

    for hz in [107.0, 109.0, 110.0, 146.8].into_iter().filter(|_| rank % 2 == 1) {
        samples.extend((0..ANALYSIS_RATE_HZ).map(|sample| {
            let time_s = sample as f32 / ANALYSIS_RATE_HZ as f32;
            let partials = [1.0, 2.0, 3.0, 4.0, 5.0].map(|rank: f32| (TAU * rank * hz * time_s).sin() / rank);
            0.15 * (-3.0 * time_s).exp() * partials.iter().sum::<f32>()
        }));
    }
    samples
}

#[test]
fn a_set_of_forty_minutes_runs_without_help() {
    let cases = cases(&SCORED);
    let (songs, pieces) = repertoire(&cases);
    let mut order: Vec<_> = cases.iter().zip(pieces).filter(|(case, _)| is_picked(case)).collect();
    let mut random = fastrand::Rng::with_seed(1);
    random.shuffle(&mut order);
    let mut played = HashSet::new();
    order.retain(|&(_, piece)| played.insert(piece));

    let entries = songs.into_iter().map(|song| SetEntry::from(Edition::from(song))).collect();
    let mut host = Host::default();
    host.load(&state_with_set(&SetList::new("Tonight", entries)));
    host.activate(ANALYSIS_RATE_HZ as u32, RenderMode::Offline);
    let seconds = |samples: usize| samples as f64 / ANALYSIS_RATE_HZ as f64;
    let (mut now, mut delays_s, mut faults) = (0, Vec::new(), Vec::new());
    for (rank, (case, piece)) in order.into_iter().enumerate() {
        if seconds(now) >= SET_S {
            break;
        }
        let (between, music) = (interval(rank, &mut random), at_analysis_rate(&corpus().join(&case["audio"])));
        host.midi.clear();
        host.play(&between, &[4096]);
        host.play(&music, &[4096]);
        let start = now + between.len();
        now = start + music.len();
        let changes = host.midi.iter().filter(|midi| midi.bytes[0] == 0xc0);
        let mut changes: Vec<_> =
            changes.map(|midi| (usize::from(midi.bytes[1]), seconds(midi.sample) - seconds(start))).collect();
        // The list's first song is on from the start. It is announced when its gate first locks, which is no change.
        if rank == 0 && piece != 0 && changes.first().is_some_and(|&(song, _)| song == 0) {
            changes.remove(0);
        }
        let first_s = first_label_s(case);
        println!(
            "{:6.0} s {:32} piece {piece:2}, first note {first_s:4.1} s: {changes:.1?}",
            seconds(start),
            case["case"]
        );
        match changes[..] {
            [(0, _)] if (rank, piece) == (0, 0) => {}
            [(song, at_s)] if song == piece && at_s > 0.0 => delays_s.push(at_s - first_s),
            _ => faults.push(&case["case"]),
        }
    }
    let slowest_s = delays_s.iter().copied().fold(0.0, f64::max);
    println!("{} songs in {:.1} min, slowest {slowest_s:.1} s", delays_s.len(), seconds(now) / 60.0);
    assert!(faults.is_empty(), "missed, or changed in the talk or in the middle: {faults:?}");
    println!("median {:.1} s", median(delays_s));
    assert!(slowest_s < 30.0);
}
