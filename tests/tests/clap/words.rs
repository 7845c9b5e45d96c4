//! Lyrics without a score.

use clack_extensions::render::RenderMode;
use souffleur_host_tests::host::Host;
use souffleur_host_tests::take::{TAKE, state_with};

/// Both verses, before the performance goes back.
const LINES: usize = 8;
/// How much of the last line is played.
const LAST_LINE_S: f64 = 5.0;

/// When each line of the take is first sung.
fn line_starts_s() -> Vec<f64> {
    let start_s = |word| TAKE.performance.words.iter().find(|sung| sung.word == word).unwrap().start_s;
    TAKE.song.lyrics.lines.iter().map(|line| start_s(line.words.start)).collect()
}

fn words_alone() -> Vec<u8> {
    state_with(&souffleur_song::read_lyrics(souffleur_demo::LYRICS).unwrap())
}

fn bounce(state: &[u8], line_lead_ms: f64) -> Host {
    let mut host = Host::default();
    host.activate(TAKE.rate_hz, RenderMode::Offline);
    host.load(state);
    host.set("Line lead", line_lead_ms);
    host.play(TAKE.until(line_starts_s()[LINES - 1] + LAST_LINE_S), &[1024]);
    host
}

#[test]
fn words_alone_drive_the_outputs() {
    let host = bounce(&words_alone(), 400.0);
    let starts_s = line_starts_s();
    for (line, start_s) in starts_s.iter().enumerate() {
        // Every 0.1 s of the line, until its last word has begun and it may turn.
        let last_word = TAKE.song.lyrics.lines[line].words.end - 1;
        let last_word_s = TAKE.performance.words.iter().find(|sung| sung.word == last_word).unwrap().start_s;
        let end_s = if line + 1 < LINES { last_word_s } else { start_s + LAST_LINE_S };
        let moments = (0..).map(|step| start_s + 1.0 + 0.1 * f64::from(step)).take_while(|&time_s| time_s < end_s);
        let samples: Vec<_> = moments.map(|time_s| (time_s * f64::from(TAKE.rate_hz)) as usize).collect();
        let expected = [line + 1, line / 4 + 1, 0, 1].map(|count| count as f64);
        let is_right = |&&sample: &&usize| {
            let output = |name| host.value_at(name, sample);
            ["Line", "Section", "Bar", "Locked"].map(output) == expected
                && (output("Position") - (line as f64 + 0.5) / LINES as f64).abs() < 1.0 / LINES as f64
                && output("Tempo") > 0.0
        };
        let right = samples.iter().filter(is_right).count();
        println!("line {line}: right at {right} of {} moments", samples.len());
        assert!(right > samples.len() / 2, "line {line}");
    }
    assert!(host.automation["Line"].is_sorted_by_key(|point| point.value));

    let sung: Vec<_> =
        host.automation["Pitch"].iter().map(|point| 127.0 * point.value).filter(|&key| key > 0.0).collect();
    let tune = || TAKE.song.notes.iter().filter(|note| note.part == 0).map(|note| f64::from(note.key) - 2.0);
    let on_a_note = sung.iter().filter(|&&key| tune().any(|written| (key - written).abs() < 0.6)).count();
    println!("{on_a_note} of {} pitches are on a note", sung.len());
    assert!(sung.len() > 500 && on_a_note > sung.len() * 8 / 10);
}

/// How much sooner each line but the first is shown with a lead of 1 s than with none.
fn gains_s(state: &[u8]) -> Vec<f64> {
    let [late, early] = [0.0, 1000.0].map(|lead_ms| bounce(state, lead_ms));
    let reached_s = |host: &Host, line: usize| {
        let point = host.automation["Line"].iter().find(|point| point.value >= line as f64).unwrap();
        point.sample as f64 / f64::from(TAKE.rate_hz)
    };
    (2..=LINES).map(|line| reached_s(&late, line) - reached_s(&early, line)).collect()
}

#[test]
fn the_line_lead_changes_lines_sooner() {
    let (by_score, by_words) = (gains_s(&TAKE.state), gains_s(&words_alone()));
    println!("by the score {by_score:.2?}, by the words {by_words:.2?}");
    assert!(by_score.iter().filter(|&&gain_s| gain_s > 0.5).count() > LINES / 2);
    // Words alone gain only where the singer pauses between lines, which this one hardly does.
    assert!(by_words.iter().all(|&gain_s| gain_s >= 0.0));
}
