//! How long a host waits while the plugin restores a set list of 100 songs.

use std::time::Instant;

use souffleur_host_tests::host::Host;
use souffleur_host_tests::take::{TAKE, state_with_set};
use souffleur_song::{Edition, SetList};

const SONGS: usize = 100;
const RUNS: usize = 3;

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
        let mut slowest_s = [0.0_f64; 2];
        for _ in 0..RUNS {
            let mut host = Host::default();
            for slowest_s in &mut slowest_s {
                let start = Instant::now();
                host.load(&state);
                *slowest_s = slowest_s.max(start.elapsed().as_secs_f64());
            }
            assert!(host.save()["fields"]["set_list"].as_str().unwrap().contains("Song 99"));
        }
        let (megabytes, [first_s, again_s]) = (state.len() as f64 / 1e6, slowest_s);
        println!("{name}: {megabytes:.1} MB, restored in {first_s:.2} s, and again for an undo in {again_s:.2} s");
    }
}
