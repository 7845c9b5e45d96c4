//! The plugin's MIDI on real recordings. `SOUFFLEUR_CORPUS` names the corpus, if that is not `../shared/eval`, and
//! `SOUFFLEUR_CASES` picks the cases whose names contain one of its words.

use clack_extensions::render::RenderMode;
use serde_json::json;
use souffleur_host_tests::corpus::{Row, corpus, is_picked, number, table};
use souffleur_host_tests::host::Host;
use souffleur_host_tests::midi::{self, BEAT_KEY, median};
use souffleur_host_tests::take::state_of;
use souffleur_listen::AudioFile;
use souffleur_song::{Cue, Mark, Quarters, Song};

/// The follower cannot know at once that a passage has ended, nor where exactly it began.
const EDGE_S: f64 = 2.0;

fn cases(group: &str) -> impl Iterator<Item = (Row, Song)> {
    table("cases.tsv").into_iter().filter(move |case| case["group"] == group && is_picked(case)).map(|case| {
        let song = souffleur_song::read_file(&corpus().join(&case["song"])).unwrap();
        (case, song)
    })
}

/// The host checks the order of events and the heap in every block. Gives it with the sample rate.
fn bounce(case: &Row, song: &Song, cues: &[Cue]) -> (Host, f64) {
    let mut audio = AudioFile::open(&corpus().join(&case["audio"])).unwrap();
    let samples = audio.read_to_end().unwrap();
    let mut host = Host::default();
    host.load(&state_of(&json!({"version": 1, "song": song, "setup": {"cues": cues}})));
    host.activate(audio.rate_hz(), RenderMode::Offline);
    host.play(&samples, &[2048, 511]);
    (host, audio.rate_hz().into())
}

fn is_beat(song: &Song, quarter: f64) -> bool {
    song.bar_at(Quarters(quarter + 1e-3)).is_some_and(|bar| bar.beat_phase < 5e-3)
}

#[test]
fn beat_notes_fall_on_the_labelled_beats_and_the_clock_counts_them() {
    for group in ["drums", "instrument"] {
        let (mut pooled, mut medians, mut tick_count, mut relocations) = (Vec::new(), Vec::new(), 0, 0);
        let mut unevenness = Vec::new();
        for (case, song) in cases(group) {
            let (host, rate_hz) = bounce(&case, &song, &[]);
            let ticks = midi::clock(&host.midi);
            let beats: Vec<_> =
                ticks.iter().filter(|t| is_beat(&song, t.quarter) && t.quarter < song.length.0).collect();
            // One tick lost or doubled, and the device's beats would part from the notes for the rest of the run.
            let notes: Vec<_> = midi::notes(&host.midi, BEAT_KEY).map(|note| note.sample).collect();
            assert_eq!(beats.iter().map(|tick| tick.sample).collect::<Vec<_>>(), notes, "{}", case["case"]);

            let gaps: Vec<_> = ticks.windows(2).map(|pair| (pair[1].sample - pair[0].sample) as f64).collect();
            unevenness.extend(gaps.windows(2).map(|pair| 100.0 * (pair[1] / pair[0] - 1.0).abs()));

            // A beat that got no note counts as infinitely far off.
            let lateness_ms = |row: &Row| {
                let sent = beats.iter().filter(|tick| (tick.quarter - number(row, "quarter")).abs() < 0.01);
                let late = sent.map(|tick| 1000.0 * (tick.sample as f64 / rate_hz - number(row, "time_s")));
                late.min_by(|a, b| a.abs().total_cmp(&b.abs())).unwrap_or(f64::INFINITY)
            };
            let labels = table(&case["truth"]);
            let late: Vec<_> =
                labels.iter().filter(|row| is_beat(&song, number(row, "quarter"))).map(lateness_ms).collect();
            let distances: Vec<_> = late.iter().map(|late| late.abs()).collect();
            let (distance, runs) = (median(distances.clone()), ticks.last().unwrap().run);
            println!("{:32} {distance:5.1} ms off, {:5.1} ms late, {runs} runs", case["case"], median(late));
            medians.push(distance);
            pooled.extend(distances);
            (tick_count, relocations) = (tick_count + ticks.len(), relocations + runs - 1);
        }
        if medians.is_empty() {
            continue;
        }
        let (beats, by_beat, by_case) =
            (pooled.len(), median(pooled), medians.iter().sum::<f64>() / medians.len() as f64);
        println!("{group}: {beats} beats, median {by_beat:.1} ms, mean of the cases' medians {by_case:.1} ms");
        println!("{group}: {tick_count} ticks, {relocations} continues, gaps differ by {:.1}%", median(unevenness));
        assert!(by_beat <= 40.0 && by_case <= 40.0, "{group}");
    }
}

