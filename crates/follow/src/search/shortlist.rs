//! Ranks recordings by how like they are to another performance, in any key and at any tempo.

use std::ops::RangeInclusive;

use super::hamming::nearest;
use super::library::{Library, OUTLINE_STEP, WINDOW_ROWS};
use super::likeness::likeness;
use super::print::{Print, ROW_S, Row, SILENCE, bits};

const KEYS_SEMITONES: RangeInclusive<i32> = -6..=6;
/// At the ends of a piece, a tempo between two steps is out by one row of an outline.
const TEMPO_STEP: f64 = 1.08;
/// From 0.58 to 1.71 times the recording's tempo.
const TEMPO_STEPS: RangeInclusive<i32> = -7..=7;
/// 7.7 s of the recording: short enough for a steady tempo to fit rubato.
const PIECE_ROWS: usize = 32;
const MOST_PIECES: usize = 3;

impl Library {
    /// The `count` songs that the first `heard_s` of `sound` are most like, the likest first.
    ///
    /// This only ranks: there is a first also when the sound is none of them.
    pub fn shortlist(&self, sound: &Print, heard_s: f64, count: usize) -> Vec<usize> {
        let rows = &sound.rows()[..sound.rows().len().min((heard_s / ROW_S) as usize)];
        let rows = &rows[rows.iter().take_while(|row| **row == SILENCE).count()..];
        let pieces = rows.len().div_ceil(WINDOW_ROWS).min(MOST_PIECES);
        let middles = (0..pieces).map(|piece| rows.len() as f64 * (piece as f64 + 0.5) / pieces as f64);
        // The key holds through a song, while the tempo may be another in each piece.
        let by_key = KEYS_SEMITONES.map(|key| Vec::from_iter(middles.clone().map(|middle| tempi(rows, middle, key))));
        let by_key: Vec<_> = by_key.collect();

        let mut scratch = Vec::new();
        let mut ranked = Vec::new();
        for (song, outline) in self.outlines.iter().enumerate() {
            let mut of_piece = |tempi: &Vec<Vec<Row>>| {
                let places = tempi.iter().filter_map(|query| Some((nearest(outline, query, &mut scratch)?, query)));
                let best = places.min_by_key(|((_, distance), _)| *distance);
                best.map_or(0.0, |((row, _), query)| likeness(&outline[row..], query))
            };
            let in_each_key = by_key.iter().map(|pieces| pieces.iter().map(&mut of_piece).sum::<f32>());
            ranked.push((in_each_key.fold(0.0, f32::max), song));
        }
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        ranked.into_iter().take(count).map(|(_, song)| song).collect()
    }
}

/// The outline of the piece around row `middle`, moved up by `key_semitones`, at each tempo.
fn tempi(rows: &[Row], middle: f64, key_semitones: i32) -> Vec<Vec<Row>> {
    let at_tempo = |step: i32| {
        let stride = OUTLINE_STEP as f64 * TEMPO_STEP.powi(step);
        let span = stride * PIECE_ROWS as f64;
        let first = (middle - span / 2.0).min(rows.len() as f64 - span).max(0.0);
        let row = |index: usize| rows.get((first + index as f64 * stride) as usize).unwrap_or(&SILENCE);
        (0..PIECE_ROWS).map(|index| transposed(row(index), key_semitones)).collect()
    };
    TEMPO_STEPS.map(at_tempo).collect()
}

fn transposed(row: &Row, semitones: i32) -> Row {
    let bytes = (bits(row) << semitones.max(0) >> (-semitones).max(0)).to_le_bytes();
    std::array::from_fn(|index| bytes[index])
}
