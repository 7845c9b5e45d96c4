use std::sync::Arc;

use souffleur_demo::{Performance, Plan, Stretch, perform, words_alone};
use souffleur_follow::{Alignment, Estimate, GateState, OfflineAligner, Settings, Target};
use souffleur_listen::{Analyser, PHONE_NAMES};
use souffleur_song::{Chord, Note, Part, Phone, Quarters, Song, Syllable, TempoChange, read_lyrics};

use crate::{RATE_HZ, engine, follow, follow_with, share};

pub(crate) const VERSES: &str = "We sailed at dawn with nets and salt\nThe sky was made of smoke and stone\n\
    My sister sang to fish and stars\nA storm came in to take us home\n\n\
    Six horses stand beside the mill\nThey miss the taste of summer rain\n\
    So call my name and I will ride\nTo see that silver town again";
pub(crate) const CHORUS: &str = "Hold fast my friend the night is short\nLet every candle face the sea";

/// `text` with a syllable on each note of a tune that is the same for every line, over chords.
pub(crate) fn set_to_music(text: &str) -> Song {
    let mut song = read_lyrics(text).unwrap();
    let pronunciations = souffleur_song::pronounce(&song.lyrics);
    let mut place = 4.0;
    for line in song.lyrics.lines.clone() {
        let mut tune = [52, 55, 57, 55, 59, 57, 55, 52].into_iter().cycle();
        let start = Quarters(place);
        for word in line.words {
            let count = pronunciations[word].variants[0].iter().filter(|phone| phone.is_vowel()).count();
            let word = &mut song.lyrics.words[word];
            for syllable in 0..count {
                let (start, end) = (Quarters(place), Quarters(place + 0.75));
                let text = if syllable == 0 { word.text.clone() } else { String::new() };
                word.syllables.push(Syllable { text, start, end });
                song.notes.push(Note { start, length: end - start, key: tune.next().unwrap(), velocity: 90, part: 0 });
                place = end.0;
            }
        }
        place = place.ceil() + 2.0;
        song.notes.extend([40, 47].map(|key| Note {
            start,
            length: Quarters(place) - start,
            key,
            velocity: 70,
            part: 1,
        }));
    }
    song.notes.sort_by(|a, b| a.start.0.total_cmp(&b.start.0));
    let tempi = vec![TempoChange { start: Quarters(0.0), bpm: 120.0 }];
    Song { length: Quarters(place), parts: vec![Part::default(); 2], tempi, ..song }
}

pub(crate) fn plan(song: &Song) -> Plan {
    Plan { rate_hz: RATE_HZ, rubato: 0.08, ..Plan::straight(song) }
}

/// Lines `first` up to `end`, from a little before the first's entry.
pub(crate) fn lines(song: &Song, pause_s: f64, first: usize, end: usize) -> Stretch {
    let start = |line: usize| song.lyrics.lines.get(line).and_then(|line| song.lyrics.words[line.words.start].start());
    let before = |line: usize| start(line).map_or(song.length, |start| start - Quarters(1.0));
    Stretch { pause_s, from: before(first), to: before(end) }
}

/// The share of the time from `from_s` on that is locked within a word of the truth.
pub(crate) fn followed(estimates: &[Estimate], take: &Performance, from_s: f64) -> f64 {
    share(estimates.iter().filter(|estimate| estimate.time_s >= from_s), |estimate| {
        let is_near =
            estimate.held.word.zip(take.word_at(estimate.time_s)).is_some_and(|(a, b)| a.abs_diff(b.word) <= 1);
        estimate.state == GateState::Locked && is_near
    })
}

fn align(song: &Song, samples: &[f32]) -> Alignment {
    let mut aligner = OfflineAligner::new(Arc::new(song.clone()), Settings::default());
    Analyser::new(RATE_HZ).process(samples, |frame| aligner.push(frame));
    aligner.finish()
}

#[test]
fn the_lexicon_and_the_model_name_the_same_phones() {
    assert_eq!(Phone::NAMES[..], PHONE_NAMES[..]);
}

