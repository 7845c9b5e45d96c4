//! Finds the very recording that is heard.

use super::hamming::nearest;
use super::likeness::significance;
use super::print::{Print, ROW_S, Row, SILENCE};

/// Neighbouring rows overlap so much that every fourth is enough to pick the songs worth a closer look.
pub(super) const OUTLINE_STEP: usize = 4;
/// Whole words and whole vectors: nine bytes times eight rows.
const ROWS_A_BLOCK: usize = 8;
const CLOSER_LOOKS: usize = 8;
/// 10 s.
pub(super) const WINDOW_ROWS: usize = 167;
/// 3 s: in less, one chord change of any song is like one of another.
const LEAST_ROWS: usize = 50;
/// 30 s: how long it waits for a faint song to become sure, or for two repeats to differ.
const MOST_ROWS: usize = 500;
/// 1 s.
const ROWS_BETWEEN_LOOKS: usize = 17;
/// Silence around each song, so that half a window may lie before its start or after its end.
const MARGIN_ROWS: usize = 84;
/// Places this close are one place.
const SAME_PLACE_ROWS: usize = 8;
/// Other music stays below this significance. It is enough when the sound has ended and there is no more to hear.
const LIKELY: f32 = 1.5;
/// While the sound goes on, chance gets a try every second, and waiting costs little.
const SURE: f32 = 2.4;
/// The place is settled when every other is this many times as far.
const CLEAR_LEAD: f32 = 1.2;

/// The prints of many recordings.
#[derive(Clone, Debug, Default)]
pub struct Library {
    prints: Vec<Print>,
    /// Of each print with its margins.
    pub(super) outlines: Vec<Vec<Row>>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Found {
    /// Its index in the library.
    pub song: usize,
    /// Where in the song the start of the sound lies; negative if the sound began first.
    pub start_s: f64,
    /// How much of the sound it took to know that it is in the library.
    pub noticed_s: f64,
    /// How much it took to settle song and place.
    pub decided_s: f64,
}

/// The nearest place to a window.
struct Place {
    song: usize,
    /// Counted from the start of the margin.
    row: usize,
    distance: u32,
    /// That of the nearest other place, in any song.
    rival_distance: u32,
    significance: f32,
}

impl Library {
    pub fn new(prints: Vec<Print>) -> Self {
        Self { outlines: prints.iter().map(|print| outline(&with_margins(print))).collect(), prints }
    }

    /// Goes through `sound` from its start, and stops as soon as song and place are clear. `None` means none of
    /// these. Nothing after [`Found::decided_s`] has a say.
    pub fn identify(&self, sound: &Print) -> Option<Found> {
        let rows = sound.rows();
        let ends = (LEAST_ROWS..rows.len()).step_by(ROWS_BETWEEN_LOOKS).chain([rows.len()]);
        let (mut start, mut pending, mut is_sure) = (0, None::<Found>, false);
        for end in ends {
            // While there is a candidate, the window grows.
            if pending.is_none() {
                start = end.saturating_sub(WINDOW_ROWS);
            }
            let decided_s = end as f64 * ROW_S;
            let is_full = end - start >= MOST_ROWS;
            let least = if is_sure || is_full { SURE } else { LIKELY };
            let Some(place) = self.locate(&rows[start..end]).filter(|place| place.significance >= least) else {
                if is_sure {
                    return pending.map(|found| Found { decided_s, ..found });
                }
                pending = None;
                continue;
            };
            let start_s = (place.row as f64 - (MARGIN_ROWS + start) as f64) * ROW_S;
            let noticed_s = pending.map_or(decided_s, |found| found.noticed_s);
            pending = Some(Found { song: place.song, start_s, noticed_s, decided_s });
            is_sure = place.significance >= SURE;
            if is_sure && (is_full || place.rival_distance as f32 > CLEAR_LEAD * place.distance as f32) {
                break;
            }
        }
        pending
    }

    /// One query: the song that all of `sound` comes from, and where in it `sound` starts, in seconds.
    pub fn find(&self, sound: &Print) -> Option<(usize, f64)> {
        let place = self.locate(sound.rows()).filter(|place| place.significance >= LIKELY)?;
        Some((place.song, (place.row as f64 - MARGIN_ROWS as f64) * ROW_S))
    }

    fn locate(&self, window: &[Row]) -> Option<Place> {
        let mut distances = Vec::new();
        let mut places = Vec::new();
        for song in self.nearest_outlines(window) {
            let Some((row, distance)) = nearest(&with_margins(&self.prints[song]), window, &mut distances) else {
                continue;
            };
            let elsewhere = distances.iter().enumerate().filter(|(other, _)| other.abs_diff(row) > SAME_PLACE_ROWS);
            let rival_distance = elsewhere.map(|(_, &distance)| distance).min().unwrap_or(u32::MAX);
            places.push((distance, song, row, rival_distance));
        }
        places.sort_unstable();
        let &(distance, song, row, elsewhere) = places.first()?;
        let rival_distance = places.get(1).map_or(elsewhere, |other_song| other_song.0.min(elsewhere));
        let significance = significance(&with_margins(&self.prints[song])[row..][..window.len()], window);
        Some(Place { song, row, distance, rival_distance, significance })
    }

    fn nearest_outlines(&self, window: &[Row]) -> Vec<usize> {
        let mut query = outline(&window[window.len().saturating_sub(WINDOW_ROWS)..]);
        if query.len() > 2 * ROWS_A_BLOCK {
            query.drain(..query.len() % ROWS_A_BLOCK);
        }
        let mut scratch = Vec::new();
        let songs = self.outlines.iter().enumerate();
        let mut songs: Vec<_> =
            songs.filter_map(|(song, outline)| Some((nearest(outline, &query, &mut scratch)?.1, song))).collect();
        songs.sort_unstable();
        songs.into_iter().take(CLOSER_LOOKS).map(|(_, song)| song).collect()
    }
}

fn with_margins(print: &Print) -> Vec<Row> {
    [&[SILENCE; MARGIN_ROWS], print.rows(), &[SILENCE; MARGIN_ROWS]].concat()
}

fn outline(rows: &[Row]) -> Vec<Row> {
    rows.iter().step_by(OUTLINE_STEP).copied().collect()
}
