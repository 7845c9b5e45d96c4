//! Recordings as songs. All the performances here come from one synthesiser, in other keys and tempi.

use std::sync::LazyLock;

use souffleur_demo::{Performance, Plan, Stretch, perform, words_alone};
use souffleur_follow::*;
use souffleur_listen::Analyser;
use souffleur_song::{Edition, Packed, Quarters, Song, Source};

use crate::{RATE_HZ, follow, follow_with, share};

/// The introduction and both verses.
fn take(seed: u64, tempo_factor: f64, transposition_semitones: i8) -> Performance {
    let song = souffleur_demo::song();
    let plan =
        Plan { seed, tempo_factor, transposition_semitones, rubato: 0.08, rate_hz: RATE_HZ, ..Plan::straight(&song) };
    perform(&song, &plan)
}

fn lyrics() -> Edition {
    words_alone(&souffleur_demo::song()).into()
}

fn learn(edition: &Edition, take: &Performance) -> Edition {
    learn_recording(edition, "take", &take.samples, take.rate_hz, |_| true).unwrap()
}

static REHEARSAL: LazyLock<Performance> = LazyLock::new(|| take(1, 1.3, 0));
static LEARNT: LazyLock<Edition> = LazyLock::new(|| learn(&lyrics(), &REHEARSAL));

fn follow_piece(edition: &Edition, take: &Performance) -> Vec<Estimate> {
    follow_with(&mut Engine::for_piece(&Piece::new(edition).unwrap(), Settings::default()), &take.samples, take.rate_hz)
}

fn on_the_word(estimates: &[Estimate], take: &Performance) -> f64 {
    let singing = take.words[0].start_s..take.words.last().unwrap().end_s;
    share(estimates.iter().filter(|estimate| singing.contains(&estimate.time_s)), |estimate| {
        let near = [-0.15, 0.0, 0.15].map(|slack_s| take.word_at(estimate.time_s + slack_s).map(|sung| sung.word));
        estimate.state == GateState::Locked && near.contains(&estimate.held.word)
    })
}

fn word_starts_s(edition: &Edition) -> Vec<f64> {
    let piece = Piece::new(edition).unwrap();
    piece.song().lyrics.words.iter().map(|word| piece.recording_s(word.start().unwrap()).unwrap()).collect()
}

#[test]
fn a_take_is_followed_in_another_key_and_tempo_and_beats_the_words_alone() {
    let tonight = take(2, 1.6, -3);
    let estimates = follow_piece(&LEARNT, &tonight);
    let [with_take, alone] =
        [&estimates, &follow(&lyrics().song, &tonight.samples)].map(|all| on_the_word(all, &tonight));
    assert!(with_take > 0.9 && with_take > alone, "{with_take} against {alone}");
    assert_eq!(estimates[estimates.len() / 2].key_semitones, -3);
}

#[test]
fn a_take_gives_bars_and_a_tempo_and_stores_no_audio() {
    let piece = Piece::new(&LEARNT).unwrap();
    let song = piece.song();
    let on_a_beat = share((4..song.length.0 as usize - 8).map(|beat| Quarters(beat as f64)), |&beat| {
        REHEARSAL
            .quarter_at(piece.recording_s(beat).unwrap())
            .is_some_and(|truth| (truth.0 - truth.0.round()).abs() < 0.2)
    });
    assert!(on_a_beat > 0.85, "{on_a_beat}");
    assert_eq!(song.bars[4].beats, 3);
    let file = LEARNT.to_file().unwrap();
    assert!((file.len() as f64) < 2_000.0 * REHEARSAL.length_s());
    assert_eq!(Edition::open(Source::new("a", &file)).unwrap(), *LEARNT);
}

#[test]
fn a_take_is_cut_to_a_new_arrangement() {
    let mut edition = LEARNT.clone();
    edition.setup.order = Some(vec![1, 0]);
    let score = souffleur_demo::song();
    let [_, first, second, ending] = [0, 1, 2, 3].map(|index| score.passages()[index].span.start);
    let stretches = [(Quarters(0.0), first), (second, ending), (first, second)].map(|(from, to)| Stretch {
        pause_s: 0.0,
        from,
        to,
    });
    let mut tonight = perform(
        &score,
        &Plan { stretches: stretches.into(), tempo_factor: 1.5, rate_hz: RATE_HZ, ..Plan::straight(&score) },
    );
    let (_, origins) = edition.arranged_with_origins().unwrap();
    tonight.words.iter_mut().for_each(|sung| sung.word = origins.iter().position(|&own| own == sung.word).unwrap());
    let right = on_the_word(&follow_piece(&edition, &tonight), &tonight);
    assert!(right > 0.85, "{right}");
}

