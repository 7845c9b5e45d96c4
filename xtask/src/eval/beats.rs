//! The figures of beats, bars and tempo without a score.

use std::path::Path;

use anyhow::{Result, ensure};

use super::case::Trace;
use super::figures::{Samples, median};
use super::score::grid;
use super::table::Table;

const SLACK_S: f64 = 0.07;
const WARM_UP_S: f64 = 5.0;
const TEMPO_SLACK: f64 = 0.04;
/// The true tempo is that of this many beats to either side.
const REACH_BEATS: usize = 4;
const AKIN_FACTORS: [f64; 5] = [1.0, 2.0, 3.0, 1.0 / 2.0, 1.0 / 3.0];

/// A time, and whether a bar begins there.
type Beat = (f64, bool);

pub(super) fn score(trace: &Trace, truth: &Path, samples: &mut Samples) -> Result<()> {
    let table = Table::read(truth)?;
    let times_s = table.numbers("time_s")?;
    ensure!(times_s.len() > 1, "{} has fewer than two beats", truth.display());
    let end_s = times_s[times_s.len() - 1];
    let counted = |beats: Vec<Beat>| -> Vec<Beat> {
        beats.into_iter().filter(|(time_s, _)| (WARM_UP_S..=end_s + SLACK_S).contains(time_s)).collect()
    };
    let true_beats =
        counted(times_s.iter().zip(table.texts("beat")?).map(|(&at_s, beat)| (at_s, beat == "1")).collect());
    let found = counted(beats_of(trace)?);
    samples.add("beat_f", f_measure(&found, &true_beats));
    let [found, true_beats] = [found, true_beats].map(|beats| Vec::from_iter(beats.into_iter().filter(|beat| beat.1)));
    if !true_beats.is_empty() {
        samples.add("bar_f", f_measure(&found, &true_beats));
    }

    let tempi_bpm = trace.table.numbers("tempo_bpm")?;
    for time_s in grid(WARM_UP_S, end_s) {
        let next = times_s.partition_point(|&beat_s| beat_s <= time_s);
        let near = &times_s[next.saturating_sub(REACH_BEATS)..(next + REACH_BEATS).min(times_s.len())];
        let period_s = median(near.array_windows().map(|[a, b]| b - a).collect());
        let ratio = trace.at(&tempi_bpm, time_s).unwrap_or(0.0) * period_s / 60.0;
        let fits = |factor: f64| (ratio * factor - 1.0).abs() <= TEMPO_SLACK;
        samples.count("tempo_right", fits(1.0));
        samples.count("tempo_akin", AKIN_FACTORS.into_iter().any(fits));
    }
    Ok(())
}

/// A beat is the moment at which the phase wraps.
fn beats_of(trace: &Trace) -> Result<Vec<Beat>> {
    if !trace.table.has("beat_phase") {
        return Ok(Vec::new());
    }
    let (phases, counts, times_s) = (trace.table.numbers("beat_phase")?, trace.table.texts("beat")?, &trace.times_s);
    let beat = |row: usize| {
        let (drop, step_s) = (phases[row - 1] - phases[row], times_s[row] - times_s[row - 1]);
        let time_s = times_s[row] - step_s * phases[row] / (1.0 - drop).max(1e-9);
        (drop.is_finite() && drop > 0.5).then_some((time_s, counts[row] == "1"))
    };
    Ok((1..phases.len()).filter_map(beat).collect())
}

/// In percent.
fn f_measure(found: &[Beat], truth: &[Beat]) -> f64 {
    let hits = truth.iter().filter(|beat| found.iter().any(|other| (beat.0 - other.0).abs() <= SLACK_S)).count();
    200.0 * hits as f64 / (found.len() + truth.len()).max(1) as f64
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn half_the_tempo_is_akin_and_finds_every_other_beat() {
        let [truth, trace] = [(); 2].map(|()| tempfile::NamedTempFile::new().unwrap());
        let beats: String =
            (0..30).map(|beat| format!("{}\t{}\n", 0.5 * f64::from(beat) + 0.01, beat % 4 + 1)).collect();
        std::fs::write(&truth, format!("time_s\tbeat\n{beats}")).unwrap();
        let rows: String =
            (0..750).map(|row| format!("{}\t{}\t\t60\n", f64::from(row) / 50.0, f64::from(row % 50) / 50.0)).collect();
        std::fs::write(&trace, format!("time_s\tbeat_phase\tbeat\ttempo_bpm\n{rows}")).unwrap();
        let mut samples = Samples::default();
        score(&Trace::read(trace.path()).unwrap(), truth.path(), &mut samples).unwrap();
        assert_eq!(samples.into_figures().to_string(), "beat_f 66.7  bar_f 0.0  tempo_right 0.0  tempo_akin 100.0");
    }
}
