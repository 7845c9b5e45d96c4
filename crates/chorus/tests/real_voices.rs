//! The consensus, likeness and bare voices, measured on real singers: three for each of two songs.

mod corpus;
#[path = "voices/measures.rs"]
mod measures;

use std::ops::Range;
use std::sync::LazyLock;

use souffleur_chorus::{Audio, Backing, Consensus, Likeness, LineUp, Sung, line_up_voices, transpose};
use souffleur_follow::GateState;
use souffleur_listen::{FRAME_S, simd};

use self::corpus::{NAMES, data, decode, each};
use self::measures::{follow, hear, mean, median, pitch_misses, timing_errors_s};

const RATE_HZ: u32 = 16_000;
/// For each song, the take whose left channel serves as the backing.
const BACKINGS: [usize; 2] = [1, 4];
const TAKES: [usize; 6] = [0, 1, 2, 3, 4, 5];

struct Take {
    backing: Audio,
    mix: Audio,
    /// Against its song's backing, by the backings' waveforms.
    line_up: LineUp,
    cleaned: Audio,
    voice: Audio,
    /// The voice channel, the mix with the song's backing removed, and the mix.
    heard: [Sung; 3],
}

static REAL: LazyLock<Vec<Take>> = LazyLock::new(|| {
    let channels = each(&NAMES, |name| [0, 1].map(|side| decode(&data(&format!("takes-{name}.ogg")), side, RATE_HZ)));
    let backings = each(&BACKINGS, |&take| Backing::new(channels[take][0].clone()));
    each(&TAKES, |&take| {
        let ([backing, voice], shared) = (channels[take].clone(), &backings[take / 3]);
        let mix = mixed(&voice, &backing, 1.0);
        let line_up = shared.line_up(&mix, &|_| true).unwrap();
        let cleaned = shared.remove_from(&mix, &line_up, &|_| true).unwrap();
        let heard = [&voice, &cleaned, &mix].map(|audio| hear(audio, None));
        Take { backing, mix, line_up, cleaned, voice, heard }
    })
});

/// `other` goes round and round, at `level` times the RMS of `audio`.
fn mixed(audio: &Audio, other: &Audio, level: f32) -> Audio {
    let power = |audio: &Audio| simd::dot(&audio.samples, &audio.samples) / audio.samples.len() as f32;
    let gain = level * (power(audio) / power(other)).sqrt();
    let samples = audio.samples.iter().zip(other.samples.iter().cycle()).map(|(a, b)| 0.5 * (a + gain * b));
    Audio { rate_hz: RATE_HZ, samples: samples.collect() }
}

fn part(audio: &Audio, span_s: Range<f64>) -> Audio {
    let [from, to] = [span_s.start, span_s.end].map(|time_s| (time_s * f64::from(RATE_HZ)) as usize);
    Audio { rate_hz: RATE_HZ, samples: audio.samples[from..to.min(audio.samples.len())].to_vec() }
}

fn singers(song: usize) -> Range<usize> {
    3 * song..3 * song + 3
}

fn length_s(song: usize) -> f64 {
    REAL[BACKINGS[song]].backing.length_s()
}

/// The clean voice's pitch in the backing's time, by YIN, which shares nothing with what is measured.
fn true_keys(take: usize) -> Vec<Option<f32>> {
    const WINDOW: usize = 512;
    const LONGEST: usize = 230;
    let Take { voice, line_up, .. } = &REAL[take];
    let usual = simd::dot(&voice.samples, &voice.samples) / voice.samples.len() as f32;
    let key = |frame: usize| {
        let centre = (line_up.take_s(frame as f64 * FRAME_S)? * f64::from(RATE_HZ)) as usize;
        let near = voice.samples.get(centre.checked_sub(WINDOW / 2 + 40)?..)?.get(..WINDOW + LONGEST)?;
        let (now, mut sum) = (&near[..WINDOW], 1e-12);
        let power = Some(simd::dot(now, now)).filter(|&power| power > 0.02 * usual * WINDOW as f32)?;
        let unlike = |lag: usize| {
            let later = &near[lag..][..WINDOW];
            let difference = power + simd::dot(later, later) - 2.0 * simd::dot(now, later);
            sum += difference;
            difference * lag as f32 / sum
        };
        let unlike: Vec<f32> = (1..LONGEST).map(unlike).collect();
        let (index, [a, b, c]) = unlike.array_windows().enumerate().find(|(_, [_, b, c])| *b < 0.12 && b <= c)?;
        let period = index as f32 + 2.0 + 0.5 * (a - c) / (a - 2.0 * b + c);
        Some(69.0 + 12.0 * (RATE_HZ as f32 / period / 440.0).log2())
    };
    (0..(length_s(take / 3) / FRAME_S) as usize).map(key).collect()
}

