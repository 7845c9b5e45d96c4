//! How long a frame of the editor takes: `cargo bench --package souffleur-plugin --bench editor`.

use std::process::ExitCode;
use std::time::Duration;

use souffleur_song::{Edition, Source};

const BUDGET: Duration = Duration::from_millis(2);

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
    println!("song\tpage\tmedian ms\t99th percentile ms");
    for (name, edition) in songs {
        for (page, mut times) in souffleur_plugin::time_frames(edition, [1920.0, 1080.0]) {
            times.sort();
            let [median, slow] = [50, 99].map(|percent| times[times.len() * percent / 100]);
            println!("{name}\t{page}\t{:.2}\t{:.2}", 1e3 * median.as_secs_f64(), 1e3 * slow.as_secs_f64());
            is_within_budget &= median < BUDGET;
        }
    }
    // The budget is for an optimised build.
    if is_within_budget || cfg!(debug_assertions) { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
