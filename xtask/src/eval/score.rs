//! A trace against its labels. docs/command.md defines the figures.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{Context, Result};

use super::case::{Case, Label, Trace, read_stretches};
use super::figures::{Figures, Samples};
use super::table::Table;
use super::{beats, display};

/// Figures of time are sampled this often.
const GRID_S: f64 = 0.05;
/// Longer than this after an onset, the performers are taken to be resting.
const PLAYING_S: f64 = 2.0;
const ON_TRACK_S: f64 = 1.0;
/// How far from its label an onset is looked for.
const SEARCH_S: f64 = 2.0;
pub(super) const LINE_SLACK_S: f64 = 0.3;
/// The time on track that ends a recovery.
const SETTLED_S: f64 = 2.0;
/// Labels are rounded, so a place counts as reached a little before it.
const PLACE_SLACK: f64 = 1e-3;
/// Keeps a rounded time from falling on the row before.
const MELODY_SLACK_S: f64 = 0.005;

pub(super) fn score(case: &Case, trace: &Trace) -> Result<Figures> {
    let mut samples = Samples::default();
    if case.is_melody() {
        score_melody(trace, case.truth.as_deref().context("a melody case needs a truth")?, &mut samples)?;
        return Ok(samples.into_figures());
    }
    if case.group == "beat" {
        beats::score(trace, case.truth.as_deref().context("a beat case needs a truth")?, &mut samples)?;
        return Ok(samples.into_figures());
    }
    let locked = trace.table.texts("state")?.into_iter().map(|state| state == "locked").collect();
    let mut scorer = Scorer { trace, locked, samples };
    if case.group.starts_with("wrong") {
        grid(0.0, trace.end_s()).for_each(|time_s| scorer.samples.count("locked", scorer.is_locked(time_s)));
        return Ok(scorer.samples.into_figures());
    }
    if let Some(truth) = &case.truth {
        let (shown, stretches) = (trace.table.numbers("quarter")?, read_stretches(truth, "quarter")?);
        scorer.onsets("onset", &shown, &stretches);
        scorer.tracking(&shown, &stretches, quarter_at);
    }
    if let Some(words) = &case.words {
        let (shown, stretches) = (trace.table.numbers("word")?, read_stretches(words, "word")?);
        scorer.onsets("word", &shown, &stretches);
        if case.truth.is_none() {
            scorer.tracking(&shown, &stretches, word_at);
        }
        let lines = case.line_of_each_word()?;
        let line_of = |word: &f64| (*word as usize).checked_sub(1).and_then(|word| lines.get(word)).map_or(0, |n| *n);
        let guessed: Vec<usize> = shown.iter().map(line_of).collect();
        scorer.lines(&guessed, &stretches);
        display::score(trace, &guessed, &scorer.locked, &stretches, &mut scorer.samples)?;
    }
    Ok(scorer.samples.into_figures())
}

struct Scorer<'a> {
    trace: &'a Trace,
    locked: Vec<bool>,
    samples: Samples,
}

impl Scorer<'_> {
    fn is_locked(&self, time_s: f64) -> bool {
        self.trace.at(&self.locked, time_s) == Some(true)
    }

    /// Only for a performance without jumps, in which each place is passed once.
    fn onsets(&mut self, name: &str, shown: &[f64], stretches: &[Vec<Label>]) {
        let [labels] = stretches else { return };
        let times_s = &self.trace.times_s;
        for label in labels {
            let place = label.place - PLACE_SLACK;
            let first = times_s.partition_point(|&time_s| time_s < label.time_s - SEARCH_S);
            let end = times_s.partition_point(|&time_s| time_s <= label.time_s + SEARCH_S);
            let step = (first..end).find(|&row| shown[row] >= place && (row == 0 || shown[row - 1] < place));
            let error_s = step.map_or(f64::INFINITY, |row| (times_s[row] - label.time_s).abs());
            for (limit, limit_s) in [("100ms", 0.1), ("300ms", 0.3), ("1s", 1.0)] {
                self.samples.count(&format!("{name}_{limit}"), error_s <= limit_s);
            }
            self.samples.add(&format!("{name}_median_ms"), 1e3 * error_s);
        }
    }

    fn tracking(&mut self, shown: &[f64], stretches: &[Vec<Label>], truth_at: fn(&[Label], f64) -> f64) {
        for labels in stretches {
            let start_s = labels[0].time_s;
            let (mut good_since_s, mut recovery_s) = (None, None);
            for time_s in grid(start_s, labels[labels.len() - 1].time_s) {
                if time_s - labels[latest(labels, time_s)].time_s > PLAYING_S {
                    continue;
                }
                let near = truth_at(labels, time_s - ON_TRACK_S)..=truth_at(labels, time_s + ON_TRACK_S);
                let good = self.trace.at(shown, time_s).is_some_and(|place| near.contains(&place));
                let locked = self.is_locked(time_s);
                self.samples.count("on_track", good);
                self.samples.count("locked", locked);
                if locked {
                    self.samples.count("locked_wrong", !good);
                }
                good_since_s = good.then(|| good_since_s.unwrap_or(time_s));
                let settled_s = good_since_s.filter(|since_s| time_s - since_s >= SETTLED_S);
                recovery_s = recovery_s.or(settled_s.map(|since_s| since_s - start_s));
            }
            if stretches.len() > 1 {
                let recovery_s = recovery_s.unwrap_or(f64::INFINITY);
                self.samples.add("recovery_median_s", recovery_s);
                self.samples.count("recovered_5s", recovery_s <= 5.0);
            }
        }
    }

    /// `shown` holds each row's line, or 0.
    fn lines(&mut self, shown: &[usize], stretches: &[Vec<Label>]) {
        for labels in stretches {
            let mut spans_s = BTreeMap::new();
            for label in labels {
                spans_s.entry(label.line).or_insert((label.time_s, label.end_s)).1 = label.end_s;
            }
            for time_s in spans_s.values().flat_map(|&(start_s, end_s)| grid(start_s, end_s)) {
                let span_s = self.trace.at(shown, time_s).and_then(|line| spans_s.get(&line));
                let right =
                    span_s.is_some_and(|(from, to)| (from - LINE_SLACK_S..=to + LINE_SLACK_S).contains(&time_s));
                self.samples.count("right_line", right);
            }
        }
        if stretches.len() == 1 {
            let lines: Vec<_> =
                shown.iter().zip(&self.locked).filter_map(|(line, locked)| locked.then_some(line)).collect();
            let steps_back = lines.windows(2).filter(|pair| pair[1] < pair[0]).count();
            self.samples.add("line_back_per_min", steps_back as f64 * 60.0 / self.trace.end_s());
        }
    }
}