#[derive(Debug, Default)]
struct Tally {
    played: usize,
    once: usize,
    missed: usize,
    doubled: usize,
    /// Not played, but within `EDGE_S` of a passage that was.
    at_an_edge: usize,
    elsewhere: usize,
}

#[test]
fn cues_fire_once_across_jumps() {
    for (group, least_once, most_elsewhere) in
        [("jump-instrument", 0.9, 0.02), ("jump-song", 0.9, 0.04), ("jump-text", 0.75, 0.06)]
    {
        let mut tally = Tally::default();
        for (case, song) in cases(group) {
            let (marks, places, labels, column): (Vec<_>, Vec<_>, _, _) = if song.notes.is_empty() {
                let words = song.lyrics.lines.iter().map(|line| line.words.start as f64 + 1.0);
                ((0..words.len()).map(Mark::Line).collect(), words.collect(), table(&case["words"]), "word")
            } else {
                let quarters = song.bars.iter().map(|bar| bar.start.0);
                ((0..quarters.len()).map(Mark::Bar).collect(), quarters.collect(), table(&case["truth"]), "quarter")
            };
            let (host, rate_hz) = bounce(&case, &song, &midi::numbered_cues(&song, marks.into_iter()));
            let mut fired = midi::fired(&host.midi);
            assert!(fired.iter().all(|&(sample, _)| host.value_at("Locked", sample) == 1.0));

            let mut edges = Vec::new();
            for passage in labels.chunk_by(|a, b| a["stretch"] == b["stretch"]) {
                let [[from_s, from], [to_s, to]] =
                    [&passage[0], &passage[passage.len() - 1]].map(|row| [number(row, "time_s"), number(row, column)]);
                let is_then = move |sample: usize| (from_s - 0.5..to_s + EDGE_S).contains(&(sample as f64 / rate_hz));
                for rank in (0..places.len()).filter(|&rank| (from..=to).contains(&places[rank])) {
                    let count = fired.extract_if(.., |cue| cue.1 == rank && is_then(cue.0)).count();
                    tally.played += 1;
                    *[&mut tally.missed, &mut tally.once, &mut tally.doubled][count.min(2)] += 1;
                }
                let edge = EDGE_S * (to - from) / (to_s - from_s);
                edges.push((is_then, from - edge..=to + edge));
            }
            // Where nobody sings there are no labels, and so no telling what was played.
            for (sample, rank) in fired.into_iter().filter(|cue| edges.iter().any(|(is_then, _)| is_then(cue.0))) {
                let is_near = edges.iter().any(|(is_then, near)| is_then(sample) && near.contains(&places[rank]));
                *if is_near { &mut tally.at_an_edge } else { &mut tally.elsewhere } += 1;
                println!(
                    "{}: cue {rank} at {:.1} s was not played (near: {is_near})",
                    case["case"],
                    sample as f64 / rate_hz
                );
            }
        }
        println!("{group}: {tally:?}");
        assert_eq!(tally.doubled, 0, "{group}");
        assert!(tally.once as f64 >= least_once * tally.played as f64, "{group}");
        assert!(tally.elsewhere as f64 <= most_elsewhere * tally.played as f64, "{group}");
    }
}
