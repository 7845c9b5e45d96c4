//! How long a frame of the editor takes: `cargo bench --package souffleur-plugin --bench editor`.

use std::process::ExitCode;
use std::time::Duration;

use cpu_time::ThreadTime;
use souffleur_song::{Edition, Source};

const BUDGET: Duration = Duration::from_millis(2);
const SIZE: [f32; 2] = [1920.0, 1080.0];

fn percentile(times: &mut [Duration], percent: usize) -> Duration {
    *times.select_nth_unstable((times.len() - 1) * percent / 100).1
}

fn main() -> ExitCode {
    let score = Source::new("demo", &include_bytes!("../../assets/demo/amazing-grace.musicxml")[..]);
    let long_lines: String = (0..20)
        .map(|verse| format!("{verse} {}\n{}{verse}\n", "and on we go ".repeat(12), "君の名は僕の心に残る".repeat(8)))
        .collect();
    let songs = [
        ("demo score", Edition::open(score).expect("the demo song is valid")),
        ("long lines", souffleur_song::read_lyrics(&long_lines).expect("these are lyrics").into()),
    ];
    let mut is_within_budget = true;
    println!("song\tpage\tmedian ms\t99th percentile ms\tlongest ms\t99th percentile by the clock ms");
    for (name, edition) in songs {
        // The clock also counts the time in which other programs have the processor.
        let by_clock = souffleur_plugin::time_frames(edition.clone(), SIZE);
        let by_processor = souffleur_plugin::time_frames_by(|| ThreadTime::now().as_duration(), edition, SIZE);
        for ((page, mut times), (_, mut clock_times)) in by_processor.into_iter().zip(by_clock) {
            let [median, slow, longest] = [50, 99, 100].map(|percent| percentile(&mut times, percent));
            let row = [median, slow, longest, percentile(&mut clock_times, 99)];
            println!("{name}\t{page}\t{}", row.map(|time| format!("{:.2}", 1e3 * time.as_secs_f64())).join("\t"));
            is_within_budget &= median < BUDGET;
        }
    }
    // The budget is for an optimised build.
    if is_within_budget || cfg!(debug_assertions) { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
