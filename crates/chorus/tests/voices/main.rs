//! The consensus, likeness and bare voices, on a synthesised singer whose truth is known.

mod measures;

use std::sync::LazyLock;

use fastrand::Rng;
use souffleur_chorus::{Audio, Cancelled, Consensus, Likeness, LineUp, Sung, line_up_voices};
use souffleur_demo::{Performance, Plan, Stretch, perform, words_alone};
use souffleur_follow::GateState;
use souffleur_listen::FRAME_S;
use souffleur_song::{Lyrics, Quarters, Song, read_lyrics};

use self::measures::{follow, hear, mean, median, pitch_misses, timing_errors_s};

const RATE_HZ: u32 = 16_000;

/// The first verse, as `song` has it.
fn performance(song: &Song, change: impl FnOnce(&mut Plan)) -> Performance {
    let stretches = vec![Stretch { pause_s: 1.0, from: Quarters(0.0), to: song.sections[2].start }];
    let mut plan = Plan { stretches, rate_hz: RATE_HZ, tempo_factor: 1.3, band_level: 0.0, ..Plan::straight(song) };
    change(&mut plan);
    perform(song, &plan)
}

fn audio(performance: Performance) -> Audio {
    Audio { rate_hz: performance.rate_hz, samples: performance.samples }
}

fn backing() -> Audio {
    let mut song = Song { lyrics: Lyrics::default(), ..souffleur_demo::song() };
    song.notes.retain(|note| note.part != 0);
    audio(performance(&song, |plan| plan.band_level = 1.0))
}

/// The same words and rhythm to another tune, and slower.
fn other_song(seed: u64) -> Audio {
    let (mut song, mut rng) = (souffleur_demo::song(), Rng::with_seed(seed));
    song.notes.iter_mut().for_each(|note| note.key = rng.u8(55..70));
    audio(performance(&song, |plan| plan.tempo_factor = 1.0))
}

struct Choir {
    lyrics: Song,
    truth: Performance,
    /// Eight singers in a noisy room, in their own keys and octaves and each a little off the beat; then two astray.
    takes: Vec<(Sung, LineUp)>,
}

static CHOIR: LazyLock<Choir> = LazyLock::new(|| {
    let (song, mut rng) = (souffleur_demo::song(), Rng::with_seed(1));
    let mut lyrics = words_alone(&song);
    lyrics.lyrics.lines.truncate(lyrics.sections.pop().unwrap().first_line);
    lyrics.lyrics.words.truncate(lyrics.lyrics.lines.last().unwrap().words.end);
    let singer = |(semitones, octave): (i8, i8)| {
        let (offset_s, mut own) = (2.0 * rng.f64(), song.clone());
        for syllable in own.lyrics.words.iter_mut().flat_map(|word| &mut word.syllables) {
            let start = syllable.start + Quarters(0.3 * (rng.f64() - 0.5));
            own.notes
                .iter_mut()
                .filter(|it| it.part == 0 && it.start == syllable.start)
                .for_each(|it| it.start = start);
            syllable.start = start;
        }
        own.notes.sort_by(|a, b| a.start.0.total_cmp(&b.start.0));
        let mut take = audio(performance(&own, |plan| {
            plan.stretches[0].pause_s += offset_s;
            (plan.transposition_semitones, plan.seed, plan.noise) = (semitones + 12 * octave, rng.u64(..), 0.03);
        }));
        // Someone hums in the next room.
        let hum = other_song(rng.u64(..)).samples.into_iter().cycle().skip(rng.usize(..400_000));
        take.samples.iter_mut().zip(hum).for_each(|(sample, hum)| *sample += 0.5 * hum);
        (hear(&take, Some(&lyrics)), LineUp::new(offset_s, semitones))
    };
    let mut takes = [(0, 0), (0, -1), (2, 0), (-3, 0), (0, 0), (4, -1), (-1, 0), (1, 0)].map(singer).to_vec();
    takes.push((hear(&other_song(1), Some(&lyrics)), LineUp::new(0.0, 0)));
    takes.push((takes[0].0.clone(), LineUp::new(takes[0].1.offset_s + 0.7, 3)));
    Choir { truth: performance(&song, |_| {}), lyrics, takes }
});

