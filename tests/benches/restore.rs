//! How long a host waits while the plugin restores a set list of 100 songs.

use std::time::Instant;

use souffleur_host_tests::host::Host;
use souffleur_host_tests::take::{TAKE, state_with_set};
use souffleur_song::{Edition, SetList};

const SONGS: usize = 100;
const RUNS: usize = 3;

/// The time by the clock, and the part of it in which this thread ran. Only Linux tells the second.
fn timed(job: impl FnOnce()) -> [f64; 2] {
    let ran_s = || {
        let counts = std::fs::read_to_string("/proc/thread-self/schedstat").unwrap_or_default();
        counts.split(' ').next().and_then(|ns| ns.parse().ok()).unwrap_or(f64::NAN) / 1e9
    };
    let (start, ran_before_s) = (Instant::now(), ran_s());
    job();
    [start.elapsed().as_secs_f64(), ran_s() - ran_before_s]
}

fn main() {
    let score = Edition::from(TAKE.song.clone());
    let words = Edition::from(souffleur_demo::words_alone(&TAKE.song));
    // Four minutes, as a song is.
    let samples: Vec<_> = TAKE.samples.iter().copied().cycle().take(240 * TAKE.rate_hz as usize).collect();
    let recorded = souffleur_follow::learn_recording(&words, "Take", &samples, TAKE.rate_hz, |_| true).unwrap();
    for (name, edition) in [("scores", score), ("lyrics with a take", recorded)] {
        let numbered = |number| {
            let mut edition = edition.clone();
            edition.song.title = format!("Song {number}");
            edition.into()
        };
        let state = state_with_set(&SetList::new("", (0..SONGS).map(numbered).collect()));
        println!("{name}: {:.1} MB", state.len() as f64 / 1e6);
        for _ in 0..RUNS {
            let mut host = Host::default();
            let [[first_s, first_ran_s], [again_s, again_ran_s]] = [(); 2].map(|()| timed(|| host.load(&state)));
            println!("  {first_s:.2} s ({first_ran_s:.2} s running); for an undo {again_s:.2} s ({again_ran_s:.2} s)");
            assert!(host.save()["fields"]["set_list"].as_str().unwrap().contains("Song 99"));
        }
    }
}