#[test]
fn the_consensus_corrects_the_pitch_of_real_takes() {
    let truths = each(&TAKES, |&take| true_keys(take));
    for (kind, name) in [(1, "backing removed"), (2, "backing left in")] {
        let placed = |take: usize| (&REAL[take].heard[kind], &REAL[take].line_up);
        let alone = TAKES.map(|take| Consensus::of(&[placed(take)], None, length_s(take / 3)));
        for strangers in [0, 1] {
            let all = [0, 1].map(|song| {
                let takes: Vec<_> = singers(song).chain(singers(1 - song).take(strangers)).map(placed).collect();
                Consensus::of(&takes, None, length_s(song))
            });
            let own = TAKES.map(|take| pitch_misses(alone[take].take_keys(0), &truths[take]));
            let corrected = TAKES.map(|take| pitch_misses(all[take / 3].take_keys(take % 3), &truths[take]));
            // As the melody of the song: against each of its singers' clean voices, where all three sing.
            let against_all = |song: usize, keys: &[Option<f32>]| {
                let all_sing = |frame: usize| singers(song).all(|take| truths[take][frame].is_some());
                mean(truths[singers(song)].iter().map(|truth| {
                    let truth = truth.iter().enumerate().map(|(frame, key)| key.filter(|_| all_sing(frame)));
                    pitch_misses(keys, &truth.collect::<Vec<_>>())
                }))
            };
            let single = mean(TAKES.map(|take| against_all(take / 3, alone[take].take_keys(0))));
            let shared = mean([0, 1].map(|song| against_all(song, all[song].keys())));
            let (own, corrected) = (mean(own), mean(corrected));
            println!(
                "{name}, {strangers} of another song: own pitch missed {own:.3} alone, {corrected:.3} corrected; \
                 melody missed {single:.3} by one take, {shared:.3} by the consensus"
            );
            // Among three singers, one of another song takes back what the consensus gains.
            assert!(corrected < own && shared < single + 0.005 * strangers as f64);
        }
    }
}