fn consensus(takes: &[(Sung, LineUp)], lyrics: Option<&Song>) -> Consensus {
    let takes: Vec<_> = takes.iter().map(|(sung, line_up)| (sung, line_up)).collect();
    Consensus::of(&takes, lyrics, CHOIR.truth.length_s())
}

#[test]
fn the_consensus_beats_single_takes_in_pitch_and_timing_also_with_a_fifth_astray() {
    let Choir { lyrics, truth, takes } = &*CHOIR;
    let song = souffleur_demo::song();
    let written = |frame: usize| {
        let place = truth.quarter_at(frame as f64 * FRAME_S)?;
        let note = song.notes.iter().find(|note| note.part == 0 && (note.start..note.end()).contains(&place))?;
        Some(f32::from(note.key))
    };
    let keys: Vec<_> = (0..(truth.length_s() / FRAME_S) as usize).map(written).collect();
    let starts_s: Vec<f64> = truth.words.iter().map(|word| word.start_s).collect();
    let alone = |take| consensus(std::slice::from_ref(take), Some(lyrics));
    let errors = |it: &Consensus| (pitch_misses(it.keys(), &keys), mean(timing_errors_s(it, &starts_s)));
    let singles: Vec<_> = takes[..8].iter().map(|take| errors(&alone(take))).collect();
    let single = (median(singles.iter().map(|errors| errors.0)), median(singles.iter().map(|errors| errors.1)));
    for count in [8, 10] {
        let all = consensus(&takes[..count], Some(lyrics));
        let (shared, corrected) = (errors(&all), median((0..8).map(|take| pitch_misses(all.take_keys(take), &keys))));
        println!("{count} takes: pitch and timing {single:.3?} alone, {shared:.3?} shared; corrected {corrected:.3}");
        assert!(shared.0 < single.0 && corrected < single.0 && shared.1 < single.1);
        let inside = all.keys().iter().zip(all.spread()).filter_map(|(&key, &spread)| key.zip(spread));
        assert!(mean(inside.map(|(key, (low, high))| f64::from((low - 0.1..high + 0.1).contains(&key)))) > 0.95);
    }
}

#[test]
fn the_live_follower_follows_the_saved_song_in_another_key_and_tempo() {
    let song = consensus(&CHOIR.takes, Some(&CHOIR.lyrics)).to_song("Grace").unwrap();
    assert_eq!(song.lyrics.words[0].syllables.len(), 3);
    let live = performance(&souffleur_demo::song(), |plan| {
        (plan.band_level, plan.tempo_factor, plan.rubato, plan.transposition_semitones) = (1.0, 1.15, 0.1, -2);
    });
    let estimates = follow(&song, &Audio { rate_hz: RATE_HZ, samples: live.samples.clone() });
    let right = mean(estimates.iter().filter(|at| at.time_s > live.words[3].start_s).map(|at| {
        let truth = live.word_at(at.time_s).unwrap().word;
        f64::from(at.state == GateState::Locked && at.held.word.is_some_and(|word| word.abs_diff(truth) <= 1))
    }));
    println!("followed: {right:.3}");
    assert!(right > 0.9);
}

