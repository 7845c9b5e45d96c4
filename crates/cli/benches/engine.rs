//! What following costs: `cargo xtask bench`.
//!
//! The plugin's two threads are played by one, so that their times add up and each audio call meets caches that
//! the engine has just used.

use std::hint::black_box;
use std::sync::Arc;
use std::time::{Duration, Instant};

use cpu_time::ProcessTime;
use peak_alloc::PeakAlloc;
use souffleur_demo::{Performance, Plan};
use souffleur_follow::{Engine, GateState, Settings};
use souffleur_listen::{Analyser, Frame};
use souffleur_song::{Bar, Note, Part, Quarters, Song};

#[global_allocator]
static HEAP: PeakAlloc = PeakAlloc;

const BLOCK_SAMPLES: usize = 64;
const RING_FRAMES: usize = 64;
/// Five minutes of 4/4 at 120 quarters a minute.
const BAR_COUNT: u32 = 150;

fn main() {
    let song = band_score();
    let plan = Plan { rubato: 0.08, ..Plan::straight(&song) };
    let performance = souffleur_demo::perform(&song, &plan);
    let share = |time: Duration| 100.0 * time.as_secs_f64() / performance.length_s();

    let mut calls = Vec::with_capacity(performance.samples.len().div_ceil(BLOCK_SAMPLES));
    let heap_before = HEAP.current_usage();
    HEAP.reset_peak_usage();
    let start = ProcessTime::now();
    let locked_share = follow(&song, &performance, &mut calls);
    let whole = start.elapsed();
    let heap_mb = (HEAP.peak_usage() - heap_before) as f64 / 1e6;

    let start = ProcessTime::now();
    analyse(&performance);
    let audio_thread = start.elapsed();

    calls.sort_unstable();
    let call_us = calls[calls.len() * 999 / 1000].as_secs_f64() * 1e6;
    let block_us = 1e6 * BLOCK_SAMPLES as f64 / f64::from(performance.rate_hz);
    let (notes, length_s) = (song.notes.len(), performance.length_s());
    println!("{notes} notes, {length_s:.0} s at 48 kHz in blocks of {BLOCK_SAMPLES}, locked for {locked_share:.0}%");
    println!("analyser and engine     {:.3}% of one core", share(whole));
    println!("peak heap               {heap_mb:.1} MB");
    println!("audio thread            {:.3}% of one core", share(audio_thread));
    println!("99.9th-percentile call  {call_us:.0} µs, {:.1}% of a block", 100.0 * call_us / block_us);
}

/// Times each audio call, and gives the percentage of frames that were locked.
fn follow(song: &Song, performance: &Performance, calls: &mut Vec<Duration>) -> f64 {
    let mut engine = Engine::new(Arc::new(song.clone()), Settings::default());
    let mut analyser = Analyser::new(performance.rate_hz);
    let (mut producer, mut consumer) = rtrb::RingBuffer::<Frame>::new(RING_FRAMES);
    let (mut frames, mut locked) = (0, 0);
    for block in performance.samples.chunks(BLOCK_SAMPLES) {
        let start = Instant::now();
        analyser.process(block, |frame| assert!(producer.push(*frame).is_ok()));
        calls.push(start.elapsed());
        while let Ok(frame) = consumer.pop() {
            frames += 1;
            locked += u32::from(black_box(engine.step(&frame)).state == GateState::Locked);
        }
    }
    100.0 * f64::from(locked) / f64::from(frames)
}

fn analyse(performance: &Performance) {
    let mut analyser = Analyser::new(performance.rate_hz);
    for block in performance.samples.chunks(BLOCK_SAMPLES) {
        analyser.process(block, |frame| _ = black_box(*frame));
    }
}

/// A tune, chords, a bass and drums, on a new chord in every bar.
fn band_score() -> Song {
    let key = |degree: u8| 12 * (degree / 7) + [0, 2, 4, 5, 7, 9, 11][usize::from(degree % 7)];
    let parts = ["Tune", "Chords", "Bass", "Drums"].map(|name| Part { name: name.to_owned(), drums: name == "Drums" });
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