#[test]
fn the_consensus_corrects_the_word_times_of_degraded_copies() {
    const LINES: usize = 8;
    for folder in ["text-spa-fantasma", "song-code-monkey"] {
        let text = |name: &str| std::fs::read_to_string(data(folder).join(name)).unwrap();
        let lines: Vec<_> =
            text("lyrics.txt").lines().filter(|it| !it.is_empty()).take(LINES).map(String::from).collect();
        let lyrics = souffleur_song::read_lyrics(&lines.join("\n")).unwrap();
        let (labels, count) = (text("words.tsv"), lyrics.lyrics.words.len());
        let start_s = |row: &str| row.split('\t').next().unwrap().parse::<f64>().unwrap();
        let labels_s: Vec<f64> = labels.lines().skip(1).map(start_s).collect();
        let from_s = (labels_s[0] - 2.0).max(0.0);
        let starts_s: Vec<f64> = labels_s[..count].iter().map(|start_s| start_s - from_s).collect();
        let song = part(&decode(&data(folder).join("audio.ogg"), 0, RATE_HZ), from_s..labels_s[count]);
        // Each in its own key, under its own part of another song's backing. The last two are wrong.
        let takes = each(&(0..10).collect::<Vec<usize>>(), |&copy| {
            let (semitones, other) = (copy as i8 % 5 - 2, &REAL[copy % 6]);
            let noise = part(&other.backing, 3.0 * copy as f64..1e3);
            let take = mixed(&transpose(&song, f32::from(semitones)), &noise, 0.5);
            let take = if copy == 9 { part(&other.voice, 0.0..song.length_s()) } else { take };
            (hear(&take, Some(&lyrics)), LineUp::new(if copy == 8 { 0.6 } else { 0.0 }, semitones))
        });
        let errors_s = |takes: &[(Sung, LineUp)]| {
            let takes: Vec<_> = takes.iter().map(|(sung, line_up)| (sung, line_up)).collect();
            mean(timing_errors_s(&Consensus::of(&takes, Some(&lyrics), song.length_s()), &starts_s))
        };
        let single = median(takes[..8].chunks(1).map(errors_s));
        let (shared, with_wrong) = (errors_s(&takes[..8]), errors_s(&takes));
        println!("{folder}, {count} words: {single:.3} s alone, {shared:.3} s shared, {with_wrong:.3} s with 2 wrong");
        let takes: Vec<_> = takes.iter().map(|(sung, line_up)| (sung, line_up)).collect();
        let saved = Consensus::of(&takes, Some(&lyrics), song.length_s()).to_song("").unwrap();
        let followed = mean(follow(&saved, &song).iter().filter(|at| at.time_s > starts_s[3]).map(|at| {
            let truth = starts_s.partition_point(|&start_s| start_s <= at.time_s) - 1;
            f64::from(at.state == GateState::Locked && at.held.word.is_some_and(|word| word.abs_diff(truth) <= 1))
        }));
        println!("{folder}: the saved song is locked within a word of the truth for {followed:.2} of the time");
        assert!(shared < single && with_wrong < single && followed > 0.8);
    }
}

#[test]
fn a_singers_other_half_is_the_nearest() {
    for (name, cleaned) in [("voice channel", false), ("backing removed", true)] {
        let halves = each(&TAKES, |&take| {
            let audio = if cleaned { &REAL[take].cleaned } else { &REAL[take].voice };
            let half_s = audio.length_s() / 2.0;
            [0.0, half_s].map(|from_s| hear(&part(audio, from_s..from_s + half_s), None))
        });
        let likeness = Likeness::of(&halves.iter().flatten().collect::<Vec<_>>());
        let [voice, style] = [Likeness::voice, Likeness::style].map(|distance| {
            let between = |a: usize, b: usize| distance(&likeness, a, b).unwrap();
            (0..12).filter(|&a| (0..12).all(|b| b / 2 == a / 2 || between(a, a ^ 1) < between(a, b))).count()
        });
        println!("{name}: of 12 halves, the other is nearest in voice for {voice}, in style for {style}");
        assert!(voice >= 11 && style >= 4);
    }
}

#[test]
fn a_singer_is_known_in_another_song() {
    let folders = std::fs::read_dir(data("")).unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let folders: Vec<String> = folders.filter(|name| name.starts_with("melody-")).collect();
    let clips = each(&folders, |folder| hear(&Audio::read(&data(folder).join("audio.ogg")).unwrap(), None));
    let likeness = Likeness::of(&REAL.iter().map(|take| &take.heard[2]).chain(&clips).collect::<Vec<_>>());
    for (name, distance) in [("voice", Likeness::voice as fn(&Likeness, _, _) -> _), ("style", Likeness::style)] {
        // The clips of takes that are numbered 1 are from the same recording.
        let ranks = [0, 1, 2, 3].map(|take| {
            let singer = format!("melody-{}_", NAMES[take][2..].split('_').next().unwrap());
            let to = |clip: usize| distance(&likeness, take, TAKES.len() + clip).unwrap_or(f32::MAX);
            let own = to(folders.iter().position(|folder| folder.starts_with(&singer)).unwrap());
            (0..clips.len()).filter(|&clip| to(clip) <= own).count()
        });
        println!("in {name}, a singer's clip of another song ranks {ranks:?} of {}", clips.len());
        assert!(name == "style" || median(ranks.map(|rank| rank as f64)) <= 5.0);
    }
}

