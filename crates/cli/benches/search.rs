//! What a search of 1,000 four-minute songs costs: `cargo bench -p souffleur --bench search`.
//!
//! The songs are made up: random chords, as pitch spectra. The time of a search does not depend on what is in them.

use std::hint::black_box;
use std::time::Duration;

use cpu_time::ProcessTime;
use souffleur_follow::search::{Library, Print, Printer};
use souffleur_listen::{BINS_PER_SEMITONE, Frame, simd};

const SONGS: usize = 1_000;
const SONG_FRAMES: usize = 12_000;
const QUERY_FRAMES: usize = 500;
const QUERIES: usize = 21;
/// The float search is timed on so many, and scaled to all.
const FLOAT_SONGS: usize = 20;
const BANDS: usize = 72;
/// Those of a song and of a query, and how many of them the library's first pass takes as one.
const SONG_ROWS: usize = 4_000;
const QUERY_ROWS: usize = 160;
const OUTLINE_STEP: usize = 4;

fn main() {
    let prints: Vec<Print> = (0..SONGS).map(|song| print_of(song, 0, SONG_FRAMES)).collect();
    let bytes: usize = prints.iter().map(|print| print.as_bytes().len()).sum();
    let (library, building) = timed(|| Library::new(prints));
    let query = |turn: usize| {
        let (song, first_frame) = (turn * 47, turn * 499);
        let sound = print_of(song, first_frame, QUERY_FRAMES);
        let (found, time) = timed(|| library.find(&sound));
        assert!(found.is_some_and(|found| found.0 == song && (found.1 - first_frame as f64 / 50.0).abs() < 0.1));
        time
    };
    let mut times: Vec<_> = (0..QUERIES).map(query).collect();
    times.sort();
    let (median, slowest) = (times[QUERIES / 2], times[QUERIES - 1]);
    let float_bytes = SONGS * SONG_ROWS * BANDS * size_of::<f32>();
    println!("prints: {:.1} MB, 1/{:.0} of floats", bytes as f64 / 1e6, float_bytes as f64 / bytes as f64);
    println!("library ready in {building:.1?}; query of 10 s: median {median:.1?}, slowest {slowest:.1?}");
    for (name, step) in [("every fourth row", OUTLINE_STEP), ("every row", 1)] {
        let time = float_search(step);
        println!("float search, {name}: {time:.2?}, {:.0} times as long", time.div_duration_f64(median));
    }
    let sound = print_of(0, 0, 3 * QUERY_FRAMES / 2);
    println!("shortlist from 15 s, in any key and tempo: {:.2?}", timed(|| library.shortlist(&sound, 15.0, 5)).1);
}

/// Processor time, so that other work on the machine does not count.
fn timed<R>(work: impl FnOnce() -> R) -> (R, Duration) {
    let start = ProcessTime::now();
    (black_box(work()), start.elapsed())
}

fn print_of(song: usize, first_frame: usize, frames: usize) -> Print {
    let mut random = fastrand::Rng::with_seed(song as u64);
    let (mut printer, mut frame) = (Printer::default(), Frame::SILENT);
    let chord_frames = random.usize(8..30);
    for index in 0..first_frame + frames {
        if index % chord_frames == 0 {
            frame.pitch_spectrum.fill(0.0);
            (0..30).for_each(|_| frame.pitch_spectrum[BINS_PER_SEMITONE * random.usize(..84)] = random.f32());
        }
        if index >= first_frame {
            printer.push(&frame);
        }
    }
    printer.into()
}

/// Euclidean distance at every `step`th place of every song, with the widest vectors. One song stands for all, and
/// stays in the cache, which favours the floats.
fn float_search(step: usize) -> Duration {
    let mut random = fastrand::Rng::with_seed(1);
    let song: Vec<f32> = (0..SONG_ROWS / step * BANDS).map(|_| random.f32()).collect();
    let query = &song[..QUERY_ROWS / step * BANDS];
    // The squares of a song's windows could be stored, which leaves one dot product for each place.
    let search = || {
        simd::vectorised(
            #[inline(always)]
            || {
                let mut best = f32::MIN;
                for window in black_box(&song).windows(query.len()).step_by(BANDS) {
                    best = best.max(simd::dot(window, query));
                }
                best
            },
        )
    };
    timed(|| (0..FLOAT_SONGS).map(|_| search()).sum::<f32>()).1 * (SONGS / FLOAT_SONGS) as u32
}