#[test]
fn lyrics_that_come_after_the_take_are_aligned_from_what_was_stored() {
    let wordless = learn(&Edition::default(), &REHEARSAL);
    assert!(Piece::new(&wordless).unwrap().is_recorded());
    let with_words = wordless.with_song(lyrics().song, Default::default());
    assert!(Piece::new(&with_words).unwrap().caveat().is_some());
    let starts_s = word_starts_s(&realign_takes(&with_words));
    assert!(share(&REHEARSAL.words, |sung| (starts_s[sung.word] - sung.start_s).abs() < 0.2) > 0.9);
}

#[test]
fn a_bad_take_among_three_does_no_harm_and_another_song_is_left_out() {
    let mut bad = LEARNT.clone();
    bad.setup.takes[0].words.iter_mut().for_each(|word| word.start_s += 0.8);
    let mut merged = learn(&learn(&bad, &take(3, 1.5, 2)), &take(4, 1.4, -1));
    let model = take_summaries(&merged).iter().position(|take| take.is_model).unwrap();
    let truth = [take(1, 1.3, 0), take(3, 1.5, 2), take(4, 1.4, -1)].into_iter().nth(model).unwrap();
    let starts_s = word_starts_s(&merged);
    assert!(share(&truth.words, |sung| (starts_s[sung.word] - sung.start_s).abs() < 0.2) > 0.9);
    let song = Piece::new(&merged).unwrap().song().clone();
    let pace = song.written_bpm_at(Quarters(50.0)) / souffleur_demo::song().written_bpm_at(Quarters(50.0));
    assert!((1.28..1.52).contains(&pace), "{pace}");

    let other = crate::score::piece(5, 120.0);
    merged = learn(&merged, &perform(&other, &Plan { rate_hz: RATE_HZ, ..Plan::straight(&other) }));
    let agreeing: Vec<bool> = take_summaries(&merged).iter().map(|take| take.agrees).collect();
    assert_eq!((agreeing, word_starts_s(&merged)), (vec![true, true, true, false], starts_s));
    assert_eq!(take_summaries(&forget_take(&merged, 3)).len(), 3);
}

#[test]
fn a_word_that_was_moved_stays_there_through_an_edit_and_passes_no_neighbour() {
    let (piece, before_s) = (Piece::new(&LEARNT).unwrap(), word_starts_s(&LEARNT));
    let to = piece.place_at_recording_s(before_s[2] + 0.15).unwrap();
    let mut moved = piece.move_word(&LEARNT, 2, to).unwrap();
    moved.song.lyrics.words[8].text = "soul".into();
    assert!((word_starts_s(&realign_takes(&moved))[2] - before_s[2] - 0.15).abs() < 0.001);
    let too_far_s = word_starts_s(&piece.move_word(&LEARNT, 2, Quarters(90.0)).unwrap());
    assert!(too_far_s[2] < before_s[3] && too_far_s[3] == before_s[3]);
}

#[test]
fn a_score_learns_the_tempo_and_refuses_another_song() {
    let score = Edition::from(souffleur_demo::song());
    let piece = Piece::new(&learn(&score, &REHEARSAL)).unwrap();
    let bpm = |song: &Song| (20..60).map(|quarter| song.written_bpm_at(Quarters(quarter.into()))).sum::<f64>();
    assert!((bpm(piece.song()) / bpm(&score.song) - 1.3).abs() < 0.08);
    assert!(!piece.is_recorded() && piece.song().notes == score.song.notes);
    let other = Edition::from(crate::score::piece(5, 120.0));
    let refusal = learn_recording(&other, "take", &REHEARSAL.samples[..20 * RATE_HZ as usize], RATE_HZ, |_| true);
    assert_eq!(refusal, Err(LearnError::ScoreNotHeard));
}

#[test]
fn the_tape_gives_the_last_whole_performance_without_a_false_start() {
    let (false_start, gap) = (&REHEARSAL.samples[..16 * RATE_HZ as usize], vec![0.0; 5 * RATE_HZ as usize]);
    let mut tape = Tape::default();
    let heard = [false_start, &gap, &REHEARSAL.samples, &gap, false_start].concat();
    Analyser::new(RATE_HZ).process(&heard, |frame| tape.push(frame));
    for edition in [lyrics(), Edition::default()] {
        let length_s = learn_tape(&edition, "take", &tape, |_| true).unwrap().setup.takes[0].length_s;
        assert!((length_s - REHEARSAL.length_s()).abs() < 3.0, "{length_s} of {}", REHEARSAL.length_s());
    }
    assert_eq!(learn_tape(&lyrics(), "take", &tape, |_| false), Err(LearnError::Cancelled));
    assert_eq!(learn_tape(&lyrics(), "take", &Tape::default(), |_| true), Err(LearnError::NoMusic));
}