#[test]
fn bare_voices_are_lined_up_and_other_songs_are_refused() {
    let keys = [0, 3, -2, 0, -5, 1];
    let moved = each(&TAKES, |&take| hear(&transpose(&part(&REAL[take].voice, 10.0..40.0), keys[take].into()), None));
    for (name, with_others) in [("the other two singers", true), ("the backing", false)] {
        let outcomes = each(&TAKES, |&take| {
            let (song, own) = (take / 3, &REAL[take]);
            let others = singers(song).filter(|&other| with_others && other != take);
            let others: Vec<_> = others.map(|other| (&REAL[other].heard[1], &REAL[other].line_up)).collect();
            let find =
                |bare: &[&Sung]| line_up_voices(&REAL[BACKINGS[song]].backing, &others, bare, &|_| true).unwrap();
            let errors_s = [(&own.heard[0], 0.0, 0), (&moved[take], 10.0, keys[take])].map(|(sung, from_s, key)| {
                let found = find(&[sung]).remove(0)?;
                let sung_s =
                    sung.keys().into_iter().enumerate().filter_map(|(at, key)| key.and(Some(at as f64 * FRAME_S)));
                let error_s = |time_s: f64| {
                    let truth_s = own.line_up.backing_s(time_s + from_s)?;
                    Some(found.backing_s(time_s).map_or(f64::MAX, |found_s| (found_s - truth_s).abs()))
                };
                let errors_s: Vec<f64> = sung_s.filter_map(error_s).collect();
                Some(if found.semitones == key { median(errors_s) } else { f64::INFINITY })
            });
            let stranger = (take + 3) % 6;
            let strangers = [&REAL[stranger].heard[0], &REAL[stranger].heard[2], &moved[stranger]];
            (errors_s, find(&strangers).iter().flatten().count())
        });
        let errors_s: Vec<f64> = outcomes.iter().flat_map(|outcome| outcome.0).flatten().collect();
        let accepted: usize = outcomes.iter().map(|outcome| outcome.1).sum();
        println!("by {name}: {} of 12 found, off by {errors_s:.3?} s; {accepted} of 18 others taken", errors_s.len());
        let right = errors_s.iter().filter(|&&error_s| error_s < 0.12).count();
        assert!(accepted == 0 && right >= if with_others { 8 } else { 3 });
    }
}

#[test]
fn the_live_follower_follows_a_third_singer_by_the_song_of_two() {
    let shares = each(&TAKES, |&take| {
        let others = singers(take / 3).filter(|&other| other != take);
        let others: Vec<_> = others.map(|other| (&REAL[other].heard[1], &REAL[other].line_up)).collect();
        let consensus = Consensus::of(&others, None, length_s(take / 3));
        let song = consensus.to_song("").unwrap();
        let is_sung = |time_s: &f64| consensus.phrases().iter().any(|phrase| phrase.contains(time_s));
        let estimates = follow(&song, &REAL[take].mix);
        let errors_s: Vec<Option<f64>> = (estimates.iter())
            .filter_map(|at| {
                let truth_s = REAL[take].line_up.backing_s(at.time_s).filter(is_sung)?;
                let place = at.held.quarter.filter(|_| at.state == GateState::Locked);
                Some(place.map(|place| (place.0 * 60.0 / song.tempi[0].bpm - truth_s).abs()))
            })
            .collect();
        mean(errors_s.iter().map(|error_s| f64::from(error_s.is_some_and(|error_s| error_s < 0.5))))
    });
    println!("locked and within 0.5 s, without lyrics: {shares:.2?}, mean {:.2}", mean(shares.clone()));
    assert!(mean(shares) > 0.2);
}
