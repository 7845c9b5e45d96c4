//! How long the plugin takes to create, and what each of eight instances adds to the memory, which only Linux tells.

use std::time::Instant;

use clack_extensions::render::RenderMode;
use cpu_time::ProcessTime;
use souffleur_host_tests::host::Host;
use souffleur_host_tests::take::{TAKE, state_with};

const INSTANCES: usize = 8;
/// Uses the voice model and both lexicons.
const LYRICS: &str = "Amazing grace how sweet the sound\n夕焼け小焼けで日が暮れて";

/// The resident pages of files, where the model and the lexicons lie, and of the heap and the stacks.
fn resident_mb() -> [f64; 2] {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    ["RssFile:", "RssAnon:"].map(|name| {
        let kib = status.lines().find_map(|line| line.strip_prefix(name)?.split_whitespace().next()?.parse().ok());
        kib.unwrap_or(f64::NAN) * 1024.0 / 1e6
    })
}

fn main() {
    let state = state_with(&souffleur_song::read_lyrics(LYRICS).unwrap());
    let samples = TAKE.until(3.0);
    let mut hosts = Vec::new();
    println!("instance  created in    CPU time  adds of files  adds of its own");
    for number in 1..=INSTANCES {
        let (before_mb, start, cpu_start) = (resident_mb(), Instant::now(), ProcessTime::now());
        // The first also loads the library.
        let mut host = Host::default();
        let [clock_ms, cpu_ms] = [start.elapsed(), cpu_start.elapsed()].map(|time| time.as_secs_f64() * 1e3);
        host.load(&state);
        host.activate(TAKE.rate_hz, RenderMode::Offline);
        host.play(samples, &[512]);
        let [files_mb, own_mb] = resident_mb();
        let (files_mb, own_mb) = (files_mb - before_mb[0], own_mb - before_mb[1]);
        println!("{number:8}  {clock_ms:7.1} ms  {cpu_ms:7.1} ms  {files_mb:10.2} MB  {own_mb:12.2} MB");
        hosts.push(host);
    }
}
