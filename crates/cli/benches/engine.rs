//! What following costs: `cargo xtask bench`.
//!
//! The plugin's two threads are played by one, so that their times add up and each audio call meets caches that
//! the engine has just used. Each case runs in a new process, so that its memory and its cold start are its own.

use std::fs::{self, File};
use std::hint::black_box;
use std::io::{BufReader, Read};
use std::path::Path;
use std::process::Command;
use std::sync::Arc;
use std::time::{Duration, Instant};

use cpu_time::ProcessTime;
use peak_alloc::PeakAlloc;
use souffleur_demo::Plan;
use souffleur_follow::{Engine, GateState, Settings};
use souffleur_listen::{Analyser, Frame};
use souffleur_song::{Bar, Line, Note, Part, Quarters, Song, Syllable, Word};

#[global_allocator]
static HEAP: PeakAlloc = PeakAlloc;

const BLOCK_SAMPLES: usize = 64;
const RING_FRAMES: usize = 64;
/// Five minutes of 4/4 at 120 quarters a minute.
const BAR_COUNT: u32 = 150;
const WORD_COUNT: usize = 1_000;
const WORDS_PER_LINE: usize = 7;
const RATE_HZ: u32 = 48_000;

const SCORE: &str = "score alone";
const BOTH: &str = "score with lyrics";
const LYRICS: &str = "lyrics alone";

fn main() {
    if let [_, flag, case, recording] = &std::env::args().collect::<Vec<_>>()[..]
        && flag == "--case"
    {
        return measure(case, Path::new(recording));
    }
    let recording = tempfile::NamedTempFile::new().expect("there is a folder for temporary files");
    for (played, cases) in [(SCORE, &[SCORE][..]), (BOTH, &[BOTH, LYRICS])] {
        let song = song_of(played);
        let performance =
            souffleur_demo::perform(&song, &Plan { rubato: 0.08, rate_hz: RATE_HZ, ..Plan::straight(&song) });
        let bytes: Vec<u8> = performance.samples.iter().flat_map(|sample| sample.to_le_bytes()).collect();
        fs::write(&recording, bytes).expect("the recording can be written");
        for case in cases {
            let mut child = Command::new(std::env::current_exe().expect("the benchmark has a path"));
            assert!(child.args(["--case", case]).arg(recording.path()).status().is_ok_and(|status| status.success()));
        }
    }
}

fn measure(case: &str, recording: &Path) {
    let blocks = fs::metadata(recording).expect("the recording is there").len() as usize / 4 / BLOCK_SAMPLES;
    let length_s = (blocks * BLOCK_SAMPLES) as f64 / f64::from(RATE_HZ);
    let share = |time: Duration| 100.0 * time.as_secs_f64() / length_s;
    let mut calls = Vec::with_capacity(blocks);
    let heap_before = HEAP.current_usage();
    HEAP.reset_peak_usage();
    let song = Arc::new(song_of(case));

    let (start, wall_start) = (ProcessTime::now(), Instant::now());
    // The plugin pronounces the words for its editor, besides what the engine does.
    let pronunciations = souffleur_song::pronounce(&song.lyrics);
    let engine = Engine::new(song.clone(), Settings::default());
    let ready_ms = wall_start.elapsed().as_secs_f64() * 1e3;
    let locked_share = follow(engine, recording, &mut calls);
    let whole = start.elapsed();
    let heap_mb = (HEAP.peak_usage() - heap_before) as f64 / 1e6;
    let resident = peak_resident_mb().map_or("not given by this system".into(), |mb| format!("{mb:.1} MB"));

    let start = ProcessTime::now();
    let mut analyser = Analyser::new(RATE_HZ);
    stream(recording, |block| analyser.process(block, |frame| _ = black_box(*frame)));
    let audio_thread = start.elapsed();

    calls.sort_unstable();
    let call_us = calls[calls.len() * 999 / 1000].as_secs_f64() * 1e6;
    let block_us = 1e6 * BLOCK_SAMPLES as f64 / f64::from(RATE_HZ);
    let (notes, words) = (song.notes.len(), pronunciations.len());
    println!("{case}: {notes} notes, {words} words, {length_s:.0} s, locked for {locked_share:.0}%");
    println!("  ready                   {ready_ms:.0} ms");
    println!("  analyser and engine     {:.3}% of one core", share(whole));
    println!("  peak heap               {heap_mb:.1} MB");
    println!("  peak resident           {resident}");
    println!("  audio thread            {:.3}% of one core", share(audio_thread));
    println!("  99.9th-percentile call  {call_us:.0} µs, {:.1}% of a block", 100.0 * call_us / block_us);
}