#[test]
fn follows_words_alone_at_any_pace_with_or_without_a_band() {
    let song = set_to_music(VERSES);
    for (tempo_factor, band_level) in [(0.6, 0.0), (1.0, 1.0), (1.6, 0.5)] {
        let take = perform(&song, &Plan { tempo_factor, band_level, ..plan(&song) });
        let estimates = follow(&words_alone(&song), &take.samples);
        let followed = followed(&estimates, &take, 7.0);
        assert!(followed > 0.85, "{followed} at {tempo_factor}");
        assert!(estimates.iter().all(|estimate| estimate.guess.quarter.is_none()));
        assert!(
            estimates[..80].iter().all(|estimate| estimate.state == GateState::Waiting && estimate.held.word.is_none())
        );
        let mut pitches: Vec<f32> = estimates.iter().filter_map(|estimate| estimate.pitch_hz).collect();
        pitches.sort_by(f32::total_cmp);
        assert!((pitches[pitches.len() / 2] / 196.0 - 1.0).abs() < 0.04, "the tune's middle note is G3");
    }
}

#[test]
fn no_word_advances_through_a_break() {
    let song = set_to_music(VERSES);
    let first_half = perform(&song, &Plan { stretches: vec![lines(&song, 1.0, 0, 4)], ..plan(&song) });
    let band = souffleur_demo::song();
    let band = Song {
        lyrics: Default::default(),
        notes: band.notes.iter().filter(|note| note.part == 1).copied().collect(),
        ..band
    };
    let solo = perform(&band, &plan(&band));
    let estimates =
        follow(&words_alone(&song), &[&first_half.samples, &solo.samples[..25 * RATE_HZ as usize]].concat());
    let last_word = song.lyrics.lines[3].words.end - 1;
    assert!(estimates.iter().filter(|e| e.time_s > first_half.length_s()).all(|e| e.held.word == Some(last_word)));
}

#[test]
fn keeps_to_the_order_of_identical_choruses() {
    let song = set_to_music(&format!("{CHORUS}\n\n{}", VERSES.replace("\n\n", &format!("\n\n{CHORUS}\n\n"))));
    let take = perform(&song, &plan(&song));
    assert!(followed(&follow(&words_alone(&song), &take.samples), &take, 7.0) > 0.9);
}

#[test]
fn finds_skipped_and_repeated_lines() {
    let song = set_to_music(VERSES);
    let stretches =
        vec![lines(&song, 1.0, 0, 2), lines(&song, 0.0, 5, 7), lines(&song, 0.0, 6, 8), lines(&song, 0.0, 2, 4)];
    let take = perform(&song, &Plan { stretches, ..plan(&song) });
    let estimates = follow(&words_alone(&song), &take.samples);
    let mut shown: Vec<usize> = estimates.iter().filter_map(|e| song.lyrics.line_of_word(e.held.word?)).collect();
    shown.dedup();
    let mut rest = shown.iter();
    assert!([0, 1, 6, 7, 3].iter().all(|line| rest.any(|shown| shown == line)), "{shown:?}");
    assert!(followed(&estimates, &take, 5.0) > 0.55);
}

#[test]
fn times_are_a_hint_of_the_pace_and_no_clock() {
    let song = set_to_music(VERSES);
    let take = perform(&song, &plan(&song));
    let timed = |factor: f64| {
        let mut timed = words_alone(&song);
        for line in &song.lyrics.lines {
            timed.lyrics.words[line.words.start].time_s = Some(60.0 + factor * take.words[line.words.start].start_s);
        }
        follow(&timed, &take.samples)
    };
    assert!(followed(&timed(0.5), &take, 7.0) > 0.9);
    assert!(followed(&timed(2.0), &take, 7.0) > 0.9);
}

#[test]
fn chords_in_any_key_tell_equal_lines_apart() {
    let mut song = set_to_music(&[VERSES, CHORUS, CHORUS].join("\n\n"));
    let mut sheet = words_alone(&song);
    // The last chorus has other chords than the one before, and the band plays a tone above the sheet.
    let chords = [
        ("C", 50),
        ("F", 55),
        ("G", 57),
        ("C", 50),
        ("F", 55),
        ("G", 57),
        ("F", 55),
        ("C", 50),
        ("C", 50),
        ("C", 50),
        ("Eb", 53),
        ("Eb", 53),
    ];
    song.notes.retain(|note| note.part == 0);
    for (line, (name, root)) in chords.into_iter().enumerate() {
        let Stretch { from, to, .. } = lines(&song, 0.0, line, line + 1);
        song.notes.extend([0, 4, 7].map(|third| Note {
            start: from,
            length: to - from,
            key: root + third,
            velocity: 110,
            part: 1,
        }));
        sheet.lyrics.words[song.lyrics.lines[line].words.start].chords.push(Chord { name: name.into(), offset: 0 });
    }
    song.notes.sort_by(|a, b| a.start.0.total_cmp(&b.start.0));
    let take = perform(
        &song,
        &Plan { stretches: vec![lines(&song, 1.0, 0, 8), lines(&song, 0.0, 10, 12)], band_level: 2.5, ..plan(&song) },
    );
    let last_line =
        |known: &Song| follow(known, &take.samples).last().and_then(|last| song.lyrics.line_of_word(last.guess.word?));
    assert_eq!(last_line(&words_alone(&song)), Some(9));
    assert_eq!(last_line(&sheet), Some(11));
}

