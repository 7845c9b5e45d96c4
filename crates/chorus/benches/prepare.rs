//! What it costs to prepare four-minute takes: `cargo bench -p souffleur-chorus --bench prepare [-- TAKES]`.
//!
//! The takes are the demo song at 44.1 kHz, each with its own offset and levels. Two in five are in another key, and
//! one in ten is a bare voice. Fifty need 3 GB in the temporary folder.

use std::path::{Path, PathBuf};
use std::time::Instant;

use cpu_time::ProcessTime;
use peak_alloc::PeakAlloc;
use souffleur_chorus::{Outputs, Project, audition, prepare, render};
use souffleur_demo::{Plan, Stretch, perform};
use souffleur_song::{Quarters, Song, read_lyrics};

#[global_allocator]
static HEAP: PeakAlloc = PeakAlloc;

const RATE_HZ: u32 = 44_100;
const LENGTH_S: f64 = 240.0;
const KEYS: [i8; 5] = [0, 2, 0, -3, 0];
const PASSES: usize = 2;

fn main() {
    let count = std::env::args().find_map(|argument| argument.parse().ok()).unwrap_or(50);
    let folder = tempfile::tempdir().unwrap();
    let (mut project, truth) = record(folder.path(), count);
    let cache = folder.path().join("cache");
    let prepared = measured(&format!("{count} takes prepared"), || prepare(&project, &cache, &|_| true).unwrap());
    let is_right = |(take, &(offset_s, semitones)): (usize, &(f64, i8))| {
        let found = prepared.singer(take).map(|singer| &singer.line_up);
        found.is_some_and(|found| found.semitones == semitones && (found.offset_s - offset_s).abs() < 0.05)
    };
    let right = truth.iter().enumerate().filter(|&take| is_right(take)).count();
    let bytes: u64 = std::fs::read_dir(&cache).unwrap().flatten().map(|file| file.metadata().unwrap().len()).sum();
    println!("{right} of {count} lined up rightly; the cache holds {} MB", bytes / 1_000_000);
    measured("prepared again", || prepare(&project, &cache, &|_| true).unwrap());
    project.place_in_a_row(0, &Vec::from_iter(0..count));
    measured("2 s of all auditioned at 48 kHz", || audition(&project, &prepared, 100.0, 2.0, 48_000).unwrap());
    let outputs = Outputs { mix: folder.path().join("mix.wav"), stems: None };
    measured("the mix of all rendered", || render(&project, &prepared, &outputs, &|_| true).unwrap());
}

fn measured<T>(what: &str, work: impl FnOnce() -> T) -> T {
    HEAP.reset_peak_usage();
    let (clock, cpu) = (Instant::now(), ProcessTime::now());
    let result = work();
    println!(
        "{what}: {:.2?}, {:.2?} of CPU, {:.0} MB of heap at most",
        clock.elapsed(),
        cpu.elapsed(),
        HEAP.peak_usage_as_mb()
    );
    result
}

/// Gives each take's offset and key too.
fn record(folder: &Path, count: usize) -> (Project, Vec<(f64, i8)>) {
    let song = souffleur_demo::song();
    let mut band = Song { lyrics: Default::default(), ..song.clone() };
    band.notes.retain(|note| note.part != 0);
    let plan = |transposition_semitones| Plan {
        stretches: vec![Stretch { pause_s: 1.0, from: Quarters(0.0), to: song.length }; PASSES],
        tempo_factor: song.clock()(song.length) * PASSES as f64 / (LENGTH_S - 2.0),
        rubato: 0.05,
        transposition_semitones,
        rate_hz: RATE_HZ,
        ..Plan::straight(&song)
    };
    let (mut project, mut truth, mut random) = (Project::default(), Vec::new(), fastrand::Rng::with_seed(7));
    let lines: String = song.lyrics.lines.iter().map(|line| song.lyrics.line_text(line) + "\n").collect();
    project.set_lyrics(&read_lyrics(&lines.repeat(PASSES)).unwrap());
    project.backing = write(folder.join("backing.wav"), perform(&band, &plan(0)).samples.into_iter());
    let mut played = std::collections::HashMap::new();
    for (take, semitones) in KEYS.into_iter().cycle().take(count).enumerate() {
        let (backing, voice) = played.entry(semitones).or_insert_with(|| {
            let voice = perform(&song, &Plan { band_level: 0.0, ..plan(semitones) });
            (perform(&band, &plan(semitones)).samples, voice.samples)
        });
        let (wait, voice_gain) = (random.usize(..3 * RATE_HZ as usize), 0.5 + random.f32() / 2.0);
        let backing_gain = if take % 10 == 9 { 0.0 } else { 0.3 + random.f32() / 2.0 };
        let both = backing.iter().zip(voice).map(|(backing, voice)| backing * backing_gain + *voice * voice_gain);
        project.add_take(write(folder.join(format!("{take}.wav")), std::iter::repeat_n(0.0, wait).chain(both)));
        truth.push((wait as f64 / f64::from(RATE_HZ), semitones));
    }
    (project, truth)
}

fn write(path: PathBuf, samples: impl Iterator<Item = f32>) -> PathBuf {
    let sample_format = hound::SampleFormat::Int;
    let spec = hound::WavSpec { channels: 1, sample_rate: RATE_HZ, bits_per_sample: 16, sample_format };
    let mut writer = hound::WavWriter::create(&path, spec).unwrap();
    samples.for_each(|sample| writer.write_sample((sample * 32_767.0) as i16).unwrap());
    writer.finalize().unwrap();
    path
}
