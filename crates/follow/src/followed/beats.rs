//! The beats that a performance passed, with their times.

use souffleur_song::{Quarters, Song};

use super::Moment;

/// Two places are on one course if the tempo between them is within this factor of the one believed.
const TEMPO_SLACK: f64 = 2.0;
/// The follower's own corrections stay under this.
const SLIP_QUARTERS: f64 = 1.0;
/// The gate locks this soon after an entry, whose first beat is still wanted.
const LOCKING_S: f64 = 0.5;
const SHORTEST_BEAT_S: f64 = 0.15;

#[derive(Clone, Copy, Debug)]
pub(super) struct PlayedBeat {
    pub time_s: f64,
    pub length: Quarters,
    pub tempo_bpm: f64,
    /// The time signature of its bar.
    pub metre: (u8, u8),
    pub begins_bar: bool,
    /// It is the beat after the one before, however long that was held.
    pub follows_on: bool,
}

pub(super) fn by_score(moments: &[Moment], song: &Song) -> Vec<PlayedBeat> {
    let written = written_beats(song);
    let mut played = Vec::<PlayedBeat>::new();
    // The furthest place of the present course, and the first written beat after it.
    let (mut reached, mut next) = (None::<(f64, f64)>, 0);
    let mut follows_on = false;
    for moment in moments {
        let Some(quarter) = moment.quarter.map(f64::from) else { continue };
        let tempo_bpm = f64::from(moment.tempo_bpm).clamp(20.0, 400.0);
        let is_on_course = |&(time_s, from): &(f64, f64)| {
            let furthest = (moment.time_s - time_s) * tempo_bpm / 60.0 * TEMPO_SLACK;
            (-SLIP_QUARTERS..furthest + SLIP_QUARTERS).contains(&(quarter - from))
        };
        let (from_s, from) = reached.filter(is_on_course).unwrap_or_else(|| {
            // After a jump in mid-flight, the new course begins no sooner than the old one has ended.
            let free_s = played.last().map_or(LOCKING_S, |last| moment.time_s - last.time_s - SHORTEST_BEAT_S);
            let back_s = free_s.clamp(1e-3, LOCKING_S);
            let entry = (moment.time_s - back_s, quarter - back_s * tempo_bpm / 60.0);
            (next, follows_on) = (written.partition_point(|(start, _)| start.0 < entry.1), false);
            entry
        });
        while let Some(&(start, beat)) = written.get(next).filter(|(start, _)| start.0 <= quarter) {
            let time_s = from_s + (moment.time_s - from_s) * (start.0 - from) / (quarter - from);
            played.push(PlayedBeat { time_s, tempo_bpm, follows_on, ..beat });
            (next, follows_on) = (next + 1, true);
        }
        reached = Some((moment.time_s, quarter.max(from)));
    }
    played
}

fn written_beats(song: &Song) -> Vec<(Quarters, PlayedBeat)> {
    let mut beats = Vec::new();
    let ends = song.bars.iter().skip(1).map(|next| next.start).chain([song.length]);
    for (bar, end) in song.bars.iter().zip(ends) {
        let (mut start, step) = (bar.start, bar.beat_length().0);
        // A pickup may begin between two beats.
        let mut length = step - bar.missing.0 % step;
        while (end - start).0 > 1e-6 {
            let beat = PlayedBeat {
                time_s: 0.0,
                length: Quarters(length.min((end - start).0)),
                tempo_bpm: 0.0,
                metre: (bar.beats, bar.beat_unit),
                begins_bar: start == bar.start,
                follows_on: true,
            };
            beats.push((start, beat));
            (start, length) = (start + beat.length, step);
        }
    }
    beats
}

/// Nothing tells where a bar begins, so bars of four are counted from the first beat of each stretch of pulse.
pub(super) fn by_pulse(moments: &[Moment]) -> Vec<PlayedBeat> {
    let (mut played, mut count) = (Vec::new(), 0);
    for pair in moments.windows(2) {
        let (Some(before), Some(after)) = (pair[0].beat_phase, pair[1].beat_phase) else {
            count = 0;
            continue;
        };
        if after < before - 0.5 {
            let share = f64::from((1.0 - before) / (1.0 - before + after));
            played.push(PlayedBeat {
                time_s: pair[0].time_s + share * (pair[1].time_s - pair[0].time_s),
                length: Quarters(1.0),
                tempo_bpm: f64::from(pair[1].tempo_bpm).clamp(20.0, 400.0),
                metre: (4, 4),
                begins_bar: count % 4 == 0,
                follows_on: count > 0,
            });
            count += 1;
        }
    }
    played
}
