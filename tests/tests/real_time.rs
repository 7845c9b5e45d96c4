//! Lyrics alone at the pace of a real host. Alone in its process, so that no other test takes the worker's core.

use std::fs;
use std::time::{Duration, Instant};

use clack_extensions::render::RenderMode;
use souffleur_host_tests::files;
use souffleur_host_tests::host::Host;
use souffleur_host_tests::take::{TAKE, state_with};

const PLAYED_S: f64 = 30.0;
const BLOCK: usize = 256;
/// The outputs move every 10 ms, and a shared machine can hold any thread back for a moment.
const SLACK_S: f64 = 0.25;

/// Each new value of `column`, with its time.
fn changes(trace: &str, column: &str, value: impl Fn(&str) -> f64) -> Vec<(f64, f64)> {
    let mut rows = trace.lines().map(|row| row.split('\t').collect::<Vec<_>>());
    let index = rows.next().unwrap().iter().position(|name| *name == column).unwrap();
    let mut values: Vec<(f64, f64)> = rows.map(|row| (row[0].parse().unwrap(), value(row[index]))).collect();
    values.dedup_by_key(|(_, value)| *value);
    values.into_iter().skip(1).filter(|(time_s, _)| *time_s < PLAYED_S).collect()
}

#[test]
fn the_line_and_the_gate_are_those_of_the_trace() {
    let folder = files::scratch("real-time");
    let ((_, audio), lyrics, trace) = (TAKE.write_files(&folder), folder.join("words.txt"), folder.join("trace.tsv"));
    fs::write(&lyrics, souffleur_demo::LYRICS).unwrap();
    let followed = files::command().arg("follow").args([&lyrics, &audio]).arg("--trace").arg(&trace).output();
    assert!(followed.unwrap().status.success());
    let trace = fs::read_to_string(trace).unwrap();

    let mut host = Host::default();
    host.load(&state_with(&souffleur_song::read_lyrics(souffleur_demo::LYRICS).unwrap()));
    host.activate(TAKE.rate_hz, RenderMode::Realtime);
    // A real host's first block does not follow at once either.
    std::thread::sleep(Duration::from_millis(500));
    let (started, rate_hz) = (Instant::now(), f64::from(TAKE.rate_hz));
    for (index, block) in TAKE.until(PLAYED_S + SLACK_S).chunks(BLOCK).enumerate() {
        std::thread::sleep(Duration::from_secs_f64((index * BLOCK) as f64 / rate_hz).saturating_sub(started.elapsed()));
        host.play(block, &[BLOCK]);
    }

    // Line is 0 until the first word, while the first line is shown. A stall would drop Locked.
    let lines = changes(&trace, "line", |line| line.parse().unwrap());
    assert!(lines.len() >= 2, "{lines:?}");
    let states = changes(&trace, "state", |state| f64::from(state == "locked"));
    for (name, least, expected) in [("Line", 1.0, lines), ("Locked", 0.0, states)] {
        let points = host.automation[name].iter();
        let mut sent: Vec<_> = points.map(|point| (point.sample as f64 / rate_hz, point.value.max(least))).collect();
        sent.dedup_by_key(|(_, value)| *value);
        println!("{name}: sent {:.3?}, traced {expected:.3?}", &sent[1..]);
        let is_traced =
            |(sent, traced): (&(f64, f64), &(f64, f64))| sent.1 == traced.1 && (sent.0 - traced.0).abs() < SLACK_S;
        assert!(sent.len() > expected.len() && sent[1..].iter().zip(&expected).all(is_traced), "{name}");
        assert!(sent[1 + expected.len()..].iter().all(|(time_s, _)| *time_s > PLAYED_S - SLACK_S), "{name}");
    }
}
