//! Lyrics without a score.

use clack_extensions::render::RenderMode;
use souffleur_host_tests::host::Host;
use souffleur_host_tests::take::{TAKE, state_with};

/// Both verses, before the performance goes back.
const LINES: usize = 8;

/// When each line of the take is first sung.
fn line_starts_s() -> Vec<f64> {
    let start_s = |word| TAKE.performance.words.iter().find(|sung| sung.word == word).unwrap().start_s;
    TAKE.song.lyrics.lines.iter().map(|line| start_s(line.words.start)).collect()
}

fn bounce(line_lead_ms: f64) -> Host {
    let mut host = Host::default();
    host.activate(TAKE.rate_hz, RenderMode::Offline);
    host.load(&state_with(&souffleur_song::read_lyrics(souffleur_demo::LYRICS).unwrap()));
    host.set("Line lead", line_lead_ms);
    host.play(TAKE.until(line_starts_s()[LINES - 1] + 2.5), &[1024]);
    host
}

#[test]
fn words_alone_drive_the_outputs() {
    let host = bounce(400.0);
    for (line, start_s) in line_starts_s().into_iter().enumerate().skip(1) {
        let output = |name| host.value_at(name, ((start_s + 2.0) * f64::from(TAKE.rate_hz)) as usize);
        let expected = [line + 1, line / 4 + 1, 0, 1].map(|count| count as f64);
        assert_eq!(["Line", "Section", "Bar", "Locked"].map(output), expected, "line {line}");
        assert!((output("Position") - (line as f64 + 0.5) / LINES as f64).abs() < 0.1, "line {line}");
        assert!(output("Tempo") > 0.0);
    }
    assert!(host.automation["Line"].is_sorted_by_key(|point| point.value));

    let sung: Vec<_> =
        host.automation["Pitch"].iter().map(|point| 127.0 * point.value).filter(|&key| key > 0.0).collect();
    let tune = || TAKE.song.notes.iter().filter(|note| note.part == 0).map(|note| f64::from(note.key) - 2.0);
    let on_a_note = sung.iter().filter(|&&key| tune().any(|written| (key - written).abs() < 0.6)).count();
    assert!(sung.len() > 500 && on_a_note > sung.len() * 8 / 10, "{on_a_note} of {}", sung.len());
}

#[test]
fn the_line_lead_changes_lines_sooner() {
    let [late, early] = [0.0, 1000.0].map(bounce);
    let reached = |host: &Host, line: usize| {
        host.automation["Line"].iter().find(|point| point.value >= line as f64).unwrap().sample
    };
    let sooner = (2..=LINES).filter(|&line| reached(&early, line) + TAKE.rate_hz as usize / 4 < reached(&late, line));
    assert!(sooner.count() > LINES / 2);
}
