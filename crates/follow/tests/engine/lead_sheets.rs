//! Scores that are not played as printed: in another octave, from chord symbols, or with a vamp.

use std::sync::Arc;

use souffleur_demo::{Plan, perform};
use souffleur_follow::{Engine, GateState, Settings};
use souffleur_song::{Bar, Note, Part, Quarters, Song};

use crate::score::{followed, piece, plan, stretch};
use crate::{RATE_HZ, follow, follow_with, share};

const TUNE: u16 = 0;
const BAND: u16 = 1;

fn with_notes(song: &Song, is_kept: impl Fn(&Note) -> bool) -> Song {
    Song { notes: song.notes.iter().copied().filter(is_kept).collect(), ..song.clone() }
}

/// The band's triads as chord symbols: one stroke to a beat, and in a voicing that nobody plays.
fn charted(song: &Song) -> Song {
    let mut chart = with_notes(song, |note| note.part == TUNE);
    chart.parts[usize::from(BAND)].name = Part::CHORD_SYMBOLS.into();
    for note in song.notes.iter().filter(|note| note.part == BAND) {
        let (length, key) = (Quarters(1.0), 84 + note.key % 12);
        chart.notes.extend([note.start, note.start + length].map(|start| Note { start, length, key, ..*note }));
    }
    chart.notes.sort_by(|a, b| a.start.0.total_cmp(&b.start.0));
    chart
}

#[test]
fn a_tune_or_a_whole_score_is_followed_in_any_octave_and_key() {
    let full = piece(21, 120.0);
    let tune = with_notes(&full, |note| note.part == TUNE);
    for (song, transposition_semitones, key) in [(&tune, -12, 0), (&tune, -21, 3), (&tune, 14, 2), (&full, -9, 3)] {
        let take = perform(song, &Plan { transposition_semitones, ..plan(song) });
        let estimates = follow(song, &take.samples);
        let right = followed(&estimates, &take, 5.0);
        assert!(right > 0.95, "{transposition_semitones}: {right}");
        assert_eq!(estimates[estimates.len() / 2].key_semitones, key);
    }
}

#[test]
fn a_key_that_is_set_holds_in_every_octave() {
    let song = with_notes(&piece(22, 120.0), |note| note.part == TUNE);
    let take = perform(&song, &Plan { transposition_semitones: -9, ..plan(&song) });
    let followed_in = |key: i8| {
        let mut settings = Settings::default();
        settings.key_semitones = Some(key);
        followed(&follow_with(&mut Engine::new(Arc::new(song.clone()), settings), &take.samples, RATE_HZ), &take, 3.0)
    };
    assert!(followed_in(3) > 0.95);
    assert!(followed_in(1) < 0.05);
}

#[test]
fn a_chart_of_chords_is_followed_under_a_tune_that_it_lacks_and_no_other_song_is() {
    let played = piece(23, 110.0);
    let chart = with_notes(&charted(&played), |note| note.part == BAND);
    let take = perform(&played, &Plan { transposition_semitones: 2, ..plan(&played) });
    let right = followed(&follow(&chart, &take.samples), &take, 6.0);
    assert!(right > 0.9, "{right}");

    let other = piece(24, 110.0);
    let locked = share(follow(&chart, &perform(&other, &plan(&other)).samples), |it| it.state == GateState::Locked);
    assert!(locked < 0.15, "{locked}");
}

#[test]
fn slashes_carry_a_lead_sheet_through_a_solo_at_another_tempo() {
    let is_slashed = |note: &Note| (12.0..36.0).contains(&note.start.0);
    let mut played = with_notes(&piece(25, 110.0), |note| note.part == BAND || !is_slashed(note));
    let sheet = with_notes(&charted(&played), |note| note.part == TUNE || is_slashed(note));
    played.tempi.push(souffleur_song::TempoChange { start: Quarters(16.0), bpm: 122.0 });
    let take = perform(&played, &plan(&played));
    let right = followed(&follow(&sheet, &take.samples), &take, 4.0);
    assert!(right > 0.85, "{right}");
}

#[test]
fn chord_symbols_that_are_left_out_leave_nothing_to_lock_on() {
    let played = piece(23, 110.0);
    let mut chart = with_notes(&charted(&played), |note| note.part == BAND);
    chart.parts[usize::from(BAND)].ignored = true;
    let estimates = follow(&chart, &perform(&played, &plan(&played)).samples[..5 * RATE_HZ as usize]);
    assert!(estimates.iter().all(|estimate| estimate.state == GateState::Waiting));
}

/// Quarters 16 to 24 are two bars of the band alone, written out again up to 32. The tune comes in over the same chords.
fn with_vamp() -> Song {
    let whole = piece(26, 120.0);
    let is_vamp = |note: &&Note| note.part == BAND && (16.0..24.0).contains(&note.start.0);
    let mut song =
        with_notes(&whole, |note| note.start.0 < 16.0 || note.start.0 >= if note.part == TUNE { 32.0 } else { 40.0 });
    for later in [0.0, 8.0, 16.0].map(Quarters) {
        song.notes.extend(whole.notes.iter().filter(is_vamp).map(|note| Note { start: note.start + later, ..*note }));
    }
    song.notes.sort_by(|a, b| a.start.0.total_cmp(&b.start.0));
    let bar = |(index, number): (u8, u32)| Bar {
        start: Quarters(4.0 * f64::from(index)),
        number,
        beats: 4,
        beat_unit: 4,
        missing: Quarters(0.0),
    };
    song.bars = (0..).zip([1, 2, 3, 4, 5, 6, 5, 6, 7, 8, 9, 10]).map(bar).collect();
    song
}

#[test]
fn a_vamp_is_left_early_or_late_without_losing_the_lock() {
    let song = with_vamp();
    let melody = with_notes(&song, |note| note.part == TUNE);
    for (given, passes) in [(&song, 1), (&song, 5), (&melody, 1)] {
        let mut stretches = vec![stretch(1.0, 0.0, 16.0)];
        stretches.extend(vec![stretch(0.0, 16.0, 24.0); passes]);
        stretches.push(stretch(0.0, 32.0, 48.0));
        let take = perform(&song, &Plan { stretches, rubato: 0.0, ..plan(&song) });
        let estimates = follow(given, &take.samples);
        let entry_s = 9.0 + 4.0 * passes as f64;
        let right = followed(&estimates, &take, entry_s + 1.0);
        assert!(right > 0.95, "{passes} passes: {right}");
        let vamping = estimates.iter().filter(|estimate| (9.5..entry_s).contains(&estimate.time_s));
        let inside = share(vamping, |estimate| {
            estimate.state == GateState::Locked && (16.0..32.0).contains(&estimate.held.quarter.unwrap().0)
        });
        assert!(inside > 0.8, "{passes} passes: {inside}");
    }
}
