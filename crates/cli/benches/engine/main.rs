//! What following costs: `cargo xtask bench`.
//!
//! The plugin's two threads are played by one, so that their times add up and each audio call meets caches that
//! the engine has just used. Each case runs in a new process, so that its memory and its cold start are its own.

mod denormals;
mod late_ear;
mod loads;
mod songs;

use std::cell::LazyCell;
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
use souffleur_listen::{Analyser, AudioFile, Frame};
use souffleur_song::Song;

use crate::songs::Kind;

#[global_allocator]
static HEAP: PeakAlloc = PeakAlloc;

const BLOCK_SAMPLES: usize = 64;
const RING_FRAMES: usize = 64;
const WORD_COUNT: usize = 1_000;
const RATE_HZ: u32 = 48_000;

/// Each with whether it is Light.
const CASES: [(Kind, bool); 4] =
    [(Kind::Score, false), (Kind::Both, false), (Kind::Lyrics, false), (Kind::Lyrics, true)];

fn main() {
    let arguments: Vec<_> = std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["--case", index, recording] => {
            let (kind, light) = CASES[index.parse::<usize>().expect("the case is one of ours")];
            measure(kind, light, Path::new(recording));
        }
        ["--recording", song, audio] => time_recording(Path::new(song), Path::new(audio)),
        ref parts => {
            let recordings = LazyCell::new(loads::Recordings::new);
            for &part in
                if parts.is_empty() { &["songs", "late-ear", "lengths", "set-lists", "silence"] } else { parts }
            {
                match part {
                    "songs" => five_minute_songs(),
                    "late-ear" => late_ear::measure(),
                    "lengths" => loads::lengths(&recordings),
                    "set-lists" => loads::set_lists(&recordings),
                    "silence" => loads::silence(&recordings),
                    _ => panic!("the parts are songs, late-ear, lengths, set-lists and silence, not {part}"),
                }
            }
        }
    }
}

fn five_minute_songs() {
    let recording = tempfile::NamedTempFile::new().expect("there is a folder for temporary files");
    for (played, cases) in [(Kind::Score, 0..1), (Kind::Both, 1..CASES.len())] {
        let song = song_of(played);
        let performance =
            souffleur_demo::perform(&song, &Plan { rubato: 0.08, rate_hz: RATE_HZ, ..Plan::straight(&song) });
        let bytes: Vec<u8> = performance.samples.iter().flat_map(|sample| sample.to_le_bytes()).collect();
        fs::write(&recording, bytes).expect("the recording can be written");
        for case in cases {
            let mut child = Command::new(std::env::current_exe().expect("the benchmark has a path"));
            assert!(
                child
                    .args(["--case", &case.to_string()])
                    .arg(recording.path())
                    .status()
                    .is_ok_and(|status| status.success())
            );
        }
    }
}

fn measure(kind: Kind, light: bool, recording: &Path) {
    let blocks = fs::metadata(recording).expect("the recording is there").len() as usize / 4 / BLOCK_SAMPLES;
    let length_s = (blocks * BLOCK_SAMPLES) as f64 / f64::from(RATE_HZ);
    let share = |time: Duration| 100.0 * time.as_secs_f64() / length_s;
    let mut calls = Vec::with_capacity(blocks);
    let heap_before = HEAP.current_usage();
    HEAP.reset_peak_usage();
    let song = Arc::new(song_of(kind));

    let (start, wall_start) = (ProcessTime::now(), Instant::now());
    // The plugin pronounces the words for its editor, besides what the engine does.
    let pronunciations = souffleur_song::pronounce(&song.lyrics);
    let mut settings = Settings::default();
    settings.light = light;
    let engine = Engine::new(song.clone(), settings);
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
    let (case, notes, words) = (kind.name(), song.notes.len(), pronunciations.len());
    let setting = if light { ", Light" } else { "" };
    println!("{case}{setting}: {notes} notes, {words} words, {length_s:.0} s, locked for {locked_share:.0}%");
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

fn song_of(kind: Kind) -> Song {
    songs::song(kind, songs::FIVE_MINUTE_BARS, WORD_COUNT, 0)
}

/// Prints the CPU seconds of following a recording that is already decoded.
fn time_recording(song: &Path, audio: &Path) {
    let song = souffleur_song::read_file(song).expect("the song can be read");
    let (mut audio, mut samples) = (AudioFile::open(audio).expect("the recording can be opened"), Vec::new());
    while let Some(block) = audio.next_block().expect("the recording can be decoded") {
        samples.extend_from_slice(block);
    }
    let (mut analyser, mut engine) = (Analyser::new(audio.rate_hz()), Engine::new(Arc::new(song), Settings::default()));
    let start = ProcessTime::now();
    analyser.process(&samples, |frame| _ = black_box(engine.step(frame)));
    println!("{}", start.elapsed().as_secs_f64());
}
