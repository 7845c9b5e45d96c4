//! The figures of what is on the singer's screen.

use std::collections::BTreeMap;

use anyhow::Result;

use super::case::{Label, Trace};
use super::figures::Samples;
use super::score::{LINE_SLACK_S, grid};

/// A line that is up this soon after its first word is still in time.
const LINE_LATE_S: f64 = 0.1;

/// `guessed` holds the line of each row's word, or 0.
pub(super) fn score(
    trace: &Trace,
    guessed: &[usize],
    locked: &[bool],
    stretches: &[Vec<Label>],
    samples: &mut Samples,
) -> Result<()> {
    let shown = shown_lines(trace, guessed, locked)?;
    let shown_at = |time_s: f64| trace.at(&shown, time_s).unwrap_or(0);
    for labels in stretches {
        // For each line: from when it may be shown, and from when to when it is sung.
        let mut spans_s = BTreeMap::new();
        for (before, label) in labels[..1].iter().chain(labels).zip(labels) {
            let due_s = before.time_s.min(label.time_s - LINE_SLACK_S);
            spans_s.entry(label.line).or_insert([due_s, label.time_s, label.end_s])[2] = label.end_s;
        }
        for time_s in spans_s.values().flat_map(|&[_, start_s, end_s]| grid(start_s, end_s)) {
            let is_due = |&[due_s, _, end_s]: &[f64; 3]| (due_s..=end_s + LINE_SLACK_S).contains(&time_s);
            samples.count("shown_line", spans_s.get(&shown_at(time_s)).is_some_and(is_due));
        }
    }
    let [labels] = stretches else { return Ok(()) };
    for [last, first] in labels.array_windows().filter(|[last, first]| last.line != first.line) {
        let around = [shown_at(last.time_s), shown_at(first.time_s + LINE_LATE_S)];
        samples.count("line_in_time", around == [last.line, first.line]);
    }
    let sung_s = labels[0].time_s..=labels[labels.len() - 1].time_s;
    let states: Vec<_> = trace.times_s.iter().zip(locked).filter(|(time_s, _)| sung_s.contains(time_s)).collect();
    let losses = states.array_windows().filter(|[(_, was), (_, is)]| **was && !**is).count();
    samples.add("lost_per_min", losses as f64 * 60.0 / (sung_s.end() - sung_s.start()));
    Ok(())
}

/// Where the trace does not say, it is the line of the last word that was locked.
fn shown_lines(trace: &Trace, guessed: &[usize], locked: &[bool]) -> Result<Vec<usize>> {
    if trace.table.has("line") {
        return Ok(trace.table.numbers("line")?.into_iter().map(|line| line as usize).collect());
    }
    let hold = |held: &mut usize, (&line, &is_locked): (&usize, &bool)| {
        *held = if is_locked { line.max(1) } else { *held };
        Some(*held)
    };
    Ok(guessed.iter().zip(locked).scan(1, hold).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Two lines of two words, a second each, and a screen that turns at `turn_s`. The gate drops once.
    fn figures(turn_s: f64) -> String {
        let label =
            |word: usize| Label { time_s: word as f64, end_s: word as f64 + 1.0, line: word / 2 + 1, place: 0.0 };
        let times_s = || (0..250).map(|row| f64::from(row) / 50.0);
        let rows: String = times_s().map(|s| format!("{s}\t{}\n", if s < turn_s { 1 } else { 2 })).collect();
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, format!("time_s\tline\n{rows}")).unwrap();
        let (trace, mut samples) = (Trace::read(file.path()).unwrap(), Samples::default());
        let locked: Vec<bool> = times_s().map(|time_s| !(1.0..1.5).contains(&time_s)).collect();
        score(&trace, &[], &locked, &[(0..4).map(label).collect()], &mut samples).unwrap();
        samples.into_figures().to_string()
    }

    #[test]
    fn a_line_may_turn_from_the_last_word_before_it_until_its_own_first() {
        assert_eq!(figures(1.2), "shown_line 100.0  line_in_time 100.0  lost_per_min 20.0");
        assert_eq!(figures(2.2), "shown_line 100.0  line_in_time 0.0  lost_per_min 20.0");
        assert_eq!(figures(0.49), "shown_line 87.8  line_in_time 0.0  lost_per_min 20.0");
    }
}