#[test]
fn silence_is_refused_and_damaged_features_never_panic() {
    assert_eq!(learn_recording(&lyrics(), "take", &[0.0; 50_000], RATE_HZ, |_| true), Err(LearnError::NoMusic));
    let (mut random, mut refused) = (fastrand::Rng::with_seed(6), 0);
    for round in 0..60 {
        let mut edition = LEARNT.clone();
        let take = &mut edition.setup.takes[0];
        let mut bytes = take.sounds.0.to_vec();
        let (place, word, beat) =
            (random.usize(..bytes.len()), random.usize(..take.words.len()), random.usize(..take.beats_s.len()));
        match round % 4 {
            0 => bytes.truncate(place),
            1 => bytes[place] = random.u8(..),
            2 => take.words[word].start_s = random.f32() * 200.0 - 20.0,
            _ => take.beats_s.truncate(beat),
        }
        take.sounds = Packed(bytes.into());
        match Piece::new(&edition) {
            Ok(piece) => drop(follow_with(
                &mut Engine::for_piece(&piece, Settings::default()),
                &REHEARSAL.samples[..40_000],
                RATE_HZ,
            )),
            Err(_) => refused += 1,
        }
    }
    assert!((10..60).contains(&refused), "{refused}");
}

/// The share of the playing time that is locked within a second of the truth, and the share locked elsewhere.
fn locked_right_and_wrong(learnt: &Performance, tonight: &Performance) -> (f64, f64) {
    let edition = learn(&Edition::default(), learnt);
    let piece = Piece::new(&edition).unwrap();
    let estimates = follow_piece(&edition, tonight);
    let singing = tonight.words[0].start_s..tonight.words.last().unwrap().end_s;
    let [right, wrong] = [true, false].map(|wanted| {
        share(estimates.iter().filter(|estimate| singing.contains(&estimate.time_s)), |estimate| {
            let found = piece.recording_s(estimate.guess.quarter.unwrap()).and_then(|at_s| learnt.quarter_at(at_s));
            let is_near = found.zip(tonight.quarter_at(estimate.time_s)).is_some_and(|(a, b)| (a - b).0.abs() < 2.0);
            estimate.state == GateState::Locked && is_near == wanted
        })
    });
    (right, wrong)
}

fn first_verse(song: &Song, seed: u64, transposition_semitones: i8, band_level: f32) -> Performance {
    let stretches = vec![Stretch { pause_s: 1.0, from: Quarters(0.0), to: song.sections[2].start }];
    let manner = Plan { tempo_factor: 1.4, rubato: 0.1, rate_hz: RATE_HZ, ..Plan::straight(song) };
    perform(song, &Plan { stretches, seed, transposition_semitones, band_level, ..manner })
}

#[test]
fn a_take_is_followed_with_a_singer_an_octave_lower_and_a_band_that_plays_less() {
    let song = souffleur_demo::song();
    let mut other = song.clone();
    other.notes.iter_mut().filter(|note| note.part == 0).for_each(|note| note.key -= 12);
    let mut random = fastrand::Rng::with_seed(3);
    other.notes.retain(|note| note.part == 0 || random.bool());
    let (right, wrong) = locked_right_and_wrong(&first_verse(&song, 1, 0, 1.0), &first_verse(&other, 2, 2, 0.6));
    assert!(right > 0.9 && wrong < 0.05, "{right} {wrong}");
}

#[test]
fn a_take_of_a_voice_alone_is_followed_by_a_singer_who_holds_no_last_note() {
    let song = souffleur_demo::song();
    let mut clipped = song.clone();
    let longest = Quarters(1.5);
    for syllable in clipped.lyrics.words.iter_mut().flat_map(|word| &mut word.syllables) {
        if syllable.end - syllable.start > longest + longest {
            syllable.end = syllable.start + longest;
        }
    }
    let (right, wrong) = locked_right_and_wrong(&first_verse(&song, 1, 0, 0.0), &first_verse(&clipped, 2, -4, 0.0));
    assert!(right > 0.65 && wrong < 0.03, "{right} {wrong}");
}
