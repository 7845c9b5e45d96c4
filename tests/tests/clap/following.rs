use std::time::Duration;

use clack_extensions::render::RenderMode;
use souffleur_host_tests::files;
use souffleur_host_tests::host::{Host, LARGEST_BLOCK};
use souffleur_host_tests::take::TAKE;
use souffleur_song::Quarters;

const TEMPO_RANGE_BPM: f64 = 500.0;

fn bouncing() -> Host {
    let mut host = Host::default();
    host.activate(TAKE.rate_hz, RenderMode::Offline);
    host.load(&TAKE.state);
    host
}

fn quarter(host: &mut Host) -> f64 {
    host.value("Position") * TAKE.song.length.0
}

#[test]
fn the_outputs_match_the_trace_of_the_command() {
    let folder = files::scratch("trace");
    let (song, audio) = TAKE.write_files(&folder);
    let trace = folder.join("trace.tsv");
    let run = files::command().arg("follow").args([&song, &audio]).arg("--trace").arg(&trace).output().unwrap();
    assert!(run.status.success(), "{}", String::from_utf8_lossy(&run.stderr));
    let mut host = bouncing();
    host.play(&TAKE.samples, &[256, 1000, 37]);

    let trace = std::fs::read_to_string(trace).unwrap();
    let rows: Vec<Vec<_>> = trace.lines().map(|line| line.split('\t').collect()).collect();
    let column = |name| rows[0].iter().position(|&title| title == name).unwrap();
    let tick = TAKE.rate_hz as usize / 100;
    let mut locked_rows = 0;
    for row in &rows[1..rows.len() - 1] {
        let number = |name| row[column(name)].parse::<f64>().unwrap();
        // A frame shows in the outputs at the end of the tick that completes it.
        let sample = ((number("time_s") * f64::from(TAKE.rate_hz)).round() as usize).next_multiple_of(tick) - 1;
        let output = |name| host.value_at(name, sample);
        assert!((output("Tempo") * TEMPO_RANGE_BPM - number("tempo_bpm")).abs() < 0.01, "{row:?}");
        assert!((output("Confidence") - number("confidence")).abs() < 0.001, "{row:?}");
        assert_eq!(output("Locked") == 1.0, row[column("state")] == "locked", "{row:?}");
        if output("Locked") == 1.0 {
            locked_rows += 1;
            let quarter = output("Position") * TAKE.song.length.0;
            assert!((quarter - number("quarter").clamp(0.0, TAKE.song.length.0)).abs() < 0.17, "{quarter} {row:?}");
            let bars = [-1e-9, 1e-9].map(|edge| f64::from(TAKE.song.bar_at(Quarters(quarter + edge)).unwrap().number));
            assert!(bars.contains(&output("Bar")), "{row:?}");
        }
    }
    assert!(locked_rows > rows.len() / 2);
    let mut lines: Vec<_> = host.automation["Line"].iter().map(|point| point.value as usize).collect();
    lines.sort_unstable();
    lines.dedup();
    assert!(lines.len() >= TAKE.song.lyrics.lines.len(), "{lines:?}");
}

#[test]
fn a_bounce_is_the_same_whatever_the_blocks_and_whatever_came_before() {
    let audio = TAKE.until(12.0);
    let mut host = bouncing();
    host.play(audio, &[512]);
    let first = host.automation.clone();
    assert!(first["Beat phase"].len() > 100);

    host.reset();
    host.play(audio, &[1, 64, LARGEST_BLOCK, 333]);
    assert!(host.automation == first, "after a reset");

    host.activate(96_000, RenderMode::Realtime);
    host.play(audio, &[4096]);
    host.activate(TAKE.rate_hz, RenderMode::Offline);
    host.play(audio, &[LARGEST_BLOCK]);
    assert!(host.automation == first, "after live use at another rate");
}

#[test]
fn in_real_time_the_outputs_move_with_the_editor_closed() {
    let mut host = Host::default();
    host.load(&TAKE.state);
    host.activate(TAKE.rate_hz, RenderMode::Realtime);
    let followed = TAKE.samples.chunks(TAKE.rate_hz as usize / 10).any(|chunk| {
        host.play(chunk, &[64]);
        std::thread::sleep(Duration::from_millis(50));
        host.value("Locked") == 1.0 && host.value("Bar") >= 3.0
    });
    assert!(followed);
}

#[test]
fn bad_audio_does_no_lasting_harm() {
    let (second, end_s) = (TAKE.rate_hz as usize, 22.0);
    let mut audio = TAKE.until(end_s).to_vec();
    audio[8 * second..][..second / 2].fill(f32::NAN);
    audio[9 * second..][..second / 2].fill(f32::INFINITY);
    audio[10 * second..][..second].iter_mut().for_each(|sample| *sample = (*sample * 100.0).clamp(-1.0, 1.0));
    audio[11 * second..].iter_mut().for_each(|sample| *sample += 0.5);
    let mut host = bouncing();
    host.play(&audio, &[1024]);
    assert_eq!(host.value("Locked"), 1.0);
    assert!((quarter(&mut host) - TAKE.true_quarter(end_s)).abs() < 1.0);
}

#[test]
fn after_the_host_loops_the_follower_comes_back() {
    let mut host = bouncing();
    host.play(TAKE.until(20.0), &[1024]);
    host.sought_s = -20.0;
    host.play(TAKE.until(9.0), &[1024]);
    assert_eq!(host.value("Locked"), 1.0);
    assert!((quarter(&mut host) - TAKE.true_quarter(9.0)).abs() < 1.0);
}

#[test]
fn the_inputs_act_on_the_outputs() {
    let [mut plain, mut early] = [bouncing(), bouncing()];
    early.set("Output lead", 250.0);
    for host in [&mut plain, &mut early] {
        host.play(TAKE.until(10.0), &[1024]);
    }
    let lead_s = (quarter(&mut early) - quarter(&mut plain)) * 60.0 / (plain.value("Tempo") * TEMPO_RANGE_BPM);
    assert!((0.1..0.4).contains(&lead_s), "{lead_s}");

    let held = quarter(&mut plain);
    plain.set("Follow", 0.0);
    plain.play(TAKE.until(3.0), &[1024]);
    assert_eq!((quarter(&mut plain), plain.value("Locked")), (held, 0.0));

    early.set("Restart", 1.0);
    early.play(&[0.0; 4096], &[1024]);
    assert_eq!(quarter(&mut early), 0.0);
}