#[test]
fn lyrics_that_cannot_be_pronounced_are_laid_on_the_sung_syllables() {
    let song = souffleur_demo::song();
    let clean = |seed| audio(performance(&song, |plan| plan.seed = seed));
    let line = |line: &souffleur_song::Line| {
        let words = song.lyrics.words[line.words.clone()].iter().map(|word| "la".repeat(word.syllables.len()));
        words.collect::<Vec<_>>().join(" ") + "\n"
    };
    let mut lyrics = read_lyrics(&CHOIR.lyrics.lyrics.lines.iter().map(line).collect::<String>()).unwrap();
    lyrics.lyrics.words.iter_mut().for_each(|word| word.text = word.text.replace("la", "ля"));
    let all = consensus(&[1, 2].map(|seed| (hear(&clean(seed), Some(&lyrics)), LineUp::new(0.0, 0))), Some(&lyrics));
    let starts_s: Vec<f64> = CHOIR.truth.words.iter().map(|word| word.start_s).collect();
    let error_s = median(timing_errors_s(&all, &starts_s));
    println!("by counting: {error_s:.3} s");
    assert!(error_s < 0.2 && all.words().iter().all(|word| !word.heard));
    assert!(all.words().array_windows().all(|[word, next]| word.start_s < word.end_s && word.end_s <= next.start_s));
    assert_eq!(all.to_song("").unwrap().lyrics.words.len(), starts_s.len());
}

#[test]
fn a_bare_voice_is_lined_up_by_the_others_or_by_the_backing_and_another_song_is_not() {
    let (song, backing) = (souffleur_demo::song(), backing());
    let late = performance(&song, |plan| (plan.stretches[0].pause_s, plan.transposition_semitones) = (3.5, -9));
    let bare = [audio(late), other_song(7)].map(|voice| hear(&voice, None));
    let others: Vec<_> = CHOIR.takes.iter().map(|(sung, line_up)| (sung, line_up)).collect();
    for placed in [&others[..], &[]] {
        let found = line_up_voices(&backing, placed, &bare.each_ref(), &|_| true).unwrap();
        let [Some(line_up), None] = &found[..] else { panic!("{found:?}") };
        assert!((line_up.offset_s - 2.5).abs() < 0.06 && line_up.semitones == 3, "{line_up:?}");
    }
    assert_eq!(line_up_voices(&backing, &[], &[&bare[0]], &|_| false), Err(Cancelled));
}

#[test]
fn a_voice_is_most_like_itself_and_an_octave_down_sounds_lower() {
    let song = souffleur_demo::song();
    let voice = |(seed, key)| performance(&song, |plan| (plan.seed, plan.transposition_semitones) = (seed, key));
    let takes = [(1, 0), (2, 0), (3, -12)].map(|take| hear(&audio(voice(take)), None));
    let likeness = Likeness::of(&takes.each_ref());
    for distance in [Likeness::voice, Likeness::style] {
        let [own, near, far] = [0, 1, 2].map(|other| distance(&likeness, 0, other).unwrap());
        assert!(own < 1e-4 && near < far, "{own} {near} {far}");
    }
    assert!(takes[2].height().unwrap() + 0.4 < takes[0].height().unwrap());
}

#[test]
fn silence_and_nothing_give_no_song_and_every_word_a_time() {
    let lyrics = &CHOIR.lyrics;
    for samples in [vec![], vec![0.0; 40_000], vec![f32::NAN; 100]] {
        let silence = Audio { rate_hz: RATE_HZ, samples };
        let sung = hear(&silence, Some(lyrics));
        assert_eq!((sung.height(), Likeness::of(&[&sung]).voice(0, 0)), (None, None));
        assert_eq!(line_up_voices(&silence, &[], &[&sung, &CHOIR.takes[0].0], &|_| true), Ok(vec![None, None]));
        for takes in [&[(sung, LineUp::new(0.0, 0))][..], &[]] {
            let all = consensus(takes, Some(lyrics));
            assert!(all.to_song("").is_none() && all.phrases().is_empty());
            assert_eq!(all.words().len(), lyrics.lyrics.words.len());
        }
    }
}

#[test]
fn hearing_can_be_cancelled_and_cached() {
    assert_eq!(Sung::hear(&other_song(1), None, &|done| done < 0.1), Err(Cancelled));
    let mut bytes = CHOIR.takes[0].0.to_bytes();
    assert!(Sung::from_bytes(&bytes).as_ref() == Some(&CHOIR.takes[0].0));
    assert!(Sung::from_bytes(&bytes[..100]).is_none());
    bytes[500] ^= 1;
    assert!(Sung::from_bytes(&bytes).is_none());
}