fn peak_resident_mb() -> Option<f64> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    let kib = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?.split_whitespace().next()?;
    Some(kib.parse::<f64>().ok()? * 1024.0 / 1e6)
}

fn stream(recording: &Path, mut hear: impl FnMut(&[f32])) {
    let mut file = BufReader::with_capacity(1 << 16, File::open(recording).expect("the recording is there"));
    let mut bytes = [[0; 4]; BLOCK_SAMPLES];
    while file.read_exact(bytes.as_flattened_mut()).is_ok() {
        hear(&bytes.map(f32::from_le_bytes));
    }
}

/// Times each audio call, and gives the percentage of frames that were locked.
fn follow(mut engine: Engine, recording: &Path, calls: &mut Vec<Duration>) -> f64 {
    let mut analyser = Analyser::new(RATE_HZ);
    let (mut producer, mut consumer) = rtrb::RingBuffer::<Frame>::new(RING_FRAMES);
    let (mut frames, mut locked) = (0, 0);
    stream(recording, |block| {
        let start = Instant::now();
        analyser.process(block, |frame| assert!(producer.push(*frame).is_ok()));
        calls.push(start.elapsed());
        while let Ok(frame) = consumer.pop() {
            frames += 1;
            locked += u32::from(black_box(engine.step(&frame)).state == GateState::Locked);
        }
    });
    100.0 * f64::from(locked) / f64::from(frames)
}

fn song_of(case: &str) -> Song {
    match case {
        SCORE => band_score(),
        BOTH => with_lyrics(band_score()),
        _ => souffleur_demo::words_alone(&with_lyrics(band_score())),
    }
}

/// Sets the demo's words, drawn at random, to the tune: one to a note, and a note's rest after each line.
fn with_lyrics(mut song: Song) -> Song {
    let vocabulary: Vec<_> = souffleur_demo::LYRICS.split_whitespace().collect();
    let mut rng = fastrand::Rng::with_seed(2);
    let tune: Vec<_> = song.notes.iter().filter(|note| note.part == 0).collect();
    let sung = tune.chunks(WORDS_PER_LINE + 1).flat_map(|line| line.iter().take(WORDS_PER_LINE));
    for note in sung.take(WORD_COUNT) {
        let text = vocabulary[rng.usize(..vocabulary.len())].to_owned();
        let syllables = vec![Syllable { text: text.clone(), start: note.start, end: note.end() }];
        song.lyrics.words.push(Word { text, syllables, ..Word::default() });
    }
    let firsts = (0..WORD_COUNT).step_by(WORDS_PER_LINE);
    song.lyrics.lines = firsts.map(|first| Line { words: first..(first + WORDS_PER_LINE).min(WORD_COUNT) }).collect();
    song.validate().expect("the benchmark's lyrics are sound");
    song
}

/// A tune, chords, a bass and drums, on a new chord in every bar.
fn band_score() -> Song {
    let key = |degree: u8| 12 * (degree / 7) + [0, 2, 4, 5, 7, 9, 11][usize::from(degree % 7)];
    let parts = ["Tune", "Chords", "Bass", "Drums"].map(|name| Part {
        name: name.to_owned(),
        drums: name == "Drums",
        ..Part::default()
    });
    let mut song = Song { length: Quarters(4.0 * f64::from(BAR_COUNT)), parts: parts.into(), ..Song::default() };
    let mut rng = fastrand::Rng::with_seed(1);
    for number in 1..=BAR_COUNT {
        let start = Quarters(4.0 * f64::from(number - 1));
        song.bars.push(Bar { start, number, beats: 4, beat_unit: 4, missing: Quarters(0.0) });
        let root = rng.u8(0..6);
        for eighth in 0..8 {
            let start = start + Quarters(f64::from(eighth) / 2.0);
            let mut add =
                |part, key, length| song.notes.push(Note { start, length: Quarters(length), key, velocity: 80, part });
            add(0, 60 + key(root + rng.u8(0..8)), 0.5);
            if eighth % 2 == 0 {
                [0, 2, 4].into_iter().for_each(|step| add(1, 48 + key(root + step), 1.0));
                add(2, 36 + key(root), 1.0);
                add(3, if eighth % 4 == 0 { 36 } else { 38 }, 0.25);
            }
            add(3, 42, 0.25);
        }
    }
    song.validate().expect("the benchmark's score is sound");
    song
}