fn score_melody(trace: &Trace, truth: &Path, samples: &mut Samples) -> Result<()> {
    let truth = Table::read(truth)?;
    let (pitches_hz, voiced) = (trace.table.numbers("f0_hz")?, trace.table.texts("voiced")?);
    for (time_s, true_hz) in truth.numbers("time_s")?.into_iter().zip(truth.numbers("f0_hz")?) {
        let voiced = trace.at(&voiced, time_s + MELODY_SLACK_S) == Some("1");
        if true_hz > 0.0 {
            let found_hz = trace.at(&pitches_hz, time_s + MELODY_SLACK_S).filter(|&hz| hz > 0.0);
            let cents = found_hz.map_or(f64::INFINITY, |hz| (1200.0 * (hz / true_hz).log2()).abs());
            samples.count("pitch_50c", cents <= 50.0);
            samples.count("pitch_100c", cents <= 100.0);
            samples.count("overall", voiced && cents <= 50.0);
        } else {
            samples.count("overall", !voiced);
        }
    }
    Ok(())
}

pub(super) fn grid(start_s: f64, end_s: f64) -> impl Iterator<Item = f64> {
    (0..=((end_s - start_s) / GRID_S) as i64).map(move |step| start_s + step as f64 * GRID_S)
}

/// The last label at or before `time_s`, or else the first.
fn latest(labels: &[Label], time_s: f64) -> usize {
    labels.partition_point(|label| label.time_s <= time_s).saturating_sub(1)
}

fn word_at(labels: &[Label], time_s: f64) -> f64 {
    labels[latest(labels, time_s)].place
}

/// On the line through the two nearest labels, also beyond the ends.
fn quarter_at(labels: &[Label], time_s: f64) -> f64 {
    let [a, b, ..] = labels[latest(labels, time_s).min(labels.len().saturating_sub(2))..] else {
        return labels[0].place;
    };
    a.place + (b.place - a.place) * (time_s - a.time_s) / (b.time_s - a.time_s)
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    /// Scores a trace against ten seconds at a quarter a second, and gives the figures' text.
    fn figures(truth_rows: impl Fn(u32) -> String, quarter_at: impl Fn(f64) -> f64) -> String {
        let folder = tempfile::tempdir().unwrap();
        let (truth, trace) = (folder.path().join("truth.tsv"), folder.path().join("trace.tsv"));
        fs::write(&truth, format!("time_s\tquarter\tstretch\n{}", (0..10).map(truth_rows).collect::<String>()))
            .unwrap();
        let rows = (0..500).map(|row| f64::from(row) / 50.0).map(|s| format!("{s}\t{}\tlocked\n", quarter_at(s)));
        fs::write(&trace, format!("time_s\tquarter\tstate\n{}", rows.collect::<String>())).unwrap();
        let case =
            Case { group: "g".into(), name: "c".into(), song: None, audio: None, truth: Some(truth), words: None };
        score(&case, &Trace::read(&trace).unwrap()).unwrap().to_string()
    }

    #[test]
    fn a_late_follower_misses_only_the_narrowest_window() {
        assert_eq!(
            figures(|n| format!("{n}\t{n}\t0\n"), |time_s| time_s - 0.2),
            "onset_100ms 0.0  onset_300ms 100.0  onset_1s 100.0  onset_median_ms 200.0  on_track 100.0  \
             locked 100.0  locked_wrong 0.0"
        );
    }

    #[test]
    fn a_follower_that_ignores_a_jump_never_recovers() {
        assert_eq!(
            figures(|n| format!("{n}\t{}\t{}\n", n % 5, n / 5), |time_s| time_s),
            "on_track 50.0  locked 100.0  locked_wrong 50.0  recovery_median_s inf  recovered_5s 50.0"
        );
    }
}