#[test]
fn other_words_do_not_lock() {
    let sung = set_to_music(VERSES);
    let estimates = follow(&words_alone(&souffleur_demo::song()), &perform(&sung, &plan(&sung)).samples);
    assert!(share(&estimates, |estimate| estimate.state == GateState::Locked) < 0.15);
}

#[test]
fn words_tell_verses_apart_when_the_tune_cannot() {
    let song = set_to_music(VERSES);
    let take = perform(&song, &Plan { stretches: vec![lines(&song, 1.0, 4, 8)], ..plan(&song) });
    assert!(followed(&follow(&song, &take.samples), &take, 6.0) > 0.9);
}

#[test]
fn waits_at_the_word_that_the_user_chose() {
    let song = set_to_music(&[CHORUS; 3].join("\n\n"));
    let take = perform(&song, &Plan { stretches: vec![lines(&song, 2.0, 4, 6)], ..plan(&song) });
    let (mut engine, word) = (engine(&words_alone(&song)), song.lyrics.lines[4].words.start);
    engine.relocate(Target::Word(word));
    let estimates = follow_with(&mut engine, &take.samples, RATE_HZ);
    assert!(
        estimates[..100]
            .iter()
            .all(|estimate| estimate.held.word == Some(word) && estimate.state == GateState::Waiting)
    );
    assert!(followed(&estimates, &take, 4.0) > 0.8);
}

#[test]
fn lights_japanese_without_spaces_phrase_by_phrase() {
    let spaced = set_to_music("さくらの はなが かぜに まう\nあしたの そらを さがしてた");
    let take = perform(&spaced, &Plan { band_level: 0.0, ..plan(&spaced) });
    let estimates = follow(&read_lyrics("桜の花が風に舞う\n明日の空を探してた").unwrap(), &take.samples);
    let mut lit: Vec<_> =
        estimates.iter().filter_map(|estimate| estimate.guess.word.zip(estimate.guess.phrase)).collect();
    lit.dedup();
    assert!(
        lit.len() >= 6 && lit.first() == Some(&(0, 0)) && lit.last().is_some_and(|last| last.0 == 1 && last.1 >= 2),
        "{lit:?}"
    );
}

#[test]
fn words_alone_are_causal_and_restart_as_new() {
    let song = set_to_music(VERSES);
    let samples = &perform(&song, &plan(&song)).samples[..20 * RATE_HZ as usize];
    let mut engine = engine(&words_alone(&song));
    let whole = follow_with(&mut engine, samples, RATE_HZ);
    engine.restart();
    assert_eq!(follow_with(&mut engine, &samples[..15 * RATE_HZ as usize], RATE_HZ), whole[..750]);
}

#[test]
fn with_words_alone_the_tempo_is_the_audios_beat() {
    let band = souffleur_demo::song();
    let take =
        perform(&band, &Plan { rubato: 0.0, tempo_factor: 108.0 / band.written_bpm_at(Quarters(0.0)), ..plan(&band) });
    let estimates = follow(&words_alone(&band), &take.samples[..20 * RATE_HZ as usize]);
    assert!(share(&estimates[300..], |estimate| (estimate.tempo_bpm - 108.0).abs() < 3.0) > 0.9);
}

#[test]
fn hindsight_times_every_word_with_or_without_the_score() {
    let song = set_to_music(VERSES);
    let take = perform(&song, &plan(&song));
    for known in [words_alone(&song), song.clone()] {
        let alignment = align(&known, &take.samples);
        assert!(alignment.words.iter().map(|sung| sung.word).eq(0..song.lyrics.words.len()));
        assert!(
            share(alignment.words.iter().zip(&take.words), |(found, truth)| (found.start_s - truth.start_s).abs()
                < 0.25)
                > 0.95
        );
        assert!(alignment.words.array_windows().all(|[a, b]| a.start_s < a.end_s && a.end_s <= b.start_s + 1e-3));
        assert!(followed(&alignment.estimates, &take, 4.0) > 0.95);
    }
    assert_eq!(align(&song, &[]), Alignment::default());
    assert!(align(&words_alone(&song), &[0.0; 50_000]).words.is_empty());
}
